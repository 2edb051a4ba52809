// SPDX-License-Identifier: GPL-2.0
/*
 * Differences of a few percent: what the framework costs with no iterator, and what
 * has changed since another revision. A machine's speed can drift by more between two
 * trials, so the two sides take turns within one trial, a burst or a snapshot each.
 */
#include "harness/bench.h"

/* A turn that takes so many times as long as the other's was interrupted. */
#define INTERRUPTED	3

/* The two sides, and their times over @count pairs of turns. */
struct turns {
	const struct bench_contestant *who[2];
	void *handles[2];
	u64 ns[2];
	u64 count;
};

static long burst_by_turns(struct bench_worker *worker)
{
	unsigned int i, first = bench_random(&worker->random) % 2;
	struct turns *turns = worker->arg;
	bool twins = turns->handles[0] != turns->handles[1];
	struct bench_burst *burst = &worker->burst;
	u64 ns[2], hits[BENCH_OPS];

	memcpy(hits, burst->hits, sizeof(hits));
	for (i = 0; i < 2; i++) {
		unsigned int side = i ^ first;
		int err;

		/* Two sets get the same burst, which counts once, and so stay alike. */
		if (twins && i)
			memcpy(burst->hits, hits, sizeof(hits));
		else
			bench_draw(worker, BENCH_BURST);
		ns[side] = bench_now();
		err = turns->who[side]->apply(turns->handles[side], burst);
		ns[side] = bench_now() - ns[side];
		if (err)
			return err;
	}
	if (turns->count && (ns[0] >= INTERRUPTED * ns[1] || ns[1] >= INTERRUPTED * ns[0]))
		return 2 * BENCH_BURST;
	if (!worker->timed || !turns->count) {
		/* The sums start from the warm-up's last pair, so that they are never empty. */
		memcpy(turns->ns, ns, sizeof(ns));
		turns->count = 1;
	} else {
		turns->ns[0] += ns[0];
		turns->ns[1] += ns[1];
		turns->count++;
	}
	return 2 * BENCH_BURST;
}

/*
 * Keep each side's best time. A trial has few snapshots of a large set, and one that meets
 * a stall in getting its pages can take twice as long. Sets of ours need no buffer.
 */
static long dump_by_turns(struct bench_worker *worker)
{
	unsigned int i, first = bench_random(&worker->random) % 2;
	struct turns *turns = worker->arg;

	for (i = 0; i < 2; i++) {
		unsigned int side = i ^ first;
		u64 ns = bench_now();
		int err = bench_dump_take(turns->who[side], turns->handles[side], &worker->dump);

		if (err)
			return err;
		bench_dump_release(turns->who[side], &worker->dump);
		ns = bench_now() - ns;
		if (!turns->count || ns < turns->ns[side])
			turns->ns[side] = ns;
	}
	turns->count++;
	return 2;
}

/* Deferred frees fall outside the turns. */
static int run_turns(const struct bench_case *bc, bench_step_fn *step, struct turns *turns)
{
	struct bench_result result;

	turns->count = 0;
	return bench_trial(bc, step, NULL, turns, &result);
}

static void report(const struct bench_case *bc, const struct turns *turns, const char *other)
{
	bench_report(bc, "ops_per_s", bench_per_second(turns->count * BENCH_BURST, turns->ns[0]));
	bench_report(bc, other, bench_per_second(turns->count * BENCH_BURST, turns->ns[1]));
}

/* With the framework and without, on the same set. */
int bench_overhead(const struct bench_case *bc)
{
	struct turns turns = {
		.who = { bc->who, bench_find(bc->who->name, "-bare") },
		.handles = { bc->set->handle, bc->set->handle },
	};
	int err;

	if (!turns.who[1])
		return bench_error(-EINVAL, "%s has no variant without the framework",
				   bc->who->name);
	err = run_turns(bc, burst_by_turns, &turns);
	if (!err)
		report(bc, &turns, "bare_per_s");
	return err;
}

/* This revision and the baseline, on new sets each time: no lucky place in memory lasts. */
int bench_versus(const struct bench_case *bc)
{
	struct turns turns = { .who = { bc->who, bench_find(bc->who->name, "-base") } };
	struct bench_case own = *bc;
	struct bench_set sets[2] = {};
	unsigned int i;
	int err = 0;

	if (!turns.who[1])
		return bench_error(-EINVAL, "%s has no baseline", bc->who->name);
	for (i = 0; i < 2 && !err; i++) {
		unsigned int side = (i + bc->round) % 2;

		err = bench_set_create(&sets[side], turns.who[side], bc->range);
		turns.handles[side] = sets[side].handle;
	}

	/* The first trial only ages them. */
	own.set = &sets[0];
	own.mix = BENCH_UPDATES;
	err = err ?: run_turns(&own, burst_by_turns, &turns);
	sets[1].count = sets[0].count;
	for (i = 0; i < 2; i++)
		err = err ?: bench_set_top_up(&sets[(i + bc->round) % 2], bc->mix);

	own.mix = bc->mix;
	err = err ?: run_turns(&own, burst_by_turns, &turns);
	sets[1].count = sets[0].count;
	if (!err)
		report(bc, &turns, "base_per_s");

	err = err ?: run_turns(&own, dump_by_turns, &turns);
	if (!err) {
		bench_report(bc, "dump_ns", turns.ns[0]);
		bench_report(bc, "base_dump_ns", turns.ns[1]);
	}
	for (i = 0; i < 2; i++) {
		err = err ?: bench_set_verify(&sets[i]);
		bench_set_destroy(&sets[i]);
	}
	return err;
}
