// SPDX-License-Identifier: GPL-2.0
/*
 * Each CPU has a bin. Retired objects gather in its open lists while the previous
 * batch waits for its grace period; a worker frees that one and starts the next.
 * So retiring allocates nothing and cannot fail, an object needs one word for it
 * rather than an rcu_head, and RCU sees one callback a CPU at a time. A bin needs
 * no attention when its CPU goes offline, since any CPU may run its worker.
 *
 * call_rcu() has no back-pressure, so the bins supply it. Writers that may sleep
 * wait while their bin is over its limit. Those that may not cannot be kept from
 * deleting, so once any bin is at four times the limit, nobody may insert.
 */
#include <linux/cache.h>
#include <linux/delay.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/percpu.h>
#include <linux/prefetch.h>

#include "base/account.h"
#include "base/reclaim.h"
#include "compat.h"

#define FREE_BULK	32

/*
 * A batch has gone cold by the time it is freed, so following one list would cost a
 * whole cache miss for each object. The misses of several lists overlap, which makes
 * updates 1.1 to 1.3 times as fast.
 */
#ifndef SNAPSET_BIN_LANES
#define SNAPSET_BIN_LANES	8
#endif

/**
 * struct bin - what one CPU has retired
 * @open: objects whose grace period has not been asked for
 * @retired: bytes ever put in; only this CPU changes it
 * @freed: bytes ever freed
 * @busy: a batch is under way; who sets this owns the rest
 * @batch: its objects
 * @batch_end: @retired as of that batch
 * @work: frees it
 */
struct bin {
	struct llist_head open[SNAPSET_BIN_LANES];
	unsigned long retired;
	unsigned long freed;
	int busy;
	struct llist_node *batch[SNAPSET_BIN_LANES];
	unsigned long batch_end;
	struct rcu_work work;
} ____cacheline_aligned;

static struct bin __percpu *bins __read_mostly;
struct workqueue_struct *snapset_workqueue __read_mostly;

/* A hint that some bin is flooded. If a race clears it, the next retiring sets it. */
bool snapset_flood_hint __read_mostly;

static unsigned long backlog(const struct bin *bin)
{
	long bytes = READ_ONCE(bin->retired) - READ_ONCE(bin->freed);

	return bytes > 0 ? bytes : 0;
}

static bool over_limit(const struct bin *bin)
{
	return backlog(bin) > READ_ONCE(snapset_limits.retired_bytes);
}

static bool flooded(const struct bin *bin)
{
	return backlog(bin) / 4 > READ_ONCE(snapset_limits.retired_bytes);
}

static bool has_open_objects(const struct bin *bin)
{
	unsigned int lane;

	for (lane = 0; lane < SNAPSET_BIN_LANES; lane++)
		if (!llist_empty(&bin->open[lane]))
			return true;
	return false;
}

static void start_batch(struct bin *bin)
{
	unsigned int lane;

	if (xchg(&bin->busy, 1))
		return;
	/* Its xchg() orders the load below, so that every object is counted. */
	for (lane = 0; lane < SNAPSET_BIN_LANES; lane++)
		bin->batch[lane] = llist_del_all(&bin->open[lane]);
	bin->batch_end = READ_ONCE(bin->retired);
	queue_rcu_work(snapset_workqueue, &bin->work);
}

/* Free some objects from each lane of the batch. Returns false if none was left. */
static bool free_some(struct bin *bin)
{
	void *bulk[FREE_BULK];
	size_t i, count = 0;
	bool found = false;

	for (i = 0; i < FREE_BULK; i++) {
		struct llist_node **lane = &bin->batch[i % SNAPSET_BIN_LANES], *object = *lane;

		if (!object)
			continue;
		found = true;
		*lane = object->next;
		prefetchw(*lane);
		if (unlikely(is_vmalloc_addr(object)))
			kvfree(object);
		else
			bulk[count++] = object;
	}
	if (count)
		kfree_bulk(count, bulk);
	return found;
}

static void free_batch(struct work_struct *work)
{
	struct bin *bin = container_of(to_rcu_work(work), struct bin, work);

	while (free_some(bin))
		cond_resched();
	WRITE_ONCE(bin->freed, bin->batch_end);

	/*
	 * R1: pairs with the cmpxchg() in add_retired(). Either that thread
	 * finds the bin idle, or this one finds its objects.
	 */
	xchg(&bin->busy, 0);
	if (has_open_objects(bin))
		start_batch(bin);
}

