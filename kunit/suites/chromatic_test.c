// SPDX-License-Identifier: GPL-2.0
/* The chromatic tree's steps, and helping an SCX whose owner has stopped. */
#include "structure/validate.h"
#include "support/shapes.h"
#include "support/stage.h"

#define IN_SCX	(POINT(SCX_FROZEN) | POINT(SCX_SWUNG))

static bool note_step(void *data, enum snapset_point point, u64 arg)
{
	if (point == SNAPSET_AT_REBALANCED)
		*(u64 *)data = arg;
	return false;
}

static void check_step(struct kunit *test, const struct shape *shape)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);
	u64 key = shape_build(test, set, shape), step = U64_MAX;

	KUNIT_ASSERT_STREQ(test, validate(set), VALID);
	hook_always(note_step, &step);
	KUNIT_EXPECT_EQ(test, shape_step(set, key), 0);
	hook_clear();
	KUNIT_EXPECT_EQ(test, step, 2 * shape->step + shape->side);
	KUNIT_EXPECT_TRUE(test, shape_reached(test, set, shape));
}

static void each_step_matches_its_diagram(struct kunit *test)
{
	struct shape shape = *(const struct shape *)test->param_value;

	check_step(test, &shape);
	shape.grown = true;
	check_step(test, &shape);
}

struct helper {
	struct snapset_node *parent;
	unsigned long old;
	bool finished_it;
};

/* A helper uses no SCX record of its own, so it can run on the owner's CPU. */
static void help_by_llx(void *data)
{
	struct helper *helper = data;
	struct snapset_llx llx;

	helper->finished_it = !snapset_llx(helper->parent, &llx) &&
			      snapset_llx(helper->parent, &llx) &&
			      llx.child[SNAPSET_LEFT] != helper->old;
}

static void each_step_can_be_finished_by_a_helper(struct kunit *test)
{
	struct shape shape = *(const struct shape *)test->param_value;
	unsigned int position;
	bool helped = true;

	shape.grown = true;
	for (position = 0; helped; position++) {
		struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);
		u64 key = shape_build(test, set, &shape);
		struct helper helper = { shape_parent(set) };

		helper.old = helper.parent->fork.child[SNAPSET_LEFT];
		hook_once(AT_NTH(IN_SCX, position), help_by_llx, &helper);
		KUNIT_EXPECT_EQ(test, shape_step(set, key), 0);
		helped = hook_clear();
		KUNIT_EXPECT_EQ(test, helper.finished_it, helped);
		if (!position)
			KUNIT_EXPECT_TRUE(test, shape_reached(test, set, &shape));
	}
	KUNIT_EXPECT_GT(test, position, 4);
}

/*
 * A tree with the keys 10 to 70, one to a leaf, in which all paths have the same length:
 *
 *	top(g(p(bottom, 10), s(20, 30)), h(q(40, 50), t(60, 70)))
 */
static struct snapset *perfect_tree(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);
	u64 keys[] = { 10, 20, 30, 40, 50, 60, 70 };

	knob_leaf_entries = 1;
	KUNIT_ASSERT_EQ(test, snapset_replace(set, keys, ARRAY_SIZE(keys), NULL), 0);
	return set;
}

static void a_stalled_insert_is_finished_by_its_rival(struct kunit *test)
{
	struct snapset *set = perfect_tree(test);
	struct actor *owner = actor_start(test, INSERT(set, 45), AT(SCX_FROZEN));

	EXPECT_CALL(test, LOOKUP(set, 45), false);
	EXPECT_CALL(test, INSERT(set, 45), 0);
	EXPECT_VIEW(test, set_list(set), 10, 20, 30, 40, 45, 50, 60, 70);
	EXPECT_RESULT(test, owner, 1);
}

/* Deleting 40 freezes top, h and q, and then swings. Stop it after each of those. */
static void a_stalled_delete_blocks_nobody(struct kunit *test)
{
	unsigned int position;

	for (position = 0; position < 4; position++) {
		struct snapset *set = perfect_tree(test);
		struct actor *owner = actor_start(test, DELETE(set, 40), AT_NTH(IN_SCX, position));

		EXPECT_CALL(test, INSERT(set, 40), 1);
		EXPECT_CALL(test, DELETE(set, 50), true);
		EXPECT_VIEW(test, set_list(set), 10, 20, 30, 40, 60, 70);
		EXPECT_RESULT(test, owner, true);
		EXPECT_VIEW(test, set_list(set), 10, 20, 30, 40, 60, 70);
		KUNIT_EXPECT_STREQ(test, validate_balanced(set), VALID);
	}
}

/* Start to delete 40, and change q before the SCX has frozen it. */
static struct actor *doom_a_delete(struct kunit *test, struct snapset *set)
{
	struct actor *owner = actor_start(test, DELETE(set, 40), AT_KEY(SCX_FROZEN, 1));

