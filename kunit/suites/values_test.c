// SPDX-License-Identifier: GPL-2.0
/*
 * Where puts, adds and gets take effect, and which value a snapshot then has. A walk
 * held midway has taken A, and learns of changes to it only from reports. It has yet
 * to take B, and will see whichever cell that has by then.
 */
#include "structure/validate.h"
#include "support/map.h"
#include "support/softirq.h"

static struct actor *walk_midway(struct kunit *test, struct snapset *set)
{
	return actor_start(test, MAP_SNAPSHOT(set), MIDWAY);
}

/* Hold a put of 20 to @key at @where, and check what a snapshot makes of it. */
static void hold_put(struct kunit *test, u64 key, struct trap where, int value, int reports)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator = walk_midway(test, set);
	struct actor *putter = actor_start(test, PUT(set, key, 20), where);

	EXPECT_VALUES(test, iterator, key == A ? value : 10, key == B ? value : 10);
	EXPECT_REPORTS(test, set, reports);
	EXPECT_RESULT(test, putter, CHANGED(10));
	EXPECT_CALL(test, GET(set, key), FOUND(20));
}

static void put_at_its_own_report(struct kunit *test)
{
	hold_put(test, A, AT(REPORTED), 20, 1);
}

static void put_at_first_collect(struct kunit *test)
{
	/* A chain collects nothing. */
	hold_put(test, B, AT(SWAPPED), chains_on ? 10 : 20, 0);
}

static void put_not_at_its_swap(struct kunit *test)
{
	hold_put(test, A, AT(SWAPPED), 10, 0);
}

static void a_putter_reads_the_collector_after_swapping(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *putter = actor_start(test, PUT(set, A, 20), AT(OBSERVED));
	struct actor *iterator = walk_midway(test, set);

	EXPECT_RESULT(test, putter, CHANGED(10));
	EXPECT_VALUES(test, iterator, 20, 10);
}

/*
 * On each side of the walk, @call meets a put of 20 that is held at @where. It must
 * report that cell, and then any change of its own, which leaves @value.
 */
static void meet_put(struct kunit *test, struct trap where, struct call call, int result, int value)
{
	for (call.key = A; call.key <= B; call.key += B - A) {
		int a = call.key == A ? value : 10, b = call.key == B ? value : 10;
		struct actor *iterator, *putter;

		call.set = map_stage(test, 10, 10);
		iterator = walk_midway(test, call.set);
		putter = actor_start(test, PUT(call.set, call.key, 20), where);
		EXPECT_CALL(test, call, result);
		EXPECT_VALUES(test, iterator, a, b);
		EXPECT_REPORTS(test, call.set, value == 20 ? 1 : 2);
		EXPECT_RESULT(test, putter, CHANGED(10));
		EXPECT_MAP(test, call.set, a, b);
	}
}

static void a_get_reports_a_pending_put(struct kunit *test)
{
	meet_put(test, AT(SWAPPED), GET(NULL, 0), FOUND(20), 20);
}

static void a_failed_insert_reports_a_pending_put(struct kunit *test)
{
	meet_put(test, AT(SWAPPED), PUT_NEW(NULL, 0, 30), KEPT(20), 20);
}

static void a_failed_condition_reports_a_pending_put(struct kunit *test)
{
	meet_put(test, AT(SWAPPED), PUT_IF(NULL, 0, 10, 30), KEPT(20), 20);
}

static void a_cell_is_settled_only_after_its_report(struct kunit *test)
{
	meet_put(test, AT(APPEND), GET(NULL, 0), FOUND(20), 20);
}

/*
 * The same for a call that changes the entry. It is then also held at @changed, before
 * its own report. Having acted on the put, it must already have reported that.
 */
