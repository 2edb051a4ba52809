// SPDX-License-Identifier: GPL-2.0
/*
 * Runs each test on each kind of set, between the core's init and exit: with the
 * shipped limits, and again with chains off, so that every snapshot walks. With an
 * argument, runs only the tests whose names contain it.
 */
#include <stdio.h>

#include "stress.h"

/*
 * A test is SHIPPED if a second run would show nothing new, as it lists no contents
 * twice or sets the limit on chains itself. It is WALKING if it needs chains off.
 */
enum mode { BOTH, SHIPPED, WALKING };

static const struct test {
	const char *name;
	void (*run)(u32 kind);
	enum mode mode;
} tests[] = {
	{ "snapshots show unbroken windows", test_windows },
	{ "a drain yields each key once", test_drain, SHIPPED },
	{ "bad arguments are refused", test_arguments },
	{ "batches", test_batches },
	{ "a large set grows, is listed and shrinks", test_large },
	{ "a killed caller changes nothing", test_killed },
	{ "a killed caller stops merging", test_killed_merge },
	{ "a killed caller stops sorting", test_killed_sort },
	{ "chosen deletions do not crowd a merge's table", test_chosen_deletions },
	{ "starting and building survive each failed allocation", test_no_memory, SHIPPED },
	{ "a large snapshot survives each failed allocation", test_no_memory_to_sort },
	{ "so does one with many reports", test_no_memory_to_merge },
	{ "capacity", test_capacity },
	{ "the limit on sets", test_quota },
	{ "the limit on views", test_view_limit },
	{ "wide entries stop while they fit a view", test_wide_sets_fit_a_view },
	{ "and so do plain keys, at the default limits", test_plain_sets_fit_a_view, SHIPPED },
	{ "a full set can be listed, drained and restored", test_full_sets, SHIPPED },
	{ "drained keys go back as a balanced tree", test_keys_go_back_balanced },
	{ "the limit on working memory", test_work_limit },
	{ "a replace waits for working memory", test_replace_waits },
	{ "a hoarder of views starves no other account", test_hoarders },
	{ "nor does a stalled overdraft", test_stalled_overdraft },
	{ "nor do stalled logs", test_stalled_logs },
	{ "pacing: a flood restarts no slow walk", test_flooded_walk, SHIPPED },
	{ "pacing: a stalled iterator slows writers for a time only", test_pacing_ends, SHIPPED },
	{ "a snapshot-list is counted until its last iterator leaves", test_straggler },
	{ "a snapshot's memory is counted", test_snapshot_is_counted },
	{ "a sort's memory is counted", test_sort_is_counted },
	{ "a fetch's memory is counted", test_fetch_is_counted },
	{ "insertions stop while frees are held up", test_flood },
	{ "dead sets do not pile up", test_dying_sets, SHIPPED },
	{ "too many CPUs are refused", test_too_many_cpus },
	{ "a fetch gets the keys that arrive during the swing", test_late_keys },
	{ "shapes: each follows a model", test_model },
	{ "shapes: a wrong one is refused", test_wrong_shapes },
	{ "shapes: so is an op that does not suit", test_wrong_ops },
	{ "shapes: a walk resumes after any wide key", test_resumed_walks },
	{ "shapes: every word of a key is hashed", test_spread, SHIPPED },
	{ "shapes: snapshots show counters at one instant", test_counters },
	{ "shapes: drains yield each increment once", test_drained_counters },
	{ "nets: a match is what a scan finds", test_match },
	{ "nets: bad ones are refused", test_bad_nets },
	{ "nets: the filter follows the set", test_filter_follows },
	{ "nets: an address that is always covered always matches", test_always_covered },
	{ "nets: deletions give way to a starving match", test_match_is_not_starved },
	{ "expiry: each entry goes on time", test_lives },
	{ "expiry: so do those of a replace", test_replaced_lives },
	{ "expiry: all sweeps together take a quarter of the time", test_sweepers_share, SHIPPED },
	{ "expiry: 100,000 that are due together go within a second", test_due_together, SHIPPED },
	{ "expiry: a preempted sweep delays no later one", test_preempted_sweep },
	{ "expiry: nor does a burst of other sets", test_burst_of_sweeps },
	{ "expiry: failed drains leave a life as it is", test_failed_drains },
	{ "chains: when they start and end", test_chain_life, SHIPPED },
	{ "chains: a snapshot survives each failed allocation",
	  test_chain_without_memory, SHIPPED },
	{ "chains: a feed keeps a mirror, beside ranges", test_feed_mirror, SHIPPED },
	{ "chains: what a feed is charged", test_feed_limits, WALKING },
	{ "chains: a replace wakes feeds", test_replace_wakes_feeds },
	{ "chains: a range revives none", test_range_revives_no_chain, SHIPPED },
	{ "chains: no snapshot waits for the memory to start one",
	  test_chain_needs_no_overdraft, SHIPPED },
};

static __thread struct {
	enum snapset_point point;
	void (*fn)(struct snapset *set);
	struct snapset *set;
} hook;

__thread unsigned long collisions;
u64 walk_item_ns;

void at_point(enum snapset_point point, void (*fn)(struct snapset *set), struct snapset *set)
{
	hook = (typeof(hook)){ point, fn, set };
}

bool snapset_pause(enum snapset_point point, u64 arg)
{
	void (*fn)(struct snapset *set) = hook.fn;

	collisions += point == SNAPSET_AT_COLLISION;
	if (walk_item_ns && (point == SNAPSET_AT_WALK_ITEM || point == SNAPSET_AT_MARKED))
		shim_clock += walk_item_ns;
	if (fn && point == hook.point) {
		hook.fn = NULL;
		fn(hook.set);
	}
	return false;
}

void fill(struct snapset *set, u32 from, u32 to, gfp_t gfp)
{
	while (from < to)
		CHECK(snapset_insert(set, filler(from++), gfp) == 1);
}

/* Check that @view holds the first @count fillers in order, and free it. */
void check_filled(struct snapset_view *view, u32 count)
{
	size_t i;
	u64 key;

	CHECK(!IS_ERR(view) && view->count == count);
	snapset_view_for_each(view, i, key)
		CHECK((u32)key < count && key == filler(key) && (!i || view->keys[i - 1] < key));
	snapset_view_free(view);
}

static unsigned int number;

static void run_test(const struct test *test, u32 kind, bool walking)
{
	snapset_limits = (struct snapset_limits){ .chain_bytes = walking ? NO_CHAINS : 0 };
	CHECK(!snapset_core_init());
	test->run(kind);
	CHECK(!hook.fn);
	snapset_core_exit();
	printf("ok %u %s%s: %s\n", ++number, snapset_kind_name(kind), walking ? ", chains off" : "",
	       test->name);
}

int main(int argc, char **argv)
{
	unsigned int i;
	u32 kind;

	setlinebuf(stdout);
	shim_start(STRESS_THREADS);
	for (kind = 1; snapset_kind_name(kind); kind++) {
		for (i = 0; i < ARRAY_SIZE(tests); i++) {
			if (argc > 1 && !strstr(tests[i].name, argv[1]))
				continue;
			if (tests[i].mode != WALKING)
				run_test(&tests[i], kind, false);
			if (tests[i].mode != SHIPPED)
				run_test(&tests[i], kind, true);
		}
	}
	shim_stop();
	printf("1..%u\n", number);
	return 0;
}