	EXPECT_CALL(test, INSERT(set, 55), 1);
	KUNIT_EXPECT_TRUE(test, set_links(set, 40));
	return owner;
}

static void an_scx_that_has_lost_a_node_starts_again(struct kunit *test)
{
	struct snapset *set = perfect_tree(test);
	struct actor *owner = doom_a_delete(test, set);

	actor_advance(test, owner, AT_KEY(SCX_FROZEN, 0));
	KUNIT_EXPECT_TRUE(test, set_links(set, 40));
	EXPECT_RESULT(test, owner, true);
	KUNIT_EXPECT_FALSE(test, set_links(set, 40));
	EXPECT_VIEW(test, set_list(set), 10, 20, 30, 50, 55, 60, 70);
}

static void a_helper_aborts_an_scx_that_has_lost_a_node(struct kunit *test)
{
	struct snapset *set = perfect_tree(test);
	struct actor *owner = doom_a_delete(test, set);

	/* This needs top and h, which the owner has frozen. */
	EXPECT_CALL(test, DELETE(set, 70), true);
	KUNIT_EXPECT_FALSE(test, set_links(set, 70));
	KUNIT_EXPECT_TRUE(test, set_links(set, 40));
	EXPECT_RESULT(test, owner, true);
	EXPECT_VIEW(test, set_list(set), 10, 20, 30, 50, 55, 60);
	KUNIT_EXPECT_STREQ(test, validate_balanced(set), VALID);
}

static void a_late_helper_does_not_repeat_the_change(struct kunit *test)
{
	struct snapset *set = perfect_tree(test);
	struct actor *owner = actor_start(test, INSERT(set, 45), AT(SCX_FROZEN));
	struct actor *helper = actor_start(test, INSERT(set, 55), AT(SCX_FROZEN));

	EXPECT_RESULT(test, owner, 1);
	EXPECT_CALL(test, DELETE(set, 45), true);
	EXPECT_RESULT(test, helper, 1);
	EXPECT_VIEW(test, set_list(set), 10, 20, 30, 40, 50, 55, 60, 70);
	KUNIT_EXPECT_FALSE(test, set_links(set, 45));
}

static void a_late_helper_does_not_end_the_next_scx_of_that_cpu(struct kunit *test)
{
	struct snapset *set = perfect_tree(test);
	struct actor *owner = actor_start(test, INSERT(set, 45), AT(SCX_FROZEN));
	struct actor *helper = actor_start(test, INSERT(set, 55), AT(SCX_SWUNG));

	EXPECT_RESULT(test, owner, 1);
	KUNIT_EXPECT_PTR_EQ(test, actor_start(test, INSERT(set, 25), AT(SCX_FROZEN)), owner);
	EXPECT_RESULT(test, helper, 1);

	/* That SCX is still live, so this has to help it. */
	EXPECT_CALL(test, INSERT(set, 25), 0);
	EXPECT_RESULT(test, owner, 1);
	EXPECT_VIEW(test, set_list(set), 10, 20, 25, 30, 40, 45, 50, 55, 60, 70);
}

static void an_insert_does_not_land_in_a_removed_node(struct kunit *test)
{
	struct snapset *set = perfect_tree(test);
	struct actor *inserter = actor_start(test, INSERT(set, 55), AT(SOUGHT));

	EXPECT_CALL(test, DELETE(set, 40), true);
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_VIEW(test, set_list(set), 10, 20, 30, 50, 55, 60, 70);
}

static void sorted_input_leaves_it_balanced(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);
	u64 key;

	knob_leaf_entries = 1;
	set_fill(test, set, 100, 199);
	set_fill(test, set, 99, 0);
	KUNIT_EXPECT_STREQ(test, validate_balanced(set), VALID);
	for (key = 0; key < 150; key++)
		EXPECT_CALL(test, DELETE(set, key), true);
	KUNIT_EXPECT_STREQ(test, validate_balanced(set), VALID);
	EXPECT_RUN(test, set_list(set), 150, 50);
}

static struct kunit_case cases[] = {
	EACH_STEP(each_step_matches_its_diagram),
	EACH_STEP(each_step_can_be_finished_by_a_helper),
	KUNIT_CASE(a_stalled_insert_is_finished_by_its_rival),
	KUNIT_CASE(a_stalled_delete_blocks_nobody),
	KUNIT_CASE(an_scx_that_has_lost_a_node_starts_again),
	KUNIT_CASE(a_helper_aborts_an_scx_that_has_lost_a_node),
	KUNIT_CASE(a_late_helper_does_not_repeat_the_change),
	KUNIT_CASE(a_late_helper_does_not_end_the_next_scx_of_that_cpu),
	KUNIT_CASE(an_insert_does_not_land_in_a_removed_node),
	KUNIT_CASE(sorted_input_leaves_it_balanced),
	{}
};

SNAPSET_SUITE(chromatic, cases);
