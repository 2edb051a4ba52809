/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A leaf of the chromatic tree: a short sorted array that never changes once it is
 * in the tree. An update replaces it by a copy.
 *
 * With several keys to a leaf, the nodes are few enough to stay in the cache, a
 * search ends with misses that overlap, and most updates need no rebalancing.
 */
#ifndef _SNAPSET_LEAF_H
#define _SNAPSET_LEAF_H

#include <linux/build_bug.h>
#include <linux/cache.h>
#include <linux/log2.h>
#include <linux/minmax.h>

#include "sets/tree/tree.h"

/* The most entries in a leaf, and its size then. */
#define SNAPSET_LEAF_MAX	15U
#define SNAPSET_LEAF_BYTES	256

/* Tests lower it, to as little as 1. */
#ifndef SNAPSET_LEAF_ENTRIES
#define SNAPSET_LEAF_ENTRIES	SNAPSET_LEAF_MAX
#endif

/*
 * A leaf that shrinks to "few" is merged with its sibling, if the two then have no
 * more than "ample". That leaves room for some insertions before the next split.
 */
#define SNAPSET_LEAF_FEW	((SNAPSET_LEAF_ENTRIES + 1) / 4)
#define SNAPSET_LEAF_AMPLE	(SNAPSET_LEAF_ENTRIES - SNAPSET_LEAF_FEW)

/**
 * struct snapset_leaf - some keys, and then a pointer to each one's item
 * @link: for snapset_retire()
 * @count: the number of entries
 * @keys: only the leads; ties are settled in the items. Bottom is the first entry of
 *	the leftmost leaf, with key 0 and no item.
 */
struct snapset_leaf {
	struct llist_node link;
	unsigned int count;
	u64 keys[];
};

static inline struct snapset_leaf *snapset_edge_leaf(unsigned long edge)
{
	return snapset_edge_target(edge);
}

static __always_inline struct snapset_item **snapset_leaf_items(const struct snapset_leaf *leaf)
{
	return (struct snapset_item **)(leaf->keys + leaf->count);
}

static inline size_t snapset_leaf_bytes(unsigned int count)
{
	size_t bytes = sizeof(struct snapset_leaf) + count * (sizeof(u64) + sizeof(void *));

	/* Most leaves have eight to eleven entries, and kmalloc() has a size for those. */
	return bytes > 128 && bytes <= 192 ? 192 : roundup_pow_of_two(bytes);
}

/* Start to load the lines that a full leaf has after its first. */
static __always_inline void snapset_leaf_prefetch(const struct snapset_leaf *leaf)
{
	size_t offset;

	for (offset = L1_CACHE_BYTES; offset < SNAPSET_LEAF_BYTES; offset += L1_CACHE_BYTES)
		prefetch((const char *)leaf + offset);
}

static __always_inline bool snapset_leaf_at_most(const struct snapset_leaf *leaf, unsigned int i,
						 struct snapset_key key, unsigned int tail)
{
	if (tail && leaf->keys[i] == key.lead && snapset_leaf_items(leaf)[i])
		return snapset_tail_cmp(snapset_item_tail(snapset_leaf_items(leaf)[i]), key.tail,
					tail) <= 0;
	return leaf->keys[i] <= key.lead;
}

/* The last entry whose key is at most @key, or else the first. Only a tie takes a branch. */
static __always_inline unsigned int snapset_leaf_search(const struct snapset_leaf *leaf,
							struct snapset_key key, unsigned int tail)
{
	unsigned int step, i = 0, last = leaf->count - 1;

	BUILD_BUG_ON(SNAPSET_LEAF_MAX & (SNAPSET_LEAF_MAX + 1));
	for (step = (SNAPSET_LEAF_MAX + 1) / 2; step; step /= 2) {
		unsigned int probe = min(i + step, last);

		i = snapset_leaf_at_most(leaf, probe, key, tail) ? probe : i;
	}
	return i;
}

/* Allocate a leaf for @count entries. Returns NULL if there is no memory. */
static inline struct snapset_leaf *snapset_leaf_alloc(struct snapset_op *op, unsigned int count,
						      gfp_t gfp)
{
	struct snapset_leaf *leaf = snapset_alloc(op, snapset_leaf_bytes(count), gfp);

	if (likely(leaf))
		leaf->count = count;
	return leaf;
}

/* Dispose of a leaf that was never published, or of NULL. */
static inline void snapset_leaf_discard(struct snapset_op *op, struct snapset_leaf *leaf)
{
	if (leaf)
		snapset_discard(op, leaf, snapset_leaf_bytes(leaf->count));
}

/* Retire a leaf, but not its items. */
static inline void snapset_leaf_retire(struct snapset_op *op, struct snapset_leaf *leaf)
{
	snapset_retire(op, &leaf->link, snapset_leaf_bytes(leaf->count));
}

#endif /* _SNAPSET_LEAF_H */