static void overtake_put(struct kunit *test, struct call call, struct trap changed, int result,
			 int value)
{
	struct actor *iterator, *putter, *overtaker;

	meet_put(test, AT(SWAPPED), call, result, value);

	call.set = map_stage(test, 10, 10);
	call.key = A;
	iterator = walk_midway(test, call.set);
	putter = actor_start(test, PUT(call.set, A, 20), AT(SWAPPED));
	overtaker = actor_start(test, call, changed);
	EXPECT_RESULT(test, putter, CHANGED(10));
	EXPECT_CALL(test, PUT(call.set, B, 40), CHANGED(10));
	EXPECT_VALUES(test, iterator, 20, 40);
	EXPECT_RESULT(test, overtaker, result);
	EXPECT_MAP(test, call.set, value, 40);
}

static void a_put_reports_a_pending_put(struct kunit *test)
{
	overtake_put(test, PUT(NULL, 0, 30), AT(SWAPPED), CHANGED(20), 30);
}

static void a_conditional_put_reports_a_pending_put(struct kunit *test)
{
	overtake_put(test, PUT_IF(NULL, 0, 20, 30), AT(SWAPPED), CHANGED(20), 30);
}

static void an_add_reports_a_pending_put(struct kunit *test)
{
	overtake_put(test, ADD(NULL, 0, 5), AT(SWAPPED), CHANGED(20), 25);
}

static void a_delete_reports_a_pending_put(struct kunit *test)
{
	overtake_put(test, TAKE(NULL, 0), AT(MARKED), FOUND(20), 0);
}

static void a_put_reports_a_pending_insert(struct kunit *test)
{
	struct snapset *set = map_stage(test, 0, 10);
	struct actor *iterator = walk_midway(test, set);
	struct actor *inserter = actor_start(test, PUT_NEW(set, A, 20), AT(LINKED));
	struct actor *putter = actor_start(test, PUT_AGAIN(set, A, 30), AT(SWAPPED));

	EXPECT_RESULT(test, inserter, ADDED);
	EXPECT_VALUES(test, iterator, 20, 10);
	EXPECT_RESULT(test, putter, CHANGED(20));
}

static void a_failed_put_reports_a_pending_delete(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator = walk_midway(test, set);
	struct actor *deleter = actor_start(test, TAKE(set, A), AT(MARKED));

	EXPECT_CALL(test, PUT_AGAIN(set, A, 20), ABSENT);
	EXPECT_VALUES(test, iterator, 0, 10);
	EXPECT_RESULT(test, deleter, FOUND(10));
}

static void a_settled_entry_is_not_reported(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator;

	EXPECT_CALL(test, PUT(set, A, 20), CHANGED(10));
	iterator = walk_midway(test, set);
	EXPECT_CALL(test, GET(set, A), FOUND(20));
	EXPECT_CALL(test, GET(set, B), FOUND(10));
	EXPECT_CALL(test, PUT_NEW(set, A, 30), KEPT(20));
	EXPECT_CALL(test, PUT_IF(set, A, 10, 30), KEPT(20));
	EXPECT_VALUES(test, iterator, 20, 10);
	/* A chain was there to be told of the first put. */
	EXPECT_REPORTS(test, set, chains_on ? 1 : 0);
}

/* The walk passes the marked item, so a report of 20 would be all that the merge has. */
static void a_replaced_cell_is_not_reported(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *putter = actor_start(test, PUT(set, B, 20), AT(SWAPPED));
	struct actor *iterator, *deleter;

	EXPECT_CALL(test, PUT(set, B, 30), CHANGED(20));
	iterator = walk_midway(test, set);
	EXPECT_RESULT(test, putter, CHANGED(10));
	deleter = actor_start(test, TAKE(set, B), AT(MARKED));
	/* A chain was told of both cells while they were current, and sees no mark. */
	EXPECT_VALUES(test, iterator, 10, chains_on ? 30 : 0);
	EXPECT_REPORTS(test, set, chains_on ? 2 : 0);
	EXPECT_RESULT(test, deleter, FOUND(30));
}

static void the_cell_of_a_deleted_item_is_not_reported(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *putter = actor_start(test, PUT(set, A, 20), AT(SWAPPED));
	struct actor *iterator;

	EXPECT_CALL(test, TAKE(set, A), FOUND(20));
	iterator = walk_midway(test, set);
	EXPECT_RESULT(test, putter, CHANGED(10));
	EXPECT_VALUES(test, iterator, 0, 10);
}

