// SPDX-License-Identifier: GPL-2.0
/*
 * Linking and unlinking in the chromatic tree. Most updates just replace a leaf. The
 * original's insertion splits a full one, and its deletion removes one that is empty
 * or fits into its sibling. The diagrams are as in rebalance.c.
 */
#include "sets/chromatic/chromatic.h"

/*
 * Fill @count entries of @leaf, from @at on, with those of @from, from @start on. The
 * ones from number @gap on are taken from @step further along. One loop, whose length
 * does not depend on the key, is easier to predict.
 */
static __always_inline void fill(struct snapset_leaf *leaf, unsigned int at, unsigned int count,
				 const struct snapset_leaf *from, unsigned int start,
				 unsigned int gap, int step)
{
	struct snapset_item **to_items = snapset_leaf_items(leaf);
	struct snapset_item *const *items = snapset_leaf_items(from);
	unsigned int i;

	for (i = start; i < start + count; i++, at++) {
		unsigned int source = i + (i >= gap) * step;

		leaf->keys[at] = from->keys[source];
		to_items[at] = items[source];
	}
}

/* Of the seek's leaf with @item added, copy the entries numbered @start to @end - 1. */
static __always_inline struct snapset_leaf *
copy_with(struct snapset_op *op, struct snapset_item *item, unsigned int start, unsigned int end)
{
	const struct snapset_leaf *old = op->path[SNAPSET_LEAF];
	struct snapset_leaf *leaf = snapset_leaf_alloc(op, end - start, op->gfp);
	unsigned int rank = op->word;

	if (unlikely(!leaf))
		return NULL;
	fill(leaf, 0, end - start, old, start, max(rank, 1U), -1);
	if (rank >= start && rank < end) {
		leaf->keys[rank - start] = op->key;
		snapset_leaf_items(leaf)[rank - start] = item;
	}
	return leaf;
}

/* Copy the seek's leaf but for the entry that it found, and any @sibling on its @side. */
static __always_inline struct snapset_leaf *
copy_without(struct snapset_op *op, const struct snapset_leaf *sibling, int side)
{
	const struct snapset_leaf *old = op->path[SNAPSET_LEAF];
	unsigned int rest = old->count - 1, more = sibling ? sibling->count : 0;
	unsigned int at = side == SNAPSET_LEFT ? more : 0, others = side == SNAPSET_LEFT ? 0 : rest;
	struct snapset_leaf *leaf = snapset_leaf_alloc(op, rest + more, SNAPSET_GFP_NOW);

	if (unlikely(!leaf))
		return NULL;
	fill(leaf, at, rest, old, 0, op->word - 1, 1);
	if (sibling)
		fill(leaf, others, more, sibling, 0, 0, 0);
	return leaf;
}

/* LLX the parent that the seek found, and check that it still has that leaf. */
static bool llx_parent(const struct snapset_op *op, struct snapset_llx *p)
{
	return snapset_llx_toward(op->path[SNAPSET_PARENT], op,
				  snapset_leaf_edge(op->path[SNAPSET_LEAF]), p);
}

/* Put a copy, or NULL, in the place of the seek's leaf. Returns 0, -EAGAIN or -ENOMEM. */
static int replace_leaf(struct snapset_op *op, const struct snapset_llx *p,
			struct snapset_leaf *leaf)
{
	struct snapset_edit edit __uninitialized;

	if (unlikely(!leaf))
		return -ENOMEM;
	snapset_edit_start(&edit, op, p);
	edit.scx.new = snapset_leaf_edge(leaf);
	if (unlikely(!snapset_scx(&edit.scx))) {
		snapset_leaf_discard(op, leaf);
		return -EAGAIN;
	}
	snapset_leaf_retire(op, op->path[SNAPSET_LEAF]);
	return 0;
}

/* leaf:w => node:w-1(left:1, right:1), each with half of the entries and @item */
static noinline int split_leaf(void *root, struct snapset_op *op, const struct snapset_llx *p,
			       struct snapset_item *item)
{
	struct snapset_node *parent = op->path[SNAPSET_PARENT];
	struct snapset_leaf *old = op->path[SNAPSET_LEAF], *left, *right;
	/* Ascending keys leave the left one as it is, so it gets a size with no slack. */
	unsigned int count = old->count + 1, half = max_t(unsigned int, old->count / 2, 1);
	struct snapset_edit edit __uninitialized;
	struct snapset_sub top;
	int err = -ENOMEM;

	snapset_edit_start(&edit, op, p);
	left = copy_with(op, item, 0, half);
	right = left ? copy_with(op, item, half, count) : NULL;
	if (right) {
		u32 weight = parent->leaf_weight[edit.scx.side] - 1;

		top = snapset_edit_make(&edit, snapset_item_key(snapset_leaf_items(right)[0]),
					snapset_weight_under(parent, weight), SNAPSET_LEFT,
					(struct snapset_sub){ snapset_leaf_edge(left), 1 },
					(struct snapset_sub){ snapset_leaf_edge(right), 1 });
		err = snapset_edit_commit(&edit, top);
	}
	if (err) {
		snapset_leaf_discard(op, left);
		snapset_leaf_discard(op, right);
		return err;
	}
	snapset_leaf_retire(op, old);
	snapset_pause(SNAPSET_AT_LEAF_SPLIT, op->key);
	if (snapset_violates(parent, top.weight))
		snapset_chromatic_cleanup(root, op);
	return 0;
}

