/* SPDX-License-Identifier: GPL-2.0 */
/* Looking inside a set. */
#ifndef _SNAPSET_STRUCTURE_INSPECT_H
#define _SNAPSET_STRUCTURE_INSPECT_H

#include "api/set.h"
#include "sets/hash/hash.h"

/* For a set that no other thread is replacing. */
static inline struct snapset_body *set_body(const struct snapset *set)
{
	return rcu_dereference_protected(set->body, true);
}

static inline struct snapset_features *set_features(const struct snapset *set)
{
	return snapset_features(set_body(set));
}

/* An item's id, or a value's version. */
static inline u64 number_of(const struct snapset_cell *cell)
{
	return snapset_cell_number(cell, cell->state);
}

static inline u32 plain_hash(const struct snapset_hash *hash, u64 key)
{
	return snapset_hash_of(hash, snapset_key_at(&key), 0);
}

/* For a set whose snapshots are all held. */
static inline struct snapset_collector *set_collector(const struct snapset *set)
{
	return rcu_dereference_protected(set_body(set)->collector, true);
}

/* For a hash set that no other thread is resizing. */
static inline struct snapset_table *set_table(const struct snapset *set)
{
	const struct snapset_hash *hash = set_body(set)->root;

	return rcu_dereference_protected(hash->head, true);
}

static inline struct snapset_stats set_stats(struct snapset *set)
{
	struct snapset_stats stats;

	snapset_read_stats(set, &stats);
	return stats;
}

/* The item with @key, marked or not, or NULL. For a set that no other thread is changing. */
static inline struct snapset_item *set_item(const struct snapset *set, struct snapset_key key)
{
	struct snapset_item *item;
	struct snapset_op op;

	snapset_op_init(&op, set->layout, key);
	rcu_read_lock();
	item = snapset_call(set_body(set), seek, &op);
	rcu_read_unlock();
	return item;
}

/* Whether an item with @key is in the structure, marked or not. */
static inline bool set_links(struct snapset *set, u64 key)
{
	return set_item(set, snapset_key_at(&key));
}

#endif /* _SNAPSET_STRUCTURE_INSPECT_H */
