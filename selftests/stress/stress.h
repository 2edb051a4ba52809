/* SPDX-License-Identifier: GPL-2.0 */
/* Tests of the core and the sets on real threads. A failed check aborts. */
#ifndef _STRESS_H
#define _STRESS_H

#include <shim/shim.h>

#include "api/set.h"
#include "base/pause.h"

#define STRESS_THREADS	8
/* A limit on chains that none fits, so that snapshots walk. */
#define NO_CHAINS	1

#define CHECK(x)	((x) ? (void)0 : shim_warn(SHIM_HERE, #x))

static inline struct snapset *must_create(u32 kind, u64 max_keys)
{
	struct snapset *set = snapset_create(kind, max_keys);

	CHECK(!IS_ERR(set));
	return set;
}

static inline struct snapset *must_create_kv(u32 shape, u32 kind)
{
	struct snapset *set = snapset_kv_create(shape, kind, 0);

	CHECK(!IS_ERR(set));
	return set;
}

static inline struct snapset_stats stats_of(struct snapset *set)
{
	struct snapset_stats stats;

	snapset_read_stats(set, &stats);
	return stats;
}

/* The keys that fill() puts in: distinct, scattered, and with @n in the low half. */
static inline u64 filler(u32 n)
{
	return (u64)(n * 0x9e3779b1U) << 32 | n;
}

static inline struct snapset_view *whole(struct snapset *set)
{
	return snapset_snapshot(set, 0, U64_MAX, 0);
}

void fill(struct snapset *set, u32 from, u32 to, gfp_t gfp);
void check_filled(struct snapset_view *view, u32 count);

/* Have this thread call @fn with @set when it next comes to a pause @point. */
void at_point(enum snapset_point point, void (*fn)(struct snapset *set), struct snapset *set);

/* How often this thread has come to SNAPSET_AT_COLLISION. */
extern __thread unsigned long collisions;
/* How far the clock moves for each item that a walk takes, and for each that is marked. */
extern u64 walk_item_ns;

void test_arguments(u32 kind);
void test_batches(u32 kind);
void test_large(u32 kind);
void test_killed(u32 kind);
void test_killed_merge(u32 kind);
void test_killed_sort(u32 kind);
void test_chosen_deletions(u32 kind);
void test_no_memory(u32 kind);
void test_no_memory_to_sort(u32 kind);
void test_no_memory_to_merge(u32 kind);
void test_capacity(u32 kind);
void test_quota(u32 kind);
void test_view_limit(u32 kind);
void test_wide_sets_fit_a_view(u32 kind);
void test_plain_sets_fit_a_view(u32 kind);
void test_full_sets(u32 kind);
void test_keys_go_back_balanced(u32 kind);
void test_work_limit(u32 kind);
void test_replace_waits(u32 kind);
void test_hoarders(u32 kind);
void test_stalled_overdraft(u32 kind);
void test_straggler(u32 kind);
void test_stalled_logs(u32 kind);
void test_snapshot_is_counted(u32 kind);
void test_sort_is_counted(u32 kind);
void test_fetch_is_counted(u32 kind);
void test_flood(u32 kind);
void test_dying_sets(u32 kind);
void test_too_many_cpus(u32 kind);
void test_late_keys(u32 kind);
void test_windows(u32 kind);
void test_drain(u32 kind);
void test_counters(u32 kind);
void test_drained_counters(u32 kind);
void test_model(u32 kind);
void test_wrong_shapes(u32 kind);
void test_wrong_ops(u32 kind);
void test_resumed_walks(u32 kind);
void test_spread(u32 kind);
void test_chain_life(u32 kind);
void test_chain_without_memory(u32 kind);
void test_feed_mirror(u32 kind);
void test_feed_limits(u32 kind);
void test_replace_wakes_feeds(u32 kind);
void test_range_revives_no_chain(u32 kind);
void test_chain_needs_no_overdraft(u32 kind);
void test_match(u32 kind);
void test_bad_nets(u32 kind);
void test_filter_follows(u32 kind);
void test_always_covered(u32 kind);
void test_match_is_not_starved(u32 kind);
void test_lives(u32 kind);
void test_replaced_lives(u32 kind);
void test_sweepers_share(u32 kind);
void test_due_together(u32 kind);
void test_preempted_sweep(u32 kind);
void test_burst_of_sweeps(u32 kind);
void test_failed_drains(u32 kind);
void test_flooded_walk(u32 kind);
void test_pacing_ends(u32 kind);

#endif /* _STRESS_H */
