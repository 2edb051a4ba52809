// SPDX-License-Identifier: GPL-2.0
/*
 * Schedules by random priorities (Burckhardt, Kothari, Musuvathi and Nagarakatte,
 * "A Randomized Scheduler with Probabilistic Guarantees of Finding Bugs", ASPLOS
 * 2010): the enabled thread of highest priority runs, and at a few random steps
 * the running one drops below all others. On weak memory, a few loads are stale.
 */
#include "explore.h"

#define MAX_CHANGES	12

/**
 * struct plan - one schedule
 * @priority: of each thread
 * @changes: the steps at which a priority drops; 0 is none
 * @victim: a thread to stop, or MAIN_THREAD
 * @victim_steps: the steps that it takes before that
 * @stale_from: the first step whose load may be stale
 * @dice: for random_below(), at each load that could be
 * @odds: one in so many of those is
 * @spent: how many have been
 */
struct plan {
	int priority[MAX_THREADS];
	unsigned int changes[MAX_CHANGES];
	unsigned int victim;
	unsigned int victim_steps;
	unsigned int stale_from;
	u64 dice;
	unsigned int odds;
	unsigned int spent;
};

static struct plan plan;
static bool stalled;

unsigned int random_below(u64 *state, unsigned int limit)
{
	u64 bits = *state += GOLDEN_RATIO_64;

	bits = (bits ^ bits >> 31) * GOLDEN_RATIO_64;
	bits = (bits ^ bits >> 29) * GOLDEN_RATIO_64;
	return (bits >> 32) * limit >> 32;
}

static unsigned int choose(unsigned int enabled)
{
	unsigned int i, id, best;

	for (i = 0; machine.steps && i < MAX_CHANGES; i++)
		if (plan.changes[i] == machine.steps)
			plan.priority[machine.frames[machine.steps - 1].thread] = -machine.steps;

	/* The victim goes on only when the others are done, so that all can be checked. */
	if (!plan.victim_steps && enabled & BIT(plan.victim)) {
		stalled = true;
		enabled = enabled & ~BIT(plan.victim) ?: enabled;
	}
	best = __ffs(enabled);
	for_each_thread(id, enabled)
		if (plan.priority[id] > plan.priority[best])
			best = id;
	if (best == plan.victim && plan.victim_steps)
		plan.victim_steps--;
	return best;
}

static unsigned int choose_stale(unsigned int most)
{
	if (machine.steps < plan.stale_from || plan.spent == MAX_STALE ||
	    random_below(&plan.dice, plan.odds))
		return 0;
	plan.spent++;
	return 1 + random_below(&plan.dice, most);
}

/* The last run tells about how long the next will be. */
static struct plan random_plan(u64 *state)
{
	struct plan new = { .victim = MAIN_THREAD };
	unsigned int i, changes = 1 + random_below(state, MAX_CHANGES);

	for (i = 0; i < machine.threads; i++)
		new.priority[i] = random_below(state, INT_MAX);
	for (i = 0; i < changes; i++)
		new.changes[i] = random_below(state, machine.steps + 1);
	new.dice = ~*state;
	new.stale_from = random_below(&new.dice, machine.steps + 1);
	new.odds = 1 + random_below(&new.dice, 4);
	return new;
}

static struct fault random_fault(u64 *state)
{
	unsigned int thread = random_below(state, machine.threads);
	/* No signal reaches a worker. */
	unsigned int end = machine.worker & BIT(thread) ? FAULT_KILL : FAULT_KINDS;
	enum fault_kind kind = FAULT_ONE + random_below(state, end - FAULT_ONE);

	return (struct fault){ kind, thread, 1 + random_below(state, 1 + random_below(state, 20)) };
}

/*
 * Every eighth sequentially consistent run also looks for data races, which is slow.
 * With @faults, every third run has one.
 */
void search_randomly(u64 seed, unsigned int runs, bool faults)
{
	machine.choose = choose;
	machine.choose_stale = choose_stale;
	while (runs--) {
		plan = random_plan(&seed);
		machine.races = runs % 8 == 0 && machine.memory == MEMORY_SC;
		if (faults && runs % 3 == 1)
			machine.fault = random_fault(&seed);
		run_once();
		machine.fault = (struct fault){};
	}
	machine.races = false;
}

/* In one random schedule, stop each thread at each of its steps. */
void search_stalls(u64 seed)
{
	struct plan base = random_plan(&seed);

	machine.choose = choose;
	for (base.victim = 0; base.victim < machine.threads; base.victim++) {
		base.victim_steps = 0;
		do {
			base.victim_steps++;
			plan = base;
			stalled = false;
			run_once();
			counts.stalls += stalled;
		} while (stalled);
	}
}
