// SPDX-License-Identifier: GPL-2.0
/* Writers, iterators and drains at once. */
#include <pthread.h>

#include "../../testing/oracle/window.h"
#include "stress.h"

#define WRITERS		3
#define WINDOW		300
#define ROUNDS		15000
#define LANE_SHIFT	32
#define SCATTER		0x9e3779b1U
#define GATHER		0x0e8b2f51U	/* its inverse */
#define COUNTERS	100
#define COUNTER_SHAPE	(SNAPSET_KEY_BYTES(16) | SNAPSET_VALUE_U64)

struct actor {
	pthread_t thread;
	void (*run)(struct actor *actor);
	struct snapset *set;
	unsigned int lane;
};

static atomic_t writing;

/* Each writer has a lane of keys, which it visits in a scattered order. */
static u64 nth_key(unsigned int lane, u32 n)
{
	return (u64)lane << LANE_SHIFT | n * SCATTER;
}

static u32 key_number(u64 key)
{
	return (u32)key * GATHER;
}

static gfp_t lane_gfp(unsigned int lane)
{
	return lane % 2 ? GFP_ATOMIC : GFP_KERNEL;
}

static void *act(void *arg)
{
	struct actor *actor = arg;

	shim_thread_enter();
	actor->run(actor);
	if (actor->lane < WRITERS)
		atomic_dec(&writing);
	shim_thread_exit();
	return NULL;
}

static void play(struct snapset *set, void (*writer)(struct actor *),
		 void (*reader)(struct actor *), unsigned int readers)
{
	struct actor actors[STRESS_THREADS];
	unsigned int i;

	atomic_set(&writing, WRITERS);
	for (i = WRITERS + readers; i--;) {
		actors[i] = (struct actor){
			.run = i < WRITERS ? writer : reader, .set = set, .lane = i
		};
		CHECK(!pthread_create(&actors[i].thread, NULL, act, &actors[i]));
	}
	for (i = 0; i < WRITERS + readers; i++)
		CHECK(!pthread_join(actors[i].thread, NULL));
}

static void slide_window(struct actor *actor)
{
	gfp_t gfp = lane_gfp(actor->lane);
	u32 n;

	for (n = 0; n < ROUNDS; n++) {
		CHECK(snapset_insert(actor->set, nth_key(actor->lane, n + WINDOW), gfp) == 1);
		CHECK(snapset_delete(actor->set, nth_key(actor->lane, n), gfp));
		CHECK(snapset_contains(actor->set, nth_key(actor->lane, n + 1)));
		CHECK(!snapset_contains(actor->set, nth_key(actor->lane, n)));
	}
}

static void check_lane(const struct snapset_view *view, unsigned int lane)
{
	const struct window window = { WINDOW, 1 };
	struct run run = {};
	size_t i;
	u64 key;

	snapset_view_for_each(view, i, key) {
		CHECK(!i || view->keys[i - 1] < key);
		if (key >> LANE_SHIFT == lane)
			run_add(&run, key_number(key));
	}
	CHECK(window_steps(window, &run) >= 0);
}

/* Whole snapshots by turns with those of one lane. */
static void watch_windows(struct actor *actor)
{
	unsigned int round = actor->lane;

	do {
		bool all = round++ % 2;
		u64 lane = all ? 0 : round / 2 % WRITERS, end = all ? WRITERS : lane + 1;
		struct snapset_view *view;

		view = snapset_snapshot(actor->set, lane << LANE_SHIFT, (end << LANE_SHIFT) - 1, 0);
		CHECK(!IS_ERR(view));
		CHECK(view->count <= (end - lane) * (WINDOW + 1));
		while (lane < end)
			check_lane(view, lane++);
		snapset_view_free(view);
	} while (atomic_read(&writing));
}

void test_windows(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	u32 n;

	for (n = 0; n < WRITERS * WINDOW; n++)
		CHECK(snapset_insert(set, nth_key(n % WRITERS, n / WRITERS), GFP_KERNEL) == 1);
	play(set, slide_window, watch_windows, 2);
	CHECK(stats_of(set).count == WRITERS * WINDOW);
	snapset_put(set);
}

