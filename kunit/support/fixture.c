// SPDX-License-Identifier: GPL-2.0
/* Each case's start and end. Cases run one at a time. */
#include <kunit/test-bug.h>
#include <linux/moduleparam.h>
#include <linux/random.h>
#include <linux/sched/signal.h>
#include <linux/sizes.h>

#include "actor.h"
#include "fixture.h"
#include "sets/chromatic/leaf.h"
#include "structure/validate.h"

static unsigned int seed;
module_param(seed, uint, 0444);
MODULE_PARM_DESC(seed, "Seed of the random cases (default: a new one)");

/* With short leaves, a few keys make a chromatic tree split, merge and rebalance. */
const struct variant set_variants[] = {
	{ "bst", SNAPSET_KIND_BST },
	{ "hash", SNAPSET_KIND_HASH },
	{ "chromatic", SNAPSET_KIND_CHROMATIC },
	{ "chromatic, 3 to a leaf", SNAPSET_KIND_CHROMATIC, 3 },
	{ "chromatic, 1 to a leaf", SNAPSET_KIND_CHROMATIC, 1 },
	{ "list", SORTED_LIST_KIND },
	{ "bst, chained", SNAPSET_KIND_BST, .chained = true },
	{ "hash, chained", SNAPSET_KIND_HASH, .chained = true },
	{ "chromatic, chained", SNAPSET_KIND_CHROMATIC, .chained = true },
	{ "list, chained", SORTED_LIST_KIND, .chained = true },
};

bool chains_on;

static struct snapset_limits usual_limits;

/* Start a case's random numbers, and those of the hash sets that it makes. */
void case_seed(struct kunit *test, struct rnd_state *random)
{
	seed = seed ?: get_random_u32_above(0);
	kunit_info(test, "seed=%u\n", seed);
	prandom_seed_state(random, seed * GOLDEN_RATIO_64);
	knob_hash_seed = seed;
}

int fixture_init(struct kunit *test)
{
	const struct variant *variant;

	knob_leaf_entries = SNAPSET_LEAF_MAX;
	chains_on = false;
	for (variant = set_variants; variant < set_variants + ARRAY_SIZE(set_variants); variant++) {
		if (variant == test->param_value) {
			knob_leaf_entries = variant->leaf_entries ?: SNAPSET_LEAF_MAX;
			chains_on = variant->chained;
		}
	}
	knob_walk_slice = LONG_SLICE;
	knob_hash_seed = 0;
	/* Snapshots walk, unless a case or its variant says otherwise. */
	WRITE_ONCE(snapset_limits.chain_bytes, chains_on ? SZ_1M : 1);
	usual_limits = snapset_limits;
	return set_cpus_allowed_ptr(current, cpumask_of(CASE_CPU));
}

/* This runs after a failed assertion or a skip too, and before the case's sets are dropped. */
void fixture_exit(struct kunit *test)
{
	struct snapset_usage usage;
	unsigned int unfinished;

	hook_clear();
	fail_allocs_end();
	unfinished = actors_finish();
	if (test->status != KUNIT_SKIPPED)
		KUNIT_EXPECT_EQ(test, unfinished, 0);

	WRITE_ONCE(snapset_limits.set_bytes, usual_limits.set_bytes);
	WRITE_ONCE(snapset_limits.view_bytes, usual_limits.view_bytes);
	WRITE_ONCE(snapset_limits.work_bytes, usual_limits.work_bytes);
	WRITE_ONCE(snapset_limits.log_bytes, usual_limits.log_bytes);
	WRITE_ONCE(snapset_limits.retired_bytes, usual_limits.retired_bytes);

	snapset_read_usage(&usage);
	KUNIT_EXPECT_EQ(test, usage.view_bytes, 0);
	KUNIT_EXPECT_EQ(test, usage.work_bytes, 0);
	KUNIT_EXPECT_EQ(test, usage.log_bytes, 0);
}

/* An empty set, for set_drop(). */
struct snapset *set_make_kv(struct kunit *test, u32 shape, u32 kind)
{
	struct snapset *set = snapset_kv_create(shape, kind, 0);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, set);
	return set;
}

struct snapset *set_make(struct kunit *test, u32 kind)
{
	return set_make_kv(test, 0, kind);
}

/* Check a set's invariants, and release it. */
void set_drop(struct kunit *test, struct snapset *set)
{
	snapset_chain_end(&set_features(set)->chain);
	KUNIT_EXPECT_STREQ(test, validate(set), VALID);
	snapset_put(set);
}

static void drop_case_set(void *set)
{
	set_drop(kunit_get_current_test(), set);
}

/* An empty set that is dropped when the case ends. */
struct snapset *case_set_kv(struct kunit *test, u32 shape, u32 kind)
{
	struct snapset *set = set_make_kv(test, shape, kind);

	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, drop_case_set, set), 0);
	return set;
}

struct snapset *case_set(struct kunit *test, u32 kind)
{
	return case_set_kv(test, 0, kind);
}

/* Insert the absent keys from @first to @last, which may be the lower. */
void set_fill(struct kunit *test, struct snapset *set, u64 first, u64 last)
{
	for (;; first += first < last ? 1 : -1) {
		KUNIT_ASSERT_EQ(test, snapset_insert(set, first, GFP_KERNEL), 1);
		if (first == last)
			break;
		cond_resched();
	}
}

/* Leave a fatal signal pending until flush_signals(). Also serves as a hook. */
void kill_self(void *unused)
{
	allow_signal(SIGKILL);
	send_sig(SIGKILL, current, 1);
}
