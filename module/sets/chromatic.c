// SPDX-License-Identifier: GPL-2.0
/* The chromatic tree's searches and updates. See chromatic.h for its rules. */
#include "sets/chromatic.h"

struct snapset_item *snapset_chromatic_find(void *root, u64 key)
{
	return snapset_tree_find(root, key);
}

struct snapset_item *snapset_chromatic_seek(void *root, struct snapset_op *op)
{
	struct snapset_node *great = NULL, *grandparent = NULL, *parent = root;
	unsigned long edge = snapset_load(&parent->fork.child[SNAPSET_RIGHT]);
	const u64 key = op->key;

	while (!snapset_edge_is_leaf(edge)) {
		great = grandparent;
		grandparent = parent;
		parent = snapset_edge_node(edge);
		edge = snapset_fork_step(&parent->fork, key);
	}
	op->path[SNAPSET_PARENT] = parent;
	op->path[SNAPSET_GRANDPARENT] = grandparent;
	op->path[SNAPSET_GREAT_GRANDPARENT] = great;
	op->word = edge;
	return snapset_leaf_match(edge, key);
}

/* leaf:w => node:w-1(leaf:1, item:1), the two in key order */
int snapset_chromatic_link(void *root, struct snapset_op *op, struct snapset_item *item)
{
	struct snapset_node *parent = op->path[SNAPSET_PARENT];
	struct snapset_edit edit __uninitialized;
	struct snapset_fork split;
	struct snapset_llx p;
	struct snapset_sub top;
	u32 weight;
	int err;

	if (!snapset_llx_toward(parent, op->key, op->word, &p))
		return -EAGAIN;
	snapset_edit_start(&edit, op, &p);
	weight = snapset_weight_under(parent, parent->leaf_weight[edit.scx.side] - 1);
	snapset_fork_split(&split, op->word, item);
	top = snapset_edit_make(&edit, split.key, weight, SNAPSET_LEFT,
				(struct snapset_sub){ split.child[SNAPSET_LEFT], 1 },
				(struct snapset_sub){ split.child[SNAPSET_RIGHT], 1 });
	err = snapset_edit_commit(&edit, top);
	if (!err && snapset_violates(parent, weight))
		snapset_chromatic_cleanup(root, op);
	return err;
}

/*
 * p:w(leaf, s:x) => s:w+x
 *
 * If s is a leaf, there is no new node to store in the grandparent's edge, so the
 * grandparent is replaced as well. The parent of an item is never a sentinel,
 * because bottom is in the tree too, and so all these ancestors exist.
 */
static int remove_leaf(void *root, struct snapset_op *op)
{
	struct snapset_node *parent = op->path[SNAPSET_PARENT];
	struct snapset_node *grandparent = op->path[SNAPSET_GRANDPARENT];
	struct snapset_edit edit __uninitialized;
	struct snapset_sub sibling, top;
	struct snapset_llx gg, g, p;
	u32 weight;
	int err;

	if (!snapset_llx_toward(grandparent, op->key, (unsigned long)parent, &g) ||
	    !snapset_llx_toward(parent, op->key, op->word, &p))
		return -EAGAIN;
	sibling = snapset_llx_sub(&p, !snapset_fork_side(&parent->fork, op->key));
	weight = snapset_weight_under(grandparent, parent->weight + sibling.weight);

	if (snapset_edge_is_leaf(sibling.edge)) {
		int side = snapset_fork_side(&grandparent->fork, op->key);

		prefetchw(op->path[SNAPSET_GREAT_GRANDPARENT]);
		if (!snapset_llx_toward(op->path[SNAPSET_GREAT_GRANDPARENT], op->key,
					(unsigned long)grandparent, &gg))
			return -EAGAIN;
		snapset_edit_start(&edit, op, &gg);
		snapset_edit_take(&edit, &g, 1);
		snapset_edit_take(&edit, &p, 2);
		sibling.weight = weight;
		top = snapset_edit_make(&edit, grandparent->fork.key, grandparent->weight,
					side, sibling, snapset_llx_sub(&g, !side));
		if (!edit.err)
			snapset_edge_node(top.edge)->sentinel = grandparent->sentinel;
	} else {
		snapset_edit_start(&edit, op, &g);
		snapset_edit_take(&edit, &p, 1);
		top = snapset_edit_reweigh(&edit, sibling, 2, weight);
	}

	err = snapset_edit_commit(&edit, top);
	if (!err && snapset_violates(grandparent, weight))
		snapset_chromatic_cleanup(root, op);
	return err;
}

int snapset_chromatic_unlink(void *root, struct snapset_op *op, struct snapset_item *item)
{
	do {
		int err = remove_leaf(root, op);

		if (likely(!err)) {
			snapset_item_retire(op, item);
			return 1;
		}
		if (err != -EAGAIN)
			return err;
	} while (snapset_chromatic_seek(root, op) == item);
	return 0;
}

static struct snapset_fork *chromatic_alloc(struct snapset_op *op, bool red)
{
	struct snapset_node *node = snapset_alloc(op, sizeof(*node), SNAPSET_GFP);

	if (!node)
		return NULL;
	snapset_node_init(node, !red);
	node->leaf_weight[SNAPSET_LEFT] = 1;
	node->leaf_weight[SNAPSET_RIGHT] = 1;
	return &node->fork;
}

static void *chromatic_create(struct snapset_op *op, const u64 *keys, size_t count)
{
	struct snapset_fork *root = snapset_tree_build(op, keys, count, 2, chromatic_alloc);

	/* The tree code frees a node, and points to it, by way of its fork. */
	BUILD_BUG_ON(offsetof(struct snapset_node, fork));

	if (root) {
		snapset_edge_node((unsigned long)root)->sentinel = true;
		snapset_edge_node(root->child[SNAPSET_RIGHT])->sentinel = true;
	}
	return root;
}

const struct snapset_kind snapset_chromatic_kind = {
	.name		= "chromatic",
	.key_bytes	= sizeof(struct snapset_item) + sizeof(struct snapset_node),
	.ordered	= true,
	.init		= snapset_scx_init,
	.exit		= snapset_scx_exit,
	.find		= snapset_chromatic_find,
	.seek		= snapset_chromatic_seek,
	.link		= snapset_chromatic_link,
	.unlink		= snapset_chromatic_unlink,
	.create		= chromatic_create,
	.destroy	= snapset_tree_destroy,
	.walk		= snapset_tree_walk,
};
