# SPDX-License-Identifier: GPL-2.0
# The KUnit suites. "make check-kunit-debug SUBJECT=model SEED=7" repeats one.

SUITES += kunit-debug
SUITES_ALL += kunit-kcsan

check-kunit-%:
	kunit/run $(if $(SEED),--seed $(SEED)) $* $(SUBJECT)
