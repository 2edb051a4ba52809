// SPDX-License-Identifier: GPL-2.0
/* Callers in softirq context, alone and in the middle of other calls. */
#include "structure/census.h"
#include "support/softirq.h"
#include "support/stage.h"

static int insert_atomically(struct call *call)
{
	return snapset_insert(call->set, call->key, GFP_ATOMIC);
}

static int delete_atomically(struct call *call)
{
	return snapset_delete(call->set, call->key, GFP_ATOMIC);
}

static int put_set(struct call *call)
{
	snapset_put(call->set);
	return 0;
}

#define EXPECT_IN_SOFTIRQ(test, fn, set, key, result) \
	KUNIT_EXPECT_EQ(test, in_a_softirq((struct call){ fn, set, key }), result)

static void updates_and_lookups_work_and_are_reported(struct kunit *test)
{
	struct snapset *set = stage_set(test, B);
	struct actor *iterator = actor_start(test, SNAPSHOT(set), AT(WALKED));

	EXPECT_IN_SOFTIRQ(test, insert_atomically, set, A, 1);
	EXPECT_IN_SOFTIRQ(test, insert_atomically, set, A, 0);
	EXPECT_IN_SOFTIRQ(test, delete_atomically, set, B, true);
	EXPECT_IN_SOFTIRQ(test, delete_atomically, set, B, false);
	EXPECT_IN_SOFTIRQ(test, call_lookup, set, A, true);
	EXPECT_IN_SOFTIRQ(test, call_lookup, set, B, false);
	EXPECT_SNAPSHOT(test, iterator, A);
}

static int change(bool insert, int result)
{
	return insert ? result : -result;
}

/*
 * Interrupt an update of A by another at each of its positions. Whichever comes
 * first, their results must add up to what a snapshot over both of them finds.
 */
static void interrupt_everywhere(struct kunit *test, bool insert, bool soft_insert)
{
	unsigned int position;
	bool interrupted = true;

	for (position = 0; interrupted; position++) {
		struct snapset *set = stage_set(test, insert ? NEITHER : A);
		struct actor *iterator = actor_start(test, SNAPSHOT(set), MIDWAY);
		struct softirq_call soft = {
			.call = { soft_insert ? insert_atomically : delete_atomically, set, A },
		};
		int present = !insert;

		hook_once(AT_NTH(IN_UPDATE, position), interrupt, &soft);
		present += change(insert, call_now(insert ? INSERT(set, A) : DELETE(set, A)));
		interrupted = hook_clear();
		present += change(soft_insert, soft.result);

		KUNIT_EXPECT_EQ(test, snapset_contains(set, A), present);
		EXPECT_SNAPSHOT(test, iterator, present ? A : NEITHER);
	}
	KUNIT_EXPECT_GT(test, position, 5);
}

static void an_insert_may_be_interrupted_anywhere(struct kunit *test)
{
	interrupt_everywhere(test, true, true);
	interrupt_everywhere(test, true, false);
}

static void a_delete_may_be_interrupted_anywhere(struct kunit *test)
{
	interrupt_everywhere(test, false, true);
	interrupt_everywhere(test, false, false);
}

static void a_walk_may_be_interrupted(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct softirq_call soft = { .call = { insert_atomically, set, A } };

	hook_once(AT_KEY(WALK_ITEM, MIDDLE), interrupt, &soft);
	EXPECT_CONTENTS(test, set, A);
	hook_clear();
	KUNIT_EXPECT_EQ(test, soft.result, 1);
}

static void a_worker_resizes_a_hash_set_for_them(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_HASH);
	u64 key;

	for (key = 0; key < 256; key++) {
		EXPECT_IN_SOFTIRQ(test, insert_atomically, set, key, 1);
		flush_work(&set_body(set)->rehash_work);
	}
	KUNIT_EXPECT_EQ(test, 1 << set_table(set)->bits, 512);
	EXPECT_RUN(test, set_list(set), 0, 256);
}

static void the_last_reference_may_be_dropped_there(struct kunit *test)
{
	struct snapset *set = set_make(test, case_kind(test));
	struct snapset_usage usage;

	set_fill(test, set, 1, 100);
	EXPECT_IN_SOFTIRQ(test, put_set, set, 0, 0);
	snapset_core_flush();
	snapset_read_usage(&usage);
	KUNIT_EXPECT_EQ(test, usage.set_bytes, 0);
	KUNIT_EXPECT_EQ(test, usage.retired_bytes, 0);
}

static struct kunit_case cases[] = {
	EACH_KIND(updates_and_lookups_work_and_are_reported),
	EACH_KIND(an_insert_may_be_interrupted_anywhere),
	EACH_KIND(a_delete_may_be_interrupted_anywhere),
	EACH_KIND(a_walk_may_be_interrupted),
	KUNIT_CASE(a_worker_resizes_a_hash_set_for_them),
	EACH_KIND(the_last_reference_may_be_dropped_there),
	{}
};

SNAPSET_SUITE(softirq, cases);
