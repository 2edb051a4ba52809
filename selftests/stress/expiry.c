// SPDX-License-Identifier: GPL-2.0
/* When the sweeper runs and what it deletes, on a clock that the test moves. */
#include "ext/expiry.h"
#include "stress.h"

#define TIMED		SNAPSET_EXPIRING
#define TICK_NS		(NSEC_PER_SEC / HZ)
#define MOST_SETS	8

static struct snapset *timed_set(u32 kind, u32 life)
{
	struct snapset *set = snapset_kv_create_timeout(TIMED, kind, 0, life);

	CHECK(!IS_ERR(set));
	return set;
}

static int renew(struct snapset *set, u64 key, u64 timeout)
{
	return snapset_kv_update_timeout(set, TIMED, SNAPSET_OP_RENEW, &key, NULL, NULL, timeout,
					 GFP_KERNEL);
}

static struct snapset_expiry *expiry_of(struct snapset *set)
{
	flush_workqueue(NULL);
	return snapset_features(set->body)->expiry;
}

/* Fire the sweeper's timer as late as the kernel's wheel may. Returns false if it is off. */
static bool wake(struct snapset *set)
{
	struct delayed_work *work = &expiry_of(set)->work;

	if (!work->ticks)
		return false;
	shim_clock += (work->ticks + work->ticks / 8) * TICK_NS;
	work->ticks = 0;
	queue_work(NULL, &work->work);
	flush_workqueue(NULL);
	return true;
}

static u64 seconds_left(struct snapset *set, u64 key)
{
	struct snapset_view *view = snapset_kv_snapshot(set, TIMED, &key, &key, 0);
	u64 left;

	CHECK(!IS_ERR(view) && view->count == 1);
	left = view->keys[1];
	snapset_view_free(view);
	return left;
}

void test_lives(u32 kind)
{
	static const u64 lives[] = { 1, 2, 60, 61, 7200 };
	struct snapset *set = timed_set(kind, 60);
	unsigned int gone = 0, sweeps = 0;
	u64 i, start = shim_clock;

	CHECK(renew(set, 100, SNAPSET_FOREVER) == SNAPSET_ADDED && !wake(set));
	CHECK(renew(set, 101, U32_MAX + 1ULL) == -EINVAL);
	CHECK(renew(set, 101, U32_MAX) == SNAPSET_ADDED && seconds_left(set, 101) == U32_MAX);
	CHECK(renew(set, 101, SNAPSET_FOREVER) == SNAPSET_CHANGED);
	for (i = ARRAY_SIZE(lives); i--;) {
		CHECK(renew(set, i, lives[i] == 60 ? 0 : lives[i]) == SNAPSET_ADDED);
		CHECK(seconds_left(set, i) == lives[i]);
	}
	while (wake(set)) {
		u64 age = shim_clock - start;

		sweeps += expiry_of(set)->started == shim_clock;
		i = gone;
		if (!snapset_kv_lookup(set, TIMED, &i, NULL))
			CHECK(age >= lives[gone++] * NSEC_PER_SEC);
		else
			CHECK(age < lives[gone] * NSEC_PER_SEC + NSEC_PER_SEC / 4);
	}
	/* No walk but when something was due, and at the end no timer either. */
	CHECK(gone == ARRAY_SIZE(lives) && sweeps == gone && stats_of(set).count == 2);
	CHECK(seconds_left(set, 100) == SNAPSET_FOREVER);
	snapset_put(set);
}

void test_replaced_lives(u32 kind)
{
	u64 entries[] = { 1, 0, 2, 5, 3, SNAPSET_FOREVER }, bad[] = { 4, U32_MAX + 1ULL };
	struct snapset *set = timed_set(kind, 9);
	u64 start = shim_clock;

	CHECK(!snapset_kv_replace(set, TIMED, entries, 3, NULL));
	CHECK(snapset_kv_replace(set, TIMED, bad, 1, NULL) == -EINVAL);
	do {
		CHECK(wake(set));
	} while (stats_of(set).count == 3);
	CHECK((shim_clock - start) / NSEC_PER_SEC == 5 && seconds_left(set, 1) == 4);
	/* With its timer still set. */
	snapset_put(set);
	CHECK(snapset_kv_create_timeout(0, kind, 0, 9) == ERR_PTR(-EINVAL));
}

static u64 count_all(struct snapset **sets, unsigned int count)
{
	u64 keys = 0;

	while (count--)
		keys += stats_of(sets[count]).count;
	return keys;
}

/*
 * Fire the timers of @sets, each as late as the kernel's wheel may, until they have @left keys.
 * Returns the time for which their sweepers have worked.
 */
