// SPDX-License-Identifier: GPL-2.0
/*
 * An RCU whose grace periods end as early as they may: in the very step that ends
 * the last section they wait for. The work that waited then runs at once, unless
 * the scenario has a thread for it.
 *
 * A section sees all that came before any grace period that does not wait for it,
 * which would hide many a missing barrier. So with MEMORY_LAZY, grace periods for
 * work items begin only when some thread sleeps, or after the run.
 */
#include "machine.h"

bool in_work;
u64 shim_clock = NSEC_PER_SEC;

/* Bits of the threads that are inside a section. */
static unsigned int readers;
/* For each thread, the readers that its synchronize_rcu() waits for. */
static unsigned int awaited[MAX_THREADS + 1];
/* Bits of the threads for which another has run work since they last woke. */
static unsigned int news;
/* Work whose grace period has not begun, work that waits for it, and work that can run. */
static struct work_struct *held, *delayed, *ready;
/* Work items that have ended, and how many must have for a flush to. */
static unsigned int finished, flush_goal;
static bool working, unloaded;
/* Work that needs no grace period has been queued in this run. */
static bool summoned;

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
	weak_acquire(WEAK_PAST);
	working = true;
	work->func(work);
	working = false;
	finished++;
	races_write(PLACE_RCU, __ATOMIC_RELEASE, true);
	weak_release(WEAK_PAST);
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
	WARN_ON_ONCE(readers || held || delayed || ready);
	finished = 0;
	unloaded = false;
	summoned = false;
	news = ~0U;
}

bool rcu_wait_over(const struct thread *thread)
{
	if (thread->wait == WAIT_GRACE_PERIOD)
		return !awaited[thread->id];
	if (thread->wait == WAIT_FLUSH)
		return finished >= flush_goal;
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
		weak_acquire(WEAK_GRACE);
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
	weak_release(WEAK_PAST);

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
		fail("bad context: outside a section at %s", where);
}

/* Either end of a grace period. */
static void order_sections(void)
{
	weak_fence(__ATOMIC_SEQ_CST);
	weak_release(WEAK_GRACE);
}

static void start_held(void)
{
	order_sections();
	while (held) {
		struct work_struct *work = held;

		held = work->next;
		to_rcu_work(work)->rcu.readers = readers;
		append(readers ? &delayed : &ready, work);
	}
	run_ready();
}

/* Begin the grace periods that were put off. */
void rcu_hurry(void)
{
	if (held) {
		weak_acquire(WEAK_PAST);
		start_held();
	}
}

void synchronize_rcu(void)
{
	might_sleep();
	sched_step();
	touch(PLACE_RCU, TOUCH_WRITE);
	order_sections();
	awaited[running->id] = readers;
	sched_wait(WAIT_GRACE_PERIOD);
	races_read(PLACE_RCU, __ATOMIC_ACQUIRE);
	weak_acquire(WEAK_PAST);
	order_sections();
}

/* A thread that sleeps again has no cause to wake until some work has run. */
long schedule_timeout_killable(long ticks)
{
	might_sleep();
	sched_step();
	touch(PLACE_RCU, TOUCH_WRITE);
	rcu_hurry();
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
	if (memory_is_heap(work))
		memory_check(work, sizeof(*work));
	if (unloaded && running->id != MAIN_THREAD)
		fail("unload race: work is queued after the drain");
	weak_fence(__ATOMIC_SEQ_CST);
	weak_release(WEAK_PAST);
	touch(PLACE_RCU, TOUCH_WRITE);
	races_write(PLACE_RCU, __ATOMIC_RELEASE, true);
	return !work->pending++;
}

bool queue_work(struct workqueue_struct *queue, struct work_struct *work)
{
	if (!claim(work))
		return false;
	append(&ready, work);
	summoned = true;
	/* Such work has steps of its own, so the scenario needs a thread for it. */
	WARN_ON_ONCE(!machine.worker);
	return true;
}

bool queue_rcu_work(struct workqueue_struct *queue, struct rcu_work *work)
{
	if (!claim(&work->work))
		return false;
	append(&held, &work->work);
	if (machine.memory != MEMORY_LAZY || running->id == MAIN_THREAD)
		start_held();
	return true;
}

void cancel_delayed_work_sync(struct delayed_work *work)
{
	struct work_struct **link = &ready;

	touch(PLACE_RCU, TOUCH_WRITE);
	while (*link && *link != &work->work)
		link = &(*link)->next;
	if (*link) {
		*link = work->work.next;
		finished++;
	}
}

/* This and flush_workqueue() wait for no work that is queued after they begin. */
void rcu_barrier(void)
{
	touch(PLACE_RCU, TOUCH_WRITE);
	rcu_hurry();
	if (delayed)
		synchronize_rcu();
}

void flush_workqueue(struct workqueue_struct *queue)
{
	const struct work_struct *work;

	sched_step();
	touch(PLACE_RCU, TOUCH_WRITE);
	run_ready();
	flush_goal = finished + working;
	for (work = ready; work; work = work->next)
		flush_goal++;
	sched_wait(WAIT_FLUSH);
	races_read(PLACE_RCU, __ATOMIC_ACQUIRE);
	weak_acquire(WEAK_PAST);
}

/* The module's code is about to go, once the work item that is running has ended. */
void rcu_forbid_work(void)
{
	touch(PLACE_RCU, TOUCH_WRITE);
	if (held || delayed || ready)
		fail("unload race: work is left after the drain");
	unloaded = true;
}

void rcu_require_work(void)
{
	touch(PLACE_RCU, TOUCH_WRITE);
	if (!summoned && !running->faulted)
		fail("no progress: an update has returned, and no worker has been told");
}

struct workqueue_struct *alloc_workqueue(const char *name, unsigned int flags, int active)
{
	return kmalloc(1, GFP_KERNEL);
}

void destroy_workqueue(struct workqueue_struct *queue)
{
	rcu_forbid_work();
	flush_workqueue(queue);
	kfree(queue);
}
