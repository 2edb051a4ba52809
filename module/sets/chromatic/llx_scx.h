/* SPDX-License-Identifier: GPL-2.0 */
/*
 * LLX and SCX (Brown, Ellen and Ruppert, "Pragmatic Primitives for Non-blocking
 * Data Structures", PODC 2013) on the chromatic tree's nodes.
 *
 * An LLX reads a node's edges. An SCX changes one edge of the first of several
 * nodes and removes the others, provided that none has changed since its LLX.
 */
#ifndef _SNAPSET_LLX_SCX_H
#define _SNAPSET_LLX_SCX_H

#include "sets/tree/tree.h"

#define SNAPSET_SCX_MAX		6

/**
 * struct snapset_node - a fork of the chromatic tree, one cache line
 * @fork: key and edges
 * @info: the tag of the last SCX that froze this node; 0 at first
 * @idle: a tag whose SCX is known to be over, which spares LLX a look at the
 *	owner's cache line
 * @weight: 0 is red, 1 black, more is overweight
 * @leaf_weight: the weight of each child for as long as it is a leaf
 * @sentinel: one of the two nodes above the tree proper
 * @finalized: removed, or about to be
 *
 * The key, the weights and @sentinel never change.
 */
struct snapset_node {
	struct snapset_fork fork;
	atomic64_t info;
	atomic64_t idle;
	u32 weight;
	u32 leaf_weight[2];
	bool sentinel;
	bool finalized;
};

/* A node as an LLX saw it. */
struct snapset_llx {
	struct snapset_node *node;
	s64 info;
	unsigned long child[2];
};

/**
 * struct snapset_scx - the arguments of an SCX
 * @count: number of nodes
 * @side: the edge of @nodes[0] to change
 * @old: its value at the LLX
 * @new: a node or leaf that has never been in the tree, or @old
 * @nodes: top-down and left to right; each after the first is a child of an
 *	earlier one, as its LLX saw it
 * @seen: the info that each LLX returned
 */
struct snapset_scx {
	unsigned int count;
	int side;
	unsigned long old;
	unsigned long new;
	struct snapset_node *nodes[SNAPSET_SCX_MAX];
	s64 seen[SNAPSET_SCX_MAX];
};

int snapset_scx_init(void);
void snapset_scx_exit(void);
bool snapset_llx(struct snapset_node *node, struct snapset_llx *llx);
bool snapset_scx(const struct snapset_scx *scx);

#endif /* _SNAPSET_LLX_SCX_H */
