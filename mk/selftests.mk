# SPDX-License-Identifier: GPL-2.0
# The tests of the user interface. Each check-SUITE-KERNEL boots one guest.

SUITES += device-debug device-6.1 device-6.12 bystander-6.12 million-6.12 fuzz-debug
SUITES_ALL += $(MATRIX:%=device-%) maps-debug selftests-6.12 million-debug scale-6.12-none \
	netfilter-debug netfilter-6.1 netfilter-6.12 netfilter-6.12-rt

# "make check-device-6.12 DEVICE_TESTS=proc" runs one program.
DEVICE_TESTS := abi names access keys batch snapshot churn proc replace drain shapes kv_batch \
	kv_snapshot kv_churn networks expiry feed limits module
# On the debug kernel these take too long for "make test", and are the suite maps-debug.
MAP_TESTS := names churn drain shapes kv_snapshot kv_churn networks expiry feed limits
check-device-debug: DEVICE_TESTS := $(filter-out $(MAP_TESTS),$(DEVICE_TESTS))
# These run again as 32-bit programs on x86-64; only the first on the slow kernels.
COMPAT_TESTS = $(filter abi $(if $(filter debug kcsan,$*),,names batch snapshot replace \
	kv_batch kv_snapshot networks expiry feed),$(DEVICE_TESTS))

SELFTESTS_OUT := build/selftests

# The variables from here on are for recipes in which $* is the kernel.
selftests_arch = $(if $(filter arm64,$*),arm64,x86_64)
device_programs = $(DEVICE_TESTS:%=$(selftests_arch)/%) \
	$(if $(filter arm64 installed,$*),,$(COMPAT_TESTS:%=i386/%))

# $(call selftests_make,ARCH,GOALS). Two suites may want the same programs at once.
selftests_make = mkdir -p $(SELFTESTS_OUT)/$1 && flock $(SELFTESTS_OUT)/$1 \
	$(MAKE) -s -C selftests OUTPUT=$(CURDIR)/$(SELFTESTS_OUT)/$1 \
	$(if $(filter installed,$*),,USERCFLAGS=-Werror) \
	CC='$(CURDIR)/testing/vm/cc $(1:x86_64=6.12)' $2 >&2

# $(call selftests_guest,PROGRAMS): build them, and begin a testing/vm/run command
define selftests_guest
@$(foreach arch,$(sort $(subst /,,$(dir $1))),$(call selftests_make,$(arch),\
	$(addprefix $(CURDIR)/$(SELFTESTS_OUT)/,$(filter $(arch)/%,$1))) &&) testing/vm/kbuild $*
@testing/vm/run --kernel $* --file build/$*/snapset.ko \
	$(foreach program,$1,--file $(SELFTESTS_OUT)/$(program):/$(program))
endef

# $(call runner_guest,SCRIPT,OPTIONS): give SCRIPT the command that runs "run_tests"
define runner_guest
$(if $(filter arm64,$*),$(error the guest runs this machine's make; try check-device-arm64))
@$(call selftests_make,x86_64,all)
@testing/vm/kbuild $*
@kselftest=$$(selftests/find-kselftest) && testing/vm/run --kernel $* --timeout 3600 $2 \
	--file build/$*/snapset.ko --file $(SELFTESTS_OUT)/x86_64 --file selftests/device/$1 \
	$(foreach file,Makefile settings device,--file selftests/$(file):/selftests/) \
	--file $$kselftest/lib.mk:/kselftest/ --file $$kselftest/kselftest:/kselftest/ \
	--file "$$(command -v $(MAKE)):/usr/bin/make" -- \
	$1 make -sC /selftests KSELFTEST=/kselftest OUTPUT=/x86_64 --old-file=all run_tests
endef

.PHONY: selftests
selftests: ## run the kselftests in a guest (KERNEL=6.12, or an installed KVER=...)
	@$(MAKE) -s check-selftests-$(KERNEL)

check-selftests-%:
	$(call runner_guest,run-tests.sh)

check-bystander-%:
	@$(MAKE) -s $(SNAPSET_CLI)
	$(call runner_guest,bystander.sh,--file $(SNAPSET_CLI):/usr/bin/)

check-maps-%:
	@$(MAKE) -s check-device-$* DEVICE_TESTS='$(MAP_TESTS)'

check-device-%:
	$(call selftests_guest,$(device_programs)) --timeout 3600 \
		--file selftests/device/guest.sh -- 'guest.sh $(device_programs)'

# Debian's kernels zero new pages, which would hide stale bytes in a mapping.
check-million-%:
	$(call selftests_guest,$(selftests_arch)/scale) --timeout 3600 \
		--append init_on_alloc=0 -- \
		'$(selftests_arch)/scale -t million_sorted_keys_by_replace'

check-scale-%:
	$(call selftests_guest,$(selftests_arch)/scale) --timeout 7200 --mem 4096 -- \
		'$(selftests_arch)/scale'

FUZZ_DURATION := 15
FUZZ_SEED := 1

check-fuzz-%:
	$(call selftests_guest,$(selftests_arch)/fuzz) --append snapset_fuzz_guest \
		--timeout $$(($(FUZZ_DURATION) + 600)) --file selftests/fuzz/guest.sh -- \
		'PATH=/$(selftests_arch):$$PATH guest.sh $(FUZZ_DURATION) $(FUZZ_SEED)'

.PHONY: fuzz
fuzz: ## random ioctls on the debug kernel, for DURATION=60 seconds from SEED=random
	@$(MAKE) check-fuzz-debug FUZZ_DURATION=$(or $(DURATION),60) \
		FUZZ_SEED=$(or $(SEED),$$RANDOM$$RANDOM)

check-netfilter-%:
	@$(MAKE) -s $(SNAPSET_CLI_STATIC)
	@testing/vm/kbuild $* examples/netfilter
	@testing/vm/run --kernel $* --file build/$*/snapset.ko --file $(SNAPSET_CLI_STATIC) \
		--file build/$*/examples/netfilter/snapset_drop.ko \
		--file examples/netfilter/test.sh -- test.sh
