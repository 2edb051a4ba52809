// SPDX-License-Identifier: GPL-2.0
/* What one thread meets only with bad arguments, or with more keys than the explorer has. */
#include "stress.h"

#define MANY	70000
#define SOME	3000

static u64 *fillers(u32 count)
{
	u64 *keys = calloc(count, sizeof(*keys));

	CHECK(keys);
	while (count--)
		keys[count] = filler(count);
	return keys;
}

void test_arguments(u32 kind)
{
	struct snapset *set = must_create(kind, 0), *plain = must_create(SNAPSET_KIND_DEFAULT, 0);

	CHECK(stats_of(plain).kind == SNAPSET_KIND_CHROMATIC);
	CHECK(snapset_kind_parse(snapset_kind_name(kind)) == kind);
	CHECK(snapset_kind_parse("heap") == -EINVAL);
	CHECK(snapset_create(U32_MAX, 0) == ERR_PTR(-EINVAL));
	CHECK(snapset_snapshot(set, 2, 1, 0) == ERR_PTR(-EINVAL));
	CHECK(snapset_snapshot(set, 1, 2, 4) == ERR_PTR(-EINVAL));
	snapset_view_free(NULL);
	snapset_put(ERR_PTR(-EINVAL));

	snapset_put(snapset_hold(set));
	check_filled(whole(set), 0);
	snapset_put(set);
	snapset_put(plain);
}

void test_batches(u32 kind)
{
	static const u64 keys[] = { 5, 6, 5 };
	struct snapset *set = must_create(kind, 0);
	unsigned int done;
	u8 results[3];

	CHECK(!snapset_apply(set, SNAPSET_OP_INSERT, keys, NULL, results, 3, &done) && done == 3);
	CHECK(!memcmp(results, "\1\1\0", 3));
	CHECK(!snapset_apply(set, SNAPSET_OP_DELETE, keys, NULL, NULL, 1, &done) && done == 1);
	CHECK(!snapset_apply(set, SNAPSET_OP_LOOKUP, keys, NULL, results, 3, &done) && done == 3);
	CHECK(!memcmp(results, "\0\1\0", 3));
	CHECK(snapset_apply(set, 0, keys, NULL, results, 3, &done) == -EINVAL && !done);
	snapset_put(set);
}

void test_large(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	u64 empty_bytes = stats_of(set).bytes, *keys = fillers(MANY);
	struct snapset_view *old;
	u32 n;

	fill(set, 0, SOME, GFP_KERNEL);
	keys[MANY - 1] = keys[0];
	CHECK(!snapset_replace(set, keys, MANY, &old));
	check_filled(old, SOME);
	check_filled(whole(set), MANY - 1);

	for (n = 0; n < MANY - 1; n++)
		CHECK(snapset_delete(set, filler(n), GFP_KERNEL));
	check_filled(whole(set), 0);
	CHECK(stats_of(set).bytes < empty_bytes + SZ_8K);
	free(keys);
	snapset_put(set);
}

void test_killed(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	u64 *keys = fillers(SOME);
	unsigned int done;

	fill(set, 0, 10, GFP_KERNEL);
	shim_killed = true;
	CHECK(snapset_apply(set, SNAPSET_OP_LOOKUP, keys, NULL, NULL, SOME, &done) == -EINTR);
	CHECK(done < SOME);
	CHECK(snapset_replace(set, keys, SOME, NULL) == -EINTR);
	CHECK(whole(set) == ERR_PTR(-EINTR));
	shim_killed = false;
	check_filled(whole(set), 10);

	/* Insertions still work, though they leave the housekeeping half done. */
	shim_killed = true;
	fill(set, 10, SOME, GFP_KERNEL);
	shim_killed = false;
	check_filled(whole(set), SOME);
	free(keys);
	snapset_put(set);
}

