// SPDX-License-Identifier: GPL-2.0
/* What the patterns share. See pattern.h. */
#include "workload/pattern.h"

#define LANE_BITS	5
#define STEP_BITS	26
#define LANE_MASK	((1U << LANE_BITS) - 1)
#define ZONE_MASK	((1ULL << ZONE_SHIFT) - 1)

/* Of each kind of fault, so many are described. */
#define MAX_MESSAGES	2

u32 random_below(u64 *state, u32 limit)
{
	return (mix64((*state)++) >> 32) * limit >> 32;
}

u64 label_key(struct label label)
{
	u64 bits = label.cause_steps;

	bits = bits << LANE_BITS | label.cause;
	bits = bits << STEP_BITS | label.position;
	bits = bits << LANE_BITS | label.lane;
	return zone_first(label.lane % NR_ZONES) | (bits * MINGLE & ZONE_MASK);
}

struct label key_label(u64 key)
{
	u64 bits = key * UNMINGLE & ZONE_MASK;

	return (struct label){
		.lane = bits & LANE_MASK,
		.position = bits >> LANE_BITS & MAX_STEPS,
		.cause = bits >> (LANE_BITS + STEP_BITS) & LANE_MASK,
		.cause_steps = bits >> (2 * LANE_BITS + STEP_BITS),
	};
}

u64 zone_first(u32 zone)
{
	return (u64)zone << ZONE_SHIFT;
}

u64 zone_last(u32 zone)
{
	return zone_first(zone) | ZONE_MASK;
}

void count_add(struct workload *load, enum counter counter, long amount)
{
	atomic_long_add(amount, &load->counts[counter]);
}

/* Record a fault. Returns false, for the check that found it to pass on. */
bool fault(struct workload *load, enum counter kind, const char *what, u32 lane, long value)
{
	if (atomic_long_inc_return(&load->counts[kind]) <= MAX_MESSAGES)
		port_log("%s%s: %s (lane %u, %ld)\n", load->recipe.busted ? "busted " : "",
			 load->name, what, lane, value);
	return false;
}

bool call_worked(struct workload *load, long ret)
{
	if (ret == -ENOMEM && load->recipe.scarce)
		count_add(load, COUNT_REFUSALS, 1);
	else if (ret == -EBADMSG)
		fault(load, FAULT_TORN, "the bytes of an entry disagree", 0, 0);
	else if (ret < 0)
		fault(load, FAULT_ERROR, "a call failed", 0, ret);
	return ret >= 0;
}

/* Not even scarcity excuses a delete. */
bool update_worked(struct workload *load, u32 op, int ret)
{
	if (op == SNAPSET_OP_DELETE && ret == -ENOMEM)
		return fault(load, FAULT_ERROR, "a delete failed", 0, ret);
	return call_worked(load, ret);
}

void count_update(struct actor *actor)
{
	count_add(actor->load, COUNT_UPDATES, 1);
	if (actor->in_softirq)
		count_add(actor->load, COUNT_SOFTIRQ, 1);
}

/* Nobody waits for a lane, so a timer may interrupt its holder. */
bool lane_trylock(struct lane *lane)
{
	return !atomic_xchg(&lane->busy, 1);
}

void lane_unlock(struct lane *lane)
{
	/* Pairs with the atomic_xchg() in lane_trylock(). */
	atomic_set_release(&lane->busy, 0);
}

/* Note that a call which has returned made, or saw, so many steps. */
void lane_learn(struct lane *lane, u32 steps)
{
	int known = atomic_read(&lane->known);

	while (known < (int)steps && !atomic_try_cmpxchg(&lane->known, &known, steps))
		;
}

void sighting_begin(struct actor *actor)
{
	for (u32 i = 0; i < NR_LANES; i++)
		actor->seen[i] = (struct sighting){
			/* Pairs with the atomic_try_cmpxchg() in lane_learn(). */
			.before = atomic_read_acquire(&actor->load->lanes[i].known),
			.steps = -1,
		};
}

/* Returns whether some step began during the call. */
bool sighting_end(struct actor *actor)
{
	bool raced = false;

	/* The call before the counts; pairs with each atomic_xchg() of lane->begun. */
	smp_mb();
	for (u32 i = 0; i < NR_LANES; i++) {
		struct sighting *seen = &actor->seen[i];

		seen->after = atomic_read(&actor->load->lanes[i].begun);
		raced |= seen->after > seen->before + 1;
	}
	return raced;
}

/* Sort a listing into lanes. Returns false, having said why, if it is malformed. */
bool sighting_sort(struct actor *actor, long count, u64 first, u64 last, bool sorted)
{
	for (long i = 0; i < count; i++) {
		u64 key = actor->list.keys[i];
		struct label label = key_label(key);
		struct sighting *seen;

		if (label.lane >= NR_LANES || label.cause >= NR_LANES || label_key(label) != key)
			return fault(actor->load, FAULT_TORN, "a foreign key", label.lane, i);
		if (key < first || key > last)
			return fault(actor->load, FAULT_TORN, "a key out of range", label.lane, i);
		if (sorted && i && key <= actor->list.keys[i - 1])
			return fault(actor->load, FAULT_TORN, "a key out of order", label.lane, i);

		run_add(&actor->seen[label.lane].run, label.position);
		seen = &actor->seen[label.cause];
		seen->implied = max(seen->implied, label.cause_steps);
	}
	return true;
}

void audit_count(struct workload *load, long listed)
{
	u64 count, bytes;

	port_measure(&load->target, &count, &bytes);
	if (count != listed)
		fault(load, FAULT_LOST, "the set miscounts its keys", 0, count - listed);
}
