// SPDX-License-Identifier: GPL-2.0
/*
 * liburcu's lock-free hash table, with the keyed hash and the RCU flavour that our
 * hash set has. It starts with a bucket for each key, which is what it would resize
 * to, and so needs no count. Its nodes come from a slab of their own size.
 */
#include "harness/contestant.h"
#include "places/slab.h"
#include "sets/hash/mix.h"

#include <urcu/rculfhash.h>

struct table {
	struct cds_lfht *lfht;
	struct snapset_seed seed;
};

struct entry {
	struct cds_lfht_node node;
	u64 key;
	struct rcu_head rcu;
};

static struct entry *entry_of(struct cds_lfht_node *node)
{
	return container_of(node, struct entry, node);
}

static int match(struct cds_lfht_node *node, const void *key)
{
	return entry_of(node)->key == *(const u64 *)key;
}

static unsigned long hash_of(const struct table *table, u64 key)
{
	return snapset_mix(&table->seed, key);
}

static struct cds_lfht_node *find(const struct table *table, unsigned long hash, u64 key)
{
	struct cds_lfht_iter iter;

	cds_lfht_lookup(table->lfht, hash, match, &key, &iter);
	return cds_lfht_iter_get_node(&iter);
}

static int lfht_insert(void *set, u64 key)
{
	const struct table *table = set;
	unsigned long hash = hash_of(table, key);
	bool added = false;

	rcu_read_lock();
	if (!find(table, hash, key)) {
		struct entry *entry = bench_slab_alloc(sizeof(*entry));

		entry->key = key;
		added = cds_lfht_add_unique(table->lfht, hash, match, &key, &entry->node) ==
			&entry->node;
		if (!added)
			kfree(entry);
	}
	rcu_read_unlock();
	return added;
}

static void free_entry(struct rcu_head *rcu)
{
	kfree(container_of(rcu, struct entry, rcu));
}

static bool remove_node(const struct table *table, struct cds_lfht_node *node)
{
	if (!node || cds_lfht_del(table->lfht, node))
		return false;
	shim_urcu(call_rcu)(&entry_of(node)->rcu, free_entry);
	return true;
}

static int lfht_delete(void *set, u64 key)
{
	bool removed;

	rcu_read_lock();
	removed = remove_node(set, find(set, hash_of(set, key), key));
	rcu_read_unlock();
	return removed;
}

static int lfht_lookup(void *set, u64 key)
{
	bool found;

	rcu_read_lock();
	found = find(set, hash_of(set, key), key);
	rcu_read_unlock();
	return found;
}

static int lfht_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, lfht_insert, lfht_delete, lfht_lookup);
}

/* Its iterator cannot outlive a read-side section, so the dump is one. */
static int lfht_dump(void *set, struct bench_dump *dump)
{
	const struct table *table = set;
	struct cds_lfht_node *node;
	struct cds_lfht_iter iter;

	rcu_read_lock();
	cds_lfht_for_each(table->lfht, &iter, node)
		bench_dump_add(dump, entry_of(node)->key);
	rcu_read_unlock();
	return 0;
}

static int lfht_create(void **set, u32 kind, size_t range)
{
	struct table *table = kmalloc(sizeof(*table), GFP_KERNEL);
	unsigned long buckets = roundup_pow_of_two(range / 2);

	snapset_seed_init(&table->seed);
	table->lfht = cds_lfht_new_flavor(buckets, buckets, buckets, 0, &shim_urcu(flavor),
					  NULL);
	if (!table->lfht) {
		kfree(table);
		return -ENOMEM;
	}
	*set = table;
	return 0;
}

static void lfht_destroy(void *set)
{
	struct table *table = set;
	struct cds_lfht_node *node;
	struct cds_lfht_iter iter;

	rcu_read_lock();
	cds_lfht_for_each(table->lfht, &iter, node)
		remove_node(table, node);
	rcu_read_unlock();
	WARN_ON_ONCE(cds_lfht_destroy(table->lfht, NULL));
	kfree(table);
}

const struct bench_contestant bench_lfht = {
	.name		= "lfht",
	.create		= lfht_create,
	.destroy	= lfht_destroy,
	.apply		= lfht_apply,
	.dump		= lfht_dump,
};
