// SPDX-License-Identifier: GPL-2.0
/* The chromatic tree's leaves, at their real size. */
#include "structure/census.h"
#include "structure/validate.h"
#include "support/stage.h"

#define MANY	600

static size_t count_leaves(struct kunit *test, struct snapset *set)
{
	struct census census;
	size_t leaves;

	KUNIT_EXPECT_EQ(test, census_take(&census, set), 0);
	leaves = (census.edge_count + 1) / 2;
	census_free(&census);
	return leaves;
}

static void every_key_and_gap_is_found_at_every_length(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);
	u64 last, key;

	/* Bottom has key 0 too, and must neither hide that key nor pass for it. */
	EXPECT_CALL(test, LOOKUP(set, 0), false);
	for (last = 0; last < 4 * SNAPSET_LEAF_MAX; last += 2) {
		EXPECT_CALL(test, INSERT(set, last), 1);
		for (key = 0; key <= last + 2; key++)
			EXPECT_CALL(test, LOOKUP(set, key), key <= last && key % 2 == 0);
	}
	EXPECT_CALL(test, DELETE(set, 0), true);
	EXPECT_CALL(test, LOOKUP(set, 0), false);
}

static void a_full_leaf_splits_wherever_the_new_key_goes(struct kunit *test)
{
	u64 added, key;

	for (added = 0; added < 2 * SNAPSET_LEAF_MAX; added += 2) {
		struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);

		for (key = 1; key < 2 * SNAPSET_LEAF_MAX - 2; key += 2)
			set_fill(test, set, key, key);
		KUNIT_EXPECT_EQ(test, count_leaves(test, set), 1);
		EXPECT_CALL(test, INSERT(set, added), 1);
		KUNIT_EXPECT_EQ(test, count_leaves(test, set), 2);
		EXPECT_CALL(test, LOOKUP(set, added), true);
	}
}

static void sorted_input_fills_leaves_half(struct kunit *test)
{
	struct snapset *up = case_set(test, SNAPSET_KIND_CHROMATIC);
	struct snapset *down = case_set(test, SNAPSET_KIND_CHROMATIC);

	set_fill(test, up, 1, MANY);
	set_fill(test, down, MANY, 1);
	KUNIT_EXPECT_LE(test, count_leaves(test, up), MANY / 7 + 1);
	KUNIT_EXPECT_LE(test, set_stats(up).bytes, 64 * MANY);
	KUNIT_EXPECT_LE(test, count_leaves(test, down), MANY / 8 + 1);
	KUNIT_EXPECT_STREQ(test, validate_balanced(up), VALID);
	KUNIT_EXPECT_STREQ(test, validate_balanced(down), VALID);
}

static void thinning_merges_leaves_and_emptying_gives_all_back(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);
	u64 key, empty = set_stats(set).bytes;

	set_fill(test, set, 1, MANY);
	for (key = 1; key <= MANY; key++)
		if (key % 8)
			EXPECT_CALL(test, DELETE(set, key), true);
	KUNIT_EXPECT_LE(test, count_leaves(test, set), MANY / 8 / 2);
	KUNIT_EXPECT_STREQ(test, validate_balanced(set), VALID);

	for (key = 8; key <= MANY; key += 8)
		EXPECT_CALL(test, DELETE(set, key), true);
	KUNIT_EXPECT_EQ(test, set_stats(set).bytes, empty);
}

static void a_merge_that_lacks_memory_gives_way_to_a_copy(struct kunit *test)
{
	unsigned int nth;
	u64 key;

	for (nth = 0; nth < 2; nth++) {
		struct snapset *set = case_set(test, SNAPSET_KIND_CHROMATIC);

		/* Leaves of seven entries and of nine, which become five and four. */
		set_fill(test, set, 1, SNAPSET_LEAF_MAX);
		for (key = 5; key <= 10; key++)
			EXPECT_CALL(test, DELETE(set, key), true);
		/* The merged leaf or the new node, each of which is asked for twice. */
		fail_allocs(nth, 2);
		EXPECT_CALL(test, DELETE(set, 11), true);
		KUNIT_EXPECT_TRUE(test, fail_allocs_end());
		KUNIT_EXPECT_FALSE(test, set_links(set, 11));
		KUNIT_EXPECT_EQ(test, count_leaves(test, set), 2);

		EXPECT_CALL(test, DELETE(set, 12), true);
		KUNIT_EXPECT_EQ(test, count_leaves(test, set), 1);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_key_and_gap_is_found_at_every_length),
	KUNIT_CASE(a_full_leaf_splits_wherever_the_new_key_goes),
	KUNIT_CASE(sorted_input_fills_leaves_half),
	KUNIT_CASE(thinning_merges_leaves_and_emptying_gives_all_back),
	KUNIT_CASE(a_merge_that_lacks_memory_gives_way_to_a_copy),
	{}
};

SNAPSET_SUITE(leaf, cases);
