# SPDX-License-Identifier: GPL-2.0
# A suite is a target check-NAME that prints TAP; see docs/testing.md.

SUITES += runner
SUITES_ALL += checkers shell build-i386 build-arm64 build-newest device-newest

.PHONY: test test-all check-runner check-checkers check-shell

# A guest leaves a core idle for much of its time, so two suites run at once. Those
# that build the same files stay in one lane, but for testing/vm/kbuild, which locks.
SECOND_LANE := kunit-% device-% maps-% million-% scale-% fuzz-% torture-%
# Started last, these would keep one core waiting.
LONGEST := scale-6.12-none million-debug
in_lanes = $(filter-out $(SECOND_LANE),$1) + $(filter $(SECOND_LANE),$1)

test: ## run lint and the everyday suites, or SUITES='...'
	@MAKE=$(MAKE) testing/runner/run $(call in_lanes,$(if $(filter file,$(origin SUITES)),lint) $(SUITES))

test-all: ## run lint and every suite, on every kernel
	@MAKE=$(MAKE) testing/runner/run $(call in_lanes,lint $(LONGEST) $(SUITES) $(SUITES_ALL))

check-runner check-checkers: check-%:
	@testing/runner/test-$*

check-shell:
	@testing/deps python3
	@testing/runner/test-shell

check-build-%:
	@echo 1..1
	@testing/vm/kbuild --out build/strict/$* --strict $*
	@echo "ok 1 snapset.ko builds for $* without warnings"
