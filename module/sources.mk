# SPDX-License-Identifier: GPL-2.0
# The objects that build unchanged in the kernel, in KUnit and in user space.
snapset-core-objs := \
	base/account.o base/array.o base/buffer.o base/reclaim.o base/sort.o base/wake.o \
	sets/bst/bst.o sets/chromatic/chromatic.o sets/chromatic/edit.o sets/chromatic/llx_scx.o \
	sets/chromatic/rebalance.o sets/chromatic/search.o sets/chromatic/update.o \
	sets/hash/hash.o sets/hash/resize.o sets/kinds.o sets/tree/tree.o \
	core/body.o core/changes.o core/collector.o core/iterate.o core/list.o core/log.o \
	core/merge.o core/report.o \
	ext/chain/chain.o ext/chain/difference.o ext/chain/image.o ext/expiry.o \
	ext/net/prefixes.o \
	api/batch.o api/drain.o api/feed.o api/init.o api/match.o api/ops.o api/replace.o \
	api/set.o api/shape.o api/snapshot.o

# What compat.h needs to know of the kernel that they are built for.
ccflags-y += $(shell grep -qsw WQ_PERCPU $(srctree)/include/linux/workqueue.h && \
	echo -DSNAPSET_HAVE_WQ_PERCPU)
ccflags-y += $(if $(wildcard $(srctree)/include/linux/hex.h),-DSNAPSET_HAVE_HEX_H)
