/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The chromatic tree of Brown, Ellen and Ruppert, "A General Technique for
 * Non-blocking Trees" (PPoPP 2014): a red-black tree whose rules updates may
 * break and then mend in separate steps.
 *
 * Two sentinel nodes stand above the top of the tree proper, which always has
 * weight 1. Every path from the top to a leaf has the same sum of weights, and no
 * leaf is red. A violation is an overweight node or leaf, or a red node with a
 * red parent. Each change is an edit: an SCX that replaces a few nodes by new
 * ones.
 *
 * Unlike the original, a leaf holds several keys, and is no node. It never
 * changes, so it needs no freezing, and its weight is in its parent. An SCX must not
 * give an edge an earlier value, so each edit stores a new node or a new leaf; and as
 * weights never change, a leaf can take the place only of another leaf.
 */
#ifndef _SNAPSET_CHROMATIC_H
#define _SNAPSET_CHROMATIC_H

#include <linux/container_of.h>

#include "sets/chromatic/leaf.h"
#include "sets/chromatic/llx_scx.h"

/* The rebalancing steps, each of which also has a mirror image. */
enum snapset_step {
	SNAPSET_STEP_BLK,
	SNAPSET_STEP_RB1,
	SNAPSET_STEP_RB2,
	SNAPSET_STEP_PUSH,
	SNAPSET_STEP_W1,
	SNAPSET_STEP_W2,
	SNAPSET_STEP_W3,
	SNAPSET_STEP_W4,
	SNAPSET_STEP_W5,
	SNAPSET_STEP_W6,
	SNAPSET_STEP_W7,
	SNAPSET_STEPS
};

/* What a seek leaves in op->path. op->word counts the leaf's entries up to the key. */
enum {
	SNAPSET_PARENT,
	SNAPSET_LEAF,
	SNAPSET_GRANDPARENT,
	SNAPSET_GREAT_GRANDPARENT,
};

/* A subtree: the edge to it and the weight of its top. */
struct snapset_sub {
	unsigned long edge;
	u32 weight;
};

/**
 * struct snapset_edit - an SCX being put together
 * @op: the operation
 * @err: the first failure; once set, the edit's result is thrown away
 * @scx: the nodes taken so far
 * @depth: how far below the first each of them is
 * @made: number of new nodes
 * @nodes: the new nodes
 */
struct snapset_edit {
	struct snapset_op *op;
	int err;
	struct snapset_scx scx;
	u8 depth[SNAPSET_SCX_MAX];
	unsigned int made;
	struct snapset_node *nodes[SNAPSET_SCX_MAX - 1];
};

/* An edge to a node has no bits to clear, which is a step less at each level of a search. */
static inline struct snapset_node *snapset_edge_node(unsigned long edge)
{
	return container_of((struct snapset_fork *)edge, struct snapset_node, fork);
}

static __always_inline struct snapset_key snapset_node_key(const struct snapset_node *node)
{
	return snapset_fork_key(&node->fork, sizeof(*node));
}

/* The side of @node on which @op's key lies. */
static __always_inline int snapset_node_side(const struct snapset_node *node,
					     const struct snapset_op *op)
{
	return snapset_fork_side(&node->fork, sizeof(*node), snapset_op_key(op), op->layout.tail);
}

/* Set all but the fork and the leaves' weights. */
static inline void snapset_node_init(struct snapset_node *node, u32 weight)
{
	atomic64_set(&node->info, 0);
	atomic64_set(&node->idle, 0);
	node->weight = weight;
	node->sentinel = false;
	node->finalized = false;
}

/* The subtree at @edge, which was read from that @side of @parent. */
static inline struct snapset_sub snapset_node_sub(const struct snapset_node *parent,
						  int side, unsigned long edge)
{
	return (struct snapset_sub){
		.edge = edge,
		.weight = snapset_edge_is_leaf(edge) ? parent->leaf_weight[side] :
						       snapset_edge_node(edge)->weight,
	};
}

static inline struct snapset_sub snapset_llx_sub(const struct snapset_llx *llx, int side)
{
	return snapset_node_sub(llx->node, side, llx->child[side]);
}

/* LLX @node, and check that its edge toward @op's key is still @edge. */
static inline bool snapset_llx_toward(struct snapset_node *node, const struct snapset_op *op,
				      unsigned long edge, struct snapset_llx *llx)
{
	return snapset_llx(node, llx) && llx->child[snapset_node_side(node, op)] == edge;
}

/* The weight for a child of @parent, where the arithmetic gives @weight. */
static inline u32 snapset_weight_under(const struct snapset_node *parent, u32 weight)
{
	return parent->sentinel ? 1 : weight;
}

static inline bool snapset_violates(const struct snapset_node *parent, u32 weight)
{
	return weight > 1 || (!weight && !parent->weight);
}

void snapset_edit_start(struct snapset_edit *edit, struct snapset_op *op,
			const struct snapset_llx *parent);
void snapset_edit_take(struct snapset_edit *edit, const struct snapset_llx *llx,
		       unsigned int depth);
struct snapset_sub snapset_edit_make(struct snapset_edit *edit, struct snapset_key key,
				     u32 weight, int side, struct snapset_sub near,
				     struct snapset_sub far);
struct snapset_sub snapset_edit_reweigh(struct snapset_edit *edit, struct snapset_sub sub,
					unsigned int depth, u32 weight);
int snapset_edit_commit(struct snapset_edit *edit, struct snapset_sub top);

int snapset_chromatic_step(void *root, struct snapset_op *op);
void snapset_chromatic_cleanup(void *root, struct snapset_op *op);

SNAPSET_DECLARE_KIND(chromatic);

#endif /* _SNAPSET_CHROMATIC_H */
