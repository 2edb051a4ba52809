// SPDX-License-Identifier: GPL-2.0
/*
 * Who must report what, and when. Each case is the shortest schedule that goes
 * wrong without the rule that it is named for. Most end by inserting B ahead of
 * the walk: a snapshot with B must also show all that was known before.
 */
#include "support/stage.h"

static void insert_b_and_expect(struct kunit *test, struct snapset *set,
				struct actor *iterator, int keys)
{
	EXPECT_CALL(test, INSERT(set, B), 1);
	EXPECT_SNAPSHOT(test, iterator, keys);
}

static void a_walked_key_needs_no_report(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);

	EXPECT_CONTENTS(test, set, A);
	EXPECT_REPORTS(test, set, 0);
}

static void an_inserter_reports_its_new_item(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);

	EXPECT_CALL(test, INSERT(set, A), 1);
	insert_b_and_expect(test, set, iterator, A | B);
}

static void an_inserter_reads_the_collector_after_linking(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(SOUGHT));
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);

	EXPECT_RESULT(test, inserter, 1);
	insert_b_and_expect(test, set, iterator, A | B);
}

static void an_inserter_does_not_report_a_deleted_item(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(LINKED));
	struct actor *iterator;

	EXPECT_CALL(test, DELETE(set, A), true);
	iterator = actor_start(test, SNAPSHOT(set), AT(ENTERED));
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_SNAPSHOT(test, iterator, NEITHER);
}

static void a_deleter_reports_its_item(struct kunit *test)
{
	struct snapset *set = stage_set(test, A | B);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);

	EXPECT_CALL(test, DELETE(set, A), true);
	EXPECT_CALL(test, DELETE(set, B), true);
	EXPECT_SNAPSHOT(test, iterator, NEITHER);
}

static void a_deleter_reads_the_collector_after_marking(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(SOUGHT));
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);

	EXPECT_RESULT(test, deleter, true);
	insert_b_and_expect(test, set, iterator, B);
}

/* The insertion of A is held at @where while @witness sees A. */
static void witness_insert(struct kunit *test, struct trap where, struct call witness,
			   int result)
{
	struct actor *iterator = actor_start(test, SNAPSHOT(witness.set), MIDWAY);
	struct actor *inserter = actor_start(test, INSERT(witness.set, A), where);

	EXPECT_CALL(test, witness, result);
	insert_b_and_expect(test, witness.set, iterator, A | B);
	EXPECT_RESULT(test, inserter, 1);
}

/* The deletion of A is held at @where while @witness sees that A is gone. */
static void witness_delete(struct kunit *test, struct trap where, struct call witness)
{
	struct actor *iterator = actor_start(test, SNAPSHOT(witness.set), MIDWAY);
	struct actor *deleter = actor_start(test, DELETE(witness.set, A), where);

	EXPECT_CALL(test, witness, false);
	insert_b_and_expect(test, witness.set, iterator, B);
	EXPECT_RESULT(test, deleter, true);
}

static void a_lookup_reports_a_pending_insert(struct kunit *test)
{
	witness_insert(test, AT(LINKED), LOOKUP(stage_set(test, NEITHER), A), true);
}

static void a_failed_insert_reports_a_pending_insert(struct kunit *test)
{
	witness_insert(test, AT(LINKED), INSERT(stage_set(test, NEITHER), A), 0);
}

static void an_item_is_settled_only_after_its_report(struct kunit *test)
{
	witness_insert(test, AT(APPEND), INSERT(stage_set(test, NEITHER), A), 0);
}

static void a_lookup_reports_a_pending_delete(struct kunit *test)
{
	witness_delete(test, AT(MARKED), LOOKUP(stage_set(test, A), A));
}

static void a_losing_delete_reports_the_winner(struct kunit *test)
{
	witness_delete(test, AT(MARKED), DELETE(stage_set(test, A), A));
}

static void an_item_counts_as_reported_only_after_its_report(struct kunit *test)
{
	witness_delete(test, AT(APPEND), LOOKUP(stage_set(test, A), A));
}

static void a_deleter_reports_before_it_unlinks(struct kunit *test)
{
	witness_delete(test, AT(UNLINKED), DELETE(stage_set(test, A), A));
}