static void produce(struct actor *actor)
{
	u32 n;

	for (n = 0; n < ROUNDS; n++)
		CHECK(snapset_insert(actor->set, nth_key(actor->lane, n),
				     lane_gfp(actor->lane)) == 1);
}

static void drain(struct actor *actor)
{
	bool seen[WRITERS][ROUNDS] = {}, last;
	struct snapset_view *view;
	size_t i, total = 0;
	u64 key;

	do {
		last = !atomic_read(&writing);
		CHECK(!snapset_replace(actor->set, NULL, 0, &view));
		snapset_view_for_each(view, i, key) {
			CHECK(!seen[key >> LANE_SHIFT][key_number(key)]);
			seen[key >> LANE_SHIFT][key_number(key)] = true;
		}
		total += view->count;
		snapset_view_free(view);
	} while (!last);
	CHECK(total == WRITERS * ROUNDS);
}

void test_drain(u32 kind)
{
	struct snapset *set = must_create(kind, 0);

	play(set, produce, drain, 1);
	snapset_put(set);
}

static void counter_key(u64 key[2], u32 n)
{
	key[0] = n % 3;
	key[1] = filler(n);
}

static u32 counter_number(const struct snapset_view *view, size_t i)
{
	return ((const u64 *)snapset_view_key(view, i))[1];
}

/* All writers go round the same counters in the same order. */
static void count_up(struct actor *actor)
{
	u64 key[2], one = 1;
	u32 n;

	for (n = 0; n < ROUNDS; n++) {
		counter_key(key, n % COUNTERS);
		CHECK(snapset_kv_update(actor->set, COUNTER_SHAPE, SNAPSET_OP_ADD, key, &one, NULL,
					lane_gfp(actor->lane)) > 0);
	}
}

/* Add the counters of @view to @sums, and free it. */
static void add_view(u64 *sums, struct snapset_view *view)
{
	size_t i;

	CHECK(!IS_ERR(view));
	for (i = 0; i < view->count; i++)
		sums[counter_number(view, i)] += *(const u64 *)snapset_view_value(view, i);
	snapset_view_free(view);
}

static void check_totals(const u64 *sums)
{
	u32 n;

	for (n = 0; n < COUNTERS; n++)
		CHECK(sums[n] == WRITERS * ROUNDS / COUNTERS);
}

/* At any real instant the counters descend, by at most one for each writer in all. */
static void watch_counters(struct actor *actor)
{
	bool last;
	u32 n;

	do {
		u64 values[COUNTERS] = {};

		last = !atomic_read(&writing);
		add_view(values, snapset_kv_snapshot(actor->set, COUNTER_SHAPE, NULL, NULL, 0));
		for (n = 1; n < COUNTERS; n++)
			CHECK(values[n] <= values[n - 1] && values[0] - values[n] <= WRITERS);
		if (last)
			check_totals(values);
	} while (!last);
}

void test_counters(u32 kind)
{
	struct snapset *set = must_create_kv(COUNTER_SHAPE, kind);

	play(set, count_up, watch_counters, 2);
	snapset_put(set);
}

/* Take every other counter on its own, and then all at once. */
static void drain_counters(struct actor *actor)
{
	u64 key[2], sums[COUNTERS] = {};
	struct snapset_view *view;
	bool last;
	u32 n;

	do {
		last = !atomic_read(&writing);
		for (n = 0; n < COUNTERS; n += 2) {
			u64 old = 0;
			int ret;

			counter_key(key, n);
			ret = snapset_kv_update(actor->set, COUNTER_SHAPE, SNAPSET_OP_DELETE, key,
						NULL, &old, GFP_KERNEL);
			CHECK(ret == !!old);
			sums[n] += old;
		}
		CHECK(!snapset_kv_replace(actor->set, COUNTER_SHAPE, NULL, 0, &view));
		add_view(sums, view);
	} while (!last);
	check_totals(sums);
}

void test_drained_counters(u32 kind)
{
	struct snapset *set = must_create_kv(COUNTER_SHAPE, kind);

	play(set, count_up, drain_counters, 1);
	snapset_put(set);
}
