// SPDX-License-Identifier: GPL-2.0
/*
 * Running out of memory at each allocation of each call. What an error path leaks
 * is found by kmemleak, and by the module's own counters when it is unloaded.
 */
#include "structure/validate.h"
#include "support/forge.h"

#define KEYS	12

/* Makes a call whose allocations fail from the @nth on. Returns whether it had one. */
typedef bool attempt_fn(struct kunit *test, struct snapset *set, unsigned int nth);

/* Returns the number of allocations that the call makes when none fails. */
static unsigned int fail_each_alloc(struct kunit *test, attempt_fn *attempt)
{
	unsigned int nth;

	for (nth = 0;; nth++) {
		struct snapset *set = case_set(test, case_kind(test));

		set_fill(test, set, 1, KEYS);
		if (!attempt(test, set, nth))
			return nth;
	}
}

static bool attempt_insert(struct kunit *test, struct snapset *set, unsigned int nth)
{
	bool failed;
	int ret;

	fail_allocs_from(nth);
	ret = snapset_insert(set, KEYS + 1, GFP_KERNEL);
	failed = fail_allocs_end();

	/* Once it is linked, only the rebalancing can suffer. */
	if (!failed || ret != -ENOMEM)
		KUNIT_EXPECT_EQ(test, ret, 1);
	EXPECT_RUN(test, set_list(set), 1, KEYS + (ret == 1));
	return failed;
}

static void an_insert_that_fails_leaves_no_trace(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, fail_each_alloc(test, attempt_insert), 0);
}

/* An allocation that may not sleep can fail where reclaim would have made room. */
static bool attempt_patient_insert(struct kunit *test, struct snapset *set, unsigned int nth)
{
	fail_allocs(nth, 1);
	KUNIT_EXPECT_EQ(test, snapset_insert(set, KEYS + 1, GFP_KERNEL), 1);
	return fail_allocs_end();
}

static void an_insert_that_may_sleep_outlasts_one_refusal(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, fail_each_alloc(test, attempt_patient_insert), 0);
}

static bool attempt_delete(struct kunit *test, struct snapset *set, unsigned int nth)
{
	bool failed, removed;

	/* A hash set then has a bucket to migrate first. */
	if (set->kind == SNAPSET_KIND_HASH)
		KUNIT_EXPECT_EQ(test, forge_resize(set, -1), 0);

	fail_allocs_from(nth);
	removed = snapset_delete(set, 1, GFP_KERNEL);
	failed = fail_allocs_end();

	KUNIT_EXPECT_TRUE(test, removed);
	KUNIT_EXPECT_FALSE(test, snapset_contains(set, 1));
	KUNIT_EXPECT_STREQ(test, validate(set), VALID);
	EXPECT_RUN(test, set_list(set), 2, KEYS - 1);

	/* The next update of the key unlinks its item, if that was left undone. */
	KUNIT_EXPECT_FALSE(test, snapset_delete(set, 1, GFP_KERNEL));
	KUNIT_EXPECT_FALSE(test, set_links(set, 1));
	return failed;
}

static void a_delete_cannot_fail(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, fail_each_alloc(test, attempt_delete) > 0,
			case_kind(test) != SNAPSET_KIND_BST && case_kind(test) != SORTED_LIST_KIND);
}

/* Gives the merge a report to deal with, unless that finds no memory either. */
static void delete_last(void *set)
{
	snapset_delete(set, KEYS, GFP_KERNEL);
}

static bool attempt_snapshot(struct kunit *test, struct snapset *set, unsigned int nth)
{
	struct snapset_view *view;
	bool failed;

	hook_once(AT(WALKED), delete_last, set);
	fail_allocs_from(nth);
	view = set_list(set);
	failed = fail_allocs_end();
	hook_clear();

	if (failed)
		KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(view), -ENOMEM);
	else
		EXPECT_RUN(test, view, 1, KEYS - 1);
	return failed;
}

static void a_snapshot_fails_cleanly(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, fail_each_alloc(test, attempt_snapshot), 2);
}

static bool attempt_replace(struct kunit *test, struct snapset *set, unsigned int nth)
{
	u64 keys[] = { 21, 22, 23 };
	struct snapset_view *old;
	bool failed;
	int err;

	fail_allocs_from(nth);
	err = snapset_replace(set, keys, ARRAY_SIZE(keys), &old);
	failed = fail_allocs_end();

	KUNIT_EXPECT_EQ(test, err, failed ? -ENOMEM : 0);
	EXPECT_RUN(test, err ? set_list(set) : old, 1, KEYS);
	return failed;
}

static void a_replace_that_fails_keeps_the_old_contents(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, fail_each_alloc(test, attempt_replace), 3);
}

static bool attempt_create(struct kunit *test, struct snapset *like, unsigned int nth)
{
	struct snapset *set;
	bool failed;

	fail_allocs_from(nth);
	set = snapset_create(like->kind, 0);
	failed = fail_allocs_end();

	KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(set), failed ? -ENOMEM : 0);
	snapset_put(set);
	return failed;
}

static void creating_a_set_fails_cleanly(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, fail_each_alloc(test, attempt_create), 1);
}

static struct kunit_case cases[] = {
	EACH_KIND(an_insert_that_fails_leaves_no_trace),
	EACH_KIND(an_insert_that_may_sleep_outlasts_one_refusal),
	EACH_KIND(a_delete_cannot_fail),
	EACH_KIND(a_snapshot_fails_cleanly),
	EACH_KIND(a_replace_that_fails_keeps_the_old_contents),
	EACH_KIND(creating_a_set_fails_cleanly),
	{}
};

SNAPSET_SUITE(memory, cases);
