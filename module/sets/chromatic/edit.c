// SPDX-License-Identifier: GPL-2.0
/*
 * Edits of the chromatic tree. An edit starts at the parent of what it replaces,
 * takes the nodes to remove, makes the new ones bottom-up, and commits. Failures
 * are remembered until the commit, so that a step reads like its diagram.
 *
 * All of these run inside an RCU read-side section.
 */
#include "sets/chromatic/chromatic.h"

/* Begin an edit that replaces the subtree on op->key's side of @parent. */
void snapset_edit_start(struct snapset_edit *edit, struct snapset_op *op,
			const struct snapset_llx *parent)
{
	struct snapset_scx *scx = &edit->scx;

	edit->op = op;
	edit->err = 0;
	edit->made = 0;
	edit->depth[0] = 0;
	scx->count = 1;
	scx->nodes[0] = parent->node;
	scx->seen[0] = parent->info;
	scx->side = snapset_node_side(parent->node, op);
	scx->old = parent->child[scx->side];
}

/* Have the edit remove a node, which is @depth levels below the edit's parent. */
void snapset_edit_take(struct snapset_edit *edit, const struct snapset_llx *llx,
		       unsigned int depth)
{
	struct snapset_scx *scx = &edit->scx;
	struct snapset_key key = snapset_node_key(llx->node);
	unsigned int i = scx->count++;

	/* All threads freeze in one order, so that one of them always gets through. */
	for (; edit->depth[i - 1] >= depth; i--) {
		if (edit->depth[i - 1] == depth &&
		    snapset_key_less(snapset_node_key(scx->nodes[i - 1]), key,
				     edit->op->layout.tail))
			break;
		edit->depth[i] = edit->depth[i - 1];
		scx->nodes[i] = scx->nodes[i - 1];
		scx->seen[i] = scx->seen[i - 1];
	}
	edit->depth[i] = depth;
	scx->nodes[i] = llx->node;
	scx->seen[i] = llx->info;
}

/* Make a node with @near on the given @side and @far on the other. */
struct snapset_sub snapset_edit_make(struct snapset_edit *edit, struct snapset_key key,
				     u32 weight, int side, struct snapset_sub near,
				     struct snapset_sub far)
{
	struct snapset_node *node = NULL;

	if (likely(!edit->err))
		node = snapset_fork_alloc(edit->op, sizeof(*node), key, SNAPSET_GFP_NOW);
	if (likely(node)) {
		snapset_node_init(node, weight);
		node->fork.child[side] = near.edge;
		node->fork.child[!side] = far.edge;
		node->leaf_weight[side] = near.weight;
		node->leaf_weight[!side] = far.weight;
		edit->nodes[edit->made++] = node;
	} else if (!edit->err) {
		edit->err = -ENOMEM;
	}
	return (struct snapset_sub){ (unsigned long)node, weight };
}

/* The same subtree with another weight. A node must be taken and copied for it. */
struct snapset_sub snapset_edit_reweigh(struct snapset_edit *edit, struct snapset_sub sub,
					unsigned int depth, u32 weight)
{
	struct snapset_llx llx;

	if (snapset_edge_is_leaf(sub.edge))
		return (struct snapset_sub){ sub.edge, weight };
	if (!snapset_llx(snapset_edge_node(sub.edge), &llx)) {
		edit->err = -EAGAIN;
		return sub;
	}
	snapset_edit_take(edit, &llx, depth);

	/* A node's leaf_weight is ignored where its child is no leaf. */
	return snapset_edit_make(edit, snapset_node_key(llx.node), weight, SNAPSET_LEFT,
				 (struct snapset_sub){ llx.child[0], llx.node->leaf_weight[0] },
				 (struct snapset_sub){ llx.child[1], llx.node->leaf_weight[1] });
}

/* Put @top, a node that this edit made, in place. Returns 0, -EAGAIN or -ENOMEM. */
int snapset_edit_commit(struct snapset_edit *edit, struct snapset_sub top)
{
	size_t bytes = snapset_fork_bytes(edit->op->layout, sizeof(struct snapset_node));
	struct snapset_scx *scx = &edit->scx;
	unsigned int i;

	if (likely(!edit->err)) {
		snapset_edge_node(top.edge)->weight = snapset_weight_under(scx->nodes[0],
									   top.weight);
		scx->new = top.edge;
		if (likely(snapset_scx(scx))) {
			for (i = 1; i < scx->count; i++)
				snapset_retire(edit->op, &scx->nodes[i]->fork.link, bytes);
			return 0;
		}
	}
	for (i = 0; i < edit->made; i++)
		snapset_discard(edit->op, edit->nodes[i], bytes);
	return edit->err ?: -EAGAIN;
}
