// SPDX-License-Identifier: GPL-2.0
/* Replacing a set's contents, and fetching the old ones. */
#include "structure/census.h"
#include "structure/validate.h"
#include "support/map.h"

static int call_drain(struct call *call)
{
	return snapset_replace(call->set, NULL, 0, &call->view);
}

static struct snapset_view *drain(struct snapset *set)
{
	struct snapset_view *old;
	int err = snapset_replace(set, NULL, 0, &old);

	return err ? ERR_PTR(err) : old;
}

static void keys_may_repeat_and_come_in_any_order(struct kunit *test)
{
	struct snapset *set = case_set(test, case_kind(test));
	u64 keys[] = { 7, U64_MAX, 0, 7, 3, 0, 7 };
	struct snapset_view *old;

	set_fill(test, set, 5, 1);
	KUNIT_ASSERT_EQ(test, snapset_replace(set, keys, ARRAY_SIZE(keys), &old), 0);
	EXPECT_RUN(test, old, 1, 5);
	EXPECT_VIEW(test, set_list(set), 0, 3, 7, U64_MAX);

	KUNIT_EXPECT_EQ(test, snapset_replace(set, NULL, 0, NULL), 0);
	EXPECT_EMPTY(test, drain(set));
	KUNIT_EXPECT_EQ(test, set_stats(set).replaces, 3);
}

static unsigned int tree_height(struct kunit *test, struct snapset *set)
{
	unsigned int height = 0;
	struct census census;

	KUNIT_EXPECT_EQ(test, census_take(&census, set), 0);
	if (census.edge_count)
		height = census.edges[census.edge_count - 1].depth;
	census_free(&census);
	return height;
}

static void every_small_size_is_built_valid_and_balanced(struct kunit *test)
{
	struct snapset *set = case_set(test, case_kind(test));
	u64 keys[36];
	size_t count, i;

	for (count = 0; count <= ARRAY_SIZE(keys); count++) {
		for (i = 0; i < count; i++)
			keys[i] = i;
		KUNIT_ASSERT_EQ(test, snapset_replace(set, keys, count, NULL), 0);
		KUNIT_ASSERT_STREQ_MSG(test, validate_balanced(set), VALID, "%zu keys", count);
		KUNIT_EXPECT_LE(test, tree_height(test, set), order_base_2(count + 1));
		EXPECT_RUN(test, set_list(set), 0, count);

		/* It can be updated like any other, and gives out no id twice. */
		EXPECT_CALL(test, INSERT(set, count), 1);
		EXPECT_CALL(test, DELETE(set, count / 2), true);
		KUNIT_ASSERT_STREQ_MSG(test, validate_balanced(set), VALID, "%zu keys", count);
	}
}

static void readers_see_all_the_old_until_the_swing_and_then_none(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *replacer = actor_start(test, (struct call){ call_drain, set }, AT(REPLACE));
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);

	EXPECT_CALL(test, LOOKUP(set, END), true);
	actor_advance(test, replacer, AT(REPLACED));
	EXPECT_CALL(test, LOOKUP(set, END), false);
	EXPECT_CALL(test, INSERT(set, B), 1);
	EXPECT_VIEW(test, set_list(set), B);
	EXPECT_SNAPSHOT(test, replacer, A);

	/* The old contents last for as long as an iterator is in them. */
	snapset_core_flush();
	EXPECT_SNAPSHOT(test, iterator, A);
}

static void fetch_after_arrivals(struct kunit *test, u64 arrivals)
{
	struct snapset *set = case_set(test, case_kind(test));
	struct actor *replacer;
	u64 i;

	set_fill(test, set, 0, 1);
	replacer = actor_start(test, (struct call){ call_drain, set }, AT(REPLACE));
	EXPECT_CALL(test, DELETE(set, 0), true);

	/* 7 is prime to their number, so this scatters them. */
	for (i = 0; i < arrivals; i++)
		EXPECT_CALL(test, INSERT(set, 2 + i * 7 % arrivals), 1);
	EXPECT_RUN(test, actor_view(test, replacer), 1, 1 + arrivals);
	EXPECT_EMPTY(test, set_list(set));
}

static void keys_that_arrive_before_the_swing_are_fetched(struct kunit *test)
{
	fetch_after_arrivals(test, 10);
}

static void more_arrivals_than_it_made_room_for_are_fetched(struct kunit *test)
{
	fetch_after_arrivals(test, 300);
}

static void a_fetch_waits_for_updates_of_the_old_contents(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *replacer = actor_start(test, (struct call){ call_drain, set }, AT(REPLACE));
	struct actor *inserter = actor_start(test, INSERT(set, B), AT(SOUGHT));
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(SOUGHT));

	actor_advance(test, replacer, AT(REPLACED));
	KUNIT_EXPECT_TRUE(test, actor_blocks(replacer));
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_SNAPSHOT(test, replacer, B);
	EXPECT_EMPTY(test, set_list(set));
}

static void two_drains_share_out_the_keys(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *slow = actor_start(test, (struct call){ call_drain, set }, AT(REPLACE));
	struct actor *quick = actor_start(test, (struct call){ call_drain, set }, AT(REPLACED));

	EXPECT_CALL(test, INSERT(set, B), 1);
	EXPECT_VIEW(test, actor_view(test, slow), B);
	EXPECT_SNAPSHOT(test, quick, A);
	EXPECT_EMPTY(test, set_list(set));
}

