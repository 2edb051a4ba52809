// SPDX-License-Identifier: GPL-2.0
/* Walking, building and freeing either tree, at any depth, with no recursion. */
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>

#include "sets/tree.h"

/* Subtrees that a walk remembers; a power of two, which tests lower. */
#ifndef SNAPSET_WALK_STACK
#define SNAPSET_WALK_STACK	64
#endif

/**
 * snapset_tree_walk - make the next slice of an in-order walk
 * @root: the tree
 * @walk: the walk; @walk->resume is the lowest key not yet passed
 *
 * No update changes the edges of a fork that it removes, so each key that stays
 * in the set stays reachable from the edge at which the walk left it for later.
 * Only keys inserted meanwhile can turn up behind the walk, which passes them.
 *
 * The stack is a ring that forgets its oldest entries. When it runs out, the
 * slice ends and the next one finds its way back from the root.
 *
 * Context: Inside an RCU read-side section.
 */
void snapset_tree_walk(void *root, struct snapset_walk *walk)
{
	unsigned long stack[SNAPSET_WALK_STACK], edge = (unsigned long)root;
	unsigned int top = 0, oldest = 0, budget = SNAPSET_WALK_SLICE;
	u64 from = max(walk->first, walk->resume);
	const u64 last = walk->last;

	for (;;) {
		const struct snapset_item *item;

		while (!snapset_edge_is_leaf(edge)) {
			const struct snapset_fork *fork = snapset_edge_fork(edge);

			snapset_pause(SNAPSET_AT_WALK_STEP, fork->key);
			edge = snapset_load(&fork->child[SNAPSET_RIGHT]);
			if (from >= fork->key)
				continue;
			if (fork->key <= last) {
				prefetch(snapset_edge_fork(edge));
				stack[top++ % SNAPSET_WALK_STACK] = edge;
				oldest += top - oldest > SNAPSET_WALK_STACK;
			}
			edge = snapset_load(&fork->child[SNAPSET_LEFT]);
		}

		item = snapset_edge_item(edge);
		if (item && item->key >= from) {
			if (item->key <= last && !snapset_walk_take(walk, item))
				break;
			if (item->key >= last) {
				walk->done = true;
				break;
			}
			from = item->key + 1;
			budget--;
		}
		if (top == oldest || !budget) {
			walk->done = !top;
			break;
		}
		edge = stack[--top % SNAPSET_WALK_STACK];
	}
	walk->resume = from;
}

/* Rotate left children up until there is none, then free from the left. */
static void free_subtree(unsigned long edge)
{
	size_t steps = 0;

	while (!snapset_edge_is_leaf(edge)) {
		struct snapset_fork *fork = snapset_edge_fork(edge);
		unsigned long left = fork->child[SNAPSET_LEFT];

		if (snapset_edge_is_leaf(left)) {
			edge = fork->child[SNAPSET_RIGHT];
			kfree(snapset_edge_item(left));
			kfree(fork);
		} else {
			struct snapset_fork *up = snapset_edge_fork(left);

			fork->child[SNAPSET_LEFT] = up->child[SNAPSET_RIGHT];
			up->child[SNAPSET_RIGHT] = edge;
			edge = left;
		}
		snapset_breathe(++steps);
	}
	kfree(snapset_edge_item(edge));
}

/**
 * snapset_tree_destroy - free a tree and its items
 * @root: a tree that no other thread can reach
 *
 * Context: Process context. May sleep.
 */
void snapset_tree_destroy(void *root)
{
	free_subtree((unsigned long)root);
}

/* Finished subtrees, left to right, each with the index of its first leaf. */
struct builder {
	struct snapset_op *op;
	const u64 *keys;
	snapset_fork_alloc_t alloc;
	size_t leaves;
	unsigned int depth;
	unsigned long edge[BITS_PER_LONG];
	size_t first_leaf[BITS_PER_LONG];
};

/* Leaf 0 is bottom, and leaf n holds keys[n - 1]. */
static bool push_leaf(struct builder *b)
{
	struct snapset_item *item = NULL;

	if (b->leaves) {
		item = snapset_item_preload(b->op, b->keys, b->leaves - 1);
		if (!item)
			return false;
	}
	b->edge[b->depth] = snapset_leaf_edge(item);
	b->first_leaf[b->depth++] = b->leaves++;
	return true;
}

/* Put a fork in the place of the last subtree, with that one on its right. */
static bool push_fork(struct builder *b, u64 key, unsigned long left, bool red)
{
	struct snapset_fork *fork = b->alloc(b->op, red);

	if (!fork)
		return false;
	fork->key = key;
	fork->child[SNAPSET_LEFT] = left;
	fork->child[SNAPSET_RIGHT] = b->edge[b->depth - 1];
	b->edge[b->depth - 1] = (unsigned long)fork;
	return true;
}

static bool join_last_two(struct builder *b, bool red)
{
	unsigned int right = b->depth - 1;

	if (!push_fork(b, b->keys[b->first_leaf[right] - 1], b->edge[right - 1], red))
		return false;
	b->edge[right - 1] = b->edge[right];
	b->depth--;
	return true;
}

/*
 * A perfect black tree over a power of two of units, each a leaf or a red fork
 * over two. Subtrees join as the carries of a binary counter do.
 */
static bool build(struct builder *b, size_t leaves, unsigned int roots)
{
	size_t units = rounddown_pow_of_two(leaves), unit, carry;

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
		if (!push_fork(b, 0, SNAPSET_EDGE_BOTTOM, false))
			return false;
	return true;
}

/**
 * snapset_tree_build - build a balanced tree in linear time
 * @op: accounts for the memory
 * @keys: distinct, ascending
 * @count: number of keys
 * @roots: how many sentinel forks to put on top, at least one
 * @alloc: allocates a fork; the colours that it is given make a red-black tree
 *
 * Context: Process context. May sleep.
 * Return: The root, or NULL if there is no memory or the caller was killed.
 */
struct snapset_fork *snapset_tree_build(struct snapset_op *op, const u64 *keys,
					size_t count, unsigned int roots,
					snapset_fork_alloc_t alloc)
{
	struct builder *b = kzalloc(sizeof(*b), SNAPSET_GFP);
	struct snapset_fork *root = NULL;

	if (!b)
		return NULL;
	b->op = op;
	b->keys = keys;
	b->alloc = alloc;
	if (build(b, count + 1, roots))
		root = snapset_edge_fork(b->edge[0]);
	else
		while (b->depth)
			free_subtree(b->edge[--b->depth]);
	kfree(b);
	return root;
}
