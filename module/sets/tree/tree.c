// SPDX-License-Identifier: GPL-2.0
/* Building and freeing either tree, at any depth, with no recursion. */
#include <linux/log2.h>
#include <linux/minmax.h>

#include "sets/tree/tree.h"

/* Rotate left children up until there is none, then free from the left. */
static void free_subtree(const struct snapset_tree_ops *ops, unsigned long edge,
			 struct snapset_layout layout)
{
	size_t steps = 0;

	while (!snapset_edge_is_leaf(edge)) {
		struct snapset_fork *fork = snapset_edge_fork(edge);
		unsigned long left = fork->child[SNAPSET_LEFT];

		if (snapset_edge_is_leaf(left)) {
			edge = fork->child[SNAPSET_RIGHT];
			ops->free_leaf(snapset_edge_target(left), layout);
			kfree(fork);
		} else {
			struct snapset_fork *up = snapset_edge_fork(left);

			fork->child[SNAPSET_LEFT] = up->child[SNAPSET_RIGHT];
			up->child[SNAPSET_RIGHT] = edge;
			edge = left;
		}
		snapset_resched(++steps);
	}
	ops->free_leaf(snapset_edge_target(edge), layout);
}

/**
 * snapset_tree_destroy - free a tree and its items
 * @ops: its kind
 * @root: a tree that no other thread can reach
 * @layout: of its items
 *
 * Context: Process context. May sleep.
 */
void snapset_tree_destroy(const struct snapset_tree_ops *ops, void *root,
			  struct snapset_layout layout)
{
	free_subtree(ops, (unsigned long)root, layout);
}

/* Finished subtrees, left to right, each with the first of its places. */
struct builder {
	const struct snapset_tree_ops *ops;
	struct snapset_op *op;
	const u64 *entries;
	size_t places;
	size_t filled;
	unsigned int leaf_places;
	unsigned int depth;
	unsigned long edge[BITS_PER_LONG];
	size_t first[BITS_PER_LONG];
};

static bool push_leaf(struct builder *b)
{
	unsigned int count = min_t(size_t, b->leaf_places, b->places - b->filled);
	unsigned long edge = b->ops->make_leaf(b->op, b->entries, b->filled, count);

	if (!edge)
		return false;
	b->edge[b->depth] = edge;
	b->first[b->depth++] = b->filled;
	b->filled += count;
	return true;
}

/* Put a fork in the place of the last subtree, with that one on its right. */
static bool push_fork(struct builder *b, const u64 *key, unsigned long left, bool red)
{
	struct snapset_fork *fork = b->ops->make_fork(b->op, snapset_key_at(key), red);

	if (!fork)
		return false;
	fork->child[SNAPSET_LEFT] = left;
	fork->child[SNAPSET_RIGHT] = b->edge[b->depth - 1];
	b->edge[b->depth - 1] = (unsigned long)fork;
	return true;
}

static bool join_last_two(struct builder *b, bool red)
{
	unsigned int right = b->depth - 1;
	const u64 *key = b->entries + (b->first[right] - 1) * snapset_entry_words(b->op->layout);

	if (!push_fork(b, key, b->edge[right - 1], red))
		return false;
	b->edge[right - 1] = b->edge[right];
	b->depth--;
	return true;
}

/*
 * A perfect black tree over a power of two of units, each a leaf or a red fork
 * over two. Subtrees join as the carries of a binary counter do.
 */
static bool build(struct builder *b)
{
	static const u64 zero[SNAPSET_KEY_WORDS];
	size_t leaves = DIV_ROUND_UP(b->places, b->leaf_places);
	size_t units = rounddown_pow_of_two(leaves), unit, carry;
	unsigned int roots = b->ops->roots;

	for (unit = 1; unit <= units; unit++) {
		if (!push_leaf(b))
			return false;
		if (unit <= leaves - units && !(push_leaf(b) && join_last_two(b, true)))
			return false;
		for (carry = unit; !(carry & 1); carry >>= 1)
			if (!join_last_two(b, false))
				return false;
	}
	while (roots--)
		if (!push_fork(b, zero, SNAPSET_EDGE_BOTTOM, false))
			return false;
	return true;
}

/**
 * snapset_tree_build - build a balanced tree in linear time
 * @ops: its kind
 * @op: gives the layout, and accounts for the memory
 * @entries: with distinct ascending keys
 * @count: their number
 * @leaf_places: how many go into each leaf but the last
 *
 * Context: Process context. May sleep.
 * Return: The root, or NULL if there is no memory or the caller was killed.
 */
struct snapset_fork *snapset_tree_build(const struct snapset_tree_ops *ops,
					struct snapset_op *op, const u64 *entries, size_t count,
					unsigned int leaf_places)
{
	struct builder *b = kzalloc(sizeof(*b), SNAPSET_GFP);
	struct snapset_fork *root = NULL;

	if (!b)
		return NULL;
	b->ops = ops;
	b->op = op;
	b->entries = entries;
	b->places = count + 1;
	b->leaf_places = leaf_places;
	if (build(b))
		root = snapset_edge_fork(b->edge[0]);
	else
		while (b->depth)
			free_subtree(ops, b->edge[--b->depth], op->layout);
	kfree(b);
	return root;
}
