// SPDX-License-Identifier: GPL-2.0
/* The kernel's rhashtable, as most use it: inlined, with jhash and kfree_rcu(). */
#include <linux/rhashtable.h>
#include <linux/slab.h>

#include "harness/contestant.h"

struct entry {
	struct rhash_head head;
	u64 key;
	struct rcu_head rcu;
};

static const struct rhashtable_params params = {
	.head_offset		= offsetof(struct entry, head),
	.key_offset		= offsetof(struct entry, key),
	.key_len		= sizeof(u64),
	.automatic_shrinking	= true,
};

static void finish_resize(void *set)
{
	struct rhashtable *table = set;

	while (flush_work(&table->run_work))
		;
}

static int rhash_lookup(void *set, u64 key)
{
	return !!rhashtable_lookup_fast(set, &key, params);
}

static int rhash_insert(void *set, u64 key)
{
	struct entry *entry;
	int err;

	if (rhash_lookup(set, key))
		return 0;
	entry = kmalloc(sizeof(*entry), GFP_KERNEL);
	if (!entry)
		return -ENOMEM;
	entry->key = key;
	err = rhashtable_lookup_insert_fast(set, &entry->head, params);
	if (unlikely(err == -EBUSY || err == -ENOMEM)) {
		/* Filling has outrun the worker that grows the table. */
		finish_resize(set);
		err = rhashtable_lookup_insert_fast(set, &entry->head, params);
	}
	if (likely(!err))
		return 1;
	kfree(entry);
	return err == -EEXIST ? 0 : err;
}

static int rhash_delete(void *set, u64 key)
{
	struct entry *entry;
	bool removed;

	rcu_read_lock();
	entry = rhashtable_lookup(set, &key, params);
	removed = entry && !rhashtable_remove_fast(set, &entry->head, params);
	rcu_read_unlock();
	if (removed)
		kfree_rcu(entry, rcu);
	return removed;
}

static int rhash_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, rhash_insert, rhash_delete, rhash_lookup);
}

static int rhash_dump(void *set, struct bench_dump *dump)
{
	struct rhashtable_iter iter;
	struct entry *entry;

	rhashtable_walk_enter(set, &iter);
	rhashtable_walk_start(&iter);
	while ((entry = rhashtable_walk_next(&iter))) {
		/* A resize has sent the walk back to the start. */
		if (IS_ERR(entry)) {
			dump->count = 0;
			continue;
		}
		if (!bench_dump_add(dump, entry->key))
			break;
		if (dump->count % BENCH_SLICE)
			continue;
		rhashtable_walk_stop(&iter);
		cond_resched();
		if (rhashtable_walk_start_check(&iter))
			dump->count = 0;
	}
	rhashtable_walk_stop(&iter);
	rhashtable_walk_exit(&iter);
	return 0;
}

static int rhash_create(void **set, u32 kind, size_t range)
{
	struct rhashtable *table = kmalloc(sizeof(*table), GFP_KERNEL);
	int err = table ? rhashtable_init(table, &params) : -ENOMEM;

	if (err)
		kfree(table);
	else
		*set = table;
	return err;
}

static void free_entry(void *entry, void *arg)
{
	kfree(entry);
}

static void rhash_destroy(void *set)
{
	rhashtable_free_and_destroy(set, free_entry, NULL);
	kfree(set);
}

const struct bench_contestant bench_rhashtable = {
	.name		= "rhashtable",
	.create		= rhash_create,
	.destroy	= rhash_destroy,
	.filled		= finish_resize,
	.apply		= rhash_apply,
	.dump		= rhash_dump,
};
