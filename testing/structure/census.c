// SPDX-License-Identifier: GPL-2.0
/* Listing a set's structure. See census.h. */
#include "ext/net/prefixes.h"
#include "structure/census.h"

/* Marked items that may still be linked, for want of memory to unlink them. */
#define LINGERING	8

static int add_item(struct census *census, const struct snapset_item *item)
{
	const struct snapset_layout layout = census->set->layout;
	bool marked;

	if (census->count == census->room)
		return -E2BIG;
	census_will_read(item, snapset_item_bytes(layout));
	if (layout.value)
		census_will_read(snapset_item_follow(item, layout, &marked), layout.cell_bytes);
	census->items[census->count++] = item;
	census->bytes += snapset_item_bytes(layout) + layout.cell_bytes;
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
	if (!snapset_edge_is_leaf(edge->word))
		census_will_read(snapset_edge_fork(edge->word), fork_size(census));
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

	census_will_read(leaf, snapset_leaf_bytes(leaf->count));
	census->bytes += snapset_leaf_bytes(leaf->count);
	for (i = 0; i < leaf->count; i++)
		if (snapset_leaf_items(leaf)[i] && add_item(census, snapset_leaf_items(leaf)[i]))
			return -E2BIG;
	return 0;
}

static int list_tree(struct census *census)
{
	const struct snapset_fork *sentinel = census->body->root;
	size_t fork_bytes = snapset_fork_bytes(census->set->layout, fork_size(census));
	const struct edge *edge;
	int err;

	census_will_read(sentinel, fork_bytes);
	if (census->set->kind == SNAPSET_KIND_CHROMATIC) {
		census->bytes += fork_bytes;
		sentinel = snapset_edge_fork(sentinel->child[SNAPSET_RIGHT]);
		census_will_read(sentinel, fork_bytes);
	}
	census->bytes += fork_bytes;

	census->edges = census_alloc(2 * census->room + 1, sizeof(*edge));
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

static bool migrated(const struct census *census, unsigned int index)
{
	return census->head->slots[index] != SNAPSET_BUCKET_UNMIGRATED;
}

/* Whether each slot that the predecessor's bucket @index feeds has been migrated. */
static bool taken_over(const struct census *census, unsigned int index)
{
	if (census->head->bits > census->pred->bits)
		return migrated(census, 2 * index) && migrated(census, 2 * index + 1);
	return migrated(census, index / 2);
}

static int list_table(struct census *census, const struct snapset_table *table)
{
	unsigned int index, i;

	census_will_read(table, table->bytes);
	census->bytes += table->bytes;
	for (index = 0; index < 1U << table->bits; index++) {
		unsigned long bucket = table->slots[index];

		if (bucket == SNAPSET_BUCKET_UNMIGRATED)
			continue;
		if (snapset_bucket_array(bucket))
			census->bytes += snapset_bucket_bytes(snapset_bucket_count(bucket));
		if (table == census->pred && taken_over(census, index))
			continue;
		for (i = 0; i < snapset_bucket_count(bucket); i++) {
			const struct snapset_item *item = snapset_bucket_item(bucket, i);
			u32 hash = snapset_hash_item(census->body->root, item);

			census->misplaced |= snapset_table_index(table, hash) != index;
			if (table == census->pred &&
			    migrated(census, snapset_table_index(census->head, hash)))
				continue;
			if (add_item(census, item))
				return -E2BIG;
		}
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

static int list_sorted(struct census *census)
{
	const struct sorted_node *node;

	for (node = census->body->root; node; node = sorted_node_at(node->next)) {
		census_will_read(node, sizeof(*node));
		census->bytes += sizeof(*node);
		if (node != census->body->root && add_item(census, node->item))
			return -E2BIG;
	}
	return 0;
}

static size_t prefixes_bytes(struct snapset_prefixes *prefixes)
{
	const struct snapset_filter *filter;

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

	census_settle(body);
	*census = (struct census){
		.set = set,
		.body = body,
		.room = snapset_body_count(body) + LINGERING,
		.bytes = sizeof(struct snapset_features),
	};
	if (set_features(set)->expiry)
		census->bytes += sizeof(struct snapset_expiry);
	if (body->watcher)
		census->bytes += prefixes_bytes(snapset_prefixes_of(body));
	census->scratch = census_alloc(census->room, sizeof(u64) + sizeof(void *));
	if (!census->scratch)
		return -ENOMEM;
	census->items = (void *)(census->scratch + census->room);
	if (set->kind == SORTED_LIST_KIND)
		return list_sorted(census);
	return set->kind == SNAPSET_KIND_HASH ? list_hash(census) : list_tree(census);
}

void census_free(struct census *census)
{
	census_release(census->edges);
	census_release(census->scratch);
}
