/* SPDX-License-Identifier: GPL-2.0 */
/* Walking either tree in order, at any depth, with no recursion. */
#ifndef _SNAPSET_TREE_WALK_H
#define _SNAPSET_TREE_WALK_H

#include <linux/minmax.h>
#include <linux/prefetch.h>

#include "sets/tree/tree.h"

/* Subtrees that a walk remembers; a power of two, which tests lower. */
#ifndef SNAPSET_WALK_STACK
#define SNAPSET_WALK_STACK	64
#endif

/**
 * struct snapset_iter - a slice in progress
 * @walk: a copy of the walk, which the stores of records cannot alias. Its range
 *	starts at the lowest key not yet passed.
 * @left: how many more keys the slice may pass
 */
struct snapset_iter {
	struct snapset_walk walk;
	unsigned int left;
};

typedef void snapset_ahead_fn(unsigned long found, unsigned long before);
typedef bool snapset_visit_fn(struct snapset_iter *iter, const void *leaf);

/* Pass @item, whose key has that @lead. Returns false if the slice must end. */
static __always_inline bool snapset_iter_pass(struct snapset_iter *iter, u64 lead,
					      const struct snapset_item *item)
{
	const struct snapset_key key = { lead, snapset_item_tail(item) };
	struct snapset_walk *walk = &iter->walk;
	unsigned int tail = walk->layout.tail;

	if (unlikely(snapset_key_less(key, snapset_range_first(&walk->range), tail)))
		return true;
	if (unlikely(!snapset_key_less(key, snapset_range_last(&walk->range), tail))) {
		walk->done = snapset_key_less(snapset_range_last(&walk->range), key, tail) ||
			     snapset_walk_take(walk, walk->layout, item);
		return false;
	}
	if (!snapset_walk_take(walk, walk->layout, item))
		return false;
	snapset_range_pass(&walk->range, key, tail);
	return --iter->left;
}

static __always_inline void snapset_tree_slice(void *root, size_t size, struct snapset_walk *walk,
					       struct snapset_layout layout,
					       snapset_ahead_fn *ahead, snapset_visit_fn *visit)
{
	struct snapset_iter iter = { *walk, SNAPSET_WALK_SLICE };
	unsigned long stack[SNAPSET_WALK_STACK], edge = (unsigned long)root;
	const struct snapset_range *range = &iter.walk.range;
	unsigned long due = SNAPSET_EDGE_BOTTOM, before = SNAPSET_EDGE_BOTTOM;
	unsigned int top = 0, oldest = 0, waiting = 2;

	iter.walk.layout = layout;
	for (;;) {
		while (!snapset_edge_is_leaf(edge)) {
			const struct snapset_fork *fork = snapset_edge_fork(edge);

			snapset_pause(SNAPSET_AT_WALK_STEP, fork->key);
			edge = snapset_load(&fork->child[SNAPSET_RIGHT]);
			if (snapset_fork_side(fork, size, snapset_range_first(range), layout.tail))
				continue;
			if (snapset_fork_side(fork, size, snapset_range_last(range), layout.tail)) {
				prefetch(snapset_edge_target(edge));
				stack[top++ % SNAPSET_WALK_STACK] = edge;
				oldest += top - oldest > SNAPSET_WALK_STACK;
			}
			edge = snapset_load(&fork->child[SNAPSET_LEFT]);
		}
		/* Each leaf waits for two more, so misses overlap: 1.2 to 1.7 times as fast. */
		prefetch(snapset_edge_target(edge));
		if (ahead)
			ahead(edge, before);
		if (snapset_edge_target(due) && !visit(&iter, snapset_edge_target(due)))
			break;
		due = before;
		before = edge;
		if (top != oldest) {
			edge = stack[--top % SNAPSET_WALK_STACK];
		} else if (waiting--) {
			edge = SNAPSET_EDGE_BOTTOM;
		} else {
			iter.walk.done = !top;
			break;
		}
	}
	*walk = iter.walk;
}

/**
 * snapset_tree_walk - make the next slice of an in-order walk
 * @root: the tree
 * @size: of its forks
 * @walk: the walk
 * @ahead: optional; starts to load the rest of a leaf, and the items of the one before.
 *	Either edge may be bottom's.
 * @visit: passes each item of a leaf, until that returns false
 *
 * No update changes a fork or a leaf that it removes, so each key that stays in the
 * set stays reachable from the edge at which the walk left it for later. Only keys
 * inserted meanwhile can turn up behind the walk, which passes them.
 *
 * The stack is a ring that forgets its oldest entries. When it runs out, the
 * slice ends and the next one finds its way back from the root.
 *
 * Context: Inside an RCU read-side section.
 */
static __always_inline void snapset_tree_walk(void *root, size_t size, struct snapset_walk *walk,
					      snapset_ahead_fn *ahead, snapset_visit_fn *visit)
{
	if (snapset_is_plain(walk->layout))
		snapset_tree_slice(root, size, walk, SNAPSET_PLAIN, ahead, visit);
	else
		snapset_tree_slice(root, size, walk, walk->layout, ahead, visit);
}

#endif /* _SNAPSET_TREE_WALK_H */
