# SPDX-License-Identifier: GPL-2.0
# Packets through iptables rules that use sets, in a guest; see docs/firewall.md.

SUITES += firewall-6.12
SUITES_ALL += firewall-6.1 firewall-debug firewall-6.12-rt firewall-newest

check-firewall-6.1 check-firewall-6.12-rt: ROUNDS ?= 10000

FIREWALL_OUT := build/selftests/firewall
FIREWALL_PROGRAMS := $(addprefix $(FIREWALL_OUT)/,probe churn abi64 abi32)
FIREWALL_CFLAGS = -std=gnu11 -O2 -Wall -Werror -D_GNU_SOURCE -pthread $(LIBSNAPSET_CFLAGS)

.SECONDARY: $(FIREWALL_PROGRAMS)

$(FIREWALL_OUT)/abi%: selftests/firewall/abi.c module/include/uapi/linux/netfilter/xt_snapset.h
	@mkdir -p $(@D)
	@testing/vm/cc $(if $(filter 32,$*),i386,6.12) $(FIREWALL_CFLAGS) -o $@ $<

$(FIREWALL_OUT)/%: selftests/firewall/%.c $(wildcard selftests/firewall/wire.[ch]) \
		build/tools/libsnapset.a
	@mkdir -p $(@D)
	@testing/vm/cc 6.12 $(FIREWALL_CFLAGS) -o $@ $(filter-out %.h,$^)

check-firewall-%: $(FIREWALL_PROGRAMS)
	@testing/deps iptables libxtables-dev pkgconf
	@$(MAKE) -s $(SNAPSET_CLI_STATIC) $(XT_PLUGIN)
	@testing/vm/kbuild $*
	@ONLY='$(ONLY)' ROUNDS='$(ROUNDS)' selftests/firewall/in-guest $* $^ $(SNAPSET_CLI_STATIC)
