// SPDX-License-Identifier: GPL-2.0
/* Pausing a walk at every position. See consistency.h. */
#include <linux/bitmap.h>

#include "consistency.h"
#include "structure/validate.h"

#define INSIDE		(POINT(WALK_STEP) | POINT(WALK_ITEM))
#define BETWEEN		POINT(WALK_BREAK)

/* The words in a plain set's record, of which the key is the first. */
#define RECORD		2

/* One walk, with the step at one position. */
struct attempt {
	struct trial *trial;
	DECLARE_BITMAP(before, TRIAL_KEYS);
	bool stepped;
	struct snapset_walk walk;
	u64 records[TRIAL_KEYS * RECORD];
	char verdict[128];
};

static void note_keys(struct attempt *attempt)
{
	struct kunit *test = attempt->trial->test;
	struct census census;
	size_t i;

	KUNIT_EXPECT_EQ(test, census_take(&census, attempt->trial->set), 0);
	bitmap_zero(attempt->before, TRIAL_KEYS);
	for (i = 0; i < census.count; i++) {
		KUNIT_ASSERT_LT(test, census.items[i]->key, TRIAL_KEYS);
		if (snapset_phase(census.items[i]->cell.state) >= SNAPSET_FRESH)
			__set_bit(census.items[i]->key, attempt->before);
	}
	census_free(&census);
}

static int call_walk(struct call *call)
{
	const struct snapset_body *body = set_body(call->set);
	struct attempt *attempt = call->data;

	attempt->walk = (struct snapset_walk){
		.range = SNAPSET_ALL_KEYS,
		.next = attempt->records,
		.end = attempt->records + ARRAY_SIZE(attempt->records),
	};
	while (!attempt->walk.done && !attempt->walk.full) {
		rcu_read_lock();
		body->ops->walk(body->root, &attempt->walk);
		rcu_read_unlock();
		if (!attempt->walk.done)
			snapset_pause(SNAPSET_AT_WALK_BREAK, 0);
	}
	return 0;
}

static void take_step(void *data)
{
	struct attempt *attempt = data;

	attempt->stepped = attempt->trial->step(attempt->trial);
}

/* Walk, with the step at @position. Returns false if the walk has no such position. */
static bool walk_with_step(struct attempt *attempt, struct trap position)
{
	struct trial *trial = attempt->trial;
	struct call call = { call_walk, trial->set, .data = attempt };
	struct actor *walker;
	bool reached;

	if (!trial->threaded) {
		hook_once(position, take_step, attempt);
		call_walk(&call);
		return hook_clear();
	}

	trial->held = NULL;
	walker = actor_create(trial->test, call);
	reached = actor_reaches(trial->test, walker, position);
	if (reached)
		take_step(attempt);
	actor_finish(trial->test, walker);
	if (trial->held)
		actor_finish(trial->test, trial->held);
	return reached;
}

/* What is wrong with a finished walk, and with which key; or NULL. */
static const char *find_fault(const struct attempt *attempt, u64 *key)
{
	const struct trial *trial = attempt->trial;
	const u64 *record;
	DECLARE_BITMAP(taken, TRIAL_KEYS) = {};

	*key = trial->key;
	if (!attempt->stepped)
		return "the step failed for";

	for (record = attempt->records; record < attempt->walk.next; record += RECORD) {
		*key = *record;
		if (*key >= TRIAL_KEYS ||
		    !(test_bit(*key, attempt->before) || (trial->touches && *key == trial->key)))
			return "the walk invented";
		if (__test_and_set_bit(*key, taken))
			return "the walk repeated";
		if (set_body(trial->set)->ops->ordered && record > attempt->records &&
		    record[-RECORD] > *key)
			return "the walk went back to";
	}

	if (trial->touches)
		__set_bit(trial->key, taken);
	*key = find_next_andnot_bit(attempt->before, taken, TRIAL_KEYS, 0);
	return *key < TRIAL_KEYS ? "the walk lost" : NULL;
}

static void build_set(struct trial *trial)
{
	trial->set = set_make(trial->test, trial->kind);
	trial->build(trial);
}

/* Try each position among @points, until one fails. Returns whether none did. */
static bool try_positions(struct attempt *attempt, u64 points)
{
	struct trial *trial = attempt->trial;
	const char *fault = NULL;
	unsigned int position;
	u64 key;

	knob_walk_slice = points == INSIDE ? LONG_SLICE : 1;
	build_set(trial);
	note_keys(attempt);
	for (position = 0; walk_with_step(attempt, AT_NTH(points, position)); position++) {
		/* The step does the same to the set wherever the walk is. */
		if (!position)
			KUNIT_EXPECT_STREQ(trial->test, validate(trial->set), VALID);
		fault = find_fault(attempt, &key);
		if (fault)
			break;
		if (!trial->undo || !trial->undo(trial)) {
			snapset_put(trial->set);
			build_set(trial);
		}
	}
	snapset_put(trial->set);

	if (!fault) {
		KUNIT_EXPECT_GT_MSG(trial->test, position, 1, "the walk hardly paused");
		return true;
	}
	snprintf(attempt->verdict, sizeof(attempt->verdict),
		 "%s key %llu, after %ps(%llu) at position %u %s", fault, key, trial->step,
		 trial->key, position, points == INSIDE ? "in a section" : "between sections");
	return false;
}

const char *trial_run(struct kunit *test, struct trial trial)
{
	struct attempt *attempt = kunit_kzalloc(test, sizeof(*attempt), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, attempt);
	/* The walk, and the call that a step may leave in @held. */
	if (trial.threaded)
		actors_require(test, 2);
	trial.test = test;
	attempt->trial = &trial;
	if (try_positions(attempt, INSIDE) && try_positions(attempt, BETWEEN))
		return CONSISTENT;
	return attempt->verdict;
}
