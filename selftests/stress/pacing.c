// SPDX-License-Identifier: GPL-2.0
/* Writers that would outrun a walk. Here time passes only while they pause. */
#include "core/collector.h"
#include "stress.h"

#define COUNTERS	SNAPSET_VALUE_U64
#define KEYS		10000
#define HOT_KEYS	64
#define TICK_US		(1000000 / HZ)

/* The manual's bounds: a pause, and the pauses of all writers that fit in one report's room. */
#define LONGEST_US	256
#define ROOM_US		30

static gfp_t gfp;
static u64 paused_us, added;

static void pause_for(unsigned long microseconds, bool sleeps)
{
	CHECK(microseconds <= LONGEST_US && sleeps == (gfp == GFP_KERNEL));
	shim_add(&shim_ticks, (paused_us + microseconds) / TICK_US - paused_us / TICK_US);
	paused_us += microseconds;
}

static void add(struct snapset *set, u64 key)
{
	u64 one = 1;

	CHECK(snapset_kv_update(set, COUNTERS, SNAPSET_OP_ADD, &key, &one, NULL, gfp) > 0);
	added++;
}

/* List a set of counters, calling @flood before the walk. Returns how often that restarted. */
static u64 list_beside(u32 kind, gfp_t flags, void (*flood)(struct snapset *set))
{
	struct snapset *set = must_create_kv(COUNTERS, kind);
	struct snapset_view *view;
	u64 i, restarts;

	gfp = flags;
	added = 0;
	paused_us = 0;
	shim_delay = pause_for;
	for (i = 0; i < KEYS; i++)
		add(set, filler(i));
	at_point(SNAPSET_AT_ENTERED, flood, set);
	view = snapset_kv_snapshot(set, COUNTERS, NULL, NULL, 0);
	shim_delay = NULL;

	CHECK(!IS_ERR(view) && view->count == KEYS);
	for (i = 0; i < KEYS; i++)
		added -= *(const u64 *)snapset_view_value(view, i);
	CHECK(!added);
	snapset_view_free(view);
	restarts = stats_of(set).restarts;
	snapset_put(set);
	return restarts;
}

static u64 walk_us;

/* Stand for a walk of walk_us, beside a writer whose updates take no time at all. */
static void flood_a_walk(struct snapset *set)
{
	while (paused_us < walk_us) {
		add(set, filler(added % HOT_KEYS));
		CHECK(added < 100 * KEYS);
	}
}

/* Logs of this size are full long before a collector's own room is. */
#define LOG_BYTES	SZ_128K
#define LOG_REPORTS	(LOG_BYTES / (4 * sizeof(u64)))

void test_flooded_walk(u32 kind)
{
	walk_us = KEYS * ROOM_US;
	CHECK(!list_beside(kind, GFP_ATOMIC, flood_a_walk));
	CHECK(!list_beside(kind, GFP_KERNEL, flood_a_walk));
	snapset_limits.log_bytes = LOG_BYTES;
	walk_us = LOG_REPORTS * ROOM_US * 3 / 4;
	CHECK(!list_beside(kind, GFP_ATOMIC, flood_a_walk));
}

static unsigned int stalls;

/* A stalled iterator's first 32,000 reports are free, and then writers pause until time is up. */
static void flood_a_stall(struct snapset *set)
{
	u64 start = paused_us, free = 0;
	unsigned long ticks;

	for (; paused_us == start; free++)
		add(set, filler(added % HOT_KEYS));
	CHECK(free > 32000 << stalls);
	ticks = jiffies;
	while (snapset_collector_active(rcu_access_pointer(set->body)->collector))
		add(set, filler(added % HOT_KEYS));
	ticks = jiffies - ticks;
	CHECK(ticks >= (HZ << stalls) - 1 && ticks <= (HZ << stalls) + 1);
	if (++stalls < 3)
		at_point(SNAPSET_AT_ENTERED, flood_a_stall, set);
}

void test_pacing_ends(u32 kind)
{
	stalls = 0;
	CHECK(list_beside(kind, GFP_ATOMIC, flood_a_stall) == 3);
}
