// SPDX-License-Identifier: GPL-2.0
/* Bad arguments, and limits. */
#include <linux/sizes.h>

#include "base/buffer.h"
#include "support/stage.h"

static void kinds_have_names_and_a_default(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, snapset_kind_parse("bst"), SNAPSET_KIND_BST);
	KUNIT_EXPECT_EQ(test, snapset_kind_parse("hash"), SNAPSET_KIND_HASH);
	KUNIT_EXPECT_EQ(test, snapset_kind_parse("chromatic"), SNAPSET_KIND_CHROMATIC);
	KUNIT_EXPECT_EQ(test, snapset_kind_parse("bs"), -EINVAL);
	KUNIT_EXPECT_EQ(test, snapset_kind_parse(""), -EINVAL);
	KUNIT_EXPECT_NULL(test, snapset_kind_name(SNAPSET_KIND_DEFAULT));
	KUNIT_EXPECT_EQ(test, set_stats(case_set(test, SNAPSET_KIND_DEFAULT)).kind,
			SNAPSET_KIND_CHROMATIC);
}

static void bad_arguments_are_refused(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_DEFAULT);
	unsigned int done;
	u64 key = 1;

	KUNIT_EXPECT_EQ(test, PTR_ERR(snapset_create(SORTED_LIST_KIND + 1, 0)), -EINVAL);
	KUNIT_EXPECT_EQ(test, PTR_ERR(snapset_create(U32_MAX, 0)), -EINVAL);
	KUNIT_EXPECT_EQ(test, PTR_ERR(snapset_snapshot(set, 1, 0, 0)), -EINVAL);
	KUNIT_EXPECT_EQ(test, PTR_ERR(snapset_snapshot(set, 0, 1, BIT(2))), -EINVAL);
	KUNIT_EXPECT_EQ(test, PTR_ERR(snapset_snapshot(set, 0, 1, BIT(31))), -EINVAL);
	KUNIT_EXPECT_EQ(test, snapset_apply(set, 0, &key, NULL, NULL, 1, &done), -EINVAL);
	KUNIT_EXPECT_EQ(test, done, 0);
	EXPECT_EMPTY(test, set_list(set));
}

static void a_view_outlives_its_set(struct kunit *test)
{
	struct snapset *set = set_make(test, case_kind(test));
	struct snapset_view *view;

	snapset_put(snapset_hold(set));
	set_fill(test, set, 1, 3);
	view = set_list(set);
	set_drop(test, set);
	snapset_core_flush();
	EXPECT_RUN(test, view, 1, 3);
}

static void a_full_set_refuses_only_new_keys(struct kunit *test)
{
	struct snapset *set;

	actors_require(test, 1);
	set = snapset_create(case_kind(test), 100);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, set);
	set_fill(test, set, 1, 99);
	EXPECT_RESULT(test, actor_create(test, INSERT(set, 100)), 1);
	EXPECT_CALL(test, INSERT(set, 101), -ENOSPC);
	EXPECT_CALL(test, INSERT(set, 100), 0);
	EXPECT_RESULT(test, actor_create(test, DELETE(set, 1)), true);
	EXPECT_CALL(test, INSERT(set, 101), 1);
	EXPECT_RUN(test, set_list(set), 2, 100);
	set_drop(test, set);
}

static void a_batch_says_how_far_it_got(struct kunit *test)
{
	struct snapset *set = case_set(test, case_kind(test));
	static const u64 keys[] = { 5, 5, 6, 7, 8 };
	u8 results[] = { 9, 9, 9, 9, 9 };
	unsigned int done;

	set->quota.max_keys = 2;
	KUNIT_EXPECT_EQ(test, snapset_apply(set, SNAPSET_OP_INSERT, keys, NULL, results, 5, &done),
			-ENOSPC);
	KUNIT_EXPECT_EQ(test, done, 3);
	KUNIT_EXPECT_MEMEQ(test, results, ((u8[]){ 1, 0, 1, 9, 9 }), 5);

	KUNIT_EXPECT_EQ(test, snapset_apply(set, SNAPSET_OP_DELETE, keys, NULL, NULL, 2, &done), 0);
	KUNIT_EXPECT_EQ(test, snapset_apply(set, SNAPSET_OP_LOOKUP, keys, NULL, results, 5, &done),
			0);
	KUNIT_EXPECT_EQ(test, done, 5);
	KUNIT_EXPECT_MEMEQ(test, results, ((u8[]){ 0, 0, 1, 0, 0 }), 5);
}

