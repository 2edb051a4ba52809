// SPDX-License-Identifier: GPL-2.0
/* The hash set's resizing, and what it does to calls in progress. */
#include "support/forge.h"
#include "support/stage.h"

#define KEYS	12

static const int directions[] = { 1, -1 };

static void describe_direction(const int *change, char *description)
{
	strscpy(description, *change > 0 ? "growing" : "shrinking", KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(direction, directions, describe_direction);

#define EACH_WAY(name)	KUNIT_CASE_PARAM(name, direction_gen_params)

/* The keys 1 to KEYS, in the smallest table. */
static struct snapset *small_set(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_HASH);

	set_fill(test, set, 1, KEYS);
	return set;
}

static void begin_resize(struct kunit *test, struct snapset *set)
{
	KUNIT_ASSERT_EQ(test, forge_resize(set, *(const int *)test->param_value), 0);
}

static unsigned int slot_of(struct snapset *set, u64 key)
{
	return snapset_table_index(set_table(set), plain_hash(set_body(set)->root, key));
}

static bool migrated(struct snapset *set, u64 key)
{
	return set_table(set)->slots[slot_of(set, key)] != SNAPSET_BUCKET_UNMIGRATED;
}

static void it_grows_and_shrinks_by_itself(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_HASH);
	u64 key;

	set_fill(test, set, 1, 1024);
	KUNIT_EXPECT_EQ(test, 1 << set_table(set)->bits, 2048);
	KUNIT_EXPECT_NULL(test, rcu_access_pointer(set_table(set)->pred));
	EXPECT_RUN(test, set_list(set), 1, 1024);

	for (key = 1; key <= 1024; key++)
		EXPECT_CALL(test, DELETE(set, key), true);
	KUNIT_EXPECT_EQ(test, set_table(set)->bits, SNAPSET_HASH_MIN_BITS);
}

static void only_updates_migrate(struct kunit *test)
{
	struct snapset *set = small_set(test);
	u64 key;

	begin_resize(test, set);
	EXPECT_RUN(test, set_list(set), 1, KEYS);
	for (key = 1; key <= 2 * KEYS; key++) {
		EXPECT_CALL(test, LOOKUP(set, key), key <= KEYS);
		KUNIT_EXPECT_FALSE(test, migrated(set, key));
	}
	EXPECT_CALL(test, DELETE(set, KEYS), true);
	KUNIT_EXPECT_TRUE(test, migrated(set, KEYS));
	EXPECT_RUN(test, set_list(set), 1, KEYS - 1);
}

static void one_resize_must_end_before_the_next(struct kunit *test)
{
	struct snapset *set = small_set(test);

	KUNIT_EXPECT_EQ(test, forge_resize(set, 2), -EAGAIN);
	begin_resize(test, set);
	KUNIT_EXPECT_EQ(test, forge_resize(set, 1), -EAGAIN);
	KUNIT_EXPECT_EQ(test, forge_sweep(set), 0);
	KUNIT_EXPECT_EQ(test, forge_resize(set, 1), 0);
	EXPECT_RUN(test, set_list(set), 1, KEYS);
}

static void updates_do_not_land_in_a_frozen_bucket(struct kunit *test)
{
	struct snapset *set = small_set(test);
	struct actor *inserter = actor_start(test, INSERT(set, KEYS + 1), AT(SOUGHT));
	struct actor *deleter = actor_start(test, DELETE(set, 1), AT(UNLINK));

	begin_resize(test, set);
	KUNIT_EXPECT_EQ(test, forge_sweep(set), 0);
	EXPECT_RESULT(test, inserter, 1);
	EXPECT_RESULT(test, deleter, true);
	KUNIT_EXPECT_FALSE(test, set_links(set, 1));
	EXPECT_RUN(test, set_list(set), 2, KEYS);
}

