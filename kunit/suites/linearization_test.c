// SPDX-License-Identifier: GPL-2.0
/*
 * The linearization points of section 2.1 of "Linearizable Iterators for
 * Concurrent Sets", on each kind of set. In each case a snapshot's instant falls
 * just to one side of the point, and the snapshot shows which.
 */
#include "support/stage.h"

static void successful_insert_at_its_own_report(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(REPORTED));

	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_REPORTS(test, set, 1);
	EXPECT_RESULT(test, inserter, 1);
}

static void successful_insert_at_first_report(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(LINKED));
	struct actor *reader = actor_start(test, LOOKUP(set, A), AT(REPORTED));

	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_REPORTS(test, set, 1);
	EXPECT_RESULT(test, reader, true);
	EXPECT_RESULT(test, inserter, 1);
}

static void successful_insert_at_first_collect(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(set, B), AT(LINKED));

	/* A chain collects nothing, so there the insertion has yet to take effect. */
	EXPECT_SNAPSHOT(test, iterator, chains_on ? NEITHER : B);
	EXPECT_REPORTS(test, set, 0);
	EXPECT_RESULT(test, inserter, 1);
}

static void successful_insert_at_concurrent_delete(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(LINKED));

	EXPECT_CALL(test, DELETE(set, A), true);
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_SNAPSHOT(test, iterator, NEITHER);
	/* The deleter has reported the insertion, and then its own deletion. */
	EXPECT_REPORTS(test, set, 2);
	EXPECT_CONTENTS(test, set, NEITHER);
}

static void successful_insert_not_at_its_link(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(LINKED));

	EXPECT_SNAPSHOT(test, iterator, NEITHER);
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_CONTENTS(test, set, A);
}

/* A call that finds A linked but unreported, and so makes it part of the set. */
static void follow_pending_insert(struct kunit *test, struct call call, int result)
{
	struct actor *iterator = actor_start(test, SNAPSHOT(call.set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(call.set, A), AT(LINKED));

	EXPECT_CALL(test, call, result);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_RESULT(test, inserter, 1);
}

/* A call that has seen A unmarked stands by that, though A goes before it returns. */
static void precede_delete(struct kunit *test, struct call call, int result)
{
	struct actor *iterator = actor_start(test, SNAPSHOT(call.set), MIDWAY);
	struct actor *observer = actor_start(test, call, AT(OBSERVED));

	EXPECT_CALL(test, DELETE(call.set, A), true);
	EXPECT_RESULT(test, observer, result);
	EXPECT_SNAPSHOT(test, iterator, NEITHER);
	EXPECT_CONTENTS(test, call.set, NEITHER);
}

/* A call that has not found A stands by that, though A comes before it returns. */
static void precede_insert(struct kunit *test, struct call call)
{
	struct actor *iterator = actor_start(test, SNAPSHOT(call.set), MIDWAY);
	struct actor *seeker = actor_start(test, call, AT(SOUGHT));

	EXPECT_CALL(test, INSERT(call.set, A), 1);
	EXPECT_RESULT(test, seeker, false);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_CONTENTS(test, call.set, A);
}

/* A call that does not find A, beside an insertion that has yet to link it. */
static void find_nothing(struct kunit *test, struct call call)
{
	struct actor *iterator = actor_start(test, SNAPSHOT(call.set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(call.set, A), AT(SOUGHT));

	EXPECT_CALL(test, call, false);
	EXPECT_SNAPSHOT(test, iterator, NEITHER);
	EXPECT_REPORTS(test, call.set, 0);
	EXPECT_RESULT(test, inserter, 1);
}

static void failed_insert_after_concurrent_insert(struct kunit *test)
{
	follow_pending_insert(test, INSERT(stage_set(test, NEITHER), A), 0);
}

static void failed_insert_on_seeing_no_mark(struct kunit *test)
{
	precede_delete(test, INSERT(stage_set(test, A), A), 0);
}

static void successful_delete_at_first_report(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(REPORTED));

	EXPECT_SNAPSHOT(test, iterator, NEITHER);
	EXPECT_REPORTS(test, set, 1);
	EXPECT_RESULT(test, deleter, true);
}

static void successful_delete_at_mark_that_iterators_see(struct kunit *test)
{
	struct snapset *set = stage_set(test, B);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *joiner = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *deleter = actor_start(test, DELETE(set, B), AT(MARKED));

	/* Those of a chain see no mark. */
	actor_advance(test, joiner, AT(WALKED));
	EXPECT_SNAPSHOT(test, iterator, chains_on ? B : NEITHER);
	EXPECT_SNAPSHOT(test, joiner, chains_on ? B : NEITHER);
	EXPECT_REPORTS(test, set, 0);
	EXPECT_RESULT(test, deleter, true);
}

static void successful_delete_not_at_mark_that_iterators_miss(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(MARKED));

	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_CONTENTS(test, set, NEITHER);
}

