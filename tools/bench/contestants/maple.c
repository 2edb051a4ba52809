// SPDX-License-Identifier: GPL-2.0
/* The maple tree in RCU mode. A key is an index with a value entry, and no object. */
#include <linux/maple_tree.h>
#include <linux/slab.h>
#include <linux/xarray.h>

#include "harness/contestant.h"

static_assert(sizeof(unsigned long) == sizeof(u64), "a key must fit an index");

static int maple_lookup(void *set, u64 key)
{
	return !!mtree_load(set, key);
}

static int maple_insert(void *set, u64 key)
{
	int err = mtree_insert(set, key, xa_mk_value(0), GFP_KERNEL);

	return err == -EEXIST ? 0 : err ?: 1;
}

static int maple_delete(void *set, u64 key)
{
	return !!mtree_erase(set, key);
}

static int maple_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, maple_insert, maple_delete, maple_lookup);
}

static int maple_dump(void *set, struct bench_dump *dump)
{
	MA_STATE(state, set, 0, 0);
	void *entry;

	rcu_read_lock();
	mas_for_each(&state, entry, ULONG_MAX) {
		if (!bench_dump_add(dump, state.index))
			break;
		if (dump->count % BENCH_SLICE)
			continue;
		mas_pause(&state);
		rcu_read_unlock();
		cond_resched();
		rcu_read_lock();
	}
	rcu_read_unlock();
	return 0;
}

static int maple_create(void **set, u32 kind, size_t range)
{
	struct maple_tree *tree = kmalloc(sizeof(*tree), GFP_KERNEL);

	if (!tree)
		return -ENOMEM;
	mt_init_flags(tree, MT_FLAGS_USE_RCU);
	*set = tree;
	return 0;
}

static void maple_destroy(void *set)
{
	mtree_destroy(set);
	kfree(set);
}

const struct bench_contestant bench_maple = {
	.name		= "maple",
	.create		= maple_create,
	.destroy	= maple_destroy,
	.apply		= maple_apply,
	.dump		= maple_dump,
};
