// SPDX-License-Identifier: GPL-2.0
/*
 * What the framework costs with no iterator. That is a few percent, and a machine's
 * speed can drift by more between two trials. So a set's operations with and without
 * it take turns within one trial, a burst each, on the same set.
 */
#include "harness/bench.h"

/* A turn that takes so many times as long as the other's was interrupted. */
#define INTERRUPTED	3

/* The time with the framework and without, over @count pairs of turns. */
struct turns {
	u64 ns[2];
	u64 count;
};

static long take_turns(struct bench_worker *worker)
{
	const struct bench_contestant *who[] = { worker->bc->who, worker->bc->who->bare };
	unsigned int i, first = bench_random(&worker->random) % 2;
	struct turns *turns = worker->arg;
	u64 ns[2];

	for (i = 0; i < 2; i++) {
		unsigned int side = i ^ first;
		int err;

		bench_draw(worker, BENCH_BURST);
		ns[side] = bench_now();
		err = who[side]->apply(worker->bc->set->handle, &worker->burst);
		ns[side] = bench_now() - ns[side];
		if (err)
			return err;
	}
	if (!worker->timed || !turns->count) {
		/* The sums start from the warm-up's last pair, so that they are never empty. */
		*turns = (struct turns){ { ns[0], ns[1] }, 1 };
	} else if (ns[0] < INTERRUPTED * ns[1] && ns[1] < INTERRUPTED * ns[0]) {
		turns->ns[0] += ns[0];
		turns->ns[1] += ns[1];
		turns->count++;
	}
	return 2 * BENCH_BURST;
}

/* Deferred frees fall outside the turns, which only makes the framework's share larger. */
int bench_overhead(const struct bench_case *bc)
{
	struct bench_result result;
	struct turns turns = {};
	int err;

	if (!bc->who->bare)
		return bench_error(-EINVAL, "%s has no variant without the framework",
				   bc->who->name);
	err = bench_trial(bc, take_turns, NULL, &turns, &result);
	if (err)
		return err;
	bench_report(bc, "ops_per_s", bench_per_second(turns.count * BENCH_BURST, turns.ns[0]));
	bench_report(bc, "bare_per_s", bench_per_second(turns.count * BENCH_BURST, turns.ns[1]));
	return 0;
}
