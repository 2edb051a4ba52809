// SPDX-License-Identifier: GPL-2.0
/* Each set beside an array of flags, on seeded random operations. */
#include "structure/validate.h"
#include "support/shapes.h"

#define SLOTS		256
#define ALL_STEPS	(BIT(2 * SNAPSET_STEPS) - 1)

/**
 * struct model - a set, and what it should hold
 * @test: the case
 * @set: the set
 * @random: the source of every choice
 * @keys: the keys in play, ascending
 * @present: which of them the set should hold
 * @owed: whose updates have put off their cleanup
 * @fired: a bit for each rebalancing step that has been taken
 * @expected: room for the keys of a snapshot
 * @got: likewise
 */
struct model {
	struct kunit *test;
	struct snapset *set;
	struct rnd_state random;
	u64 keys[SLOTS];
	bool present[SLOTS];
	bool owed[SLOTS];
	unsigned long fired;
	u64 expected[SLOTS];
	u64 got[SLOTS];
};

/* Keys come in runs of four neighbours, and include both ends of the range. */
static struct model *model_create(struct kunit *test, u32 kind)
{
	struct model *model = kunit_kzalloc(test, sizeof(*model), GFP_KERNEL);
	unsigned int i;

	KUNIT_ASSERT_NOT_NULL(test, model);
	model->test = test;
	case_seed(test, &model->random);
	model->set = case_set(test, kind);
	for (i = 1; i < SLOTS; i++)
		model->keys[i] = i % 4 ? model->keys[i - 1] + 1 :
				 U64_MAX / SLOTS * i + prandom_u32_state(&model->random);
	model->keys[SLOTS - 1] = U64_MAX;
	return model;
}

static u32 pick(struct model *model, u32 limit)
{
	return random_below(&model->random, limit);
}

static void update(struct model *model, unsigned int slot, bool insert)
{
	u64 key = model->keys[slot];
	int changed = insert ? snapset_insert(model->set, key, GFP_KERNEL) :
			       snapset_delete(model->set, key, GFP_KERNEL);

	KUNIT_ASSERT_EQ_MSG(model->test, changed, model->present[slot] != insert,
			    "%s of %llu", insert ? "insert" : "delete", key);
	model->present[slot] = insert;
}

/* An update of any key, which is an insertion in so many cases of a hundred. */
static void update_any(struct model *model, unsigned int inserts)
{
	unsigned int slot = pick(model, SLOTS);

	update(model, slot, pick(model, 100) < inserts);
}

static void look_up_any(struct model *model)
{
	unsigned int slot = pick(model, SLOTS);

	KUNIT_ASSERT_EQ(model->test, snapset_contains(model->set, model->keys[slot]),
			model->present[slot]);
}

static size_t list_expected(struct model *model, u64 first, u64 last)
{
	size_t slot, count = 0;

	for (slot = 0; slot < SLOTS; slot++)
		if (model->present[slot] && model->keys[slot] >= first && model->keys[slot] <= last)
			model->expected[count++] = model->keys[slot];
	return count;
}

/* A bound on a key or just beside one. */
static u64 pick_bound(struct model *model)
{
	u64 key = model->keys[pick(model, SLOTS)];

	return key + pick(model, 3) - 1;
}

/* Take a snapshot of any sort. The model is read afterwards, since a hook may change it. */
static void check_any_snapshot(struct model *model)
{
	u32 flags = pick(model, 2) ? 0 : pick(model, 4);
	struct kunit *test = model->test;
	u64 first = 0, last = U64_MAX;
	struct snapset_view *view;
	size_t count;

	if (pick(model, 2)) {
		first = pick_bound(model);
		last = pick_bound(model);
		if (first > last)
			swap(first, last);
	}
	knob_walk_slice = 1 << pick(model, 9);
	view = snapset_snapshot(model->set, first, last, flags);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, view);
	count = list_expected(model, first, last);

	if (!flags) {
		KUNIT_ASSERT_TRUE(test, view_is(test, view, model->expected, count));
		return;
	}
	KUNIT_EXPECT_EQ(test, view->count, count);
	if (flags & SNAPSET_SNAPSHOT_COUNT_ONLY) {
		KUNIT_EXPECT_NULL(test, view->keys);
	} else if (count && view->count == count) {
		memcpy(model->got, view->keys, count * sizeof(u64));
		sort_plainly(model->got, count);
		KUNIT_EXPECT_MEMEQ(test, model->got, model->expected, count * sizeof(u64));
	}
	snapset_view_free(view);
}

