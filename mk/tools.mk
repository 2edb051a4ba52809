# SPDX-License-Identifier: GPL-2.0
# libsnapset, the snapset command and the iptables plugin. CC, CPPFLAGS, CFLAGS
# and LDFLAGS are the user's.

SNAPSET_VERSION := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' dkms.conf)

TOOLS_OUT := build/tools
LIBSNAPSET_A := $(TOOLS_OUT)/libsnapset.a
LIBSNAPSET_SONAME := libsnapset.so.1
LIBSNAPSET_SO := $(TOOLS_OUT)/$(LIBSNAPSET_SONAME)
LIBSNAPSET_CFLAGS := -Itools/lib -Imodule/include/uapi
SNAPSET_CLI := $(TOOLS_OUT)/snapset
SNAPSET_CLI_STATIC := $(TOOLS_OUT)/static/snapset
XT_PLUGIN := $(TOOLS_OUT)/libxt_snapset.so
XT_HEADER := module/include/uapi/linux/netfilter/xt_snapset.h

# Where iptables looks for plugins. Without libxtables' headers it is empty, and none is built.
PKG_CONFIG ?= pkg-config
XTLIBDIR ?= $(shell $(PKG_CONFIG) --variable=xtlibdir xtables 2>/dev/null)

TOOLS_HEADERS := $(wildcard tools/lib/*.h tools/cli/*.h tools/cli/*/*.h) \
	module/include/uapi/linux/snapset.h
TOOLS_CFLAGS = -std=gnu11 -O2 -g -Wall -Wextra -Wshadow -Wmissing-prototypes \
	-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DSNAPSET_VERSION='"$(SNAPSET_VERSION)"' \
	$(LIBSNAPSET_CFLAGS) -iquote tools/cli $(CPPFLAGS) $(CFLAGS)
JSON_C_LIBS ?= -ljson-c
CLI_SOURCES := $(wildcard tools/cli/*.c tools/cli/*/*.c)
CLI_OBJECTS := $(CLI_SOURCES:tools/%.c=$(TOOLS_OUT)/%.o)

.PHONY: tools tools-compiler tools-json-c

tools: $(SNAPSET_CLI) $(LIBSNAPSET_A) $(LIBSNAPSET_SO) ## build the command, libsnapset and the iptables plugin in build/tools
tools: $(if $(XTLIBDIR),$(XT_PLUGIN))

# Any working compiler will do, on any distribution.
tools-compiler:
	@$(CC) -E -include errno.h -x c /dev/null >/dev/null 2>&1 || testing/deps gcc libc6-dev

have_json_c = $(CC) $(CPPFLAGS) $(CFLAGS) -E -include json-c/json.h -x c /dev/null >/dev/null 2>&1
tools-json-c: tools-compiler
	@$(have_json_c) || { testing/deps libjson-c-dev; $(have_json_c); } || { \
		echo "The snapset command needs json-c 0.14 or later, with its headers."; \
		echo "Install libjson-c-dev (Debian, Ubuntu), json-c-devel (Fedora, RHEL) or json-c."; \
		exit 1; } >&2

$(CLI_OBJECTS): | tools-json-c

$(TOOLS_OUT)/%.o: tools/%.c $(TOOLS_HEADERS) dkms.conf | tools-compiler
	@mkdir -p $(@D)
	$(CC) $(TOOLS_CFLAGS) -fPIC -c -o $@ $<

$(LIBSNAPSET_A): $(TOOLS_OUT)/lib/libsnapset.o
	$(AR) rcs $@ $<

$(LIBSNAPSET_SO): $(TOOLS_OUT)/lib/libsnapset.o tools/lib/libsnapset.map
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(LIBSNAPSET_SONAME) \
		-Wl,--version-script,tools/lib/libsnapset.map -o $@ $<

# With the library inside, the command runs from any PREFIX without ldconfig.
$(SNAPSET_CLI): $(CLI_OBJECTS) $(LIBSNAPSET_A)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(JSON_C_LIBS)

$(SNAPSET_CLI_STATIC): $(CLI_OBJECTS) $(LIBSNAPSET_A)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -static -o $@ $^ $(JSON_C_LIBS) || { \
		echo "A guest's snapset needs static libraries: libc.a and libjson-c.a."; exit 1; } >&2

$(XT_PLUGIN): tools/iptables/libxt_snapset.c module/xt/misfit.h $(XT_HEADER) $(LIBSNAPSET_A)
	$(CC) $(TOOLS_CFLAGS) -Wno-unused-parameter -Imodule -fPIC $(LDFLAGS) -shared -o $@ $< \
		-Wl,--exclude-libs,ALL $(LIBSNAPSET_A) $$($(PKG_CONFIG) --cflags --libs xtables)
