// SPDX-License-Identifier: GPL-2.0
/* A set whose walk has a known order. See stage.h. */
#include <kunit/test-bug.h>

#include "stage.h"

static unsigned int slot_of(const struct snapset *set, u64 lead)
{
	const u64 words[] = { lead, STAGE_TAIL };
	u32 hash = snapset_hash_of(set_body(set)->root, snapset_key_at(words), !!set->layout.tail);

	return snapset_table_index(set_table(set), hash);
}

static bool buckets_ascend(const struct snapset *set)
{
	u64 key;

	for (key = A; key < END; key *= 2)
		if (slot_of(set, key) >= slot_of(set, key * 2))
			return false;
	return true;
}

/* Find a seed that gives each key a bucket of its own, in the order of the keys. */
static void choose_hash_seed(struct kunit *test, u32 shape)
{
	static unsigned int seeds[2];
	unsigned int *seed = &seeds[!!shape];

	for (;; ++*seed) {
		struct snapset *set;
		bool found;

		KUNIT_ASSERT_LT(test, *seed, 10000);
		knob_hash_seed = *seed;
		set = set_make_kv(test, shape, SNAPSET_KIND_HASH);
		found = buckets_ascend(set);
		snapset_put(set);
		if (found)
			return;
	}
}

/* An empty stage of the case's kind, for keys of one or two words. Walks break after each key. */
struct snapset *stage_bare(struct kunit *test, u32 shape)
{
	if (case_kind(test) == SNAPSET_KIND_HASH)
		choose_hash_seed(test, shape);
	knob_walk_slice = 1;
	return case_set_kv(test, shape, case_kind(test));
}

static struct snapset_view *list_all(struct snapset *set)
{
	return snapset_kv_snapshot(set, set->shape, NULL, NULL, 0);
}

static bool same_entries(const struct snapset_view *a, const struct snapset_view *b, size_t size)
{
	return !IS_ERR(a) && !IS_ERR(b) && a->count == b->count &&
	       !memcmp(snapset_view_key(a, 0), snapset_view_key(b, 0), a->count * size);
}

/* No snapshot but the first has walked, and the chain has missed nothing that came later. */
static void check_chain(void *data)
{
	struct kunit *test = kunit_get_current_test();
	struct snapset_view *chained, *walked;
	struct snapset *set = data;

	if (test->status == KUNIT_SKIPPED)
		return;
	KUNIT_EXPECT_GT(test, set_stats(set).chained, 0);
	chained = list_all(set);
	KUNIT_EXPECT_EQ(test, set_stats(set).chained, set_stats(set).snapshots - 1);

	snapset_chain_end(&set_features(set)->chain);
	walked = list_all(set);
	KUNIT_EXPECT_TRUE(test, same_entries(chained, walked, snapset_entry_size(set->shape)));
	snapset_view_free(chained);
	snapset_view_free(walked);
}

static void stay_chained(struct work_struct *work)
{
}

/* In a chained variant, give a stage that has its keys a chain, however slow the guest. */
void stage_ready(struct kunit *test, struct snapset *set)
{
	struct snapset_chain *chain = &set_features(set)->chain;

	if (!chains_on)
		return;
	INIT_DELAYED_WORK(&chain->idle, stay_chained);
	WRITE_ONCE(chain->listed, jiffies);
	snapset_view_free(list_all(set));
	KUNIT_ASSERT_NOT_NULL(test, chain->kept);
	KUNIT_ASSERT_EQ(test, kunit_add_action(test, check_chain, set), 0);
}

/* A plain stage with @keys on it. */
struct snapset *stage_set(struct kunit *test, int keys)
{
	struct snapset *set = stage_bare(test, 0);
	u64 key;

	for (key = A; key <= END; key *= 2)
		if (key & (keys | MIDDLE | END))
			set_fill(test, set, key, key);
	stage_ready(test, set);
	return set;
}

/*
 * Free a whole snapshot of the stage, and return which of A and B it had. That is
 * negative for an error, for keys that repeat, are out of order or were never
 * there, and if MIDDLE or END is missing.
 */
int stage_keys(struct snapset_view *view)
{
	bool sound = true;
	u64 key, keys = 0;
	size_t i;

	if (IS_ERR(view))
		return PTR_ERR(view);
	snapset_view_for_each(view, i, key) {
		sound &= key > keys && key <= END && is_power_of_2(key);
		keys |= key;
	}
	snapset_view_free(view);
	return sound && (keys & MIDDLE) && (keys & END) ? keys & (A | B) : -EILSEQ;
}
