// SPDX-License-Identifier: GPL-2.0
/* Counting torn dumps, while each updater slides a window. See window.h. */
#include "harness/bench.h"
#include "harness/window.h"

/* Steps that a writer takes between two announcements of its progress. */
#define STRIDE	16

/* A writer's steps, or an iterator's findings, a cache line away from the next. */
struct lane {
	unsigned long steps;
	u64 dumps;
	u64 torn;
	u8 *scratch;
	struct bench_windows windows;
};

static long slide(struct bench_worker *worker)
{
	struct lane *lane = (struct lane *)worker->arg + worker->index;
	struct bench_burst *burst = &worker->burst;
	unsigned long step = lane->steps;
	int err;

	for (burst->count = 0; burst->count < STRIDE; burst->count++, step++) {
		bool insert;
		u64 position = window_next(bench_window, step, &insert);

		burst->ops[burst->count] = insert ? BENCH_INSERT : BENCH_DELETE;
		burst->keys[burst->count] = bench_key(bench_window_index(worker->index, position));
	}
	err = worker->bc->who->apply(worker->bc->set->handle, burst);
	if (err)
		return err;
	if (burst->hits[BENCH_INSERT] + burst->hits[BENCH_DELETE] != step)
		return bench_error(-EIO, "%s lost an update", worker->bc->who->name);
	bench_publish(&lane->steps, step);
	return STRIDE;
}

static long dump_and_check(struct bench_worker *worker)
{
	struct lane *lanes = worker->arg, *lane = &lanes[worker->index];
	const struct bench_case *bc = worker->bc;
	struct bench_dump *dump = &worker->dump;
	unsigned int i;
	int err;

	for (i = 0; i < bc->threads.updaters; i++)
		lane->windows.least[i] = bench_observe(&lanes[i].steps);
	err = bench_dump_take(bc->who, bc->set->handle, dump);
	if (err)
		return err;
	for (i = 0; i < bc->threads.updaters; i++)
		lane->windows.most[i] = bench_observe(&lanes[i].steps) + STRIDE;

	lane->dumps++;
	lane->torn += !bench_windows_whole(&lane->windows, dump->keys, dump->count, lane->scratch);
	bench_dump_release(bc->who, dump);
	return 1;
}

/* Half of the range is the fixed keys, and the windows fit in the other half. */
int bench_count_torn(const struct bench_case *bc, struct bench_tears *tears)
{
	const struct bench_windows windows = {
		.fixed = bc->range / 2, .writers = bc->threads.updaters,
	};
	unsigned int i, threads = bc->threads.updaters + bc->threads.iterators;
	struct bench_result result = {};
	struct bench_case own = *bc;
	struct bench_set set;
	struct lane *lanes;
	int err;

	if (bc->who->bounded || bc->who->values)
		return bench_error(-EINVAL, "%s cannot hold the keys of a window", bc->who->name);
	if (!bc->threads.iterators || bench_windows_keys(&windows) > bc->range)
		return bench_error(-EINVAL, "torn needs an iterator, and a range of %d a writer",
				   2 * (BENCH_WINDOW + 1));
	lanes = bench_alloc(threads * sizeof(*lanes));
	if (!lanes)
		return -ENOMEM;

	own.set = &set;
	err = bench_set_create(&set, bc->who, bc->range);
	for (i = 0; i < windows.writers && !err; i++)
		err = bench_set_insert(&set, bench_window_index(i, 0), BENCH_WINDOW);
	for (; i < threads && !err; i++) {
		lanes[i].windows = windows;
		lanes[i].scratch = bench_alloc(bench_windows_keys(&windows));
		err = lanes[i].scratch ? 0 : -ENOMEM;
	}
	if (!err)
		err = bench_trial(&own, slide, dump_and_check, lanes, &result);

	*tears = (struct bench_tears){ .ops_per_s = result.ops_per_s };
	for (i = 0; i < threads; i++) {
		tears->dumps += lanes[i].dumps;
		tears->torn += lanes[i].torn;
		bench_free(lanes[i].scratch);
	}
	bench_free(lanes);
	bench_set_destroy(&set);
	return err;
}

int bench_torn(const struct bench_case *bc)
{
	struct bench_tears tears;
	int err = bench_count_torn(bc, &tears);

	if (err)
		return err;
	bench_report(bc, "dumps", tears.dumps);
	bench_report(bc, "torn", tears.torn);
	if (tears.torn && bc->who->consistent)
		return bench_error(-EIO, "%llu of %llu dumps of %s were torn",
				   (unsigned long long)tears.torn,
				   (unsigned long long)tears.dumps, bc->who->name);
	return 0;
}