static void a_slow_report_carries_no_value_from_after_the_instant(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator = walk_midway(test, set);
	struct actor *putter = actor_start(test, PUT(set, A, 20), AT(ACTIVE));

	actor_advance(test, iterator, AT(SEAL));
	EXPECT_CALL(test, PUT(set, B, 40), CHANGED(10));
	EXPECT_CALL(test, PUT(set, A, 30), CHANGED(20));
	EXPECT_RESULT(test, putter, CHANGED(10));
	EXPECT_VALUES(test, iterator, 10, 10);
}

static void a_slow_report_does_not_hide_a_later_one(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator = walk_midway(test, set);
	struct actor *putter = actor_start(test, PUT(set, A, 20), AT(APPEND));

	EXPECT_CALL(test, PUT(set, A, 30), CHANGED(20));
	EXPECT_RESULT(test, putter, CHANGED(10));
	EXPECT_VALUES(test, iterator, 30, 10);
	EXPECT_REPORTS(test, set, 3);
}

/*
 * From @version on, A has two reports, and the walk sees a later cell of B than its report.
 * Nobody has acted on that cell, so its put follows the snapshot.
 */
static void merge_versions(struct kunit *test, u32 version)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator, *putter;

	snapset_cell_init(map_cell(set, A), version, SNAPSET_SETTLED);
	snapset_cell_init(map_cell(set, B), version, SNAPSET_SETTLED);
	iterator = walk_midway(test, set);
	EXPECT_CALL(test, PUT(set, A, 30), CHANGED(10));
	EXPECT_CALL(test, PUT(set, A, 20), CHANGED(30));
	EXPECT_CALL(test, PUT(set, B, 50), CHANGED(10));
	putter = actor_start(test, PUT(set, B, 40), AT(SWAPPED));
	EXPECT_VALUES(test, iterator, 20, 50);
	EXPECT_REPORTS(test, set, 3);
	EXPECT_RESULT(test, putter, CHANGED(50));
	KUNIT_EXPECT_EQ(test, number_of(map_cell(set, A)), version + 2);
}

static void the_latest_report_outranks_a_later_cell_in_the_walk(struct kunit *test)
{
	merge_versions(test, 0);
}

static void versions_wrap(struct kunit *test)
{
	merge_versions(test, U32_MAX - 1);
	merge_versions(test, U32_MAX);
	merge_versions(test, S32_MAX - 1);
}

static void the_latest_report_wins_on_whichever_cpu(struct kunit *test)
{
	struct actor *putters[ACTORS - 1];
	const int count = ARRAY_SIZE(putters);
	int first, i;

	for (first = 0; first < count; first++) {
		struct snapset *set = map_stage(test, 10, 10);
		struct actor *iterator = walk_midway(test, set);
		int value = 10;

		for (i = 0; i < count; i++)
			putters[i] = actor_create(test, PUT(set, A, 20 + i));
		for (i = first; i < first + count; i++) {
			EXPECT_RESULT(test, putters[i % count], CHANGED(value));
			value = 20 + i % count;
		}
		EXPECT_VALUES(test, iterator, value, 10);
		EXPECT_REPORTS(test, set, count);
	}
}

/* The new item starts again at version 0, below all those of the old one. */
static void a_key_that_comes_back_has_its_new_value(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator = walk_midway(test, set);
	u64 key;

	for (key = A; key <= B; key += B - A) {
		struct actor *putter = actor_start(test, PUT(set, key, 20), AT(APPEND));
		struct actor *deleter = actor_start(test, TAKE(set, key), AT(MARKED));

		EXPECT_CALL(test, ADD(set, key, 5), ADDED);
		EXPECT_RESULT(test, deleter, FOUND(20));
		EXPECT_RESULT(test, putter, CHANGED(10));
	}
	EXPECT_VALUES(test, iterator, 5, 5);
}

