// SPDX-License-Identifier: GPL-2.0
/*
 * A stair is a row of keys that its steps visit in turn. Step n stores a label with
 * n as its position, unless n is a multiple of GAP; then it deletes the key, which
 * the next visit puts back. So the values are always those of the latest steps:
 *
 *	after step 15:	13  -  15  10  11  12
 *
 * At first all values are 0, and the last key is absent as if by a step 0.
 */
#include "workload/busted.h"
#include "workload/stairs.h"

#define GAP	(STAIR_KEYS + 1)
#define ABSENT	(-1)

/* No value is ever this, which has no lane. */
#define NEVER	label_key((struct label){ .lane = NR_LANES })

/* The last step up to @steps that visited @position; negative if there is none. */
static int last_visit(u32 steps, u32 position)
{
	return steps - (steps + STAIR_KEYS - 1 - position) % STAIR_KEYS;
}

/* The step that a key's value names after @visit, or ABSENT. */
static int left_by(int visit)
{
	return visit % GAP ? max(visit, 0) : ABSENT;
}

static u64 stair_key(u32 index, u32 position)
{
	return label_key((struct label){ .lane = index, .position = position });
}

static u32 choose_store(struct actor *actor, bool present)
{
	switch (random_below(&actor->random, 4)) {
	case 0:
		return present ? SNAPSET_OP_PUT_IF_PRESENT : SNAPSET_OP_INSERT;
	case 1:
		return can_add(actor->load) ? SNAPSET_OP_ADD : SNAPSET_OP_PUT;
	case 2:
		return present ? SNAPSET_OP_PUT_IF_EQUAL : SNAPSET_OP_INSERT;
	default:
		return SNAPSET_OP_PUT;
	}
}

/* Take the step that @label names, of a lane that the caller has locked. */
void stair_step(struct actor *actor, struct label label)
{
	struct workload *load = actor->load;
	struct lane *lane = &load->lanes[label.lane];
	u32 position = lane->steps % STAIR_KEYS;
	bool present = left_by(last_visit(lane->steps, position)) != ABSENT;
	u32 op = label.position % GAP ? choose_store(actor, present) : SNAPSET_OP_DELETE;
	u64 value = op == SNAPSET_OP_DELETE ? 0 : label_key(label), *held = &lane->values[position];
	u64 old = op == SNAPSET_OP_PUT_IF_EQUAL ? *held : NEVER;
	int ret;

	/* The count before the call; pairs with smp_mb() in stair_look_up() and sighting_end(). */
	atomic_xchg(&lane->begun, lane->steps + 1);
	ret = busted_update(actor, op, stair_key(label.lane, position),
			    op == SNAPSET_OP_ADD ? value - *held : value, &old);
	if (!update_worked(load, op, ret))
		return;
	if (ret != (op == SNAPSET_OP_DELETE ? 1 : present ? SNAPSET_CHANGED : SNAPSET_ADDED) ||
	    old != (present ? *held : NEVER))
		fault(load, FAULT_LOST, "an update missed the one before", label.lane, lane->steps);
	*held = value;
	lane_learn(lane, ++lane->steps);
	count_update(actor);
	count_add(load, COUNT_PUTS, ret == SNAPSET_CHANGED);
}

/* Read a value, mostly the one that is changing, by a get or by a put that must fail. */
void stair_look_up(struct actor *actor, u32 index)
{
	struct workload *load = actor->load;
	struct lane *lane = &load->lanes[index];
	u32 op = random_below(&actor->random, 4) ? SNAPSET_OP_LOOKUP : SNAPSET_OP_PUT_IF_EQUAL;
	/* Pairs with the atomic_try_cmpxchg() in lane_learn(). */
	u32 before = atomic_read_acquire(&lane->known), position = before % STAIR_KEYS;
	u64 value = NEVER;
	int ret, after, seen;

	if (!random_below(&actor->random, 4))
		position = random_below(&actor->random, STAIR_KEYS);
	ret = port_update(&load->target, op, stair_key(index, position), 0, &value,
			  actor->in_softirq);
	/* The call before the count; pairs with the atomic_xchg() in stair_step(). */
	smp_mb();
	after = atomic_read(&lane->begun);
	if (!call_worked(load, ret))
		return;

	count_add(load, COUNT_LOOKUPS, 1);
	seen = value == NEVER ? ABSENT : (int)key_label(value).position;
	if (ret != (op == SNAPSET_OP_LOOKUP && seen != ABSENT))
		fault(load, FAULT_LOST, "a result contradicts its value", index, ret);
	for (int visit = last_visit(before, position); visit <= after; visit += STAIR_KEYS) {
		if (left_by(visit) == seen) {
			lane_learn(lane, max(visit, 0));
			return;
		}
	}
	fault(load, FAULT_LOST, "read a value that the key did not have", index, seen);
}

/* After sighting_sort(), do as much for the values. */
bool stairs_sort(struct actor *actor, long count)
{
	for (long i = 0; actor->list.values && i < count; i++) {
		u64 value = actor->list.values[i];
		struct label key = key_label(actor->list.keys[i]), label = key_label(value);
		struct sighting *seen = &actor->seen[key.lane];

		if (value && (label.lane != key.lane || label.cause >= NR_LANES ||
			      label_key(label) != value || !is_stair(actor->load, key.lane)))
			return fault(actor->load, FAULT_TORN, "a foreign value", key.lane, i);
		seen->newest = max(seen->newest, label.position);
		seen->values += mix64((u64)label.position << 32 | key.position);
		seen = &actor->seen[label.cause];
		seen->implied = max(seen->implied, label.cause_steps);
	}
	return true;
}

/* The number of steps after which a stair was as @seen, or more than MAX_STEPS. */
u32 stair_steps(const struct sighting *seen)
{
	u32 steps = seen->newest + (!((seen->newest + 1) % GAP) && seen->run.count < STAIR_KEYS);
	u64 digest = 0;

	for (u32 position = 0; position < STAIR_KEYS; position++) {
		int step = left_by(last_visit(steps, position));

		if (step != ABSENT)
			digest += mix64((u64)step << 32 | position);
	}
	return digest == seen->values ? steps : MAX_STEPS + 1;
}
