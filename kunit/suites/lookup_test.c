// SPDX-License-Identifier: GPL-2.0
/* Calls that change nothing write nothing, even beside an active collector. */
#include <linux/jhash.h>

#include "structure/census.h"
#include "support/stage.h"

/* A digest of the memory that threads share. */
static u32 digest(struct kunit *test, struct snapset *set)
{
	const struct snapset_collector *collector = set_collector(set);
	const struct snapset_leaf *leaf;
	const struct sorted_node *node;
	const struct edge *edge;
	struct census census;
	u32 sum;
	size_t i;

	KUNIT_EXPECT_EQ(test, census_take(&census, set), 0);
	sum = jhash(set, sizeof(*set), 0);
	sum = jhash(set_features(set), sizeof(struct snapset_features), sum);
	sum = jhash(per_cpu_ptr(census.body->pcpu, CASE_CPU), sizeof(struct snapset_pcpu), sum);
	sum = jhash(collector, collector->bytes, sum);

	for (i = 0; i < census.count; i++)
		sum = jhash(census.items[i], sizeof(*census.items[i]), sum);
	for (i = 0; i < census.edge_count; i++) {
		edge = &census.edges[i];
		sum = jhash(edge->parent, set->kind == SNAPSET_KIND_BST ?
			    sizeof(struct snapset_fork) : sizeof(struct snapset_node), sum);
		leaf = edge_leaf(&census, edge);
		if (leaf)
			sum = jhash(leaf, (void *)(snapset_leaf_items(leaf) + leaf->count) -
					  (void *)leaf, sum);
	}
	if (set->kind == SORTED_LIST_KIND)
		for (node = census.body->root; node; node = sorted_node_at(node->next))
			sum = jhash(node, sizeof(*node), sum);
	if (census.head)
		sum = jhash(census.head->slots, sizeof(long) << census.head->bits, sum);
	census_free(&census);
	return sum;
}

static bool note_point(void *data, enum snapset_point point, u64 arg)
{
	*(u64 *)data |= BIT_ULL(point);
	return false;
}

/* The pause points give away a store of the value that is there already, too. */
static void expect_no_write(struct kunit *test, struct call call, int result)
{
	u32 before = digest(test, call.set);
	u64 points = 0;

	hook_always(note_point, &points);
	EXPECT_CALL(test, call, result);
	hook_clear();
	KUNIT_EXPECT_EQ(test, points & ~POINT(OBSERVED), POINT(SOUGHT));
	KUNIT_EXPECT_EQ(test, digest(test, call.set), before);
}

static void settled_and_absent_keys_cost_no_write(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);

	expect_no_write(test, LOOKUP(set, A), true);
	expect_no_write(test, INSERT(set, A), 0);
	expect_no_write(test, LOOKUP(set, B), false);
	expect_no_write(test, DELETE(set, B), false);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_REPORTS(test, set, 0);
}

static void keys_that_came_by_replace_are_settled(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	u64 keys[] = { A, MIDDLE, END };
	struct actor *iterator;

	KUNIT_ASSERT_EQ(test, snapset_replace(set, keys, ARRAY_SIZE(keys), NULL), 0);
	iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	expect_no_write(test, LOOKUP(set, A), true);
	EXPECT_SNAPSHOT(test, iterator, A);
}

static void only_first_lookup_writes(struct kunit *test, struct call update, struct trap where,
				     bool present)
{
	struct snapset *set = update.set;
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *updater = actor_start(test, update, where);
	u32 before = digest(test, set);

	EXPECT_CALL(test, LOOKUP(set, A), present);
	KUNIT_EXPECT_NE(test, digest(test, set), before);
	expect_no_write(test, LOOKUP(set, A), present);
	EXPECT_SNAPSHOT(test, iterator, present ? A : NEITHER);
	EXPECT_REPORTS(test, set, 1);
	EXPECT_RESULT(test, updater, 1);
}

static void a_pending_insert_costs_only_the_first_lookup(struct kunit *test)
{
	only_first_lookup_writes(test, INSERT(stage_set(test, NEITHER), A), AT(LINKED), true);
}

static void a_pending_delete_costs_only_the_first_lookup(struct kunit *test)
{
	only_first_lookup_writes(test, DELETE(stage_set(test, A), A), AT(MARKED), false);
}

static struct kunit_case cases[] = {
	EACH_KIND(settled_and_absent_keys_cost_no_write),
	EACH_KIND(keys_that_came_by_replace_are_settled),
	EACH_KIND(a_pending_insert_costs_only_the_first_lookup),
	EACH_KIND(a_pending_delete_costs_only_the_first_lookup),
	{}
};

SNAPSET_SUITE(lookup, cases);
