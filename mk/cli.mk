# SPDX-License-Identifier: GPL-2.0
# Tests of the command, the library, their documents and their installation.

CLI_TEST_OUT := build/selftests/cli
CLI_SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
CLI_PYTHON := /usr/bin/python3 -B
CLI_READERS := $(wildcard tools/cli/read/*.c tools/cli/shapes/*.c) tools/cli/base/message.c
CLI_DRIVERS := $(addprefix $(CLI_TEST_OUT)/,parse_driver parse_fuzzer)
cli_sanitized = $(patsubst tools/%.c,$(CLI_TEST_OUT)/%.o,$1 tools/lib/libsnapset.c)
CLI_GUEST_PROGRAMS := $(addprefix $(CLI_TEST_OUT)/bin/,library_test counters primes swap \
	snapset-static snapset-lacking)
FULL_SETS_PROGRAMS := build/tools/static/snapset $(CLI_TEST_OUT)/bin/entries

SUITES += cli-host cli-6.12 full-6.12 install packaged-6.12
SUITES_ALL += cli-6.1 cli-debug cli-fuzz cli-sanitized packaged-6.1 cloned-6.1 cloned-6.12 \
	modules-install brimful-6.12

.PHONY: check-cli-host check-cli-fuzz check-cli-sanitized check-install check-modules-install
.SECONDARY: $(CLI_GUEST_PROGRAMS)

$(CLI_TEST_OUT)/%.o: tools/%.c $(TOOLS_HEADERS) dkms.conf | tools-json-c
	@mkdir -p $(@D)
	$(CC) $(TOOLS_CFLAGS) $(CLI_SANITIZE) -c -o $@ $<

$(CLI_DRIVERS): $(CLI_TEST_OUT)/%: selftests/cli/%.c $(call cli_sanitized,$(CLI_READERS))
	$(CC) $(TOOLS_CFLAGS) $(CLI_SANITIZE) -o $@ $^ $(JSON_C_LIBS)

$(CLI_TEST_OUT)/snapset: $(call cli_sanitized,$(wildcard tools/cli/*.c tools/cli/*/*.c))
	$(CC) $(TOOLS_CFLAGS) $(CLI_SANITIZE) -o $@ $^ $(JSON_C_LIBS)

$(CLI_TEST_OUT)/bin/library_test: selftests/cli/library_test.c build/tools/libsnapset.a
	@mkdir -p $(@D)
	$(CC) $(TOOLS_CFLAGS) -Wno-shadow -Wno-missing-prototypes -static -o $@ $^ \
		-isystem "$$(testing/vm/kernel source)/tools/testing/selftests"

$(CLI_TEST_OUT)/bin/snapset-static: build/tools/static/snapset
	install -D $< $@

$(CLI_TEST_OUT)/bin/snapset-lacking: selftests/cli/lacking.c build/tools/static/snapset
	@mkdir -p $(@D)
	$(CC) $(TOOLS_CFLAGS) -Wno-missing-prototypes -static -Wl,--wrap=ioctl,--wrap=open64 \
		-o $@ $< $(CLI_OBJECTS) $(LIBSNAPSET_A) $(JSON_C_LIBS)

$(CLI_TEST_OUT)/bin/entries: selftests/cli/entries.c | tools-compiler
	@mkdir -p $(@D)
	$(CC) $(TOOLS_CFLAGS) -static -o $@ $<

$(CLI_TEST_OUT)/bin/%: examples/c/%.c build/tools/libsnapset.a
	@mkdir -p $(@D)
	$(CC) -Wall -Wextra -Werror $(LIBSNAPSET_CFLAGS) -static -o $@ $^

$(CLI_TEST_OUT)/bin/swap: examples/cpp/swap.cpp build/tools/libsnapset.a
	@testing/deps g++
	@mkdir -p $(@D)
	$(CXX) -Wall -Wextra -Werror $(LIBSNAPSET_CFLAGS) -static -o $@ $^

check-cli-host: $(CLI_DRIVERS) $(CLI_TEST_OUT)/snapset
	@testing/deps python3 mandoc
	PATH="$(CURDIR)/$(CLI_TEST_OUT):$$PATH" $(CLI_PYTHON) selftests/cli/run.py host '$(ONLY)'

check-cli-fuzz: $(CLI_TEST_OUT)/parse_fuzzer
	@echo 1..1
	@$< $(or $(SEED),1) $(or $(ROUNDS),5000) 2>&1 | sed "s/^/# /"
	@echo "ok 1 the readers survive damaged files"

check-cli-sanitized: $(CLI_TEST_OUT)/snapset $(CLI_GUEST_PROGRAMS)
	selftests/cli/in-guest 6.12 $^

check-cli-%: build/tools/static/snapset $(CLI_GUEST_PROGRAMS)
	selftests/cli/in-guest $* $^

check-full-%: $(FULL_SETS_PROGRAMS)
	selftests/cli/full-sets $* lowered $^

check-brimful-%: $(FULL_SETS_PROGRAMS)
	selftests/cli/full-sets $* shipped $^

check-install: deb
	selftests/install/files

check-packaged-%: deb
	selftests/install/module packaged $*

check-cloned-%:
	selftests/install/module cloned $*

check-modules-install:
	selftests/install/module plain 6.12
