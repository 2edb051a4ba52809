// SPDX-License-Identifier: GPL-2.0
/* Logs that grow, and logs that run out of room. */
#include "support/stage.h"

static void leave_no_room(struct snapset *set)
{
	struct snapset_logs *logs = &set_collector(set)->logs;

	atomic_long_set(&logs->chunks, logs->max_chunks);
}

static void expect_restarts(struct kunit *test, struct snapset *set, u64 restarts)
{
	KUNIT_EXPECT_EQ(test, set_stats(set).restarts, restarts);
	KUNIT_EXPECT_EQ(test, set->overflows, 0);
}

static void lose_a_report(struct kunit *test, struct trap where)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), where);

	leave_no_room(set);
	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_CALL(test, INSERT(set, B), 1);
	EXPECT_SNAPSHOT(test, iterator, A | B);
	expect_restarts(test, set, 1);
}

static void a_lost_report_restarts_the_snapshot(struct kunit *test)
{
	lose_a_report(test, MIDWAY);
}

static void a_report_lost_after_the_walk_restarts_it_too(struct kunit *test)
{
	lose_a_report(test, AT(WALKED));
}

static void a_deleter_owns_up_to_a_lost_report_before_it_unlinks(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *deleter;

	leave_no_room(set);
	deleter = actor_start(test, DELETE(set, A), AT(UNLINKED));
	EXPECT_CALL(test, DELETE(set, A), false);
	EXPECT_CALL(test, INSERT(set, B), 1);
	EXPECT_SNAPSHOT(test, iterator, B);
	EXPECT_RESULT(test, deleter, true);
	expect_restarts(test, set, 1);
}

static void a_report_lost_after_the_instant_costs_nothing(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *joiner = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(APPEND));

	leave_no_room(set);
	actor_advance(test, iterator, AT(SEAL));
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_SNAPSHOT(test, joiner, NEITHER);
	EXPECT_SNAPSHOT(test, iterator, NEITHER);
	expect_restarts(test, set, 0);
}

static void a_poisoned_collector_is_replaced_and_not_joined(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *stalled = actor_start(test, SNAPSHOT(set), MIDWAY);

	leave_no_room(set);
	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_CONTENTS(test, set, A);
	expect_restarts(test, set, 0);
	EXPECT_SNAPSHOT(test, stalled, A);
	expect_restarts(test, set, 1);
}

/* Make so many reports, by turning A on and off. Returns whether A is there. */
static int toggle(struct kunit *test, struct snapset *set, unsigned long reports)
{
	while (reports--)
		if (!snapset_delete(set, A, GFP_KERNEL))
			EXPECT_CALL(test, INSERT(set, A), 1);
	return snapset_contains(set, A) ? A : NEITHER;
}

static unsigned long log_room(struct snapset *set)
{
	return set_collector(set)->logs.max_chunks * SNAPSET_CHUNK_REPORTS;
}

static void the_logs_hold_exactly_their_room(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	unsigned int excess;

	for (excess = 0; excess < 2; excess++) {
		struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
		unsigned long room = log_room(set);
		int keys;

		/* Or the pauses would take a second. */
		set_collector(set)->logs.slow_ticks = 0;
		keys = toggle(test, set, room + excess);
		EXPECT_SNAPSHOT(test, iterator, keys);
		EXPECT_REPORTS(test, set, room);
		expect_restarts(test, set, excess);
	}
}

static void each_overflow_doubles_the_room_and_the_time(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	unsigned long room = log_room(set);
	unsigned int overflows;

	for (overflows = 1; overflows <= 3; overflows++) {
		leave_no_room(set);
		toggle(test, set, 1);
		actor_advance(test, iterator, AT(ENTERED));
		KUNIT_EXPECT_EQ(test, log_room(set), room << overflows);
		KUNIT_EXPECT_EQ(test, set_collector(set)->logs.slow_ticks, HZ << overflows);
	}
	toggle(test, set, 2);
	EXPECT_SNAPSHOT(test, iterator, A);
	expect_restarts(test, set, 3);
}

static void past_the_limit_of_the_module_each_cpu_still_gets_a_chunk(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	unsigned int excess;

	WRITE_ONCE(snapset_limits.log_bytes, 1);
	for (excess = 0; excess < 2; excess++) {
		struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
		int keys = toggle(test, set, nr_cpu_ids * SNAPSET_CHUNK_REPORTS + excess);

		EXPECT_SNAPSHOT(test, iterator, keys);
		expect_restarts(test, set, excess);
	}
}

static void a_key_may_come_and_go_on_different_cpus(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	int cpu;

	actors_require(test, ACTORS);
	for (cpu = CASE_CPU + ACTORS; cpu >= CASE_CPU; cpu--) {
		KUNIT_ASSERT_EQ(test, set_cpus_allowed_ptr(current, cpumask_of(cpu)), 0);
		toggle(test, set, 3);
	}
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_REPORTS(test, set, 3 * (ACTORS + 1));
}

static struct kunit_case cases[] = {
	EACH_KIND(a_lost_report_restarts_the_snapshot),
	EACH_KIND(a_report_lost_after_the_walk_restarts_it_too),
	EACH_KIND(a_deleter_owns_up_to_a_lost_report_before_it_unlinks),
	EACH_KIND(a_report_lost_after_the_instant_costs_nothing),
	EACH_KIND(a_poisoned_collector_is_replaced_and_not_joined),
	EACH_KIND(the_logs_hold_exactly_their_room),
	EACH_KIND(each_overflow_doubles_the_room_and_the_time),
	EACH_KIND(past_the_limit_of_the_module_each_cpu_still_gets_a_chunk),
	EACH_KIND(a_key_may_come_and_go_on_different_cpus),
	{}
};

SNAPSET_SUITE(overflow, cases);
