/* SPDX-License-Identifier: GPL-2.0 */
/* The BST's two bits in an edge. With either set, the edge never moves again. */
#ifndef _SNAPSET_BST_H
#define _SNAPSET_BST_H

#include "sets/tree/tree.h"

#define SNAPSET_EDGE_FLAG	2UL	/* the leaf below is being removed */
#define SNAPSET_EDGE_TAG	4UL	/* the fork above is being removed */

/* What a seek leaves in op->path. op->word is the edge from parent to leaf. */
enum {
	SNAPSET_BST_PARENT,
	SNAPSET_BST_ANCESTOR,	/* the top of the last untagged edge between forks */
	SNAPSET_BST_SUCCESSOR,	/* the bottom of that edge */
};

/* The item at the end of a leaf edge; NULL for bottom. */
static inline struct snapset_item *snapset_edge_item(unsigned long edge)
{
	return snapset_edge_target(edge);
}

SNAPSET_DECLARE_KIND(bst);

#endif /* _SNAPSET_BST_H */
