// SPDX-License-Identifier: GPL-2.0
/* The invariants of each kind of set, while no call is in progress. */
#include "explore.h"
#include "ext/expiry.h"
#include "sets/bst/bst.h"
#include "sets/chromatic/chromatic.h"
#include "sets/hash/hash.h"

#define REQUIRE(x, what)	((x) ? (void)0 : fail("bad structure: " what))

/**
 * struct survey - what a check has found so far
 * @kind: SNAPSET_KIND_*
 * @layout: the set's
 * @due: when the sweeper is next to run, or 0 if there is none
 * @entries: how many a chromatic tree's leaves have had
 * @complete: no update was kept from finishing its unlinking and rebalancing
 * @linked: bits of the keys that have an item
 * @present: those whose item is not marked
 */
struct survey {
	u32 kind;
	struct snapset_layout layout;
	u64 due;
	unsigned int entries;
	bool complete;
	u64 linked;
	struct contents present;
};

static u64 key_bit(struct snapset_key key)
{
	return BIT_ULL(key_number(key));
}

static void check_item(struct survey *survey, const struct snapset_item *item)
{
	const struct snapset_layout layout = survey->layout;
	const struct snapset_cell *cell;
	struct snapset_reading read;
	unsigned int key;
	bool marked;

	memory_check(item, snapset_item_bytes(layout));
	key = key_number(snapset_item_key(item));
	read = snapset_item_read(item, layout);
	cell = read.cell;
	marked = read.marked;
	memory_check(cell, sizeof(*cell));

	REQUIRE(!(survey->linked & BIT_ULL(key)), "two items have one key");
	REQUIRE(!marked || !survey->complete, "a marked item is still linked");
	REQUIRE(snapset_phase(cell->state) == (marked ? SNAPSET_GONE : SNAPSET_SETTLED),
		"an item owes a report");
	REQUIRE(marked || !survey->due || survey->due <= snapset_cell_deadline(cell, layout),
		"the sweeper will miss a deadline");
	survey->linked |= BIT_ULL(key);
	if (!marked)
		survey->present.keys |= BIT_ULL(key);
	if (!marked && layout.value)
		survey->present.values |= value_at(key, *snapset_cell_value(cell));
}

static void check_key(struct survey *survey, const struct snapset_item *item, u64 reach)
{
	check_item(survey, item);
	REQUIRE(reach & key_bit(snapset_item_key(item)), "a key is out of order");
}

static void check_leaf(struct survey *survey, const struct snapset_leaf *leaf, u64 reach)
{
	unsigned int i;

	memory_check(leaf, snapset_leaf_bytes(leaf->count));
	REQUIRE(leaf->count && leaf->count <= SNAPSET_LEAF_ENTRIES, "a leaf has a wrong size");
	for (i = 0; i < leaf->count; i++) {
		const struct snapset_item *item = snapset_leaf_items(leaf)[i];

		REQUIRE(!item == !survey->entries++, "bottom is not the first entry");
		REQUIRE(leaf->keys[i] == (item ? item->key : 0), "a key is not its item's");
		if (item) {
			REQUIRE(survey->linked < key_bit(snapset_item_key(item)),
				"a leaf is not sorted");
			check_key(survey, item, reach);
		}
	}
}

/* @reach has a bit for each key whose search comes this way. */
static void check_tree(struct survey *survey, unsigned long edge, u64 reach)
{
	const struct snapset_fork *fork = snapset_edge_fork(edge);

	REQUIRE(!(edge & (SNAPSET_EDGE_FLAG | SNAPSET_EDGE_TAG)), "a removal is unfinished");
	if (!snapset_edge_is_leaf(edge)) {
		size_t size = survey->kind == SNAPSET_KIND_BST ? sizeof(*fork) :
								 sizeof(struct snapset_node);
		u64 bit;

		memory_check(fork, size);
		bit = key_bit(snapset_fork_key(fork, size));
		check_tree(survey, fork->child[SNAPSET_LEFT], reach & (bit - 1));
		check_tree(survey, fork->child[SNAPSET_RIGHT], reach & -bit);
	} else if (edge == SNAPSET_EDGE_BOTTOM) {
		REQUIRE(survey->kind == SNAPSET_KIND_BST || !reach, "a search finds no leaf");
	} else if (survey->kind == SNAPSET_KIND_BST) {
		check_key(survey, snapset_edge_item(edge), reach);
	} else {
		check_leaf(survey, snapset_edge_leaf(edge), reach);
	}
}

