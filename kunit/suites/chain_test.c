// SPDX-License-Identifier: GPL-2.0
/* Chained snapshots, with updates and other iterators held at the hand-over. */
#include <linux/sizes.h>

#include "support/stage.h"

/* A stage on which the next snapshot starts a chain. */
static struct snapset *listed_once(struct kunit *test, int keys)
{
	struct snapset *set = stage_set(test, keys);

	WRITE_ONCE(snapset_limits.chain_bytes, SZ_1M);
	EXPECT_CONTENTS(test, set, keys);
	return set;
}

/* The guest may be slow, and the chain is to last. */
static void expect_and_hold(struct kunit *test, struct snapset *set, int keys)
{
	struct snapset_chain *chain = &set_features(set)->chain;

	WRITE_ONCE(chain->listed, jiffies - 9 * HZ);
	EXPECT_CONTENTS(test, set, keys);
}

/* An update that finds the collector active, and whose report then misses its seal. */
static void follow_late_report(struct kunit *test, struct call call, int before, int after)
{
	struct actor *updater;

	expect_and_hold(test, call.set, before);
	updater = actor_start(test, call, AT(APPEND));
	expect_and_hold(test, call.set, before);
	EXPECT_RESULT(test, updater, 1);
	EXPECT_CONTENTS(test, call.set, after);
	KUNIT_EXPECT_EQ(test, set_stats(call.set).chained, 2);
}

static void late_insertion_reaches_the_successor(struct kunit *test)
{
	follow_late_report(test, INSERT(listed_once(test, NEITHER), A), NEITHER, A);
}

static void late_deletion_reaches_the_successor(struct kunit *test)
{
	follow_late_report(test, DELETE(listed_once(test, A), A), A, NEITHER);
}

static void repeated_deletion_spares_a_later_item(struct kunit *test)
{
	struct snapset *set = listed_once(test, A);
	struct actor *deleter;

	expect_and_hold(test, set, A);
	deleter = actor_start(test, DELETE(set, A), AT(APPEND));
	EXPECT_CALL(test, INSERT(set, A), 1);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_CONTENTS(test, set, A);
	EXPECT_REPORTS(test, set, 3);
}

static void helped_deletion_is_not_repeated_to_the_successor(struct kunit *test)
{
	struct snapset *set = listed_once(test, A);
	struct actor *deleter;

	expect_and_hold(test, set, A);
	deleter = actor_start(test, DELETE(set, A), AT(MARKED));
	EXPECT_CALL(test, INSERT(set, A), 1);
	expect_and_hold(test, set, A);
	EXPECT_RESULT(test, deleter, true);
	EXPECT_CONTENTS(test, set, A);
	EXPECT_REPORTS(test, set, 2);
}

static void stalled_closer_holds_up_nobody(struct kunit *test)
{
	struct snapset *set = listed_once(test, NEITHER);
	struct actor *closer;

	expect_and_hold(test, set, NEITHER);
	EXPECT_CALL(test, INSERT(set, A), 1);
	closer = actor_start(test, SNAPSHOT(set), AT(SEALED));
	EXPECT_CALL(test, INSERT(set, B), 1);
	EXPECT_CONTENTS(test, set, A | B);
	KUNIT_EXPECT_EQ(test, set_stats(set).chained, 0);
	EXPECT_SNAPSHOT(test, closer, A);
	EXPECT_CONTENTS(test, set, A | B);
}

static struct kunit_case cases[] = {
	EACH_KIND(late_insertion_reaches_the_successor),
	EACH_KIND(late_deletion_reaches_the_successor),
	EACH_KIND(repeated_deletion_spares_a_later_item),
	EACH_KIND(helped_deletion_is_not_repeated_to_the_successor),
	EACH_KIND(stalled_closer_holds_up_nobody),
	{}
};

SNAPSET_SUITE(chain, cases);
