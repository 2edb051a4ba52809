# SPDX-License-Identifier: GPL-2.0

include $(src)/module/sources.mk

snapset-dev-objs := dev/main.o dev/exports.o dev/names.o dev/fd.o dev/read.o dev/device.o \
	dev/batch.o dev/replace.o dev/snapshot_file.o dev/proc.o dev/proc_keys.o

obj-m := snapset.o
snapset-y := $(addprefix module/,$(snapset-core-objs) $(snapset-dev-objs))

ccflags-y += -I$(src)/module/include -I$(src)/module