static void a_replace_that_fails_changes_nothing(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	unsigned long limit = snapset_limits.view_bytes;
	u64 keys[] = { 11, 12, 13, 14 };

	set->quota.max_keys = 3;
	KUNIT_EXPECT_EQ(test, snapset_replace(set, keys, 4, NULL), -ENOSPC);

	WRITE_ONCE(snapset_limits.view_bytes, 3 * sizeof(u64) - 1);
	KUNIT_EXPECT_EQ(test, PTR_ERR(drain(set)), -ENOBUFS);
	WRITE_ONCE(snapset_limits.view_bytes, limit);

	kill_self(NULL);
	KUNIT_EXPECT_EQ(test, PTR_ERR(drain(set)), -EINTR);
	flush_signals(current);

	WRITE_ONCE(snapset_limits.set_bytes, 1);
	KUNIT_EXPECT_EQ(test, snapset_replace(set, keys, 3, NULL), -ENOMEM);

	EXPECT_CONTENTS(test, set, A);
	KUNIT_EXPECT_EQ(test, set_stats(set).replaces, 0);
}

static void a_loader_killed_while_it_builds_changes_nothing(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	size_t i, count = 1100;
	u64 *keys = kunit_kmalloc_array(test, count, sizeof(*keys), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, keys);
	for (i = 0; i < count; i++)
		keys[i] = i;
	kill_self(NULL);
	KUNIT_EXPECT_EQ(test, snapset_replace(set, keys, count, NULL), -EINTR);
	flush_signals(current);
	EXPECT_CONTENTS(test, set, A);
}

static void after_the_swing_nothing_stops_a_fetch(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);

	hook_once(AT(REPLACED), kill_self, NULL);
	KUNIT_EXPECT_EQ(test, stage_keys(drain(set)), A);
	KUNIT_EXPECT_TRUE(test, fatal_signal_pending(current));
	flush_signals(current);
}

static struct snapset_drained *drain_map(struct kunit *test, struct snapset *set, u32 flags)
{
	struct snapset_view *view;
	struct snapset_drained *drained = snapset_drain(set, MAP_SHAPE, flags, &view);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, drained);
	KUNIT_EXPECT_EQ(test, view->count, 4);
	KUNIT_EXPECT_EQ(test, set_stats(set).count, 0);
	return drained;
}

/* A gets a new value while the drain is out, and has @value in the end. */
static void go_back(struct kunit *test, u32 flags, int value)
{
	struct snapset *set = map_stage(test, 10, 20);
	struct snapset_drained *drained = drain_map(test, set, flags);

	EXPECT_CALL(test, ADD(set, A, 5), ADDED);
	snapset_drain_end(drained);
	EXPECT_MAP(test, set, value, 20);
	KUNIT_EXPECT_EQ(test, atomic_long_read(&set->quota.drained), 0);
}

static void a_drain_that_goes_back_adds_to_newer_counts(struct kunit *test)
{
	go_back(test, 0, 15);
}

static void or_keeps_them_if_told_to(struct kunit *test)
{
	go_back(test, SNAPSET_DRAIN_KEEP_NEWER, 5);
}

static void a_drain_goes_back_past_the_limits(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 20);
	struct snapset_drained *drained = drain_map(test, set, 0);

	set->quota.max_keys = 1;
	WRITE_ONCE(snapset_limits.set_bytes, 1);
	snapset_drain_end(drained);
	EXPECT_MAP(test, set, 10, 20);
}

static void an_acknowledged_drain_stays_out(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 20);
	struct snapset_drained *drained = drain_map(test, set, 0);

	snapset_drain_ack(drained);
	snapset_drain_end(drained);
	KUNIT_EXPECT_EQ(test, set_stats(set).count, 0);
	KUNIT_EXPECT_EQ(test, atomic_long_read(&set->quota.drained), 0);
}

static struct kunit_case cases[] = {
	EACH_KIND(keys_may_repeat_and_come_in_any_order),
	EACH_KIND(every_small_size_is_built_valid_and_balanced),
	EACH_KIND(readers_see_all_the_old_until_the_swing_and_then_none),
	EACH_KIND(keys_that_arrive_before_the_swing_are_fetched),
	EACH_KIND(more_arrivals_than_it_made_room_for_are_fetched),
	EACH_KIND(a_fetch_waits_for_updates_of_the_old_contents),
	EACH_KIND(two_drains_share_out_the_keys),
	EACH_KIND(a_replace_that_fails_changes_nothing),
	EACH_KIND(a_loader_killed_while_it_builds_changes_nothing),
	EACH_KIND(after_the_swing_nothing_stops_a_fetch),
	EACH_KIND(a_drain_that_goes_back_adds_to_newer_counts),
	EACH_KIND(or_keeps_them_if_told_to),
	EACH_KIND(a_drain_goes_back_past_the_limits),
	EACH_KIND(an_acknowledged_drain_stays_out),
	{}
};

SNAPSET_SUITE(replace, cases);
