// SPDX-License-Identifier: GPL-2.0
/* Each limit is met, gives its error, loses nothing, and lets go again. */
#include "base/account.h"
#include "base/reclaim.h"
#include "stress.h"

/* A view of so many fills its allocation, and one of a key more takes twice that. */
#define KEYS	1024

void test_capacity(u32 kind)
{
	struct snapset *set = must_create(kind, 2);
	u64 keys[] = { 1, 2, 3 };

	fill(set, 0, 2, GFP_KERNEL);
	CHECK(snapset_insert(set, filler(2), GFP_KERNEL) == -ENOSPC);
	CHECK(snapset_insert(set, filler(1), GFP_KERNEL) == 0);
	CHECK(snapset_replace(set, keys, 3, NULL) == -ENOSPC);
	check_filled(whole(set), 2);
	snapset_put(set);
}

void test_quota(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	u64 key = 1;
	u32 count = 0;
	int ret;

	snapset_limits.set_bytes = SZ_64K;
	while ((ret = snapset_insert(set, filler(count), GFP_KERNEL)) == 1)
		CHECK(++count < SZ_64K / sizeof(u64));
	CHECK(ret == -ENOMEM && count);
	CHECK(snapset_replace(set, &key, 1, NULL) == -ENOMEM);
	check_filled(whole(set), count);

	CHECK(!snapset_replace(set, NULL, 0, NULL));
	fill(set, 0, 10, GFP_KERNEL);
	snapset_put(set);
}

static void delete_last(struct snapset *set)
{
	CHECK(snapset_delete(set, filler(KEYS), GFP_KERNEL));
}

void test_view_limit(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	struct snapset_view *first, *old;

	/* What counts is the view, not the list that it is made from. */
	fill(set, 0, KEYS + 1, GFP_KERNEL);
	snapset_limits.view_bytes = KEYS * sizeof(u64);
	at_point(SNAPSET_AT_WALKED, delete_last, set);
	first = whole(set);
	CHECK(whole(set) == ERR_PTR(-ENOBUFS));
	/* A fetch needs room for late keys too. */
	CHECK(snapset_replace(set, NULL, 0, &old) == -ENOBUFS);
	check_filled(first, KEYS);
	check_filled(whole(set), KEYS);
	snapset_put(set);
}

void test_wide_sets_fit_a_view(u32 kind)
{
	u32 shape = SNAPSET_VALUE_BYTES(SNAPSET_VALUE_MAX);
	struct snapset *set = snapset_kv_create(shape, kind, 0);
	size_t most = SZ_1M / snapset_entry_size(shape);
	struct snapset_view *view;
	u64 key, count = 0;
	int ret;

	CHECK(!IS_ERR(set));
	snapset_limits.view_bytes = SZ_1M;
	do {
		CHECK(count < most);
		key = filler(count);
		ret = snapset_kv_update(set, shape, SNAPSET_OP_PUT, &key, NULL, NULL, GFP_KERNEL);
		count += ret == SNAPSET_ADDED;
	} while (ret == SNAPSET_ADDED);
	CHECK(ret == -ENOMEM && count >= most / 8 * 7);

	key = filler(0);
	ret = snapset_kv_update(set, shape, SNAPSET_OP_PUT, &key, NULL, NULL, GFP_KERNEL);
	CHECK(ret == SNAPSET_CHANGED);
	view = snapset_kv_snapshot(set, shape, NULL, NULL, 0);
	CHECK(!IS_ERR(view) && view->count == count);
	snapset_view_free(view);
	CHECK(!snapset_kv_replace(set, shape, NULL, 0, &view) && view->count == count);
	snapset_view_free(view);
	snapset_put(set);
}

static size_t fill_to_the_limit(struct snapset *set)
{
	size_t count = 0;
	int ret;

	while ((ret = snapset_insert(set, filler(count), GFP_KERNEL)) == 1)
		count++;
	CHECK(ret == -ENOMEM);
	return count;
}

