/* SPDX-License-Identifier: GPL-2.0 */
/* A flat list of all that a set at rest holds, made without its own walk. */
#ifndef _SNAPSET_STRUCTURE_CENSUS_H
#define _SNAPSET_STRUCTURE_CENSUS_H

#include "sets/bst/bst.h"
#include "sets/chromatic/chromatic.h"
#include "structure/inspect.h"
#include "structure/sorted_list.h"

/**
 * struct edge - an edge of a tree, below the sentinels
 * @word: its value
 * @parent: the fork that it leaves
 * @low: the last fork at which the path to it went right, or NULL
 * @high: the last at which it went left, or NULL
 * @depth: forks between it and the sentinels
 * @weight: in a chromatic tree, the weight of what it leads to
 * @path_weight: the sum of the weights from the top down to there
 */
struct edge {
	unsigned long word;
	const struct snapset_fork *parent;
	const struct snapset_fork *low;
	const struct snapset_fork *high;
	unsigned int depth;
	u32 weight;
	u32 path_weight;
};

/**
 * struct census - what a set holds
 * @set: the set
 * @body: its body
 * @head: a hash set's table
 * @pred: that table's predecessor, or NULL
 * @room: the most items that there can be
 * @edges: a tree's edges, breadth first
 * @edge_count: their number
 * @items: the linked items, marked or not
 * @count: their number
 * @scratch: room for a word for each item
 * @bytes: the memory of all that
 * @misplaced: a bucket holds an item with the hash of another
 */
struct census {
	struct snapset *set;
	const struct snapset_body *body;
	const struct snapset_table *head;
	const struct snapset_table *pred;
	size_t room;
	struct edge *edges;
	size_t edge_count;
	const struct snapset_item **items;
	size_t count;
	u64 *scratch;
	size_t bytes;
	bool misplaced;
};

#define for_each_edge(edge, census) \
	for (edge = (census)->edges; edge < (census)->edges + (census)->edge_count; edge++)

static inline const struct snapset_node *fork_node(const struct snapset_fork *fork)
{
	return container_of(fork, struct snapset_node, fork);
}

/* The size of a tree's forks, without the tails of their keys. */
static inline size_t fork_size(const struct census *census)
{
	return census->set->kind == SNAPSET_KIND_CHROMATIC ? sizeof(struct snapset_node) :
							     sizeof(struct snapset_fork);
}

/* The chromatic tree's leaf at @edge, or NULL. */
static inline const struct snapset_leaf *edge_leaf(const struct census *census,
						   const struct edge *edge)
{
	if (census->set->kind != SNAPSET_KIND_CHROMATIC || !snapset_edge_is_leaf(edge->word))
		return NULL;
	return snapset_edge_leaf(edge->word);
}

int census_take(struct census *census, struct snapset *set);
void census_free(struct census *census);

/* KUnit and the explorer each supply these. The first waits for the body's workers. */
void census_settle(struct snapset_body *body);
void *census_alloc(size_t count, size_t size);
void census_release(void *array);
void census_will_read(const void *object, size_t size);

#endif /* _SNAPSET_STRUCTURE_CENSUS_H */
