/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the two trees share. Both keep keys in leaves only:
 *
 *	root (key 0)
 *	    \
 *	    fork (7)		a search goes left if its key is below the fork's
 *	    /     \
 *	fork (3)  item 7
 *	 /    \
 *   bottom  item 3
 *
 * An edge is a word: a pointer to a fork, or SNAPSET_EDGE_LEAF plus a pointer to
 * an item. The leftmost leaf, "bottom", has no item and is never deleted. It
 * stands for minus infinity, and a fork with key 0 sends every search right, so
 * sentinels need neither reserved keys nor tests of their own.
 */
#ifndef _SNAPSET_TREE_H
#define _SNAPSET_TREE_H

#include "sets/set.h"

#define SNAPSET_EDGE_LEAF	1UL
#define SNAPSET_EDGE_BITS	7UL	/* the other two are the BST's */
#define SNAPSET_EDGE_BOTTOM	SNAPSET_EDGE_LEAF

#define SNAPSET_LEFT		0
#define SNAPSET_RIGHT		1

struct snapset_fork {
	struct llist_node link;
	u64 key;
	unsigned long child[2];
};

static inline bool snapset_edge_is_leaf(unsigned long edge)
{
	return edge & SNAPSET_EDGE_LEAF;
}

static inline struct snapset_fork *snapset_edge_fork(unsigned long edge)
{
	return (struct snapset_fork *)(edge & ~SNAPSET_EDGE_BITS);
}

/* The item at the end of a leaf edge; NULL for bottom. */
static inline struct snapset_item *snapset_edge_item(unsigned long edge)
{
	return (struct snapset_item *)(edge & ~SNAPSET_EDGE_BITS);
}

static inline unsigned long snapset_leaf_edge(const struct snapset_item *item)
{
	return (unsigned long)item | SNAPSET_EDGE_LEAF;
}

static inline int snapset_fork_side(const struct snapset_fork *fork, u64 key)
{
	return key >= fork->key;
}

/* Follow one edge of @fork toward @key. */
static __always_inline unsigned long
snapset_fork_step(const struct snapset_fork *fork, u64 key)
{
	/* Loading both along with the key takes one load off the critical path. */
	unsigned long left = snapset_load(&fork->child[SNAPSET_LEFT]);
	unsigned long right = snapset_load(&fork->child[SNAPSET_RIGHT]);

	return snapset_fork_side(fork, key) ? right : left;
}

/* The item at the end of a leaf edge, if it holds @key. */
static inline struct snapset_item *snapset_leaf_match(unsigned long edge, u64 key)
{
	struct snapset_item *item = snapset_edge_item(edge);

	return item && item->key == key ? item : NULL;
}

static __always_inline struct snapset_item *
snapset_tree_find(const struct snapset_fork *root, u64 key)
{
	unsigned long edge = snapset_load(&root->child[SNAPSET_RIGHT]);

	while (!snapset_edge_is_leaf(edge))
		edge = snapset_fork_step(snapset_edge_fork(edge), key);
	return snapset_leaf_match(edge, key);
}

/* Make @fork the parent of the existing @leaf and of @item, in key order. */
static inline void snapset_fork_split(struct snapset_fork *fork,
				      unsigned long leaf,
				      const struct snapset_item *item)
{
	const struct snapset_item *old = snapset_edge_item(leaf);
	int side = !old || item->key > old->key;

	fork->key = side ? item->key : old->key;
	fork->child[side] = snapset_leaf_edge(item);
	fork->child[!side] = leaf;
}

/* Allocates a fork for snapset_tree_build(), which sets its key and edges. */
typedef struct snapset_fork *(*snapset_fork_alloc_t)(struct snapset_op *op, bool red);

struct snapset_fork *snapset_tree_build(struct snapset_op *op, const u64 *keys,
					size_t count, unsigned int roots,
					snapset_fork_alloc_t alloc);
void snapset_tree_destroy(void *root);
void snapset_tree_walk(void *root, struct snapset_walk *walk);

#endif /* _SNAPSET_TREE_H */
