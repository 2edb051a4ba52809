# SPDX-License-Identifier: GPL-2.0
# The KUnit suites; see docs/testing.md.

SUITES += kunit-debug
SUITES_ALL += kunit-kcsan

.PHONY: kunit

kunit: KERNEL = debug
kunit: ## run KUnit in a guest (KERNEL=debug) and print KTAP; SUBJECT=model SEED=7 repeats one
	@$(MAKE) check-kunit-$(KERNEL)

check-kunit-%:
	@kunit/run $(if $(SEED),--seed $(SEED)) $* $(SUBJECT)