int snapset_chromatic_link(void *root, struct snapset_op *op, struct snapset_item *item)
{
	const struct snapset_leaf *leaf = op->path[SNAPSET_LEAF];
	struct snapset_llx p __uninitialized;

	if (unlikely(!llx_parent(op, &p)))
		return -EAGAIN;
	if (unlikely(leaf->count >= SNAPSET_LEAF_ENTRIES))
		return split_leaf(root, op, &p, item);
	return replace_leaf(op, &p, copy_with(op, item, 0, leaf->count + 1));
}

/*
 * p:w(leaf, s:x) => s:w+x
 *
 * @heir takes the place of s: it is s, or a leaf that also has what is left of the
 * seek's. A leaf's weight is in its parent, so for one of those the grandparent is
 * replaced as well. As p is no sentinel, all these ancestors exist.
 */
static int remove_parent(void *root, struct snapset_op *op, const struct snapset_llx *p,
			 struct snapset_sub heir)
{
	struct snapset_node *grandparent = op->path[SNAPSET_GRANDPARENT];
	u32 weight = snapset_weight_under(grandparent, p->node->weight + heir.weight);
	struct snapset_edit edit __uninitialized;
	struct snapset_llx gg, g;
	struct snapset_sub top;
	int err;

	if (!snapset_llx_toward(grandparent, op, (unsigned long)p->node, &g))
		return -EAGAIN;

	if (snapset_edge_is_leaf(heir.edge)) {
		int side = snapset_node_side(grandparent, op);

		if (!snapset_llx_toward(op->path[SNAPSET_GREAT_GRANDPARENT], op,
					(unsigned long)grandparent, &gg))
			return -EAGAIN;
		snapset_edit_start(&edit, op, &gg);
		snapset_edit_take(&edit, &g, 1);
		snapset_edit_take(&edit, p, 2);
		heir.weight = weight;
		top = snapset_edit_make(&edit, snapset_node_key(grandparent), grandparent->weight,
					side, heir, snapset_llx_sub(&g, !side));
		if (!edit.err)
			snapset_edge_node(top.edge)->sentinel = grandparent->sentinel;
	} else {
		snapset_edit_start(&edit, op, &g);
		snapset_edit_take(&edit, p, 1);
		top = snapset_edit_reweigh(&edit, heir, 2, weight);
	}

	err = snapset_edit_commit(&edit, top);
	if (err)
		return err;
	snapset_leaf_retire(op, op->path[SNAPSET_LEAF]);
	if (snapset_violates(grandparent, weight))
		snapset_chromatic_cleanup(root, op);
	return 0;
}

/*
 * Do away with the seek's leaf, which is to keep @rest entries. Returns -E2BIG if
 * those have nowhere to go. The top leaf has no sibling, and it keeps bottom.
 */
static noinline int remove_leaf(void *root, struct snapset_op *op, const struct snapset_llx *p,
				unsigned int rest)
{
	const struct snapset_node *parent = op->path[SNAPSET_PARENT];
	int err, side = snapset_node_side(parent, op);
	struct snapset_leaf *sibling, *merged;
	struct snapset_sub heir;

	if (parent->sentinel)
		return -E2BIG;
	heir = snapset_llx_sub(p, !side);
	if (!rest)
		return remove_parent(root, op, p, heir);

	sibling = snapset_edge_leaf(heir.edge);
	if (!snapset_edge_is_leaf(heir.edge) || rest + sibling->count > SNAPSET_LEAF_AMPLE)
		return -E2BIG;
	merged = copy_without(op, sibling, !side);
	if (!merged)
		return -ENOMEM;

	heir.edge = snapset_leaf_edge(merged);
	err = remove_parent(root, op, p, heir);
	if (err) {
		snapset_leaf_discard(op, merged);
		return err;
	}
	snapset_leaf_retire(op, sibling);
	snapset_pause(SNAPSET_AT_LEAVES_MERGED, op->key);
	return 0;
}

/* Remove the entry that the seek found. Returns 0, -EAGAIN or -ENOMEM. */
static int remove_entry(void *root, struct snapset_op *op)
{
	const struct snapset_leaf *leaf = op->path[SNAPSET_LEAF];
	struct snapset_llx p __uninitialized;
	unsigned int rest = leaf->count - 1;

	if (unlikely(!llx_parent(op, &p)))
		return -EAGAIN;
	if (unlikely(rest <= SNAPSET_LEAF_FEW)) {
		int err = remove_leaf(root, op, &p, rest);

		/* A merge is optional, and a copy needs less memory. */
		if (!rest || (err != -E2BIG && err != -ENOMEM))
			return err;
	}
	return replace_leaf(op, &p, copy_without(op, NULL, SNAPSET_RIGHT));
}

int snapset_chromatic_unlink(void *root, struct snapset_op *op, struct snapset_item *item)
{
	do {
		int err = remove_entry(root, op);

		if (likely(!err)) {
			snapset_item_retire(op, item);
			return 1;
		}
		if (err != -EAGAIN)
			return err;
	} while (snapset_chromatic_seek(root, op) == item);
	return 0;
}