static u64 sweep_until(struct snapset **sets, unsigned int count, u64 left)
{
	u64 fires[MOST_SETS] = {}, worked = 0, before;
	struct delayed_work *work;
	unsigned int i, first;

	while (count_all(sets, count) > left) {
		for (i = 0, first = 0; i < count; i++) {
			work = &expiry_of(sets[i])->work;
			if (work->ticks)
				fires[i] = shim_clock + (work->ticks + work->ticks / 8) * TICK_NS;
			work->ticks = 0;
			if (fires[i] && (!fires[first] || fires[i] < fires[first]))
				first = i;
		}
		CHECK(fires[first]);
		before = max(shim_clock, fires[first]);
		shim_clock = before;
		fires[first] = 0;
		queue_work(NULL, &expiry_of(sets[first])->work.work);
		flush_workqueue(NULL);
		worked += shim_clock - before;
	}
	return worked;
}

/* A set whose @keys entries are all due in a second. */
static struct snapset *doomed_set(u32 kind, u32 keys)
{
	struct snapset *set = timed_set(kind, 1);

	while (keys--)
		CHECK(renew(set, filler(keys), 0) == SNAPSET_ADDED);
	flush_workqueue(NULL);
	return set;
}

/* The manual's promise, where walking past an entry and deleting it take a microsecond. */
void test_due_together(u32 kind)
{
	struct snapset *set = doomed_set(kind, 100000);
	u64 due = shim_clock + NSEC_PER_SEC;

	walk_item_ns = NSEC_PER_USEC / 2;
	sweep_until(&set, 1, 0);
	CHECK(shim_clock > due && shim_clock < due + NSEC_PER_SEC);
	walk_item_ns = 0;
	snapset_put(set);
}

/* Its other promise, a quarter of one CPU, holds to within the first and last steps. */
static void check_share(u32 kind, unsigned int count, u32 keys, u64 item_ns)
{
	struct snapset *sets[MOST_SETS];
	u64 due = shim_clock + NSEC_PER_SEC, worked;
	unsigned int i;

	for (i = 0; i < count; i++)
		sets[i] = doomed_set(kind, keys);
	walk_item_ns = item_ns;
	worked = sweep_until(sets, count, 0);
	CHECK(worked >= 2 * count * keys * item_ns);
	CHECK(worked * 100 < (shim_clock - due) * 26 && worked * 100 > (shim_clock - due) * 15);
	walk_item_ns = 0;
	for (i = 0; i < count; i++)
		snapset_put(sets[i]);
}

void test_sweepers_share(u32 kind)
{
	check_share(kind, 1, 20000, 50 * NSEC_PER_USEC);
	check_share(kind, MOST_SETS, 5000, 50 * NSEC_PER_USEC);
}

/* How long an entry of one second stays in @set. */
static u64 life_in(struct snapset *set)
{
	u64 start = shim_clock;

	CHECK(renew(set, 1, 1) == SNAPSET_ADDED);
	sweep_until(&set, 1, 0);
	return shim_clock - start;
}

void test_preempted_sweep(u32 kind)
{
	struct snapset *sets[] = { timed_set(kind, 0), timed_set(kind, 0) };
	unsigned int i;

	walk_item_ns = NSEC_PER_SEC;
	CHECK(life_in(sets[0]) >= 3 * NSEC_PER_SEC);
	walk_item_ns = 0;
	for (i = 0; i < 6; i++)
		CHECK(life_in(sets[i < 3]) < NSEC_PER_SEC + NSEC_PER_SEC / 4);
	snapset_put(sets[0]);
	snapset_put(sets[1]);
}

/* What a burst of sets has worked is theirs to rest for, even once they are gone. */
void test_burst_of_sweeps(u32 kind)
{
	struct snapset *sets[64], *other = timed_set(kind, 0);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(sets); i++)
		sets[i] = doomed_set(kind, 1);
	walk_item_ns = 10 * NSEC_PER_MSEC;
	shim_clock += NSEC_PER_SEC;
	for (i = 0; i < ARRAY_SIZE(sets); i++)
		queue_work(NULL, &expiry_of(sets[i])->work.work);
	flush_workqueue(NULL);
	walk_item_ns = 0;
	CHECK(!count_all(sets, ARRAY_SIZE(sets)));
	for (i = 0; i < 3; i++)
		CHECK(life_in(other) < NSEC_PER_SEC + NSEC_PER_SEC / 4);
	for (i = 0; i < ARRAY_SIZE(sets); i++)
		snapset_put(sets[i]);
	snapset_put(other);
}

/* A consumer that keeps failing neither keeps an entry alive nor wears its life down. */
void test_failed_drains(u32 kind)
{
	struct snapset *set = timed_set(kind, 0);
	struct snapset_view *view;
	unsigned int i;

	CHECK(renew(set, 1, 100) == SNAPSET_ADDED);
	for (i = 0; i < 100; i++) {
		struct snapset_drained *drained = snapset_drain(set, TIMED, 0, &view);

		shim_clock += NSEC_PER_SEC / 10;
		snapset_drain_end(drained);
	}
	CHECK(seconds_left(set, 1) == 90);
	snapset_put(set);
}
