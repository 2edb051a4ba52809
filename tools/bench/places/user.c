// SPDX-License-Identifier: GPL-2.0
/*
 * The place on real cores: the sets' own sources over testing/shim, beside cds_lfht.
 *
 * Each core has a thread of liburcu's for callbacks. So every contestant's deferred
 * frees take their time, and find their cache lines, on the core that retired them,
 * as they do in the kernel.
 */
#include "api/api.h"
#include "contestants/ours.h"
#include "places/posix.h"
#include "places/slab.h"

const struct bench_contestant *const bench_contestants[] =
	BENCH_OURS_AND(&bench_lfht, &bench_array);

static struct call_rcu_data *reapers[BENCH_MAX_THREADS];

static void run_work(struct rcu_head *head)
{
	struct work_struct *work = &container_of(head, struct rcu_work, rcu)->work;

	xchg(&work->pending, 0);
	work->func(work);
}

/* The linker puts this in place of the shim's, which has one worker for all cores. */
typeof(queue_rcu_work) __wrap_queue_rcu_work;
bool __wrap_queue_rcu_work(struct workqueue_struct *queue, struct rcu_work *work)
{
	if (xchg(&work->work.pending, 1))
		return false;
	shim_urcu(call_rcu)(&work->rcu, run_work);
	return true;
}

int bench_begin(unsigned int threads)
{
	unsigned int core;

	for (core = 0; core < bench_cores(); core++)
		if (!reapers[core])
			reapers[core] = shim_urcu(create_call_rcu_data)(0, bench_cpu(core));
	shim_start(threads + 1);
	shim_urcu(set_thread_call_rcu_data)(reapers[0]);
	return snapset_core_init();
}

void bench_end(void)
{
	snapset_core_exit();
	shim_stop();
}

void bench_thread_enter(unsigned int index)
{
	shim_thread_enter();
	shim_urcu(set_thread_call_rcu_data)(reapers[index % bench_cores()]);
}

void bench_thread_leave(void)
{
	bench_slab_leave();
	shim_thread_exit();
}

void bench_thread_join(pthread_t thread)
{
	shim_block();
	pthread_join(thread, NULL);
	shim_unblock();
}

void bench_relax(void)
{
	cond_resched();
}

void bench_settle(void)
{
	snapset_core_flush();
}
