// SPDX-License-Identifier: GPL-2.0
/* No measurement: a check that a contestant is a set, against an array of flags. */
#include "harness/bench.h"

static long checked_update(struct bench_worker *worker)
{
	const struct bench_case *bc = worker->bc;
	struct bench_burst *burst = &worker->burst;
	u8 op, *present;
	u64 expected;
	int err;

	bench_draw(worker, 1);
	op = burst->ops[0];
	present = (u8 *)worker->arg + bench_index(burst->keys[0]);
	expected = burst->hits[op] + (op == BENCH_INSERT ? !*present : *present);
	if (op != BENCH_LOOKUP)
		*present = op == BENCH_INSERT;

	err = bc->who->apply(bc->set->handle, burst);
	if (err)
		return err;
	if (burst->hits[op] != expected)
		return bench_error(-EIO, "%s gave a wrong answer", bc->who->name);
	return 1;
}

static int compare_dump(const struct bench_set *set, const u8 *present)
{
	struct bench_dump dump;
	size_t i;
	int err;

	err = bench_dump_init(&dump, set->range) ?: bench_dump_take(set->who, set->handle, &dump);
	if (!err) {
		for (i = 0; i < dump.count && !err; i++)
			if (!present[bench_index(dump.keys[i])])
				err = bench_error(-EIO, "%s lists a deleted key", set->who->name);
		bench_dump_release(set->who, &dump);
	}
	bench_free(dump.buffer);
	return err;
}

int bench_model(const struct bench_case *bc)
{
	u8 *present = bench_alloc(bc->range);
	struct bench_case own = *bc;
	struct bench_result result;
	struct bench_set set;
	int err;

	if (!present)
		return -ENOMEM;
	memset(present, 1, bc->range / 2);
	own.set = &set;
	err = bench_set_create(&set, bc->who, bc->range) ?:
	      bench_trial(&own, checked_update, NULL, present, &result) ?:
	      bench_set_verify(&set) ?:
	      compare_dump(&set, present);
	if (!err)
		bench_report(bc, "keys", set.count);
	bench_set_destroy(&set);
	bench_free(present);
	return err;
}