/* As llist_add_batch(), whose store of the link is plain. Readers may still load an item's. */
static bool add_retired(const struct snapset_op *op, struct llist_head *head)
{
	struct llist_node *first = READ_ONCE(head->first);

	do {
		WRITE_ONCE(op->retired_tail->next, first);
		/* R1: fully ordered; pairs with the xchg() in free_batch(). */
	} while (!try_cmpxchg(&head->first, &first, op->retired));
	return !first;
}

/**
 * snapset_reclaim - hand over what an operation has retired
 * @op: the operation, with at least one retired object; sets @op->backoff if the
 *	caller should go on to snapset_reclaim_throttle()
 *
 * Context: Any context but NMI.
 */
void snapset_reclaim(struct snapset_op *op)
{
	/* One large table is no flood, so it counts for no more than the limit. */
	unsigned long bytes = min_t(unsigned long, op->retired_bytes,
				    READ_ONCE(snapset_limits.retired_bytes));
	unsigned int lane = (unsigned long)op->retired / 64 % SNAPSET_BIN_LANES;
	struct bin *bin = get_cpu_ptr(bins);

	this_cpu_add(bins->retired, bytes);
	if (unlikely(add_retired(op, &bin->open[lane])))
		start_batch(bin);
	put_cpu_ptr(bins);

	if (unlikely(over_limit(bin))) {
		op->backoff = true;
		if (flooded(bin) && !READ_ONCE(snapset_flood_hint))
			WRITE_ONCE(snapset_flood_hint, true);
	}
	op->retired = NULL;
	op->retired_bytes = 0;
}

/* Hold a writer back, so that a walk can end before the logs are full. */
void snapset_pace(unsigned int microseconds, bool may_sleep)
{
	if (may_sleep)
		fsleep(microseconds);
	else
		udelay(microseconds);
}

static bool has_freed(const struct bin *bin, unsigned long goal)
{
	return (long)(goal - READ_ONCE(bin->freed)) <= 0;
}

/*
 * Sleep for a tick, and then while this CPU's bin is over its limit. Others may
 * keep it there for ever, so wait only for what is in it now.
 */
void snapset_reclaim_throttle(void)
{
	const struct bin *bin = raw_cpu_ptr(bins);
	unsigned long goal = READ_ONCE(bin->retired);

	while (snapset_nap() && over_limit(bin) && !has_freed(bin, goal))
		;
}

bool snapset_reclaim_check_flood(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		if (flooded(per_cpu_ptr(bins, cpu)))
			return true;
	WRITE_ONCE(snapset_flood_hint, false);
	return false;
}

/* Sleep until all that is retired by now is freed. Returns whether there was any. */
bool snapset_reclaim_wait(void)
{
	bool waited = false;
	int cpu;

	for_each_possible_cpu(cpu) {
		const struct bin *bin = per_cpu_ptr(bins, cpu);
		unsigned long goal = READ_ONCE(bin->retired);

		while (!has_freed(bin, goal) && snapset_nap())
			waited = true;
	}
	return waited;
}

bool snapset_reclaim_busy(void)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		const struct bin *bin = per_cpu_ptr(bins, cpu);

		if (has_open_objects(bin))
			return true;
		/* R2: pairs with start_batch(), which sets busy and then empties the lists. */
		smp_rmb();
		if (READ_ONCE(bin->busy))
			return true;
	}
	return false;
}

unsigned long snapset_reclaim_bytes(void)
{
	unsigned long bytes = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		bytes += backlog(per_cpu_ptr(bins, cpu));
	return bytes;
}

int snapset_reclaim_init(void)
{
	int cpu;

	bins = alloc_percpu(struct bin);
	if (!bins)
		return -ENOMEM;
	for_each_possible_cpu(cpu)
		INIT_RCU_WORK(&per_cpu_ptr(bins, cpu)->work, free_batch);

	/* Bound, so that objects are freed by the CPU that has them in its cache. */
	snapset_workqueue = alloc_workqueue("snapset",
					    WQ_PERCPU | WQ_CPU_INTENSIVE | WQ_MEM_RECLAIM, 0);
	if (!snapset_workqueue) {
		free_percpu(bins);
		return -ENOMEM;
	}
	return 0;
}

/* After snapset_core_flush(). */
void snapset_reclaim_exit(void)
{
	destroy_workqueue(snapset_workqueue);
	free_percpu(bins);
}
