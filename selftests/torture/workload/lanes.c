// SPDX-License-Identifier: GPL-2.0
/* The main pattern's updates and lookups. See lanes.h. */
#include "workload/busted.h"
#include "workload/stairs.h"

#define WINDOW_KEEP	4
#define TIDE_STRIDE	8

static u64 *slot(const struct lane *lane, u32 position)
{
	return &lane->keys[position % (lane->keep + lane->burst)];
}

/* The number of steps after which @position is first there. */
static u32 arrival(const struct lane *lane, u32 position)
{
	u32 nth = position - lane->keep;

	return position < lane->keep ? 0 : nth + nth / lane->burst * lane->burst + 1;
}

/* The number of steps after which it is gone. */
static u32 departure(const struct lane *lane, u32 position)
{
	return position + (position / lane->burst + 1) * lane->burst + 1;
}

static void shape_lane(struct workload *load, u32 index)
{
	const struct recipe *recipe = &load->recipe;
	struct lane *lane = &load->lanes[index];

	if (index < FIRST_CONTESTED) {
		lane->keep = recipe->ballast / NR_ZONES + 1;
	} else if (index < FIRST_TOKEN) {
		lane->burst = CONTESTED_KEYS;
	} else if (index < FIRST_WINDOW) {
		lane->keep = 1;
		lane->burst = 1;
	} else if (is_stair(load, index)) {
		lane->keep = STAIR_KEYS - 1;
		lane->burst = 1;
	} else {
		lane->keep = WINDOW_KEEP;
		lane->burst = index == TIDE_LANE && recipe->tide ? recipe->tide : 1 + index % 3;
	}
}

int lanes_init(struct workload *load)
{
	size_t count = 0;
	u64 *keys;
	long ret;

	for (u32 i = 0; i < NR_LANES; i++) {
		struct lane *lane = &load->lanes[i];

		shape_lane(load, i);
		load->room += lane->keep + lane->burst + 1;
		load->latest[i] = -1;
		lane->keys = port_alloc((lane->keep + lane->burst) * sizeof(u64));
		if (!lane->keys)
			return -ENOMEM;
		/* Slots not yet in use repeat the first keys, for window_look_up(). */
		for (u32 j = 0; j < lane->keep + lane->burst; j++)
			lane->keys[j] = label_key((struct label){
				.lane = i,
				.position = lane->keep ? j % lane->keep : j,
			});
	}

	keys = port_alloc(load->room * sizeof(u64));
	if (!keys)
		return -ENOMEM;
	for (const struct lane *lane = load->lanes; lane < load->lanes + NR_LANES; lane++) {
		memcpy(keys + count, lane->keys, lane->keep * sizeof(u64));
		count += lane->keep;
	}
	ret = port_replace(&load->target, count, false, (struct listing){ .keys = keys });
	port_free(keys, load->room * sizeof(u64));
	return ret;
}

static u32 random_window(struct actor *actor)
{
	return FIRST_WINDOW + random_below(&actor->random, NR_LANES - FIRST_WINDOW);
}

/*
 * Look up a key of a window, mostly the one that is changing. What this sees of a
 * step that is still under way binds every later call.
 */
static void window_look_up(struct actor *actor, u32 index)
{
	struct workload *load = actor->load;
	struct lane *lane = &load->lanes[index];
	/* Pairs with the atomic_try_cmpxchg() in lane_learn(). */
	u32 before = atomic_read_acquire(&lane->known), after, position, from, until;
	bool insert;
	int found;
	u64 key;

	position = window_next(lane_window(lane), before, &insert);
	if (!random_below(&actor->random, 4))
		position += random_below(&actor->random, lane->keep + lane->burst);
	/* The slot may hold an older or a newer key, which will do as well. */
	key = READ_ONCE(*slot(lane, position));
	position = key_label(key).position;
	from = arrival(lane, position);
	until = departure(lane, position);

	found = port_contains(&load->target, key);
	/* The call before the count; pairs with the atomic_xchg() in step(). */
	smp_mb();
	after = atomic_read(&lane->begun);
	if (!call_worked(load, found))
		return;

	count_add(load, COUNT_LOOKUPS, 1);
	if (found ? after < from || before >= until : before >= from && after < until)
		fault(load, FAULT_LOST, found ? "found an absent key" : "missed a present key",
		      index, position);
	else if (found || before >= from)
		lane_learn(lane, found ? from : until);
}