/* Start the core and use a set, as far as memory lasts. Returns whether it did. */
static bool try_everything(u32 kind, u64 *keys, u32 count)
{
	struct snapset_view *view = ERR_PTR(-ENOMEM);
	struct snapset *set;
	int err;

	snapset_limits = (struct snapset_limits){};
	err = snapset_core_init();
	if (err) {
		CHECK(err == -ENOMEM);
		return false;
	}
	set = snapset_create(kind, 0);
	err = IS_ERR(set) ? PTR_ERR(set) : snapset_replace(set, keys, count, NULL);
	CHECK(!err || err == -ENOMEM);
	if (!err)
		view = whole(set);
	if (view != ERR_PTR(-ENOMEM))
		check_filled(view, count);
	if (!IS_ERR(set))
		CHECK(stats_of(set).count == (err ? 0 : count));
	snapset_put(set);
	snapset_core_exit();
	return !IS_ERR(view);
}

void test_no_memory(u32 kind)
{
	const u32 count = 50;
	u64 *keys = fillers(count);
	unsigned long nth = 0;

	snapset_core_exit();
	do {
		/* The explorer covers the middle of a build. */
		nth += nth > 16 && nth < count ? 16 : 1;
		shim_fail_from = nth;
	} while (!try_everything(kind, keys, count));
	shim_fail_from = 0;
	CHECK(nth > count);
	CHECK(!snapset_core_init());
	free(keys);
}

/* Allow a snapshot one more allocation each time. Returns how many it needed. */
static unsigned long allocations_to_list(struct snapset *set, u32 flags)
{
	struct snapset_view *view;
	unsigned long nth = 0;

	do {
		shim_fail_from = ++nth;
		view = snapset_snapshot(set, 0, U64_MAX, flags);
	} while (view == ERR_PTR(-ENOMEM));
	shim_fail_from = 0;
	CHECK(!IS_ERR(view) && view->count == SOME);
	if (flags)
		snapset_view_free(view);
	else
		check_filled(view, SOME);
	return nth - 1;
}

void test_no_memory_to_sort(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	unsigned long sorted, unsorted;

	fill(set, 0, SOME, GFP_KERNEL);
	sorted = allocations_to_list(set, 0);
	unsorted = allocations_to_list(set, SNAPSET_SNAPSHOT_UNSORTED);
	CHECK(sorted && unsorted);
	/* One of the failures was the sort's own. A chain sorts whatever the flags. */
	if (kind == SNAPSET_KIND_HASH && snapset_limits.chain_bytes == NO_CHAINS)
		CHECK(sorted > unsorted);
	snapset_put(set);
}

static unsigned long merge_fails_from;

static void report_and_starve(struct snapset *set)
{
	fill(set, 0, SOME, GFP_KERNEL);
	shim_fail_from = merge_fails_from;
}

void test_no_memory_to_merge(u32 kind)
{
	struct snapset_view *view;

	merge_fails_from = 0;
	do {
		struct snapset *set = must_create(kind, 0);

		merge_fails_from++;
		at_point(SNAPSET_AT_WALKED, report_and_starve, set);
		view = whole(set);
		shim_fail_from = 0;
		snapset_put(set);
	} while (view == ERR_PTR(-ENOMEM));
	CHECK(merge_fails_from > 1);
	check_filled(view, SOME);
}

static void insert_late(struct snapset *set)
{
	fill(set, 10, SOME, GFP_ATOMIC);
}

static void insert_late_and_die(struct snapset *set)
{
	insert_late(set);
	shim_killed = true;
	shim_fail_from = 1;
}

void test_late_keys(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	struct snapset_view *old;

	fill(set, 0, 10, GFP_KERNEL);
	at_point(SNAPSET_AT_REPLACE, insert_late, set);
	CHECK(!snapset_replace(set, NULL, 0, &old));
	check_filled(old, SOME);
	check_filled(whole(set), 0);

	/* So does a caller that is killed, and is refused all memory from then on. */
	fill(set, 0, 10, GFP_KERNEL);
	at_point(SNAPSET_AT_REPLACE, insert_late_and_die, set);
	CHECK(!snapset_replace(set, NULL, 0, &old));
	shim_killed = false;
	shim_fail_from = 0;
	check_filled(old, SOME);
	check_filled(whole(set), 0);
	snapset_put(set);
}
