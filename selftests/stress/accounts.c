// SPDX-License-Identifier: GPL-2.0
/* Snapshots and replaces pay for all their memory, and only out of their own account. */
#include "stress.h"

#define ROOT		0
#define USER		1000

/* Just too many for a power of two, so that kmalloc() wastes the most. */
#define KEYS		(SZ_16K + 1)

/* The working memory that a call may have without counting it. */
#define ALLOWANCE	SZ_16K

static struct snapset *filled_set(u32 kind)
{
	struct snapset *set = must_create(kind, 0);

	fill(set, 0, KEYS, GFP_KERNEL);
	return set;
}

/* Exchange the contents of a filled set for the same, and return the old. */
static struct snapset_view *exchange(struct snapset *set)
{
	struct snapset_view *old;
	static u64 keys[KEYS];
	u32 n;

	for (n = 0; n < KEYS; n++)
		keys[n] = filler(n);
	return ERR_PTR(snapset_replace(set, keys, KEYS, &old)) ?: old;
}

static const struct {
	unsigned int uid;
	struct snapset_view *(*call)(struct snapset *set);
} callers[] = { { USER, whole }, { USER, exchange }, { ROOT, whole }, { ROOT, exchange } };

static struct snapset_view *call_as(unsigned int caller, struct snapset *set)
{
	struct snapset_view *view;

	shim_euid = callers[caller].uid;
	view = callers[caller].call(set);
	shim_euid = ROOT;
	return view;
}

/* Each in turn takes all that it can get, and keeps it. Root frees it all. */
void test_hoarders(u32 kind)
{
	struct snapset_view *held[ARRAY_SIZE(callers)];
	struct snapset *set = filled_set(kind);
	unsigned int i;

	snapset_limits.view_bytes = SZ_256K;
	for (i = 0; i < ARRAY_SIZE(callers); i++) {
		held[i] = call_as(i, set);
		CHECK(!IS_ERR(held[i]));
		CHECK(call_as(i, set) == ERR_PTR(-ENOBUFS));
	}
	for (i = 0; i < ARRAY_SIZE(callers); i++)
		check_filled(held[i], KEYS);
	snapset_put(set);
}

static void must_not_restart(struct snapset *set)
{
	CHECK(!"another's working memory held a snapshot up");
}

static void expect_one_attempt(struct snapset *set)
{
	at_point(SNAPSET_AT_ENTERED, must_not_restart, set);
}

static struct snapset *other_set;

static void call_as_the_others(struct snapset *set)
{
	check_filled(call_as(1, other_set), KEYS);
	check_filled(call_as(3, other_set), KEYS);
	at_point(SNAPSET_AT_ENTERED, expect_one_attempt, other_set);
	check_filled(call_as(2, other_set), KEYS);
	at_point(SNAPSET_AT_ENTERED, NULL, NULL);
	shim_euid = USER;
}

/* A user's snapshot is stalled, as the one that may pass the limit on working memory. */
void test_stalled_overdraft(u32 kind)
{
	struct snapset *set = filled_set(kind);

	other_set = filled_set(kind);
	snapset_limits.work_bytes = 1;
	at_point(SNAPSET_AT_WALKED, call_as_the_others, set);
	check_filled(call_as(0, set), KEYS);
	snapset_put(other_set);
	snapset_put(set);
}

static void outrun(struct snapset *set)
{
	struct snapset_usage usage;

	check_filled(whole(set), KEYS);
	snapset_read_usage(&usage);
	CHECK(usage.work_bytes + ALLOWANCE >= KEYS * 2 * sizeof(u64));
}

/* A stalled iterator keeps alive the snapshot-list of one that has finished. */
void test_straggler(u32 kind)
{
	struct snapset *set = filled_set(kind);

	at_point(SNAPSET_AT_ENTERED, outrun, set);
	check_filled(call_as(0, set), KEYS);
	snapset_put(set);
}

/* Make @count reports that change nothing. */
static void flicker(struct snapset *set, unsigned int count)
{
	for (; count; count -= 2) {
		CHECK(snapset_insert(set, filler(KEYS), GFP_KERNEL) == 1);
		CHECK(snapset_delete(set, filler(KEYS), GFP_KERNEL));
	}
}

