# SPDX-License-Identifier: GPL-2.0
# The demonstration. It counts torn dumps with the benchmark's harness.

DEMO_MS ?= 5000
DEMO := build/demo/demo

.PHONY: demo check-demo

$(DEMO): $(wildcard tools/demo/*.[ch]) $(BENCH_SYSCALL_SOURCES) $(BENCH_HEADERS)
	@mkdir -p $(@D)
	@testing/deps gcc libc6-dev libbpf-dev cpio qemu-system-x86 \
		$$(command -v apt-get >/dev/null || echo busybox)
	@gcc $(BENCH_CFLAGS) $(LIBSNAPSET_CFLAGS) -o $@ $(filter %.c,$^) -lbpf

# $(call demo-run,MILLISECONDS)
demo-run = testing/vm/run --kernel $(KERNEL) --cpus 3 --mem 512 --timeout $$((300 + $(1) / 250)) \
	--file build/$(KERNEL)/snapset.ko --file $(DEMO) -- 'insmod snapset.ko && demo $(1)'

demo: $(DEMO) ## boot a stock or installed kernel, or KVER=..., and check snapshots under churn
	@kdir=$$(testing/vm/kernel $(KERNEL)) && echo "Building snapset.ko for Linux" \
		"$$(cut -d'"' -f2 "$$kdir/include/generated/utsrelease.h")..."
	@testing/vm/kbuild $(KERNEL)
	@echo "Booting that kernel in QEMU; the running one is left alone..."
	@$(call demo-run,$(DEMO_MS))

SUITES += demo

check-demo: $(DEMO)
	@testing/vm/kbuild $(KERNEL)
	@$(call demo-run,1000) | awk -f tools/demo/check.awk
