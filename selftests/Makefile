# SPDX-License-Identifier: GPL-2.0
# The tests in device/, as a kselftest collection. See docs/testing.md.

ifndef KSELFTEST
KSELFTEST := $(shell KSRC='$(KSRC)' KVER='$(KVER)' ./find-kselftest)
endif
ifeq ($(KSELFTEST),)
$(error no kselftest framework)
endif

OUTPUT ?= $(abspath ../build/selftests/host)
export SNAPSET_KO ?= $(abspath ../snapset.ko)
# The runner looks for "settings" only inside the kernel's tree.
export kselftest_override_timeout ?= $(shell sed -n 's/^timeout=//p' settings)

SHARED := helpers entries load window libsnapset
TEST_GEN_PROGS_EXTENDED := scale
TEST_GEN_PROGS := $(filter-out $(SHARED) $(TEST_GEN_PROGS_EXTENDED),\
	$(sort $(basename $(notdir $(wildcard device/*.c)))))
TEST_FILES := $(wildcard $(SNAPSET_KO))
EXTRA_CLEAN := $(OUTPUT)/*.o $(OUTPUT)/fuzz

CFLAGS += -std=gnu11 -O1 -g -Wall -pthread -D_FILE_OFFSET_BITS=64 \
	-I../tools/lib -I../module/include/uapi -isystem $(KSELFTEST)
LOCAL_HDRS := $(wildcard device/*.h fuzz/*.h ../testing/oracle/*.h ../tools/lib/*.h \
	../module/include/uapi/linux/*.h)

include $(KSELFTEST)/lib.mk

vpath %.c device ../tools/lib

$(TEST_GEN_PROGS) $(TEST_GEN_PROGS_EXTENDED): $(SHARED:%=$(OUTPUT)/%.o)

$(OUTPUT)/%.o: %.c $(LOCAL_HDRS)
	@mkdir -p $(@D)
	$(call msg,CC,,$@)
	$(Q)$(COMPILE.c) -o $@ $<

# Not one of the collection: it wrecks every set, so it runs only in a guest.
$(OUTPUT)/fuzz: $(wildcard fuzz/*.c) $(addprefix $(OUTPUT)/,helpers.o entries.o libsnapset.o)
	$(call msg,CC,,$@)
	$(Q)$(LINK.c) -o $@ $^
