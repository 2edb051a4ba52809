// SPDX-License-Identifier: GPL-2.0
/* No choice of keys makes a merge slow, and a caller that is killed stops working. */
#include "base/sort.h"
#include "stress.h"

#define KEYS	20000

/* A set of the keys below KEYS, in which each item's id is its key. */
static struct snapset *ranked_set(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	static u64 keys[KEYS];
	u32 n;

	for (n = 0; n < KEYS; n++)
		keys[n] = n;
	CHECK(!snapset_replace(set, keys, KEYS, NULL));
	return set;
}

/* The ids that a fixed multiplicative hash sends to one eighth of a table. */
static bool crowded(u64 id)
{
	return !(id * GOLDEN_RATIO_64 >> 61);
}

static void delete_crowded(struct snapset *set)
{
	u64 key;

	for (key = 0; key < KEYS; key++)
		CHECK(!crowded(key) || snapset_delete(set, key, GFP_KERNEL));
}

void test_chosen_deletions(u32 kind)
{
	struct snapset *set = ranked_set(kind);
	struct snapset_view *view;
	size_t i, reports;
	u64 key;

	at_point(SNAPSET_AT_WALKED, delete_crowded, set);
	collisions = 0;
	view = whole(set);
	reports = stats_of(set).reports;
	CHECK(!IS_ERR(view) && reports > KEYS / 10 && view->count == KEYS - reports);
	snapset_view_for_each(view, i, key)
		CHECK(!crowded(key));

	/* A random function makes about three for each report. */
	CHECK(collisions && collisions < 10 * reports);
	snapset_view_free(view);
	snapset_put(set);
}

static void die(struct snapset *set)
{
	shim_killed = true;
}

static void delete_all_and_die(struct snapset *set)
{
	u64 key;

	for (key = 0; key < KEYS; key++)
		CHECK(snapset_delete(set, key, GFP_KERNEL));
	die(set);
}

static void check_killed_after_walk(struct snapset *set, void (*kill)(struct snapset *set),
				    u32 flags)
{
	at_point(SNAPSET_AT_WALKED, kill, set);
	collisions = 0;
	CHECK(snapset_snapshot(set, 0, U64_MAX, flags) == ERR_PTR(-EINTR));
	CHECK(collisions < KEYS / 20);
	shim_killed = false;
}

void test_killed_merge(u32 kind)
{
	struct snapset *set = ranked_set(kind);

	check_killed_after_walk(set, die, 0);
	check_killed_after_walk(set, die, SNAPSET_SNAPSHOT_UNSORTED);
	/* A chain knows its count, and so has no work to stop. */
	if (snapset_limits.chain_bytes == NO_CHAINS)
		check_killed_after_walk(set, die, SNAPSET_SNAPSHOT_COUNT_ONLY);
	check_killed_after_walk(set, delete_all_and_die, 0);
	snapset_put(set);
}

void test_killed_sort(u32 kind)
{
	static u64 keys[KEYS];
	u32 n;

	for (n = 0; n < KEYS; n++)
		keys[n] = filler(n);
	shim_killed = true;
	CHECK(snapset_sort(keys, KEYS, SNAPSET_PLAIN) == -EINTR);
	shim_killed = false;
	for (n = 0; n < KEYS; n++)
		CHECK(keys[n] == filler(n));
}
