// SPDX-License-Identifier: GPL-2.0
/* Searching the chromatic tree. See chromatic.h. */
#include "sets/chromatic/chromatic.h"

struct snapset_item *snapset_chromatic_find(void *root, u64 lead)
{
	const struct snapset_node *top = root;
	unsigned long edge = snapset_load(&top->fork.child[SNAPSET_RIGHT]);
	const struct snapset_key key = { lead };
	const struct snapset_leaf *leaf;
	unsigned int i;

	while (!snapset_edge_is_leaf(edge))
		edge = snapset_fork_step(&snapset_edge_node(edge)->fork, sizeof(*top), key, 0);
	leaf = snapset_edge_leaf(edge);
	snapset_leaf_prefetch(leaf);
	i = snapset_leaf_search(leaf, key, 0);
	return leaf->keys[i] == lead ? snapset_leaf_items(leaf)[i] : NULL;
}

static __always_inline struct snapset_item *chromatic_seek(void *root, struct snapset_op *op,
							   unsigned int tail)
{
	struct snapset_node *great = NULL, *grandparent = NULL, *parent = root;
	unsigned long edge = snapset_load(&parent->fork.child[SNAPSET_RIGHT]);
	const struct snapset_key key = snapset_op_key(op);
	struct snapset_leaf *leaf;
	unsigned int i;

	while (!snapset_edge_is_leaf(edge)) {
		great = grandparent;
		grandparent = parent;
		parent = snapset_edge_node(edge);
		edge = snapset_fork_step(&parent->fork, sizeof(*parent), key, tail);
	}
	leaf = snapset_edge_leaf(edge);
	op->path[SNAPSET_PARENT] = parent;
	op->path[SNAPSET_LEAF] = leaf;
	op->path[SNAPSET_GRANDPARENT] = grandparent;
	op->path[SNAPSET_GREAT_GRANDPARENT] = great;
	snapset_leaf_prefetch(leaf);
	i = snapset_leaf_search(leaf, key, tail);
	op->word = i + snapset_leaf_at_most(leaf, i, key, tail);
	return snapset_item_match(snapset_leaf_items(leaf)[i], leaf->keys[i], key, tail);
}

struct snapset_item *snapset_chromatic_seek(void *root, struct snapset_op *op)
{
	return op->layout.tail ? chromatic_seek(root, op, op->layout.tail) :
				 chromatic_seek(root, op, 0);
}
