// SPDX-License-Identifier: GPL-2.0
/*
 * Batch calls: insert fresh keys into a half-full set, and delete them again.
 * Every key takes effect, because a BPF batch stops at the first that is absent.
 */
#include "harness/bench.h"

#define BATCH	1024

struct batches {
	u64 keys[BATCH];
	u64 count;
	u64 ns[2];
};

static long insert_and_delete(struct bench_worker *worker)
{
	const struct bench_case *bc = worker->bc;
	struct batches *batches = worker->arg;
	enum bench_op op;
	unsigned int i;

	for (i = 0; i < BATCH; i++)
		batches->keys[i] = bench_key(++worker->random | 1ULL << 63);
	for (op = BENCH_INSERT; op <= BENCH_DELETE; op++) {
		u64 start = bench_now();
		int err = bc->who->batch(bc->set->handle, op, batches->keys, BATCH);

		if (err)
			return err;
		batches->ns[op] += bench_now() - start;
	}
	batches->count += BATCH;
	return 2 * BATCH;
}

int bench_batch(const struct bench_case *bc)
{
	struct bench_result result;
	struct batches *batches;
	int err;

	if (!bc->who->batch || bc->range < 2 * BATCH)
		return bench_error(-EINVAL, "batch needs batch calls, and a range of %d or more",
				   2 * BATCH);
	batches = bench_alloc(sizeof(*batches));
	if (!batches)
		return -ENOMEM;
	err = bench_trial(bc, insert_and_delete, NULL, batches, &result);
	if (!err) {
		bench_report(bc, "ops_per_s", result.ops_per_s);
		bench_report(bc, "inserts_per_s",
			     bench_per_second(batches->count, batches->ns[BENCH_INSERT]));
		bench_report(bc, "deletes_per_s",
			     bench_per_second(batches->count, batches->ns[BENCH_DELETE]));
	}
	bench_free(batches);
	return err;
}
