# SPDX-License-Identifier: GPL-2.0
# The objects that build unchanged in the kernel, in KUnit and in user space.
snapset-core-objs := \
	core/apply.o core/array.o core/body.o core/budget.o core/chain.o core/collector.o \
	core/core.o core/expiry.o core/feed.o core/kinds.o core/log.o core/match.o core/merge.o \
	core/ops.o core/peek.o core/prefixes.o core/reclaim.o core/replace.o core/set.o \
	core/shape.o core/snapshot.o core/snapshot_list.o core/sort.o core/state.o core/view.o \
	core/wake.o core/drain.o \
	sets/bst.o sets/chromatic.o sets/chromatic_update.o sets/edit.o sets/hash.o \
	sets/hash_resize.o sets/llx_scx.o sets/rebalance.o sets/tree.o

# What compat.h needs to know of the kernel that they are built for.
ccflags-y += $(shell grep -qsw WQ_PERCPU $(srctree)/include/linux/workqueue.h && \
	echo -DSNAPSET_HAVE_WQ_PERCPU)
ccflags-y += $(if $(wildcard $(srctree)/include/linux/hex.h),-DSNAPSET_HAVE_HEX_H)