static void an_insert_reports_the_delete_that_it_follows(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(MARKED));

	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_RESULT(test, deleter, true);
}

static void an_insert_reports_that_delete_before_it_unlinks(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(MARKED));
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(UNLINKED));

	EXPECT_CALL(test, DELETE(set, A), false);
	insert_b_and_expect(test, set, iterator, B);
	EXPECT_CALL(test, DELETE(set, A), false);
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_CONTENTS(test, set, A | B);
}

static void a_helper_does_not_report_a_delete_begun_after_the_instant(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(LINKED));
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *helper = actor_start(test, INSERT(set, A), AT(ACTIVE));
	struct actor *deleter;

	actor_advance(test, iterator, AT(SEAL));
	EXPECT_CALL(test, INSERT(set, B), 1);
	deleter = actor_start(test, DELETE(set, A), AT(MARKED));
	EXPECT_RESULT(test, helper, 0);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_RESULT(test, inserter, 1);
}

static void a_walk_passes_a_marked_item(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(UNLINK));
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);

	EXPECT_RESULT(test, deleter, true);
	insert_b_and_expect(test, set, iterator, B);
}

static void a_slow_deleter_unlinks_its_item_and_not_its_key(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(UNLINK));

	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_CONTENTS(test, set, A);
}

static void a_slow_deleter_reports_its_item_and_not_its_key(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), AT(ENTERED));
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(APPEND));

	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_REPORTS(test, set, 3);
}

static void a_deleter_that_was_helped_owes_no_report(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(MARKED));
	struct actor *iterator;

	EXPECT_CALL(test, INSERT(set, A), 1);
	iterator = actor_start(test, SNAPSHOT(set), AT(ENTERED));
	EXPECT_RESULT(test, deleter, true);
	EXPECT_SNAPSHOT(test, iterator, A);
	EXPECT_REPORTS(test, set, 0);
}

static void settling_an_item_does_not_undo_its_mark(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *inserter = actor_start(test, INSERT(set, A), AT(REPORTED));
	struct actor *deleter = actor_start(test, DELETE(set, A), AT(MARKED));

	EXPECT_RESULT(test, inserter, 1);
	EXPECT_CALL(test, DELETE(set, A), false);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_CONTENTS(test, set, NEITHER);
}

static void one_of_two_inserters_wins(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
	struct actor *loser = actor_start(test, INSERT(set, A), AT(SOUGHT));

	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_RESULT(test, loser, 0);
	EXPECT_SNAPSHOT(test, iterator, A);
}

static struct kunit_case cases[] = {
	EACH_KIND(a_walked_key_needs_no_report),
	EACH_KIND(an_inserter_reports_its_new_item),
	EACH_KIND(an_inserter_reads_the_collector_after_linking),
	EACH_KIND(an_inserter_does_not_report_a_deleted_item),
	EACH_KIND(a_deleter_reports_its_item),
	EACH_KIND(a_deleter_reads_the_collector_after_marking),
	EACH_KIND(a_lookup_reports_a_pending_insert),
	EACH_KIND(a_failed_insert_reports_a_pending_insert),
	EACH_KIND(an_item_is_settled_only_after_its_report),
	EACH_KIND(a_lookup_reports_a_pending_delete),
	EACH_KIND(a_losing_delete_reports_the_winner),
	EACH_KIND(an_item_counts_as_reported_only_after_its_report),
	EACH_KIND(a_deleter_reports_before_it_unlinks),
	EACH_KIND(an_insert_reports_the_delete_that_it_follows),
	EACH_KIND(an_insert_reports_that_delete_before_it_unlinks),
	EACH_KIND(a_helper_does_not_report_a_delete_begun_after_the_instant),
	EACH_KIND(a_walk_passes_a_marked_item),
	EACH_KIND(a_slow_deleter_unlinks_its_item_and_not_its_key),
	EACH_KIND(a_slow_deleter_reports_its_item_and_not_its_key),
	EACH_KIND(a_deleter_that_was_helped_owes_no_report),
	EACH_KIND(settling_an_item_does_not_undo_its_mark),
	EACH_KIND(one_of_two_inserters_wins),
	{}
};

SNAPSET_SUITE(reports, cases);