/* @call has seen that A is 10, but @rival comes first. Together they leave @value. */
static void lose_race(struct kunit *test, struct call call, struct call rival, int result,
		      int value)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator = walk_midway(test, set);
	struct actor *loser;

	call.set = set;
	rival.set = set;
	loser = actor_start(test, call, AT(OBSERVED));
	EXPECT_CALL(test, rival, rival.op == SNAPSET_OP_DELETE ? FOUND(10) : CHANGED(10));
	EXPECT_RESULT(test, loser, result);
	EXPECT_VALUES(test, iterator, value, 10);
}

static void a_get_stands_by_the_cell_that_it_saw(struct kunit *test)
{
	lose_race(test, GET(NULL, A), PUT(NULL, A, 20), FOUND(10), 20);
	lose_race(test, GET(NULL, A), TAKE(NULL, A), FOUND(10), 0);
}

static void a_condition_is_tested_again_after_a_lost_race(struct kunit *test)
{
	lose_race(test, PUT_IF(NULL, A, 10, 30), PUT(NULL, A, 20), KEPT(20), 20);
	lose_race(test, PUT_IF(NULL, A, 10, 30), PUT(NULL, A, 10), CHANGED(10), 30);
	lose_race(test, PUT_AGAIN(NULL, A, 30), TAKE(NULL, A), ABSENT, 0);
}

static void a_delete_returns_the_value_that_it_removes(struct kunit *test)
{
	lose_race(test, TAKE(NULL, A), ADD(NULL, A, 5), FOUND(15), 0);
	lose_race(test, TAKE(NULL, A), TAKE(NULL, A), ABSENT, 0);
}

static void racing_adds_all_count(struct kunit *test)
{
	struct snapset *set = map_stage(test, 0, 10);
	struct actor *iterator = walk_midway(test, set);
	struct actor *second = actor_start(test, ADD(set, A, 2), AT(SOUGHT));
	struct actor *first = actor_start(test, ADD(set, A, 1), AT(LINKED));

	/* It loses the link, and then the swap. */
	actor_advance(test, second, AT(OBSERVED));
	EXPECT_CALL(test, ADD(set, A, 4), CHANGED(1));
	EXPECT_RESULT(test, second, CHANGED(5));
	EXPECT_RESULT(test, first, ADDED);
	EXPECT_VALUES(test, iterator, 7, 10);

	lose_race(test, ADD(NULL, A, 1), TAKE(NULL, A), ADDED, 1);
}

static void a_put_from_softirq_may_interrupt_an_add_anywhere(struct kunit *test)
{
	unsigned int position, put_first = 0;

	for (position = 0;; position++) {
		struct snapset *set = map_stage(test, 10, 10);
		struct actor *iterator = walk_midway(test, set);
		struct softirq_call soft = { .call = PUT(set, A, 20) };
		bool first;
		int result;

		hook_once(AT_NTH(IN_UPDATE, position), interrupt, &soft);
		result = call_now(ADD(set, A, 1));
		if (!hook_clear()) {
			EXPECT_VALUES(test, iterator, 11, 10);
			break;
		}
		first = soft.result == CHANGED(10);
		put_first += first;
		KUNIT_EXPECT_EQ(test, soft.result, CHANGED(first ? 10 : 11));
		KUNIT_EXPECT_EQ(test, result, CHANGED(first ? 20 : 10));
		EXPECT_VALUES(test, iterator, first ? 21 : 20, 10);
	}
	KUNIT_EXPECT_GT(test, put_first, 0);
	KUNIT_EXPECT_GT(test, position, put_first);
}

/* Make a call whose allocations fail from the @nth on. */
static int starved(struct call call, unsigned int nth)
{
	int result;

	fail_allocs_from(nth);
	result = call_now(call);
	fail_allocs_end();
	return result;
}

static void a_delete_needs_no_memory(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 10);
	struct actor *iterator = walk_midway(test, set);

	KUNIT_EXPECT_EQ(test, starved(TAKE(set, A), 0), FOUND(10));
	EXPECT_CALL(test, GET(set, A), ABSENT);
	EXPECT_VALUES(test, iterator, 0, 10);
	KUNIT_EXPECT_EQ(test, set_stats(set).restarts, 1);
	KUNIT_EXPECT_STREQ(test, validate(set), VALID);

	/* Its item may still be linked, and must not lend its value to the next. */
	EXPECT_CALL(test, ADD(set, A, 5), ADDED);
	EXPECT_MAP(test, set, 5, 10);
}