static void look_up(struct actor *actor, u32 index)
{
	(is_stair(actor->load, index) ? stair_look_up : window_look_up)(actor, index);
}

static struct label new_label(struct actor *actor, u32 index, u32 position)
{
	struct label label = { .lane = index, .position = position };

	if (index < FIRST_WINDOW) {
		label.position %= TOKEN_KEYS;
	} else {
		label.cause = random_window(actor);
		look_up(actor, label.cause);
		/* Pairs with the atomic_try_cmpxchg() in lane_learn(). */
		label.cause_steps = atomic_read_acquire(&actor->load->lanes[label.cause].known);
	}
	return label;
}

/* A hash set passes this only if its table shrinks. */
static void watch_tide(struct workload *load, const struct lane *lane)
{
	u64 count, bytes;

	if (lane->steps % lane->burst)
		return;
	port_measure(&load->target, &count, &bytes);
	if (lane->steps / lane->burst % 2)
		load->flood_bytes = bytes;
	else if (bytes < load->flood_bytes / 4)
		count_add(load, COUNT_TIDES, 1);
}

static bool allowed(const struct actor *actor, bool insert)
{
	return !actor->load->recipe.split || insert != actor->in_softirq;
}

/* Take the next step of a lane that the caller has locked. */
static void step(struct actor *actor, u32 index)
{
	struct workload *load = actor->load;
	struct lane *lane = &load->lanes[index];
	bool insert;
	u32 position = window_next(lane_window(lane), lane->steps, &insert);
	u64 *key = slot(lane, position);
	int ret;

	if (lane->steps == MAX_STEPS || !allowed(actor, insert))
		return;
	if (is_stair(load, index)) {
		stair_step(actor, new_label(actor, index, lane->steps + 1));
		return;
	}
	/* An insertion that was refused is repeated with the same key. */
	if (insert && atomic_read(&lane->begun) == lane->steps)
		WRITE_ONCE(*key, label_key(new_label(actor, index, position)));

	/* The count before the call; pairs with smp_mb() in window_look_up(), sighting_end(). */
	atomic_xchg(&lane->begun, lane->steps + 1);
	ret = insert ? busted_insert(actor, *key) :
		       port_delete(&load->target, *key, actor->in_softirq);
	if (!update_worked(load, insert ? SNAPSET_OP_INSERT : SNAPSET_OP_DELETE, ret))
		return;
	if (!ret)
		fault(load, FAULT_LOST, insert ? "a new key was there" : "an old key was gone",
		      index, lane->steps);
	lane_learn(lane, ++lane->steps);
	count_update(actor);
	if (index == TIDE_LANE && load->recipe.tide)
		watch_tide(load, lane);
}

static void contest(struct actor *actor, u32 index)
{
	struct workload *load = actor->load;
	struct lane *lane = &load->lanes[index];
	u32 position = random_below(&actor->random, CONTESTED_KEYS);
	bool insert = random_below(&actor->random, 2);
	int ret;

	if (!allowed(actor, insert))
		return;
	ret = (insert ? port_insert : port_delete)(&load->target, lane->keys[position],
						   actor->in_softirq);
	if (!call_worked(load, ret) || !ret)
		return;
	atomic_add(insert ? 1 : -1, &lane->ledger[position]);
	count_update(actor);
}

void lanes_write(struct actor *actor)
{
	struct workload *load = actor->load;
	u32 index = random_below(&actor->random, NR_LANES), steps = 1;

	if (load->recipe.tide && random_below(&actor->random, 2)) {
		index = TIDE_LANE;
		steps = TIDE_STRIDE;
	}

	if (index < FIRST_CONTESTED) {
		look_up(actor, random_window(actor));
	} else if (index < FIRST_TOKEN) {
		contest(actor, index);
	} else if (lane_trylock(&load->lanes[index])) {
		while (steps--)
			step(actor, index);
		lane_unlock(&load->lanes[index]);
	}
}
