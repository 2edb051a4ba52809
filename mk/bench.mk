# SPDX-License-Identifier: GPL-2.0
# The benchmark; see docs/performance.md.

BENCH_OUT := build/bench
BENCH_HEADERS := $(wildcard tools/bench/*/*.h)
BENCH_HARNESS := $(wildcard tools/bench/harness/*.c) tools/bench/places/posix.c
BENCH_CFLAGS := -std=gnu11 -O2 -g -Wall -Wmissing-prototypes -D_GNU_SOURCE -pthread -Itools/bench

BENCH_SYSCALL_SOURCES := $(BENCH_HARNESS) tools/lib/libsnapset.c \
	$(addprefix tools/bench/,places/syscall.c contestants/device.c contestants/bpf.c)
BENCH_SYSCALL_LINK = tools/deps libbpf-dev && tools/vm/cc 6.12 $(BENCH_CFLAGS) \
	$(LIBSNAPSET_CFLAGS) -o $@ $(filter %.c,$^) -lbpf -lelf -lz

$(BENCH_OUT)/syscall: tools/bench/places/main.c $(BENCH_SYSCALL_SOURCES) $(BENCH_HEADERS)
	@mkdir -p $(@D)
	@$(BENCH_SYSCALL_LINK)
