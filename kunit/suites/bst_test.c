// SPDX-License-Identifier: GPL-2.0
/* The BST's flags, tags and chains, and trees far deeper than any stack. */
#include "support/forge.h"
#include "support/stage.h"

/* A mere return address for each level would overflow the stack. */
#define DEEP	(THREAD_SIZE / sizeof(long))

/* The keys from @first to @last, each a level below the one before. */
static struct snapset *spine(struct kunit *test, u64 first, u64 last)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_BST);

	set_fill(test, set, first, last);
	return set;
}

/* The case's set is validated at its end: a leak or a double retire shows in its bytes. */
static void clean_a_chain(struct kunit *test, struct snapset *set, u64 top, u64 end)
{
	struct actor *upper = actor_start(test, DELETE(set, top), AT(BST_TAGGED));
	struct actor *lower = actor_start(test, DELETE(set, 4), AT(BST_TAGGED));
	struct actor *last = actor_start(test, DELETE(set, end), AT(BST_TAGGED));

	KUNIT_EXPECT_TRUE(test, set_links(set, 3) && set_links(set, 4) && set_links(set, 5));
	KUNIT_EXPECT_FALSE(test, actor_reaches(test, last, AT(BST_TAGGED)));
	KUNIT_EXPECT_FALSE(test, set_links(set, 3) || set_links(set, 4) || set_links(set, 5));

	EXPECT_RESULT(test, last, true);
	EXPECT_RESULT(test, upper, true);
	EXPECT_RESULT(test, lower, true);
	EXPECT_VIEW(test, set_list(set), 1, 2, 6, 7);
}

static void one_swing_removes_a_chain(struct kunit *test)
{
	clean_a_chain(test, spine(test, 1, 7), 3, 5);
	clean_a_chain(test, spine(test, 7, 1), 5, 3);
}

static void the_top_of_a_chain_may_go_first(struct kunit *test)
{
	struct snapset *set = spine(test, 1, 5);
	struct actor *upper = actor_start(test, DELETE(set, 2), AT(BST_TAGGED));
	struct actor *lower = actor_start(test, DELETE(set, 3), AT(BST_TAGGED));

	EXPECT_RESULT(test, upper, true);
	KUNIT_EXPECT_TRUE(test, set_links(set, 3));
	EXPECT_RESULT(test, lower, true);
	KUNIT_EXPECT_FALSE(test, set_links(set, 3));
	EXPECT_VIEW(test, set_list(set), 1, 4, 5);
}

static void a_flagged_sibling_survives_with_its_flag(struct kunit *test)
{
	struct snapset *set = spine(test, 1, 3);
	struct actor *slow = actor_start(test, DELETE(set, 2), AT(BST_FLAGGED));

	EXPECT_CALL(test, DELETE(set, 3), true);
	KUNIT_EXPECT_TRUE(test, set_links(set, 2));

	/* This meets the flag, and has to remove 2 before it can go on. */
	EXPECT_CALL(test, INSERT(set, 4), 1);
	KUNIT_EXPECT_FALSE(test, set_links(set, 2));
	EXPECT_RESULT(test, slow, true);
	EXPECT_VIEW(test, set_list(set), 1, 4);
}

static void both_edges_of_a_fork_may_be_flagged_and_tagged(struct kunit *test)
{
	struct snapset *set = spine(test, 1, 3);
	struct actor *left = actor_start(test, DELETE(set, 2), AT(BST_FLAGGED));
	struct actor *right = actor_start(test, DELETE(set, 3), AT(BST_TAGGED));

	actor_advance(test, left, AT(BST_TAGGED));
	EXPECT_RESULT(test, left, true);
	EXPECT_RESULT(test, right, true);
	KUNIT_EXPECT_FALSE(test, set_links(set, 2) || set_links(set, 3));
	EXPECT_VIEW(test, set_list(set), 1);
}

static void an_insert_at_a_tagged_edge_finishes_the_removal(struct kunit *test)
{
	struct snapset *set = spine(test, 1, 3);
	struct actor *slow = actor_start(test, DELETE(set, 2), AT(BST_TAGGED));

	EXPECT_CALL(test, INSERT(set, 4), 1);
	KUNIT_EXPECT_FALSE(test, set_links(set, 2));
	EXPECT_RESULT(test, slow, true);
	EXPECT_VIEW(test, set_list(set), 1, 3, 4);
}

static void a_delete_at_a_tagged_edge_removes_both_leaves(struct kunit *test)
{
	struct snapset *set = spine(test, 1, 3);
	struct actor *slow = actor_start(test, DELETE(set, 2), AT(BST_TAGGED));

	EXPECT_CALL(test, DELETE(set, 3), true);
	KUNIT_EXPECT_FALSE(test, set_links(set, 2) || set_links(set, 3));
	EXPECT_RESULT(test, slow, true);
	EXPECT_VIEW(test, set_list(set), 1);
}

static void a_sibling_may_split_between_flag_and_tag(struct kunit *test)
{
	struct snapset *set = spine(test, 1, 3);
	struct actor *slow = actor_start(test, DELETE(set, 2), AT(BST_FLAGGED));

	EXPECT_CALL(test, INSERT(set, 4), 1);
	EXPECT_RESULT(test, slow, true);
	EXPECT_VIEW(test, set_list(set), 1, 3, 4);
}

static void list_and_destroy(struct kunit *test, u64 first, u64 last)
{
	struct snapset *set = set_make(test, SNAPSET_KIND_BST);
	struct snapset_usage before, after;

	forge_spine(test, set, first, last);
	EXPECT_RUN(test, set_list(set), 1, DEEP);
	EXPECT_RUN(test, snapset_snapshot(set, DEEP / 2, DEEP / 2 + 99, 0), DEEP / 2, 100);
	EXPECT_CALL(test, DELETE(set, last), true);
	EXPECT_CALL(test, INSERT(set, last), 1);

	snapset_read_usage(&before);
	set_drop(test, set);
	snapset_core_flush();
	snapset_read_usage(&after);
	KUNIT_EXPECT_GT(test, before.set_bytes, DEEP * sizeof(struct snapset_item));
	KUNIT_EXPECT_EQ(test, after.set_bytes, 0);
}

static void a_deep_tree_leaning_right_is_listed_and_destroyed(struct kunit *test)
{
	list_and_destroy(test, 1, DEEP);
}

static void a_deep_tree_leaning_left_is_listed_and_destroyed(struct kunit *test)
{
	list_and_destroy(test, DEEP, 1);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(one_swing_removes_a_chain),
	KUNIT_CASE(the_top_of_a_chain_may_go_first),
	KUNIT_CASE(a_flagged_sibling_survives_with_its_flag),
	KUNIT_CASE(both_edges_of_a_fork_may_be_flagged_and_tagged),
	KUNIT_CASE(an_insert_at_a_tagged_edge_finishes_the_removal),
	KUNIT_CASE(a_delete_at_a_tagged_edge_removes_both_leaves),
	KUNIT_CASE(a_sibling_may_split_between_flag_and_tag),
	KUNIT_CASE_SLOW(a_deep_tree_leaning_right_is_listed_and_destroyed),
	KUNIT_CASE_SLOW(a_deep_tree_leaning_left_is_listed_and_destroyed),
	{}
};

SNAPSET_SUITE(bst, cases);
