// SPDX-License-Identifier: GPL-2.0
/* Listing a set's structure. See census.h. */
#include "census.h"
#include "ext/expiry.h"
#include "ext/net/prefixes.h"

/* Marked items that may still be linked, for want of memory to unlink them. */
#define LINGERING	8

static int add_item(struct census *census, const struct snapset_item *item)
{
	if (census->count == census->room)
		return -E2BIG;
	census->items[census->count++] = item;
	census->bytes += snapset_item_bytes(census->set->layout) + census->set->layout.box_bytes;
	return 0;
}

static int add_edge(struct census *census, const struct edge *above,
		    const struct snapset_fork *fork, int side)
{
	struct edge *edge = &census->edges[census->edge_count];

	if (census->edge_count > 2 * census->room)
		return -E2BIG;
	census->edge_count++;

	*edge = (struct edge){ .word = fork->child[side], .parent = fork };
	if (census->set->kind == SNAPSET_KIND_CHROMATIC)
		edge->weight = snapset_node_sub(fork_node(fork), side, edge->word).weight;
	edge->path_weight = edge->weight;
	if (above) {
		edge->low = side == SNAPSET_RIGHT ? fork : above->low;
		edge->high = side == SNAPSET_LEFT ? fork : above->high;
		edge->depth = above->depth + 1;
		edge->path_weight += above->path_weight;
	}
	return 0;
}

static int list_leaf(struct census *census, const struct snapset_leaf *leaf)
{
	unsigned int i;

	census->bytes += snapset_leaf_bytes(leaf->count);
	for (i = 0; i < leaf->count; i++)
		if (snapset_leaf_items(leaf)[i] && add_item(census, snapset_leaf_items(leaf)[i]))
			return -E2BIG;
	return 0;
}

static int list_tree(struct census *census)
{
	const struct snapset_fork *sentinel = census->body->root;
	const struct snapset_op op = { .layout = census->set->layout };
	size_t fork_bytes = snapset_fork_bytes(&op, fork_size(census));
	const struct edge *edge;
	int err;

	if (census->set->kind == SNAPSET_KIND_CHROMATIC) {
		census->bytes += fork_bytes;
		sentinel = snapset_edge_fork(sentinel->child[SNAPSET_RIGHT]);
	}
	census->bytes += fork_bytes;

	census->edges = kvmalloc_array(2 * census->room + 1, sizeof(*edge), GFP_KERNEL);
	if (!census->edges)
		return -ENOMEM;
	err = add_edge(census, NULL, sentinel, SNAPSET_RIGHT);
	for_each_edge(edge, census) {
		const struct snapset_fork *fork = snapset_edge_fork(edge->word);

		if (!snapset_edge_is_leaf(edge->word)) {
			census->bytes += fork_bytes;
			err = add_edge(census, edge, fork, SNAPSET_LEFT) ?:
			      add_edge(census, edge, fork, SNAPSET_RIGHT);
		} else if (edge_leaf(census, edge)) {
			err = list_leaf(census, edge_leaf(census, edge));
		} else if (snapset_edge_item(edge->word)) {
			err = add_item(census, snapset_edge_item(edge->word));
		}
		if (err)
			break;
		snapset_resched(edge - census->edges + 1);
	}
	return err;
}

/* Whether no slot that the predecessor's bucket @index feeds has been migrated. */
static bool still_current(const struct census *census, unsigned int index)
{
	const struct snapset_table *head = census->head;

	return head->slots[head->bits > census->pred->bits ? 2 * index : index / 2] ==
	       SNAPSET_BUCKET_UNMIGRATED;
}

static int list_table(struct census *census, const struct snapset_table *table)
{
	unsigned int index, i;

	census->bytes += table->bytes;
	for (index = 0; index < 1U << table->bits; index++) {
		unsigned long bucket = table->slots[index];

		if (bucket == SNAPSET_BUCKET_UNMIGRATED)
			continue;
		if (snapset_bucket_array(bucket))
			census->bytes += snapset_bucket_bytes(snapset_bucket_count(bucket));
		if (table == census->pred && !still_current(census, index))
			continue;
		for (i = 0; i < snapset_bucket_count(bucket); i++)
			if (add_item(census, snapset_bucket_item(bucket, i)))
				return -E2BIG;
	}
	return 0;
}

static int list_hash(struct census *census)
{
	census->head = set_table(census->set);
	census->pred = rcu_dereference_protected(census->head->pred, true);
	census->bytes += sizeof(struct snapset_hash) + 2 * census->set->layout.tail * sizeof(u64);
	return list_table(census, census->head) ?:
	       census->pred ? list_table(census, census->pred) : 0;
}

static size_t prefixes_bytes(struct snapset_prefixes *prefixes)
{
	const struct snapset_filter *filter;

	flush_work(&prefixes->work);
	filter = rcu_dereference_protected(prefixes->filter, true);
	return sizeof(*prefixes) + sizeof(*filter) + BIT(64 - filter->shift) / 8;
}

/**
 * census_take - list a set
 * @census: receives the list; call census_free() whatever the result
 * @set: a set on which no call is in progress
 *
 * Context: Process context. May sleep.
 * Return: 0, -ENOMEM, or -E2BIG if the set holds far more than it has counted.
 */
int census_take(struct census *census, struct snapset *set)
{
	struct snapset_body *body = set_body(set);

	flush_work(&body->rehash_work);
	*census = (struct census){
		.set = set,
		.body = body,
		.room = snapset_body_count(body) + LINGERING,
		.bytes = sizeof(*body),
	};
	if (body->expiry)
		census->bytes += sizeof(*body->expiry);
	if (body->prefixes)
		census->bytes += prefixes_bytes(body->prefixes);
	census->scratch = kvmalloc_array(census->room, sizeof(u64) + sizeof(void *), GFP_KERNEL);
	if (!census->scratch)
		return -ENOMEM;
	census->items = (void *)(census->scratch + census->room);
	return set->kind == SNAPSET_KIND_HASH ? list_hash(census) : list_tree(census);
}

void census_free(struct census *census)
{
	kvfree(census->edges);
	kvfree(census->scratch);
}
