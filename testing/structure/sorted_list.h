/* SPDX-License-Identifier: GPL-2.0 */
/* A fourth kind of set, which shows that the contract in sets/set.h is enough. */
#ifndef _SNAPSET_STRUCTURE_SORTED_LIST_H
#define _SNAPSET_STRUCTURE_SORTED_LIST_H

#include "sets/set.h"

/* Its number, where SNAPSET_TEST_KIND is sorted_list_kind. */
#define SORTED_LIST_KIND	(SNAPSET_KIND_CHROMATIC + 1)

/* In a node's @next: the node is being removed, and that word no longer changes. */
#define SORTED_LIST_FLAG	1UL

/**
 * struct sorted_node - a node of the list
 * @link: for snapset_retire()
 * @next: the node with the next higher key, or 0
 * @item: its item, or NULL in the root
 */
struct sorted_node {
	struct llist_node link;
	unsigned long next;
	struct snapset_item *item;
};

static inline struct sorted_node *sorted_node_at(unsigned long next)
{
	return (struct sorted_node *)(next & ~SORTED_LIST_FLAG);
}

#endif /* _SNAPSET_STRUCTURE_SORTED_LIST_H */