#define LOG_BYTES	SZ_128K
#define LOG_REPORTS	(LOG_BYTES / (2 * sizeof(u64)))

static void fill_half_the_logs(struct snapset *set)
{
	flicker(set, LOG_REPORTS / 2);
}

static void overflow_then_call_as_root(struct snapset *set)
{
	flicker(set, LOG_REPORTS);
	at_point(SNAPSET_AT_WALKED, fill_half_the_logs, other_set);
	check_filled(call_as(2, other_set), KEYS);
	shim_euid = USER;
}

/* A user's snapshot is stalled with all the logs that it can get. */
void test_stalled_logs(u32 kind)
{
	struct snapset *set = filled_set(kind);

	other_set = filled_set(kind);
	snapset_limits.log_bytes = LOG_BYTES;
	at_point(SNAPSET_AT_WALKED, overflow_then_call_as_root, set);
	check_filled(call_as(0, set), KEYS);
	CHECK(stats_of(set).restarts == 1 && !stats_of(other_set).restarts);
	snapset_put(other_set);
	snapset_put(set);
}

/* This thread's large allocations, at the sizes that they really take. */
static struct {
	const void *object;
	size_t bytes;
} large[64];

static size_t peak;

static void check_counted(const void *object, size_t size)
{
	struct snapset_usage usage;
	size_t i, total = 0;

	if (size && size <= SZ_8K)
		return;
	for (i = 0; i < ARRAY_SIZE(large) && large[i].object != (size ? NULL : object); i++)
		;
	CHECK(!size || i < ARRAY_SIZE(large));
	if (i < ARRAY_SIZE(large))
		large[i] = (typeof(*large)){ size ? object : NULL, kmalloc_size_roundup(size) };

	for (i = 0; i < ARRAY_SIZE(large); i++)
		total += large[i].bytes;
	peak = max(peak, total);
	snapset_read_usage(&usage);
	CHECK(!size ||
	      total <= usage.view_bytes + usage.work_bytes + usage.chain_bytes + ALLOWANCE);
}

static void watch(void)
{
	/* A chain's image outlives the last watch, and its release went unseen. */
	memset(large, 0, sizeof(large));
	peak = 0;
	shim_watch = check_counted;
}

static void stop_watching(void)
{
	shim_watch = NULL;
	CHECK(peak >= KEYS * sizeof(u64));
}

static void delete_some(struct snapset *set)
{
	u32 n;

	/* What the set allocates is not the snapshot's. */
	shim_watch = NULL;
	for (n = KEYS; n < KEYS + KEYS / 3; n++)
		CHECK(snapset_delete(set, filler(n), GFP_KERNEL));
	shim_watch = check_counted;
}

void test_snapshot_is_counted(u32 kind)
{
	struct snapset *set = filled_set(kind);

	watch();
	check_filled(whole(set), KEYS);
	stop_watching();

	fill(set, KEYS, KEYS + KEYS / 3, GFP_KERNEL);
	at_point(SNAPSET_AT_WALKED, delete_some, set);
	watch();
	check_filled(whole(set), KEYS);
	stop_watching();
	snapset_put(set);
}

void test_sort_is_counted(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	static u64 keys[KEYS];
	u32 n;

	for (n = 0; n < KEYS; n++)
		keys[n] = filler(n % 10);
	watch();
	CHECK(!snapset_replace(set, keys, KEYS, NULL));
	stop_watching();
	check_filled(whole(set), 10);
	snapset_put(set);
}

static void arrive_late(struct snapset *set)
{
	shim_watch = NULL;
	fill(set, 0, KEYS, GFP_ATOMIC);
	shim_watch = check_counted;
}

static void check_drain_is_counted(struct snapset *set)
{
	struct snapset_view *old;

	watch();
	CHECK(!snapset_replace(set, NULL, 0, &old));
	check_filled(old, KEYS);
	stop_watching();
}

void test_fetch_is_counted(u32 kind)
{
	struct snapset *set = filled_set(kind);

	check_drain_is_counted(set);
	at_point(SNAPSET_AT_REPLACE, arrive_late, set);
	check_drain_is_counted(set);
	snapset_put(set);
}