void test_plain_sets_fit_a_view(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	struct snapset_view *old;
	size_t count;

	/* In the proportion of the defaults. */
	snapset_limits.view_bytes = SZ_1M;
	snapset_limits.set_bytes = SZ_1M / 2 * 9;
	count = fill_to_the_limit(set);
	CHECK(count * sizeof(u64) < SZ_1M / 16 * 15);
	check_filled(whole(set), count);
	CHECK(!snapset_replace(set, NULL, 0, &old));
	check_filled(old, count);
	snapset_put(set);
	snapset_core_flush();

	/* The limit on views alone does not stop one. */
	set = must_create(kind, 0);
	snapset_limits.view_bytes = SZ_4K;
	CHECK(fill_to_the_limit(set) > snapset_limits.set_bytes / 64);
	snapset_put(set);
}

static struct snapset_budget hog;

static void release_hog(struct snapset *set)
{
	snapset_budget_release(&hog);
}

static void report_much(struct snapset *set)
{
	fill(set, 0, KEYS, GFP_KERNEL);
	at_point(SNAPSET_AT_ENTERED, release_hog, set);
}

/* A snapshot that cannot afford its merge starts again once it can. */
void test_work_limit(u32 kind)
{
	struct snapset *set = must_create(kind, 0);

	snapset_limits.work_bytes = 1;
	hog = (struct snapset_budget){ .account = snapset_current_account(SNAPSET_FOR_SNAPSHOT) };
	CHECK(snapset_budget_charge(&hog, SZ_1M));
	at_point(SNAPSET_AT_WALKED, report_much, set);
	check_filled(whole(set), KEYS);
	snapset_put(set);
}

static unsigned int large_allocations;

static void die_at_large_allocation(const void *object, size_t size)
{
	if (size > KEYS * sizeof(u64)) {
		large_allocations++;
		shim_killed = true;
	}
}

/* A replace waits for its turn to sort or to fetch, and can be killed meanwhile. */
void test_replace_waits(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	static u64 keys[4 * KEYS];
	struct snapset_view *old;

	fill(set, 0, ARRAY_SIZE(keys), GFP_KERNEL);
	snapset_limits.work_bytes = 1;
	hog = (struct snapset_budget){ .account = snapset_current_account(SNAPSET_FOR_REPLACE) };
	CHECK(snapset_budget_charge(&hog, SZ_1M));
	large_allocations = 0;
	shim_watch = die_at_large_allocation;
	CHECK(snapset_replace(set, NULL, 0, &old) == -EINTR);
	CHECK(snapset_replace(set, keys, ARRAY_SIZE(keys), NULL) == -EINTR);
	shim_watch = NULL;
	shim_killed = false;
	/* That was the drain's view. Neither call got any scratch. */
	CHECK(large_allocations == 1);

	snapset_budget_release(&hog);
	CHECK(!snapset_replace(set, keys, ARRAY_SIZE(keys), &old));
	check_filled(old, ARRAY_SIZE(keys));
	snapset_put(set);
}

/* An open read-side section holds up every free. */
void test_flood(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	u32 n;

	fill(set, 0, KEYS, GFP_KERNEL);
	snapset_core_flush();
	snapset_limits.retired_bytes = SZ_1K;
	rcu_read_lock();
	for (n = 0; n < KEYS; n++)
		CHECK(snapset_delete(set, filler(n), GFP_ATOMIC));
	CHECK(snapset_insert(set, filler(0), GFP_ATOMIC) == -ENOMEM);
	CHECK(snapset_reclaim_busy());
	rcu_read_unlock();

	fill(set, 0, 10, GFP_KERNEL);
	check_filled(whole(set), 10);
	snapset_put(set);
}

/* Whether it has to wait or not, a new set finds most of those before it gone. */
void test_dying_sets(u32 kind)
{
	struct snapset *sets[4 * KEYS];
	struct snapset_usage before, after;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(sets); i++)
		sets[i] = must_create(kind, 0);
	snapset_read_usage(&before);
	rcu_read_lock();
	for (i = 0; i < ARRAY_SIZE(sets); i++)
		snapset_put(sets[i]);
	rcu_read_unlock();

	snapset_put(must_create(kind, 0));
	snapset_read_usage(&after);
	CHECK(after.set_bytes < before.set_bytes / 2);
}

void test_too_many_cpus(u32 kind)
{
	unsigned int cpus = nr_cpu_ids;

	snapset_core_exit();
	nr_cpu_ids = SZ_16K + 1;
	CHECK(snapset_core_init() == -EOVERFLOW);
	nr_cpu_ids = cpus;
	CHECK(!snapset_core_init());
}
