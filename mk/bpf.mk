# SPDX-License-Identifier: GPL-2.0
# The BPF examples, and the tests of snapset_bpf.ko; see docs/bpf.md.

SUITES += bpf-6.12
SUITES_ALL += bpf-6.1 bpf-6.12-rt bpf-newest bpf-newest-rt bpf-lockdep bpf-build

BPF_OUT := build/bpf
BPF_EXAMPLES := blocklist syscount

# $(call bpf_make,DIRECTORY,PROGRAMS), by the examples' rules. Two suites may want them at once.
bpf_make = flock $(BPF_OUT) $(MAKE) -s -C $1 -f $(CURDIR)/examples/bpf/Makefile \
	OUT=$(CURDIR)/$(BPF_OUT) PROGRAMS='$2' SNAPSET_LIBS=$(CURDIR)/$(LIBSNAPSET_A) \
	CPPFLAGS='$(LIBSNAPSET_CFLAGS:-I%=-I$(CURDIR)/%) -Werror' \
	HEADERS='$(abspath $(wildcard $1/*.h module/include/uapi/linux/*.h))' >&2

# $(call bpf_guest,KERNEL): begin a testing/vm/run command
bpf_guest = testing/vm/run --kernel $1 --cpus 2 --mem 512 --patches-code \
	--file build/$1/snapset.ko --file build/$1/snapset_bpf.ko

.PHONY: bpf-examples bpf-tools check-bpf-build time-bpf

bpf-tools:
	@testing/deps clang bpftool libbpf-dev
	@mkdir -p $(BPF_OUT)
	@flock $(BPF_OUT) $(MAKE) -s $(LIBSNAPSET_A)

bpf-examples: bpf-tools ## build the BPF examples in build/bpf
	@$(call bpf_make,examples/bpf,$(BPF_EXAMPLES))

$(BPF_OUT)/vmlinux.h: | bpf-tools
	@PATH=$$PATH:/usr/sbin bpftool btf dump file "$$(testing/vm/kernel 6.12)/vmlinux" \
		format c >$@.$$$$ && mv $@.$$$$ $@

check-bpf-%: bpf-examples $(BPF_OUT)/vmlinux.h
	@testing/deps iproute2 nftables
	@$(MAKE) -s $(SNAPSET_CLI_STATIC)
	@$(call bpf_make,selftests/bpf,calls places)
	@testing/vm/cc $* -O2 -Wall -Werror -o $(BPF_OUT)/caller-$* selftests/bpf/caller.c
	@testing/vm/kbuild --bpf $* selftests/bpf/nmi
	@$(call bpf_guest,$*) --timeout 900 --file build/$*/selftests/bpf/nmi/send_nmi.ko \
		$(foreach name,$(BPF_EXAMPLES) calls places,--file $(BPF_OUT)/$(name)) \
		--file $(BPF_OUT)/caller-$*:caller --file $(SNAPSET_CLI_STATIC) \
		--file /usr/sbin/nft --file /sbin/tc:/usr/sbin/ \
		$(foreach name,sch_ingress cls_bpf crc32c nf_tables,--module $(name)) \
		--file selftests/bpf/guest.sh -- guest.sh $(BPF_PARTS)

check-bpf-build: bpf-tools
	@$(call bpf_make,selftests/bpf,calls)
	@selftests/bpf/build

time-bpf: bpf-tools ## time BPF programs on sets beside the hash map and LPM trie, in a guest
	@$(call bpf_make,selftests/bpf,timing)
	@testing/vm/kbuild --bpf $(KERNEL)
	@$(call bpf_guest,$(KERNEL)) --file $(BPF_OUT)/timing -- \
		'insmod snapset.ko && insmod snapset_bpf.ko && timing'