/* Returns the sum of weights on every path down from that @side of @parent. */
static u32 check_weights(const struct snapset_node *parent, int side, bool complete)
{
	struct snapset_sub sub = snapset_node_sub(parent, side, parent->fork.child[side]);
	const struct snapset_node *node = snapset_edge_node(sub.edge);
	u32 sum;

	REQUIRE(!parent->finalized, "a finalized node is in the tree");
	REQUIRE(!parent->sentinel || sub.weight == 1, "the top's weight is not 1");
	REQUIRE(!complete || (sub.weight <= 1 && (sub.weight || parent->weight)),
		"a violation of balance is left");
	if (snapset_edge_is_leaf(sub.edge)) {
		REQUIRE(sub.weight, "a leaf is red");
		return sub.weight;
	}
	sum = check_weights(node, SNAPSET_RIGHT, complete);
	REQUIRE(node->sentinel || check_weights(node, SNAPSET_LEFT, complete) == sum,
		"two paths differ in weight");
	return sum + sub.weight;
}

/* Check the items of @table's buckets that no bucket of @newer has taken over. */
static void check_table(struct survey *survey, const struct snapset_hash *hash,
			const struct snapset_table *table, const struct snapset_table *newer)
{
	unsigned int index, i;

	memory_check(table, table->bytes);
	for (index = 0; index < BIT(table->bits); index++) {
		unsigned long bucket = table->slots[index];
		bool taken = newer && newer->bits < table->bits && newer->slots[index / 2];

		if (newer && newer->bits > table->bits)
			taken = newer->slots[2 * index] && newer->slots[2 * index + 1];
		REQUIRE(bucket || (!newer && table->pred), "a bucket is nowhere");
		REQUIRE(newer || !(bucket & SNAPSET_BUCKET_FROZEN), "the head has a frozen bucket");
		if (taken || !bucket)
			continue;

		for (i = 0; i < snapset_bucket_count(bucket); i++) {
			const struct snapset_item *item = snapset_bucket_item(bucket, i);
			u32 value = snapset_hash_item(hash, item);

			REQUIRE(snapset_table_index(table, value) == index,
				"a key is in the wrong bucket");
			if (!newer || !newer->slots[snapset_table_index(newer, value)])
				check_item(survey, item);
		}
	}
}

/* Returns the contents of @set. For @complete, see &struct survey. */
struct contents structure_check(struct snapset *set, bool complete)
{
	const struct snapset_body *body = set->body;
	const struct snapset_expiry *expiry = snapset_features(body)->expiry;
	struct survey survey = { body->kind, body->layout, .complete = complete };

	if (expiry && !expiry->sweeping)
		survey.due = atomic64_read(&expiry->due);
	REQUIRE(!atomic_read(&set->starving), "a snapshot is still said to be starving");
	if (body->kind == SNAPSET_KIND_HASH) {
		const struct snapset_hash *hash = body->root;

		check_table(&survey, hash, hash->head, NULL);
		if (hash->head->pred)
			check_table(&survey, hash, hash->head->pred, hash->head);
	} else {
		check_tree(&survey, (unsigned long)body->root, U64_MAX);
		if (body->kind == SNAPSET_KIND_CHROMATIC)
			check_weights(body->root, SNAPSET_RIGHT, complete);
	}
	return survey.present;
}
