# SPDX-License-Identifier: GPL-2.0
# The core and the sets in user space; see docs/explorer.md.

include testing/shim/shim.mk

SUITES += stress store-buffer explore mutants

.PHONY: explore mutants litmus coverage check-stress check-store-buffer check-explore check-mutants

STRESS_SOURCES := $(SHIM_CORE) $(SHIM_THREADS) $(SHIM_MALLOC) \
	$(filter-out %/store_buffer.c,$(wildcard selftests/stress/*.c))
STORE_BUFFER_SOURCES := $(SHIM_CORE) $(SHIM_THREADS) $(SHIM_MALLOC) selftests/stress/store_buffer.c
EXPLORE_SOURCES := $(SHIM_CORE) $(wildcard selftests/explore/*.c testing/structure/*.c)

STRESS_PORT := $(SHIM_CHECKED) -DSNAPSET_TESTING
# Fortified, longjmp() refuses to change stacks.
EXPLORE_PORT := -Iselftests/explore -Itesting -DSNAPSET_CHOSEN_HASH -DSNAPSET_BIN_LANES=1 \
	-U_FORTIFY_SOURCE
# The explorer answers these hooks itself, to see the sources' plain accesses.
EXPLORE_HOOKS := -O2 -fsanitize=thread --param tsan-instrument-func-entry-exit=0
COVERAGE_FLAGS := -O0 --coverage -fprofile-update=atomic

# The first flags for the module's sources and the fourth set, the second for the tests' own.
by-origin = $$(if $$(filter module/% %/sorted_list.c,$$<),$1,$2)

$(eval $(call shim-build,stress,$(STRESS_PORT) $(SHIM_SANITIZE)))
$(eval $(call shim-build,store-buffer,-Itesting/shim/threads -DSNAPSET_TESTING -O2))
$(eval $(call shim-build,explore,$(EXPLORE_PORT) $(call by-origin,$(EXPLORE_HOOKS),-O3)))
$(eval $(call shim-build,explore-asan,$(EXPLORE_PORT) $(SHIM_SANITIZE)))
$(eval $(call shim-build,coverage-stress,$(STRESS_PORT) $(call by-origin,$(COVERAGE_FLAGS),-O2)))
$(eval $(call shim-build,coverage-explore,$(EXPLORE_PORT) $(call by-origin,$(COVERAGE_FLAGS),-O2)))

STRESS := build/shim/stress/stress
STORE_BUFFER := build/shim/store-buffer/store-buffer
EXPLORE := build/shim/explore/explore
EXPLORE_ASAN := build/shim/explore-asan/explore
EXPLORE_OBJECTS := $(call shim-objects,explore,$(EXPLORE_SOURCES))

$(STRESS): $(call shim-objects,stress,$(STRESS_SOURCES))
	@gcc $(SHIM_SANITIZE) -o $@ $^ $(SHIM_THREADS_LIBS)

$(STORE_BUFFER): $(call shim-objects,store-buffer,$(STORE_BUFFER_SOURCES))
	@gcc -o $@ $^ $(SHIM_THREADS_LIBS)

$(EXPLORE): $(EXPLORE_OBJECTS)
	@gcc -o $@ $^

$(EXPLORE_ASAN): $(call shim-objects,explore-asan,$(EXPLORE_SOURCES))
	@gcc $(SHIM_SANITIZE) -o $@ $^

build/shim/coverage-stress/stress: $(call shim-objects,coverage-stress,$(STRESS_SOURCES))
	@gcc --coverage -o $@ $^ $(SHIM_THREADS_LIBS)

build/shim/coverage-explore/explore: $(call shim-objects,coverage-explore,$(EXPLORE_SOURCES))
	@gcc --coverage -o $@ $^

check-stress: $(STRESS)
	@$<

check-store-buffer: $(STORE_BUFFER)
	@$< $(DURATION)

UNREDUCED := --runs 0 --generate 0 --unreduced

check-explore: $(EXPLORE) $(EXPLORE_ASAN)
	@$(EXPLORE) --quick
	@$(EXPLORE) --memory sc --bound 2 $(UNREDUCED) '*/insert-delete' '*/one-cpu'
	@$(EXPLORE) --bound 1 $(UNREDUCED) '*/insert-delete' '*/late-then-lookup' '*/swept'
	@$(EXPLORE_ASAN) --bound 0 --stale 0 --runs 100 --generate 10

explore: $(EXPLORE) $(EXPLORE_ASAN) ## explore the schedules of the real code, or ARGS='...'
ifdef ARGS
	@$(EXPLORE) $(ARGS)
else
	@$(EXPLORE)
	@$(EXPLORE_ASAN) --bound 1 --stale 0 --runs 400 --generate 40
endif

check-mutants: mutants

mutants: $(EXPLORE_OBJECTS) ## see that the explorer catches deliberate faults, or ONLY=NAME
	@testing/deps python3
	@selftests/mutants/run --cflags='$(SHIM_CFLAGS) $(EXPLORE_PORT) $(EXPLORE_HOOKS)' \
		--only='$(or $(ONLY),*)' $^

litmus: ## check the litmus tests with the herd7 on the PATH
	@selftests/litmus/run "$(or $(MODEL),$$(testing/vm/kernel source)/tools/memory-model)"

coverage: build/shim/coverage-stress/stress build/shim/coverage-explore/explore ## list the lines of core and sets that no user-space test runs
	@testing/deps python3
	@find $(^D) -name '*.gcda' -delete
	@$< >$<.log || { cat $<.log; false; }
	@$(word 2,$^) --quick >$(word 2,$^).log || { grep -A12 FAILED $(word 2,$^).log; false; }
	@selftests/explore/coverage $(^D)