static void replace_all(struct model *model)
{
	size_t i, before = list_expected(model, 0, U64_MAX), count = pick(model, SLOTS);
	struct kunit *test = model->test;
	struct snapset_view *old;

	memset(model->present, 0, sizeof(model->present));
	for (i = 0; i < count; i++) {
		unsigned int slot = pick(model, SLOTS);

		model->present[slot] = true;
		model->got[i] = model->keys[slot];
	}
	KUNIT_ASSERT_EQ(test, snapset_replace(model->set, model->got, count, &old), 0);
	KUNIT_ASSERT_TRUE(test, view_is(test, old, model->expected, before));
}

static void random_operations(struct kunit *test)
{
	static const unsigned int inserts[] = { 95, 50, 0, 50, 100, 20 };
	struct model *model = model_create(test, case_kind(test));
	unsigned int phase, i;

	for (phase = 0; phase < ARRAY_SIZE(inserts); phase++) {
		for (i = 0; i < 600; i++) {
			update_any(model, inserts[phase]);
			look_up_any(model);
			if (i % 50)
				continue;
			KUNIT_ASSERT_STREQ(test, validate_balanced(model->set), VALID);
			check_any_snapshot(model);
		}
		if (phase == 3)
			replace_all(model);
	}
}

static bool churn_while_active(void *data, enum snapset_point point, u64 arg)
{
	struct model *model = data;
	unsigned int updates;

	if (point == SNAPSET_AT_ENTERED)
		set_collector(model->set)->logs.max_chunks = ULONG_MAX;
	if (!(BIT_ULL(point) & (POINT(ENTERED) | POINT(WALK_BREAK) | POINT(WALKED))))
		return false;

	/* Several on one key, so that it has several items in one collector. */
	for (updates = pick(model, 3); updates; updates--) {
		unsigned int slot = pick(model, SLOTS);

		do {
			update(model, slot, !model->present[slot]);
		} while (!pick(model, 3));
	}
	return false;
}

/* Each update ends before the snapshot's instant, so the snapshot has them all. */
static void snapshots_amid_random_updates(struct kunit *test)
{
	struct model *model = model_create(test, case_kind(test));
	unsigned int i;

	hook_always(churn_while_active, model);
	for (i = 0; i < 30; i++) {
		check_any_snapshot(model);
		KUNIT_ASSERT_STREQ(test, validate_balanced(model->set), VALID);
	}
	KUNIT_EXPECT_GT(test, set_stats(model->set).reports, 0);
}

static bool defer_cleanups(void *data, enum snapset_point point, u64 arg)
{
	struct model *model = data;
	unsigned int slot;

	if (point == SNAPSET_AT_REBALANCED)
		model->fired |= BIT(arg);
	if (point != SNAPSET_AT_CLEANUP)
		return false;
	for (slot = 0; model->keys[slot] != arg; slot++)
		;
	model->owed[slot] = true;
	return true;
}

/* Take one step of an owed cleanup, as a thread among many would. False if none is owed. */
static bool step_any(struct model *model)
{
	unsigned int i, start = pick(model, SLOTS);

	for (i = 0; i < SLOTS; i++) {
		unsigned int slot = (start + i) % SLOTS;
		int err;

		if (!model->owed[slot])
			continue;
		err = shape_step(model->set, model->keys[slot]);
		if (err == -ENOENT)
			model->owed[slot] = false;
		else
			KUNIT_ASSERT_EQ(model->test, err, 0);
		return true;
	}
	return false;
}

/* Violations pile up and meet, as with many threads. The rarest steps need that. */
static void delayed_cleanups_take_all_22_steps(struct kunit *test)
{
	struct model *model = model_create(test, SNAPSET_KIND_CHROMATIC);
	unsigned int round, i;

	knob_leaf_entries = 1;
	hook_always(defer_cleanups, model);
	for (round = 0; round < 10 || (round < 2000 && model->fired != ALL_STEPS); round++) {
		for (i = 0; i < 200; i++) {
			update_any(model, round % 2 ? 15 : 90);
			if (!pick(model, 4))
				step_any(model);
		}
		for (i = 0; step_any(model); i++)
			if (i % 32 == 0)
				KUNIT_ASSERT_STREQ(test, validate(model->set), VALID);

		/* Only the cleanups that were owed have run, and that must be enough. */
		KUNIT_ASSERT_STREQ(test, validate_balanced(model->set), VALID);
		check_any_snapshot(model);
	}
	kunit_info(test, "%u rounds\n", round);
	KUNIT_EXPECT_EQ(test, hweight_long(model->fired), 22);
}

static struct kunit_case cases[] = {
	EACH_KIND(random_operations),
	EACH_KIND(snapshots_amid_random_updates),
	KUNIT_CASE(delayed_cleanups_take_all_22_steps),
	{}
};

SNAPSET_SUITE(model, cases);