static void an_update_of_the_old_table_counts_until_it_is_frozen(struct kunit *test)
{
	struct snapset *set = small_set(test);
	struct actor *inserter = actor_start(test, INSERT(set, KEYS + 1), AT(SOUGHT));

	begin_resize(test, set);
	EXPECT_RESULT(test, inserter, 1);
	KUNIT_EXPECT_FALSE(test, migrated(set, KEYS + 1));
	EXPECT_CALL(test, LOOKUP(set, KEYS + 1), true);
	KUNIT_EXPECT_EQ(test, forge_sweep(set), 0);
	EXPECT_RUN(test, set_list(set), 1, KEYS + 1);
}

static void an_insert_notices_that_its_search_of_the_old_table_is_stale(struct kunit *test)
{
	struct snapset *set = small_set(test);
	struct actor *slow;

	begin_resize(test, set);
	slow = actor_start(test, INSERT(set, KEYS + 1), AT(SOUGHT));
	EXPECT_CALL(test, INSERT(set, KEYS + 1), 1);
	EXPECT_RESULT(test, slow, 0);
	EXPECT_RUN(test, set_list(set), 1, KEYS + 1);
}

static void a_stalled_migration_blocks_nobody_and_undoes_nothing(struct kunit *test)
{
	struct snapset *set = small_set(test);
	struct actor *slow;

	begin_resize(test, set);
	slow = actor_start(test, (struct call){ call_migrate, set, slot_of(set, 1) },
			   AT(HASH_FROZEN));
	EXPECT_CALL(test, LOOKUP(set, 1), true);
	EXPECT_CALL(test, DELETE(set, 1), true);
	KUNIT_EXPECT_EQ(test, forge_sweep(set), 0);
	EXPECT_RESULT(test, slow, 0);
	KUNIT_EXPECT_FALSE(test, set_links(set, 1));
	EXPECT_RUN(test, set_list(set), 2, KEYS - 1);
}

/* The old table outlives items that were deleted from the new. KASAN is the judge. */
static void freed_items_are_not_reached_through_the_old_table(struct kunit *test)
{
	struct snapset *set = small_set(test);
	u64 key;

	begin_resize(test, set);
	EXPECT_CALL(test, DELETE(set, 1), true);
	snapset_core_flush();
	for (key = 1; key <= 8 * KEYS; key++)
		EXPECT_CALL(test, LOOKUP(set, key), key > 1 && key <= KEYS);
	EXPECT_RUN(test, set_list(set), 2, KEYS - 1);

	/* It is also destroyed like this. */
	KUNIT_EXPECT_NOT_NULL(test, rcu_access_pointer(set_table(set)->pred));
}

/* Its walk is in no order of keys, and one bucket is larger than a list's first blocks. */
static void a_crowded_bucket_is_listed_whole_and_sorted(struct kunit *test)
{
	struct snapset *set = case_set(test, SNAPSET_KIND_HASH);
	u64 key, keys[8];
	size_t count = 0;

	for (key = 1000; count < ARRAY_SIZE(keys); key--) {
		if (slot_of(set, key))
			continue;
		set_fill(test, set, key, key);
		keys[ARRAY_SIZE(keys) - ++count] = key;
	}
	KUNIT_EXPECT_EQ(test, snapset_bucket_count(set_table(set)->slots[0]), count);
	KUNIT_EXPECT_TRUE(test, view_is(test, set_list(set), keys, count));
}

static struct kunit_case cases[] = {
	KUNIT_CASE(it_grows_and_shrinks_by_itself),
	EACH_WAY(only_updates_migrate),
	EACH_WAY(one_resize_must_end_before_the_next),
	EACH_WAY(updates_do_not_land_in_a_frozen_bucket),
	EACH_WAY(an_update_of_the_old_table_counts_until_it_is_frozen),
	EACH_WAY(an_insert_notices_that_its_search_of_the_old_table_is_stale),
	EACH_WAY(a_stalled_migration_blocks_nobody_and_undoes_nothing),
	EACH_WAY(freed_items_are_not_reached_through_the_old_table),
	KUNIT_CASE(a_crowded_bucket_is_listed_whole_and_sorted),
	{}
};

SNAPSET_SUITE(hash, cases);
