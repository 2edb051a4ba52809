// SPDX-License-Identifier: GPL-2.0
/* The validator must notice damage, or the other suites' faith in it is worth nothing. */
#include "structure/validate.h"
#include "support/forge.h"

static void expect_broken(struct kunit *test, struct snapset *set, void *field,
			  const void *bad, size_t size, const char *invariant)
{
	u64 good;

	memcpy(&good, field, size);
	memcpy(field, bad, size);
	KUNIT_EXPECT_STREQ(test, validate_balanced(set), invariant);
	memcpy(field, &good, size);
}

/* Give @field a bad value for as long as it takes to see that @invariant notices. */
#define EXPECT_BROKEN(test, set, field, bad, invariant) \
	expect_broken(test, set, &(field), &(typeof(field)){ bad }, sizeof(field), #invariant)

/* As a tree: top(left(bottom, 1), right(2, 3)), all black. */
static struct snapset *three_keys(struct kunit *test, u32 kind)
{
	struct snapset *set = case_set(test, kind);
	u64 keys[] = { 1, 2, 3 };

	KUNIT_ASSERT_EQ(test, snapset_replace(set, keys, ARRAY_SIZE(keys), NULL), 0);
	return set;
}

static struct snapset_item *item_of(struct snapset *set, u64 key)
{
	return set_item(set, snapset_key_at(&key));
}

static void damage_to_items_and_counters(struct kunit *test)
{
	struct snapset *set = three_keys(test, case_kind(test));
	struct snapset_pcpu *pcpu = per_cpu_ptr(set_body(set)->pcpu, CASE_CPU);
	struct snapset_cell *cell = &item_of(set, 2)->cell;

	EXPECT_BROKEN(test, set, cell->state, item_of(set, 3)->cell.state, ids_are_distinct);
	EXPECT_BROKEN(test, set, cell->state, snapset_in_phase(cell->state, SNAPSET_FRESH),
		      no_report_is_owed);
	EXPECT_BROKEN(test, set, cell->state, snapset_in_phase(cell->state, SNAPSET_MARKED),
		      no_report_is_owed);
	EXPECT_BROKEN(test, set, pcpu->count, pcpu->count + 1, the_count_is_exact);
	EXPECT_BROKEN(test, set, pcpu->bytes, pcpu->bytes - 1, the_bytes_are_exact);
	EXPECT_BROKEN(test, set, set_body(set)->estimate, 100000, the_estimate_is_near);
	EXPECT_BROKEN(test, set, set->starving, 1, no_snapshot_is_starving);
	EXPECT_BROKEN(test, set, cell->state, snapset_in_phase(cell->state, SNAPSET_GONE),
		      no_marked_item_is_linked);
}

static void damage_to_a_sweeper(struct kunit *test)
{
	struct snapset *set = case_set_kv(test, SNAPSET_EXPIRING, SNAPSET_KIND_BST);
	u64 entry[] = { 1, 100000 };

	KUNIT_ASSERT_EQ(test, snapset_kv_replace(set, SNAPSET_EXPIRING, entry, 1, NULL), 0);
	EXPECT_BROKEN(test, set, set_features(set)->expiry->due, SNAPSET_NEVER,
		      the_sweeper_is_due_by_each_deadline);
}

static void damage_to_a_list(struct kunit *test)
{
	struct snapset *set = three_keys(test, SORTED_LIST_KIND);
	struct sorted_node *root = set_body(set)->root, *first = sorted_node_at(root->next);

	EXPECT_BROKEN(test, set, first->item->key, 2, the_list_ascends);
	EXPECT_BROKEN(test, set, first->next, first->next | SORTED_LIST_FLAG,
		      no_list_node_is_flagged);
}

static void damage_to_a_bst(struct kunit *test)
{
	struct snapset *set = three_keys(test, SNAPSET_KIND_BST);
	struct snapset_fork *root = set_body(set)->root;
	struct snapset_fork *top = snapset_edge_fork(root->child[SNAPSET_RIGHT]);
	unsigned long *edge = &top->child[SNAPSET_RIGHT];

	EXPECT_BROKEN(test, set, root->key, 1, sentinels_stand);
	EXPECT_BROKEN(test, set, top->key, 1, keys_are_in_search_order);
	EXPECT_BROKEN(test, set, item_of(set, 2)->key, 1, keys_are_in_search_order);
	EXPECT_BROKEN(test, set, *edge, SNAPSET_EDGE_BOTTOM, only_the_leftmost_leaf_is_bottom);
	EXPECT_BROKEN(test, set, *edge, *edge | SNAPSET_EDGE_TAG, no_edge_is_flagged_or_tagged);
	EXPECT_BROKEN(test, set, *edge, (unsigned long)top, census_take);
}

static struct snapset_node *right_node(const struct snapset_node *parent)
{
	return snapset_edge_node(parent->fork.child[SNAPSET_RIGHT]);
}

static void damage_to_a_chromatic_tree(struct kunit *test)
{
	struct snapset_node *top, *right;
	struct snapset *set;

	knob_leaf_entries = 1;
	set = three_keys(test, SNAPSET_KIND_CHROMATIC);
	top = right_node(right_node(set_body(set)->root));
	right = right_node(top);

	EXPECT_BROKEN(test, set, right->fork.key, 4, keys_are_in_search_order);
	EXPECT_BROKEN(test, set, top->sentinel, true, only_sentinels_say_they_are);
	EXPECT_BROKEN(test, set, top->weight, 0, the_top_is_black);
	EXPECT_BROKEN(test, set, right->leaf_weight[0], 0, no_leaf_is_red);
	EXPECT_BROKEN(test, set, right->weight, 0, all_paths_weigh_the_same);
	EXPECT_BROKEN(test, set, right->finalized, true, no_node_is_frozen_or_finalized);

	right->leaf_weight[0] = 2;
	right->leaf_weight[1] = 2;
	right->weight = 0;
	KUNIT_EXPECT_STREQ(test, validate_balanced(set), "no_violation_is_left");
}

static void damage_to_a_leaf(struct kunit *test)
{
	struct snapset *set = three_keys(test, SNAPSET_KIND_CHROMATIC);
	struct snapset_node *sentinel = right_node(set_body(set)->root);
	struct snapset_leaf *leaf = snapset_edge_leaf(sentinel->fork.child[SNAPSET_RIGHT]);

	EXPECT_BROKEN(test, set, leaf->count, 0, leaves_are_sorted_and_match_their_items);
	EXPECT_BROKEN(test, set, leaf->keys[3], 4, leaves_are_sorted_and_match_their_items);
	swap(leaf->keys[1], leaf->keys[2]);
	swap(snapset_leaf_items(leaf)[1], snapset_leaf_items(leaf)[2]);
	KUNIT_EXPECT_STREQ(test, validate(set), "leaves_are_sorted_and_match_their_items");
	swap(leaf->keys[1], leaf->keys[2]);
	swap(snapset_leaf_items(leaf)[1], snapset_leaf_items(leaf)[2]);
}

static void damage_to_a_hash_set(struct kunit *test)
{
	struct snapset *set = three_keys(test, SNAPSET_KIND_HASH);
	struct snapset_table *old = set_table(set);
	unsigned long *slot = &old->slots[0];

	EXPECT_BROKEN(test, set, *slot, *slot | SNAPSET_BUCKET_FROZEN, the_head_is_not_frozen);
	EXPECT_BROKEN(test, set, *slot, SNAPSET_BUCKET_UNMIGRATED,
		      unmigrated_slots_have_a_predecessor);
	EXPECT_BROKEN(test, set, item_of(set, 2)->key, 3, items_are_where_their_hash_leads);

	KUNIT_ASSERT_EQ(test, forge_resize(set, 1) ?: forge_migrate(set, 0), 0);
	EXPECT_BROKEN(test, set, *slot, *slot & ~SNAPSET_BUCKET_FROZEN,
		      migrated_slots_come_from_frozen_buckets);
	EXPECT_BROKEN(test, set, *slot, SNAPSET_BUCKET_UNMIGRATED,
		      the_predecessor_is_whole_and_one_size_off);
}

static struct kunit_case cases[] = {
	EACH_KIND(damage_to_items_and_counters),
	KUNIT_CASE(damage_to_a_sweeper),
	KUNIT_CASE(damage_to_a_list),
	KUNIT_CASE(damage_to_a_bst),
	KUNIT_CASE(damage_to_a_chromatic_tree),
	KUNIT_CASE(damage_to_a_leaf),
	KUNIT_CASE(damage_to_a_hash_set),
	{}
};

SNAPSET_SUITE(validate, cases);
