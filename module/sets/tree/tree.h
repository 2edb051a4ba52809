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
 * An edge is a word: a pointer to a fork, or SNAPSET_EDGE_LEAF plus a pointer to a
 * leaf. The BST's leaves are items, and the chromatic tree's are arrays of them.
 *
 * Left of all keys is "bottom", which has no item and is never deleted. It stands
 * for minus infinity, and a fork with key 0 sends every search right, so sentinels
 * need neither reserved keys nor tests of their own.
 */
#ifndef _SNAPSET_TREE_H
#define _SNAPSET_TREE_H

#include "sets/set.h"

#define SNAPSET_EDGE_LEAF	1UL
#define SNAPSET_EDGE_BITS	7UL	/* the other two are the BST's */
#define SNAPSET_EDGE_BOTTOM	SNAPSET_EDGE_LEAF

#define SNAPSET_LEFT		0
#define SNAPSET_RIGHT		1

/*
 * A fork starts an object of some @size, which depends on the tree and is passed to
 * the functions below. The tail of its key follows that.
 */
struct snapset_fork {
	struct llist_node link;
	u64 key;
	unsigned long child[2];
};

static inline bool snapset_edge_is_leaf(unsigned long edge)
{
	return edge & SNAPSET_EDGE_LEAF;
}

static inline void *snapset_edge_target(unsigned long edge)
{
	return (void *)(edge & ~SNAPSET_EDGE_BITS);
}

static inline struct snapset_fork *snapset_edge_fork(unsigned long edge)
{
	return snapset_edge_target(edge);
}

static inline unsigned long snapset_leaf_edge(const void *leaf)
{
	return (unsigned long)leaf | SNAPSET_EDGE_LEAF;
}

static __always_inline struct snapset_key snapset_fork_key(const struct snapset_fork *fork,
							   size_t size)
{
	return (struct snapset_key){ fork->key, (const void *)fork + size };
}

static __always_inline int snapset_fork_side(const struct snapset_fork *fork, size_t size,
					     struct snapset_key key, unsigned int tail)
{
	return !snapset_key_less(key, snapset_fork_key(fork, size), tail);
}

/* Follow one edge of @fork toward @key. */
static __always_inline unsigned long snapset_fork_step(const struct snapset_fork *fork, size_t size,
						       struct snapset_key key, unsigned int tail)
{
	/* Loading both along with the key takes one load off the critical path. */
	unsigned long left = snapset_load(&fork->child[SNAPSET_LEFT]);
	unsigned long right = snapset_load(&fork->child[SNAPSET_RIGHT]);

	return snapset_fork_side(fork, size, key, tail) ? right : left;
}

static __always_inline size_t snapset_fork_bytes(struct snapset_layout layout, size_t size)
{
	return layout.tail ? kmalloc_size_roundup(size + layout.tail * sizeof(u64)) : size;
}

/* Allocate a fork and set its key. Returns NULL if there is no memory. */
static __always_inline void *snapset_fork_alloc(struct snapset_op *op, size_t size,
						struct snapset_key key, gfp_t gfp)
{
	/* With a constant size, kmalloc() need not look for a cache. */
	struct snapset_fork *fork = op->layout.tail ?
				    snapset_alloc(op, snapset_fork_bytes(op->layout, size), gfp) :
				    snapset_alloc(op, size, gfp);

	if (likely(fork)) {
		fork->key = key.lead;
		snapset_copy_words((void *)fork + size, key.tail, op->layout.tail);
	}
	return fork;
}

/**
 * struct snapset_tree_ops - how to build and free one kind of tree
 * @roots: how many sentinel forks go on top, at least one
 * @make_leaf: return the edge to a new leaf with the @count places from @first on,
 *	or 0 on failure. Place 0 is bottom's, and place n is for entry n - 1.
 * @make_fork: allocate a fork with @key, whose edges the caller sets. The colours
 *	that it is given make a red-black tree.
 * @free_leaf: free a leaf and its items, or nothing if it is NULL
 */
struct snapset_tree_ops {
	unsigned int roots;
	unsigned long (*make_leaf)(struct snapset_op *op, const u64 *entries, size_t first,
				   unsigned int count);
	struct snapset_fork *(*make_fork)(struct snapset_op *op, struct snapset_key key, bool red);
	void (*free_leaf)(const void *leaf, struct snapset_layout layout);
};

struct snapset_fork *snapset_tree_build(const struct snapset_tree_ops *ops,
					struct snapset_op *op, const u64 *entries, size_t count,
					unsigned int leaf_places);
void snapset_tree_destroy(const struct snapset_tree_ops *ops, void *root,
			  struct snapset_layout layout);

#endif /* _SNAPSET_TREE_H */
