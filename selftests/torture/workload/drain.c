// SPDX-License-Identifier: GPL-2.0
/*
 * Replacing and draining beside producers.
 *
 * A step of lane 0 replaces the contents with the keys of the next generation,
 * which may be none. A step of any other lane inserts that lane's next key. So the
 * set always holds all of one generation and an unbroken run of each producer, and
 * the runs that successive drains return must fit end to end.
 */
#include "workload/busted.h"
#include "workload/drain.h"

#define NR_PRODUCERS	8

/* A producer this far ahead of the drains takes back whatever it inserts. */
#define MAX_BACKLOG	128

static u32 generation_size(const struct workload *load, u32 generation)
{
	return generation % 4 ? 1 + generation * 37 % load->recipe.generation : 0;
}

static u64 generation_key(u32 generation, u32 position)
{
	return label_key((struct label){ .position = position, .cause_steps = generation });
}

int drain_init(struct workload *load)
{
	load->room = load->recipe.generation + NR_PRODUCERS * 2 * MAX_BACKLOG;
	return 0;
}

static void produce(struct actor *actor, u32 index)
{
	struct workload *load = actor->load;
	struct lane *lane = &load->lanes[index];
	u64 key = label_key((struct label){ .lane = index, .position = lane->steps });
	int ret;

	/* The count before the call; pairs with smp_mb() in sighting_end(). */
	atomic_xchg(&lane->begun, lane->steps + 1);
	ret = port_insert(&load->target, key, actor->in_softirq);
	if (!call_worked(load, ret))
		return;
	if (!ret)
		fault(load, FAULT_LOST, "a new key was there", index, lane->steps);
	count_update(actor);

	/* Either this gets the key back or a replace takes it, but never both. */
	if (lane->steps >= atomic_read(&lane->low) + MAX_BACKLOG ||
	    !random_below(&actor->random, 8)) {
		ret = port_delete(&load->target, key, actor->in_softirq);
		count_update(actor);
		if (update_worked(load, SNAPSET_OP_DELETE, ret) && ret)
			return;
	}
	lane_learn(lane, ++lane->steps);
}

/* A generation is there until the next is begun, and gone once that is known. */
static void look_up_generation(struct actor *actor)
{
	struct workload *load = actor->load;
	/* Pairs with the atomic_try_cmpxchg() in lane_learn(). */
	u32 known = atomic_read_acquire(&load->lanes[0].known);
	u32 generation = known - (known && random_below(&actor->random, 2));
	u32 size = generation_size(load, generation);
	int found;

	if (!size)
		return;
	found = port_contains(&load->target,
			      generation_key(generation, random_below(&actor->random, size)));
	/* The call before the count; pairs with the atomic_xchg() in replace(). */
	smp_mb();
	count_add(load, COUNT_LOOKUPS, 1);
	if (generation < known ? found : found != 1 && atomic_read(&load->lanes[0].begun) == known)
		fault(load, FAULT_LOST, "a lookup saw the wrong generation", 0, generation);
}

void drain_write(struct actor *actor)
{
	u32 index = random_below(&actor->random, NR_PRODUCERS + 1);
	struct lane *lane = &actor->load->lanes[index];

	if (!index) {
		look_up_generation(actor);
	} else if (lane_trylock(lane)) {
		if (lane->steps < MAX_STEPS)
			produce(actor, index);
		lane_unlock(lane);
	}
}

/* The listing must hold all of one generation from @oldest to @newest. */
static bool check_generation(struct actor *actor, long count, u32 oldest, u32 newest)
{
	const struct sighting *seen = &actor->seen[0];
	u32 generation = seen->run.count ? seen->implied : oldest;

	while (!seen->run.count && generation_size(actor->load, generation))
		generation++;
	for (long i = 0; i < count; i++) {
		struct label label = key_label(actor->list.keys[i]);

		if (!label.lane && label.cause_steps != generation)
			return fault(actor->load, FAULT_TORN, "two generations", 0, generation);
	}
	if (seen->run.count != generation_size(actor->load, generation) ||
	    !run_unbroken(&seen->run))
		return fault(actor->load, FAULT_TORN, "part of a generation", 0, generation);
	if (generation < oldest || generation > newest)
		return fault(actor->load, FAULT_UNTIMELY, "the wrong generation", 0, generation);
	return true;
}