static void a_store_with_no_memory_changes_nothing(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 0);
	u64 bytes = set_stats(set).bytes;

	KUNIT_EXPECT_EQ(test, starved(PUT(set, A, 20), 0), -ENOMEM);
	KUNIT_EXPECT_EQ(test, starved(ADD(set, A, 5), 0), -ENOMEM);
	KUNIT_EXPECT_EQ(test, starved(PUT_IF(set, A, 30, 20), 0), KEPT(10));
	/* A new entry gets its item, but no cell. */
	KUNIT_EXPECT_EQ(test, starved(PUT(set, B, 20), 1), -ENOMEM);
	KUNIT_EXPECT_EQ(test, set_stats(set).bytes, bytes);
	EXPECT_MAP(test, set, 10, 0);

	/* One that may sleep outlasts a single refusal, and adds only once. */
	fail_allocs(0, 1);
	EXPECT_CALL(test, ADD(set, A, 5), CHANGED(10));
	KUNIT_EXPECT_TRUE(test, fail_allocs_end());
	EXPECT_MAP(test, set, 15, 0);
}

static void values_change_in_a_full_set(struct kunit *test)
{
	struct snapset *set = map_stage(test, 10, 0);

	set->quota.max_keys = set_stats(set).count;
	EXPECT_CALL(test, PUT(set, B, 20), -ENOSPC);
	EXPECT_CALL(test, ADD(set, B, 5), -ENOSPC);
	EXPECT_CALL(test, PUT_AGAIN(set, B, 20), ABSENT);
	EXPECT_CALL(test, PUT(set, A, 20), CHANGED(10));
	EXPECT_CALL(test, ADD(set, A, 5), CHANGED(20));
	EXPECT_MAP(test, set, 25, 0);
}

static struct kunit_case cases[] = {
	EACH_MODE(put_at_its_own_report),
	EACH_MODE(put_at_first_collect),
	EACH_MODE(put_not_at_its_swap),
	EACH_MODE(a_putter_reads_the_collector_after_swapping),
	EACH_MODE(a_get_reports_a_pending_put),
	EACH_MODE(a_failed_insert_reports_a_pending_put),
	EACH_MODE(a_failed_condition_reports_a_pending_put),
	EACH_MODE(a_cell_is_settled_only_after_its_report),
	EACH_MODE(a_put_reports_a_pending_put),
	EACH_MODE(a_conditional_put_reports_a_pending_put),
	EACH_MODE(an_add_reports_a_pending_put),
	EACH_MODE(a_delete_reports_a_pending_put),
	EACH_MODE(a_put_reports_a_pending_insert),
	EACH_MODE(a_failed_put_reports_a_pending_delete),
	EACH_MODE(a_settled_entry_is_not_reported),
	EACH_MODE(a_replaced_cell_is_not_reported),
	EACH_MODE(the_cell_of_a_deleted_item_is_not_reported),
	EACH_MODE(a_slow_report_carries_no_value_from_after_the_instant),
	EACH_MODE(a_slow_report_does_not_hide_a_later_one),
	EACH_MODE(the_latest_report_outranks_a_later_cell_in_the_walk),
	EACH_MODE(versions_wrap),
	EACH_MODE(the_latest_report_wins_on_whichever_cpu),
	EACH_MODE(a_key_that_comes_back_has_its_new_value),
	EACH_MODE(a_get_stands_by_the_cell_that_it_saw),
	EACH_MODE(a_condition_is_tested_again_after_a_lost_race),
	EACH_MODE(a_delete_returns_the_value_that_it_removes),
	EACH_MODE(racing_adds_all_count),
	EACH_MODE(a_put_from_softirq_may_interrupt_an_add_anywhere),
	EACH_KIND(a_delete_needs_no_memory),
	EACH_MODE(a_store_with_no_memory_changes_nothing),
	EACH_MODE(values_change_in_a_full_set),
	{}
};

SNAPSET_SUITE(values, cases);
