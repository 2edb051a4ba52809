// SPDX-License-Identifier: GPL-2.0
/*
 * An RCU whose grace periods end as early as they may: in the very step that ends
 * the last section they wait for. The work that waited then runs at once, unless
 * the scenario has a thread for it.
 */
#include "machine.h"

bool in_work;

/* Bits of the threads that are inside a section. */
static unsigned int readers;
/* For each thread, the readers that its synchronize_rcu() waits for. */
static unsigned int awaited[MAX_THREADS + 1];
/* Bits of the threads for which another has run work since they last woke. */
static unsigned int news;
/* Work that waits for its grace period, and work that can run. */
static struct work_struct *delayed, *ready;

static void append(struct work_struct **list, struct work_struct *work)
{
	while (*list)
		list = &(*list)->next;
	work->next = NULL;
	*list = work;
}

static void run_one(void)
{
	struct work_struct *work = ready;

	ready = work->next;
	work->pending = 0;
	touch(PLACE_RCU, TOUCH_WRITE);
	races_read(PLACE_RCU, __ATOMIC_ACQUIRE);
	work->func(work);
	touch(PLACE_RCU, TOUCH_WRITE);
	news |= ~BIT(running->id);
}

static void run_ready(void)
{
	if (in_work || (machine.worker && running->id != MAIN_THREAD))
		return;
	in_work = true;
	while (ready)
		run_one();
	in_work = false;
}

/* The body of a worker thread, which ends after all the others. */
void rcu_run_worker(void)
{
	running->may_wait = BIT(WAIT_WORK);
	for (;;) {
		sched_step();
		touch(PLACE_RCU, TOUCH_WRITE);
		sched_wait(WAIT_WORK);
		if (!ready)
			break;
		run_one();
	}
}

void rcu_reset(void)
{
	WARN_ON_ONCE(readers || delayed || ready);
	news = ~0U;
}

bool rcu_wait_over(const struct thread *thread)
{
	if (thread->wait == WAIT_GRACE_PERIOD)
		return !awaited[thread->id];
	return thread->wait == WAIT_TICK ? !!(news & BIT(thread->id)) : !!ready;
}

void rcu_read_lock(void)
{
	running->sections++;
}

void rcu_enter_section(void)
{
	if (!(readers & BIT(running->id))) {
		readers |= BIT(running->id);
		touch(PLACE_RCU, TOUCH_READ);
	}
}

void rcu_read_unlock(void)
{
	unsigned int id, self = BIT(running->id), awaiting = 0;
	struct work_struct **link = &delayed;

	if (--running->sections || !(readers & self))
		return;
	readers &= ~self;
	races_write(PLACE_RCU, __ATOMIC_RELEASE, true);

	for (id = 0; id < machine.threads; id++) {
		awaiting |= awaited[id];
		awaited[id] &= ~self;
	}
	while (*link) {
		struct work_struct *work = *link;
		struct rcu_head *head = &to_rcu_work(work)->rcu;

		awaiting |= head->readers;
		head->readers &= ~self;
		if (head->readers) {
			link = &work->next;
		} else {
			*link = work->next;
			append(&ready, work);
		}
	}
	touch(PLACE_RCU, awaiting & self ? TOUCH_WRITE : TOUCH_READ);
	run_ready();
}

void explore_in_section(const char *where)
{
	if (!running->sections)
		fail("bad context: rcu_dereference() outside a section at %s", where);
}

void synchronize_rcu(void)
{
	might_sleep();
	sched_step();
	touch(PLACE_RCU, TOUCH_WRITE);
	awaited[running->id] = readers;
	sched_wait(WAIT_GRACE_PERIOD);
	races_read(PLACE_RCU, __ATOMIC_ACQUIRE);
}

/* A thread that sleeps again has no cause to wake until some work has run. */
long schedule_timeout_killable(long ticks)
{
	might_sleep();
	sched_step();
	touch(PLACE_RCU, TOUCH_WRITE);
	sched_yield_here();
	if (!fatal_signal_pending(current))
		sched_wait(WAIT_TICK);
	touch(PLACE_RCU, TOUCH_WRITE);
	news &= ~BIT(running->id);
	return 0;
}

static bool claim(struct work_struct *work)
{
	sched_step();
	memory_check(work, sizeof(*work));
	touch(PLACE_RCU, TOUCH_WRITE);
	races_write(PLACE_RCU, __ATOMIC_RELEASE, true);
	return !work->pending++;
}

bool queue_work(struct workqueue_struct *queue, struct work_struct *work)
{
	if (!claim(work))
		return false;
	append(&ready, work);
	/* Such work has steps of its own, so the scenario needs a thread for it. */
	WARN_ON_ONCE(!machine.worker);
	return true;
}

bool queue_rcu_work(struct workqueue_struct *queue, struct rcu_work *work)
{
	if (!claim(&work->work))
		return false;
	work->rcu.readers = readers;
	append(readers ? &delayed : &ready, &work->work);
	run_ready();
	return true;
}

/* The rest is for the main thread, which runs alone. */
void rcu_barrier(void)
{
	WARN_ON_ONCE(delayed);
}

void flush_workqueue(struct workqueue_struct *queue)
{
	run_ready();
}

struct workqueue_struct *alloc_workqueue(const char *name, unsigned int flags, int active)
{
	return kmalloc(1, GFP_KERNEL);
}

void destroy_workqueue(struct workqueue_struct *queue)
{
	kfree(queue);
}
