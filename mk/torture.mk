# SPDX-License-Identifier: GPL-2.0
# Torture in a guest. See docs/torture.md.

SUITES += torture-6.12
SUITES_ALL += $(MATRIX:%=torture-%) torture-debug-whole

TORTURE_DURATION := 12
TORTURE_SEED := 1
# With more CPUs than the host has, a guest spends its time spinning on locks.
TORTURE_CPUS = $(or $(CPUS),$$(($$(nproc) < 2 ? 2 : $$(nproc) > 8 ? 8 : $$(nproc))))
TORTURE_CYCLES := 100

# Short slices. An update takes fifty times as long on the debug kernel.
check-torture-6.12: TORTURE_DURATION := 6
check-torture-6.12: TORTURE_CYCLES := 9
check-torture-debug: TORTURE_DURATION := 6
check-torture-debug: TORTURE_CYCLES := 2
check-torture-debug: TORTURE_SCENARIOS := drain hotplug names killed storm reload

TORTURE_SOURCES := $(wildcard selftests/torture/driver/*.c selftests/torture/workload/*.c) \
	selftests/torture/port/user.c selftests/torture/port/entry.c selftests/torture/port/mirror.c \
	selftests/device/helpers.c tools/lib/libsnapset.c
TORTURE_HEADERS := $(wildcard selftests/torture/*/*.h) selftests/device/helpers.h \
	testing/oracle/window.h tools/lib/libsnapset.h module/include/uapi/linux/snapset.h
TORTURE_CFLAGS := -std=gnu11 -O2 -g -Wall -Werror -pthread -D_GNU_SOURCE \
	-Iselftests/torture -Iselftests/device -Itools/lib -Imodule/include/uapi

# Named after the kernel whose compiler builds it.
build/torture/%/torture: $(TORTURE_SOURCES) $(TORTURE_HEADERS)
	@mkdir -p $(@D)
	@testing/vm/cc $* $(TORTURE_CFLAGS) -o $@ $(TORTURE_SOURCES)

torture_driver = build/torture/$(if $(filter arm64,$*),arm64,6.12)/torture

# A busy host can make the guest distrust its TSC and take a clock that is slow to emulate.
check-torture-%:
	@$(MAKE) -s $(torture_driver)
	@testing/vm/kbuild $* selftests/torture
	@testing/vm/run --kernel $* --cpus $(TORTURE_CPUS) --mem 1024 --append tsc=nowatchdog \
		--timeout $$((2 * $(TORTURE_DURATION) + 7200)) \
		--log build/logs/torture-$*.console --file $(torture_driver) \
		--file build/$*/snapset.ko --file build/$*/selftests/torture/snapset_torture.ko -- \
		torture $(TORTURE_DURATION) $(TORTURE_SEED) $(TORTURE_CYCLES) \
		'$(or $(SCENARIOS),$(TORTURE_SCENARIOS))'

.PHONY: check-torture-debug-whole torture
check-torture-debug-whole:
	@$(MAKE) torture KERNEL=debug DURATION=$(TORTURE_DURATION) SEED=$(TORTURE_SEED)

torture: ## torture for DURATION=300 seconds from SEED=random on KERNEL=6.12
	@[[ '$(DURATION)$(SEED)' =~ ^[0-9]*$$ ]] || \
		{ echo "DURATION (in seconds) and SEED are whole numbers" >&2; exit 2; }
	@$(MAKE) check-torture-$(KERNEL) TORTURE_CYCLES=$(TORTURE_CYCLES) \
		TORTURE_SCENARIOS= \
		TORTURE_DURATION=$$((10#$(or $(DURATION),300))) TORTURE_SEED=$(or $(SEED),$$RANDOM)
