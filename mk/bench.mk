# SPDX-License-Identifier: GPL-2.0
# The benchmark; see tools/bench/README.md.

BENCH_OUT := build/bench
BENCH_HEADERS := $(wildcard tools/bench/*/*.h) testing/oracle/window.h
BENCH_HARNESS := $(wildcard tools/bench/harness/*.c) tools/bench/places/posix.c
BENCH_CFLAGS := -std=gnu11 -O2 -g -Wall -Wmissing-prototypes -D_GNU_SOURCE -pthread -Itools/bench

BENCH_SYSCALL_SOURCES := $(BENCH_HARNESS) tools/lib/libsnapset.c \
	$(addprefix tools/bench/,places/syscall.c contestants/device.c contestants/bpf.c)
BENCH_SYSCALL_LINK = testing/deps libbpf-dev && testing/vm/cc 6.12 $(BENCH_CFLAGS) \
	$(LIBSNAPSET_CFLAGS) -o $@ $(filter %.c,$^) -lbpf -lelf -lz

$(BENCH_OUT)/syscall: tools/bench/places/main.c $(BENCH_SYSCALL_SOURCES) $(BENCH_HEADERS)
	@mkdir -p $(@D)
	@$(BENCH_SYSCALL_LINK)

include testing/shim/shim.mk
$(eval $(call shim-build,bench,$(SHIM_FAST) -DBENCH_SHIM -Itools/bench))

BENCH_USER_OBJECTS := $(call shim-objects,bench,$(SHIM_CORE) \
	$(SHIM_THREADS) $(BENCH_HARNESS) $(addprefix tools/bench/,places/user.c places/slab.c places/chains.c \
	$(addprefix contestants/,ours.c ours_kv.c ours_net.c bare.c lfht.c array.c)))
BENCH_USER_LINK = gcc -o $@ $^ -Wl,--wrap=queue_rcu_work -lurcu-cds $(SHIM_THREADS_LIBS)

$(BENCH_OUT)/user: $(BENCH_USER_OBJECTS) $(call shim-objects,bench,tools/bench/places/main.c)
	@mkdir -p $(@D)
	@$(BENCH_USER_LINK)

.PHONY: bench bench-quick bench-docs

bench: ## measure beside the peers, into build/bench/last (BENCH=--help for options)
	@tools/bench/run $(BENCH)

bench-quick: ## the same, with fewer rounds and sizes
	@tools/bench/run --mode quick $(BENCH)

bench-docs: ## refresh docs/performance.md and its plots from the last run
	@tools/bench/run --docs

$(BENCH_OUT)/detectors: $(BENCH_USER_OBJECTS) \
		$(call shim-objects,bench,tools/bench/tests/detectors.c)
	@mkdir -p $(@D)
	@$(BENCH_USER_LINK)

SUITES += bench
SUITES_ALL += bench-kernel bench-syscall
BENCH_SELFTEST := testing/deps python3 gnuplot-nox && \
	/usr/bin/python3 -B tools/bench/driver/selftest.py

.PHONY: check-bench check-bench-kernel check-bench-syscall

check-bench: $(BENCH_OUT)/detectors
	@$<
	@$(BENCH_SELFTEST) user

check-bench-kernel:
	@$(BENCH_SELFTEST) kernel uml smp

check-bench-syscall:
	@$(BENCH_SELFTEST) syscall
