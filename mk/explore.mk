# SPDX-License-Identifier: GPL-2.0
# The core and the sets in user space; see docs/explorer.md.

include tools/shim/shim.mk

SUITES += stress

.PHONY: check-stress

STRESS_SOURCES := $(SHIM_CORE) $(SHIM_THREADS) $(SHIM_MALLOC) $(wildcard selftests/stress/*.c)

$(eval $(call shim-build,stress,$(SHIM_CHECKED) $(SHIM_SANITIZE)))

build/shim/stress/stress: $(call shim-objects,stress,$(STRESS_SOURCES))
	@gcc $(SHIM_SANITIZE) -o $@ $^ $(SHIM_THREADS_LIBS)

check-stress: build/shim/stress/stress
	@$<
