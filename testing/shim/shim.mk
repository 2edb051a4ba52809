# SPDX-License-Identifier: GPL-2.0
# Building all of the module but its ways in, unchanged, for user space.
#
# $(eval $(call shim-build,NAME,FLAGS)) makes the rule that compiles any X.c of
# the checkout to build/shim/NAME/X.o, and $(call shim-objects,NAME,SOURCES)
# names the objects. FLAGS must put a port.h on the include path.

ifndef SHIM_CORE

include module/sources.mk

SHIM_CORE := $(snapset-core-objs:%.o=module/%.c)
SHIM_HEADERS := build/shim/include/stamp
SHIM_CFLAGS := -std=gnu11 -g -Wall -Wmissing-prototypes -Wno-unused-value -D_GNU_SOURCE \
	-fno-strict-aliasing -fno-strict-overflow -fno-delete-null-pointer-checks \
	-Itesting/shim/include -Ibuild/shim/include -Imodule/include -Imodule
SHIM_SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all \
	-fno-omit-frame-pointer

# The port to real threads. A program also links an allocator: this or its own.
SHIM_THREADS := testing/shim/threads/threads.c
SHIM_MALLOC := testing/shim/threads/malloc.c
SHIM_THREADS_LIBS := -pthread -lurcu-memb -lurcu-qsbr -lurcu-common
# The kernel has PREFETCHW on any processor that does.
SHIM_FAST := -Itesting/shim/threads -DSHIM_QSBR -O2 $(if $(filter x86_64%,$(MAKE_HOST)),-mprfchw)
SHIM_CHECKED := -Itesting/shim/threads -DSHIM_CHECKED

shim-objects = $(patsubst %.c,build/shim/$1/%.o,$2)

define shim-build
build/shim/$1/%.o: %.c testing/shim/shim.mk $(lastword $(filter mk/%,$(MAKEFILE_LIST))) | $$(SHIM_HEADERS)
	@mkdir -p $$(@D)
	@gcc $$(SHIM_CFLAGS) $2 -MMD -MP -c -o $$@ $$<

-include $$(wildcard $$(addprefix build/shim/$1/,*/*/*.d */*/*/*.d))
endef

# Each kernel header that the sources name becomes another name for the shim.
$(SHIM_HEADERS): $(shell find $(addprefix module/,base sets core ext api) -name "*.[ch]")
	@testing/deps gcc libc6-dev liburcu-dev
	@for header in $$(sed -n 's/^#include <\(\(linux\|asm\)\/.*\)>/\1/p' $^ | sort -u | \
			  grep -v -e /snapset.h -e /types.h -e /errno.h -e /limits.h); do \
		test -e $(@D)/$$header && continue; \
		mkdir -p $(@D)/$${header%/*}; \
		echo '#include <shim/shim.h>' >$(@D)/$$header; \
	done
	@touch $@

endif
