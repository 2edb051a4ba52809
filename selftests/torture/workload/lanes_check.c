// SPDX-License-Identifier: GPL-2.0
/* Checking snapshots of the main pattern. See lanes.h. */
#include "workload/busted.h"
#include "workload/stairs.h"

/**
 * struct request - a snapshot to take
 * @first: its first zone
 * @last: its last zone
 * @flags: SNAPSET_SNAPSHOT_*
 */
struct request {
	u32 first;
	u32 last;
	u32 flags;
};

static const struct request everything = { .last = NR_ZONES - 1 };

static bool covers(struct request request, u32 index)
{
	return index % NR_ZONES >= request.first && index % NR_ZONES <= request.last;
}

static bool check_window(struct workload *load, u32 index, struct sighting *seen)
{
	bool stair = is_stair(load, index);
	unsigned long steps = stair ? stair_steps(seen) :
			      window_steps(lane_window(&load->lanes[index]), &seen->run);

	if (stair && steps > MAX_STEPS)
		return fault(load, FAULT_TORN, "a broken stair", index, seen->newest);
	if (steps > MAX_STEPS)
		return fault(load, FAULT_TORN, "a broken window", index, seen->run.lowest);
	if (steps < seen->before)
		return fault(load, FAULT_UNTIMELY, "a state from before the call", index,
			     seen->before - steps);
	if (steps > seen->after)
		return fault(load, FAULT_UNTIMELY, "a state from after the call", index,
			     steps - seen->after);
	if (steps < seen->implied)
		return fault(load, FAULT_ACAUSAL, "an effect without its cause", index,
			     seen->implied - steps);
	seen->steps = steps;
	return true;
}

static bool check_lane(struct workload *load, u32 index, struct sighting *seen)
{
	const struct lane *lane = &load->lanes[index];

	if (seen->run.count < lane->keep || seen->run.count > lane->keep + lane->burst)
		return fault(load, FAULT_TORN, "too few keys or too many", index, seen->run.count);
	if (index < FIRST_CONTESTED && (seen->run.lowest || !run_unbroken(&seen->run)))
		return fault(load, FAULT_TORN, "broken ballast", index, seen->run.lowest);
	return index < FIRST_WINDOW || check_window(load, index, seen);
}

/* Of any two snapshots one came first, even if the calls overlapped. */
static void compare_with_latest(struct workload *load, const struct sighting *seen)
{
	bool ahead = false, behind = false;

	if (atomic_xchg(&load->comparing, 1))
		return;
	for (u32 i = FIRST_WINDOW; i < NR_LANES; i++) {
		if (seen[i].steps >= 0 && load->latest[i] >= 0) {
			ahead |= seen[i].steps > load->latest[i];
			behind |= seen[i].steps < load->latest[i];
		}
		load->latest[i] = seen[i].steps;
	}
	/* Pairs with the atomic_xchg() above. */
	atomic_set_release(&load->comparing, 0);
	if (ahead && behind)
		fault(load, FAULT_ACAUSAL, "two snapshots disagree on the order of updates", 0, 0);
}

static void check_keys(struct actor *actor, struct request request, long count)
{
	struct workload *load = actor->load;
	bool right = true;

	if (!sighting_sort(actor, count, zone_first(request.first), zone_last(request.last),
			   !(request.flags & SNAPSET_SNAPSHOT_UNSORTED)) ||
	    !stairs_sort(actor, count))
		return;
	for (u32 i = 0; i < NR_LANES; i++)
		right &= !covers(request, i) || check_lane(load, i, &actor->seen[i]);
	if (!right)
		return;

	compare_with_latest(load, actor->seen);
	for (u32 i = FIRST_WINDOW; i < NR_LANES; i++)
		if (covers(request, i))
			lane_learn(&load->lanes[i], actor->seen[i].steps);
}

static void check_count(struct workload *load, struct request request, long count)
{
	long fewest = 0, spread = 0;

	for (u32 i = 0; i < NR_LANES; i++) {
		if (covers(request, i)) {
			fewest += load->lanes[i].keep;
			spread += load->lanes[i].burst;
		}
	}
	if (count < fewest || count > fewest + spread)
		fault(load, FAULT_TORN, "a count that never was", 0, count);
}

static long take_and_check(struct actor *actor, struct request request)
{
	struct workload *load = actor->load;
	long count;
	bool raced;

	sighting_begin(actor);
	count = busted_list(actor, zone_first(request.first), zone_last(request.last),
			    request.flags);
	raced = sighting_end(actor);
	if (!call_worked(load, count))
		return count;

	if (request.flags & SNAPSET_SNAPSHOT_COUNT_ONLY) {
		check_count(load, request, count);
	} else {
		check_keys(actor, request, count);
		count_add(load, COUNT_SNAPSHOTS, 1);
		count_add(load, COUNT_RACING, raced);
	}
	return count;
}

void lanes_read(struct actor *actor)
{
	struct request request = everything;
	u64 *random = &actor->random;

	if (!actor->load->recipe.busted) {
		if (!random_below(random, 3)) {
			request.first = random_below(random, NR_ZONES);
			request.last -= random_below(random, NR_ZONES - request.first);
		}
		if (!random_below(random, 4))
			request.flags |= SNAPSET_SNAPSHOT_UNSORTED;
		if (!random_below(random, 16))
			request.flags |= SNAPSET_SNAPSHOT_COUNT_ONLY;
	}
	take_and_check(actor, request);
}

void lanes_audit(struct actor *actor)
{
	struct workload *load = actor->load;

	audit_count(load, take_and_check(actor, everything));
	for (u32 i = FIRST_CONTESTED; i < FIRST_TOKEN; i++) {
		const struct lane *lane = &load->lanes[i];
		u32 present = 0;

		for (u32 position = 0; position < CONTESTED_KEYS; position++) {
			int balance = atomic_read(&lane->ledger[position]);

			if (balance != port_contains(&load->target, lane->keys[position]))
				fault(load, FAULT_LOST, "a ledger does not balance", i, balance);
			present += balance;
		}
		if (present != actor->seen[i].run.count)
			fault(load, FAULT_LOST, "a listing differs from the ledgers", i, present);
	}
}