static void views_are_limited_together(struct kunit *test)
{
	struct snapset *set = stage_set(test, A);
	struct snapset_view *held, *count;

	/* Three keys take the room of four. */
	WRITE_ONCE(snapset_limits.view_bytes, 6 * sizeof(u64));
	held = set_list(set);
	EXPECT_CONTENTS(test, set, -ENOBUFS);
	EXPECT_VIEW(test, snapset_snapshot(set, A, MIDDLE, 0), A, MIDDLE);

	count = snapset_snapshot(set, 0, U64_MAX, SNAPSET_SNAPSHOT_COUNT_ONLY);
	KUNIT_EXPECT_TRUE(test, !IS_ERR(count) && count->count == 3);
	snapset_view_free(count);

	KUNIT_EXPECT_EQ(test, stage_keys(held), A);
	EXPECT_CONTENTS(test, set, A);
	KUNIT_EXPECT_EQ(test, PTR_ERR(snapset_buffer_create(SNAPSET_FOR_SNAPSHOT, 8, SIZE_MAX)),
			-ENOBUFS);
}

static void over_the_quota_a_set_can_only_shrink(struct kunit *test)
{
	struct snapset *set = case_set(test, case_kind(test));
	struct snapset_usage usage;
	u64 count = 0;
	int ret;

	snapset_core_flush();
	WRITE_ONCE(snapset_limits.set_bytes, SZ_16K);
	do {
		/* Scattered, for the BST's sake. */
		ret = snapset_insert(set, count * GOLDEN_RATIO_64, GFP_KERNEL);
	} while (ret == 1 && ++count < SZ_16K);
	KUNIT_EXPECT_EQ(test, ret, -ENOMEM);
	KUNIT_EXPECT_EQ(test, set_stats(set).count, count);
	snapset_read_usage(&usage);
	KUNIT_EXPECT_GT(test, usage.set_bytes, SZ_16K);
	/* That may still count a small table, which the hash set has just given up. */
	KUNIT_EXPECT_GT(test, set_stats(set).bytes, SZ_16K - SNAPSET_BYTES_BATCH);
	KUNIT_EXPECT_LT(test, set_stats(set).bytes, SZ_16K + 2 * SNAPSET_BYTES_BATCH);

	EXPECT_CALL(test, DELETE(set, 0), true);
	KUNIT_EXPECT_EQ(test, snapset_replace(set, NULL, 0, NULL), 0);

	/* The old contents are not freed yet, which an insertion that may sleep waits for. */
	EXPECT_CALL(test, INSERT(set, 1), 1);
}

static void a_flood_of_retired_memory_is_stemmed(struct kunit *test)
{
	struct snapset *set = stage_set(test, NEITHER);
	struct snapset_usage usage;
	int i, ret = 1;

	snapset_core_flush();
	WRITE_ONCE(snapset_limits.retired_bytes, SZ_1K);

	/* Nothing is freed meanwhile, and a writer that may not sleep is refused. */
	rcu_read_lock();
	for (i = 0; i < 1000 && ret == 1; i++) {
		ret = snapset_insert(set, A, GFP_ATOMIC);
		snapset_delete(set, A, GFP_ATOMIC);
	}
	snapset_read_usage(&usage);
	rcu_read_unlock();
	KUNIT_EXPECT_EQ(test, ret, -ENOMEM);
	KUNIT_EXPECT_GT(test, usage.retired_bytes, SZ_4K);
	KUNIT_EXPECT_LT(test, usage.retired_bytes, SZ_4K + SZ_1K);

	/* One that may is kept waiting instead. */
	EXPECT_CALL(test, INSERT(set, B), 1);
	for (i = 0; i < 40; i++) {
		EXPECT_CALL(test, DELETE(set, B), true);
		snapset_read_usage(&usage);
		KUNIT_ASSERT_LE(test, usage.retired_bytes, SZ_1K);
		EXPECT_CALL(test, INSERT(set, B), 1);
	}
}

static void past_their_budget_snapshots_go_one_at_a_time(struct kunit *test)
{
	struct snapset *one = case_set(test, SNAPSET_KIND_HASH);
	struct snapset *other = case_set(test, SNAPSET_KIND_HASH);
	struct actor *first, *second;

	set_fill(test, one, 1, 1500);
	set_fill(test, other, 1, 1500);
	WRITE_ONCE(snapset_limits.work_bytes, 1);
	first = actor_start(test, SNAPSHOT(one), AT(WALKED));

	/* The second gives up and starts again, while a short range goes through. */
	second = actor_start(test, SNAPSHOT(other), AT(ENTERED));
	actor_advance(test, second, AT(INSTALL));
	EXPECT_RUN(test, snapset_snapshot(other, 1, 10, 0), 1, 10);
	EXPECT_RUN(test, actor_view(test, first), 1, 1500);
	EXPECT_RUN(test, actor_view(test, second), 1, 1500);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(kinds_have_names_and_a_default),
	KUNIT_CASE(bad_arguments_are_refused),
	EACH_KIND(a_view_outlives_its_set),
	EACH_KIND(a_full_set_refuses_only_new_keys),
	EACH_KIND(a_batch_says_how_far_it_got),
	EACH_KIND(views_are_limited_together),
	EACH_KIND(over_the_quota_a_set_can_only_shrink),
	EACH_KIND(a_flood_of_retired_memory_is_stemmed),
	KUNIT_CASE(past_their_budget_snapshots_go_one_at_a_time),
	{}
};

SNAPSET_SUITE(limits, cases);