/* The run must begin from @low to @high, and reach all that was acknowledged. */
static bool check_run(struct actor *actor, u32 index, u32 low, u32 high)
{
	const struct sighting *seen = &actor->seen[index];
	const struct run *run = &seen->run;
	struct workload *load = actor->load;

	if (!run_unbroken(run))
		return fault(load, FAULT_TORN, "a broken run", index, run->lowest);
	if (run->count ? run->lowest > high || run->highest + 1 < seen->before :
			 seen->before > high)
		return fault(load, FAULT_LOST, "a key was lost", index, high);
	if (run->count && run->lowest < low)
		return fault(load, FAULT_LOST, "a key outlived its drain", index, run->lowest);
	if (run->count && run->highest >= seen->after)
		return fault(load, FAULT_UNTIMELY, "a key never inserted", index, run->highest);
	return true;
}

static void check_drained(struct actor *actor, long count, u32 generation)
{
	if (!sighting_sort(actor, count, 0, zone_last(NR_ZONES - 1), true))
		return;
	check_generation(actor, count, generation, generation);
	for (u32 i = 1; i <= NR_PRODUCERS; i++) {
		const struct sighting *seen = &actor->seen[i];
		struct lane *lane = &actor->load->lanes[i];

		check_run(actor, i, atomic_read(&lane->low), atomic_read(&lane->high));
		if (seen->run.count) {
			atomic_set(&lane->low, seen->run.highest + 1);
			atomic_set(&lane->high, seen->run.highest + 1);
		}
		count_add(actor->load, COUNT_DRAINED, seen->run.count);
	}
}

/* A replace that fetches nothing ends each run at some point during the call. */
static void note_dropped(struct actor *actor)
{
	for (u32 i = 1; i <= NR_PRODUCERS; i++) {
		struct lane *lane = &actor->load->lanes[i];

		atomic_set(&lane->low, actor->seen[i].before);
		atomic_set(&lane->high, actor->seen[i].after);
	}
}

/* Take the next step of lane 0, which the caller has locked. */
static void replace(struct actor *actor, bool fetch)
{
	struct workload *load = actor->load;
	struct lane *lane = &load->lanes[0];
	u32 size = generation_size(load, lane->steps + 1);
	long count;

	for (u32 position = 0; position < size; position++)
		actor->list.keys[position] = generation_key(lane->steps + 1, position);
	sighting_begin(actor);
	/* The count before the call; pairs with smp_mb() in its readers. */
	atomic_xchg(&lane->begun, lane->steps + 1);
	count = busted_replace(actor, size, fetch);
	sighting_end(actor);
	if (!call_worked(load, count))
		return;

	if (fetch)
		check_drained(actor, count, lane->steps);
	else
		note_dropped(actor);
	lane_learn(lane, ++lane->steps);
	count_add(load, COUNT_REPLACES, 1);
}

static long take_and_check(struct actor *actor)
{
	u32 low[NR_PRODUCERS + 1], high[NR_PRODUCERS + 1];
	const struct sighting *generations = &actor->seen[0];
	const u64 last = zone_last(NR_ZONES - 1);
	struct workload *load = actor->load;
	long count;
	bool raced;

	sighting_begin(actor);
	for (u32 i = 1; i <= NR_PRODUCERS; i++) {
		/* Before the call; pairs with the barrier of the replace that set it. */
		low[i] = atomic_read_acquire(&load->lanes[i].low);
		high[i] = atomic_read(&load->lanes[i].high);
	}
	count = port_list(&load->target, 0, last, 0, actor->list);
	raced = sighting_end(actor);
	if (!call_worked(load, count) || !sighting_sort(actor, count, 0, last, true))
		return count;

	check_generation(actor, count, generations->before, generations->after);
	/* Beside a replace, a run may begin anywhere further on. */
	for (u32 i = 1; i <= NR_PRODUCERS; i++)
		check_run(actor, i, low[i],
			  generations->before == generations->after ? high[i] : MAX_STEPS);
	count_add(load, COUNT_SNAPSHOTS, 1);
	count_add(load, COUNT_RACING, raced);
	return count;
}

void drain_read(struct actor *actor)
{
	struct lane *lane = &actor->load->lanes[0];

	if (random_below(&actor->random, 2) && lane_trylock(lane)) {
		replace(actor, random_below(&actor->random, 4));
		lane_unlock(lane);
	} else {
		take_and_check(actor);
	}
}

void drain_audit(struct actor *actor)
{
	audit_count(actor->load, take_and_check(actor));
	replace(actor, true);
}