static void failed_delete_before_concurrent_insert(struct kunit *test)
{
	precede_insert(test, DELETE(stage_set(test, NEITHER), A));
}

static void failed_delete_on_finding_nothing(struct kunit *test)
{
	find_nothing(test, DELETE(stage_set(test, NEITHER), A));
}

static void true_lookup_after_concurrent_insert(struct kunit *test)
{
	follow_pending_insert(test, LOOKUP(stage_set(test, NEITHER), A), true);
}

static void true_lookup_on_seeing_no_mark(struct kunit *test)
{
	precede_delete(test, LOOKUP(stage_set(test, A), A), true);
}

static void false_lookup_before_concurrent_insert(struct kunit *test)
{
	precede_insert(test, LOOKUP(stage_set(test, NEITHER), A));
}

static void false_lookup_on_finding_nothing(struct kunit *test)
{
	find_nothing(test, LOOKUP(stage_set(test, NEITHER), A));
}

static void false_lookup_after_concurrent_delete(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *reader = actor_start(test, LOOKUP(set, A), AT(SOUGHT));
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(MARKED));

	EXPECT_RESULT(test, reader, false);
	EXPECT_SNAPSHOT(test, iterator, NEITHER);
	EXPECT_RESULT(test, deleter, true);
}

static void false_lookup_at_its_start_after_earlier_delete(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(UNLINK));
	struct actor *reader = actor_start(test, LOOKUP(set, A), AT(OBSERVED));

	/* The key is back before the lookup returns, which changes nothing for it. */
	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_RESULT(test, reader, false);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_REPORTS(test, set, 2);
	EXPECT_RESULT(test, deleter, true);
}

static void iterate_at_deactivation(struct kunit *test)
{
	struct snapset *set = stage_set(test, B);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), AT(WALKED));

	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_CALL(test, DELETE(set, B), true);
	actor_advance(test, iterator, AT(SEAL));
	EXPECT_CALL(test, INSERT(set, B), 1);
	EXPECT_CALL(test, DELETE(set, A), true);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_CONTENTS(test, set, B);
}

static struct kunit_case cases[] = {
	EACH_MODE(successful_insert_at_its_own_report),
	EACH_MODE(successful_insert_at_first_report),
	EACH_MODE(successful_insert_at_first_collect),
	EACH_MODE(successful_insert_at_concurrent_delete),
	EACH_MODE(successful_insert_not_at_its_link),
	EACH_MODE(failed_insert_after_concurrent_insert),
	EACH_MODE(failed_insert_on_seeing_no_mark),
	EACH_MODE(successful_delete_at_first_report),
	EACH_MODE(successful_delete_at_mark_that_iterators_see),
	EACH_MODE(successful_delete_not_at_mark_that_iterators_miss),
	EACH_MODE(failed_delete_before_concurrent_insert),
	EACH_MODE(failed_delete_on_finding_nothing),
	EACH_MODE(true_lookup_after_concurrent_insert),
	EACH_MODE(true_lookup_on_seeing_no_mark),
	EACH_MODE(false_lookup_before_concurrent_insert),
	EACH_MODE(false_lookup_on_finding_nothing),
	EACH_MODE(false_lookup_after_concurrent_delete),
	EACH_MODE(false_lookup_at_its_start_after_earlier_delete),
	EACH_MODE(iterate_at_deactivation),
	{}
};

SNAPSET_SUITE(linearization, cases);
