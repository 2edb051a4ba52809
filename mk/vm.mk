# SPDX-License-Identifier: GPL-2.0

KERNEL ?= $(if $(filter file,$(origin KVER)),$(shell testing/vm/kernel --default),installed)

.PHONY: shell kernels clean-cache check-installed

shell: ## boot a guest (KERNEL=6.12, or an installed KVER=...) with the module loaded, and give a prompt
	@testing/vm/kbuild $(KERNEL)
	@$(MAKE) -s $(SNAPSET_CLI)
	@testing/vm/run --kernel $(KERNEL) --interactive --file build/$(KERNEL)/snapset.ko \
		--file $(SNAPSET_CLI):/usr/bin/ -- 'insmod snapset.ko || exit; \
		echo "snapset is loaded. Try: snapset --help, ls /proc/snapset. Leave with: exit"; \
		PS1="guest:\w# " sh -i; true'

kernels: ## fetch and build every test kernel ahead of time
	@for name in $(MATRIX) i386 newest newest-rt lockdep uml; do testing/vm/kernel $$name || exit; done

clean-cache: ## remove the cached kernels; the next run takes Debian's latest
	@testing/vm/kernel --forget

SUITES_ALL += installed

check-installed:
	@testing/runner/test-installed
