// SPDX-License-Identifier: GPL-2.0
/*
 * The sweeper. When the earliest deadline that a body has heard of arrives, it walks the
 * body, deletes what is overdue, and learns the next one. An index by deadline would spare
 * that walk, but every store would pay to keep it.
 */
#include <linux/jiffies.h>
#include <linux/preempt.h>

#include "core/protocol.h"
#include "ext/expiry.h"

/* Sweeps work a step at a time, and all together for one part in DUTY of the time. */
#define STEP_NS		(10 * NSEC_PER_MSEC)
#define DUTY		4
/* From the start of one sweep to that of the next, so that each deletes many. */
#define PERIOD_NS	(200 * NSEC_PER_MSEC)
#define LONGEST_NAP_NS	(3600ULL * NSEC_PER_SEC)

/* Sweepers that are at a step or resting after one. They share the time. */
static atomic_t busy_sweepers;

/* Returns whether @deadline is now the earliest. */
static bool bring_forward(struct snapset_expiry *expiry, u64 deadline)
{
	s64 due = atomic64_read(&expiry->due);

	while (deadline < due)
		if (atomic64_try_cmpxchg(&expiry->due, &due, deadline))
			return true;
	return false;
}

/* A cell with @deadline has been linked or swapped in, which was the full barrier T1. */
void snapset_expiry_expect(struct snapset_expiry *expiry, u64 deadline)
{
	if (likely(deadline >= atomic64_read(&expiry->due)))
		return;
	/* Stores with later deadlines rely on this one to go on and tell the worker. */
	preempt_disable();
	/* The worker alone sets its timer, as it knows of a sweep in progress. */
	if (bring_forward(expiry, deadline))
		mod_delayed_work(snapset_workqueue, &expiry->work, 0);
	preempt_enable();
}

static bool overdue(const struct snapset_cell *cell, struct snapset_layout layout, u64 now)
{
	return snapset_cell_deadline(cell, layout) <= now;
}

/*
 * Delete @key if its deadline is not after @now, and return whether that was so. The very
 * cell that is overdue is marked, so a renewal either comes first or finds no key.
 */
bool snapset_expire_key(struct snapset_expiry *expiry, struct snapset_key key, u64 now)
{
	struct snapset_body *body = expiry->body;
	bool deleted = false;
	struct snapset_op op;

	snapset_op_init(&op, body->layout, key);
	rcu_read_lock();
	/* A fetch reads the body a grace period after setting this. */
	if (!READ_ONCE(expiry->stopped))
		deleted = snapset_delete_key(body, body->layout, &op, NULL, overdue, now);
	/* The sweeper rests anyway. */
	op.pace = 0;
	snapset_body_unlock(body, &op, GFP_NOWAIT);
	return deleted;
}

static bool step_is_over(u64 start)
{
	return snapset_clock() - start >= STEP_NS;
}

/* Deal with the rest of the slice, or with as much as fits the step that began at @now. */
static void sweep_slice(struct snapset_expiry *expiry, u64 now)
{
	unsigned int last = snapset_entry_words(expiry->body->layout) - 1;
	u64 earliest = SNAPSET_NEVER;
	const u64 *entry;

	while ((entry = snapset_span_next(&expiry->left, expiry->body->layout))) {
		if (entry[last] > now) {
			earliest = min(earliest, entry[last]);
			continue;
		}
		snapset_expire_key(expiry, snapset_key_at(entry), now);
		if (step_is_over(now))
			break;
	}
	bring_forward(expiry, earliest);
}

static void set_busy(struct snapset_expiry *expiry, bool busy)
{
	if (busy != expiry->busy)
		atomic_add(busy ? 1 : -1, &busy_sweepers);
	expiry->busy = busy;
}

/* Sweep from @now for a step. */
static void sweep(struct snapset_expiry *expiry, u64 now)
{
	struct snapset_walker *walker = &expiry->walker;
	struct snapset_span *left = &expiry->left;
	u64 worked;
	int err;

	set_busy(expiry, true);
	if (!expiry->sweeping) {
		/* T1: either the walk sees a store's cell, or that store sees this. */
		atomic64_xchg(&expiry->due, SNAPSET_NEVER);
		snapset_walker_start(walker, expiry->body, &SNAPSET_ALL_KEYS, NULL);
		expiry->started = now;
	}
	do {
		err = left->at != left->end ? 0 : snapset_walker_next(walker, left);
		sweep_slice(expiry, now);
		expiry->sweeping = left->at != left->end || !walker->walk.done;
		cond_resched();
	} while (!err && expiry->sweeping && !step_is_over(now));

	/* A step overruns by one deletion or one slice, so any more is time off the CPU. */
	worked = min_t(u64, snapset_clock() - now, 2 * STEP_NS);
	expiry->rested = now + worked * DUTY * atomic_read(&busy_sweepers);
	if (err)
		expiry->rested += PERIOD_NS;
	if (!expiry->sweeping)
		snapset_walker_stop(walker);
}

/* When the worker next has something to do: to end its rest, or to take a step. */
static u64 next_step(struct snapset_expiry *expiry, u64 now)
{
	if (now < expiry->rested)
		return expiry->rested;
	set_busy(expiry, false);
	if (expiry->sweeping)
		return 0;
	return max_t(u64, expiry->started + PERIOD_NS, atomic64_read(&expiry->due));
}

static void sweep_work(struct work_struct *work)
{
	struct snapset_expiry *expiry = container_of(to_delayed_work(work), struct snapset_expiry,
						     work);
	u64 now = snapset_clock(), nap;

	if (READ_ONCE(expiry->stopped))
		return;
	if (now >= next_step(expiry, now)) {
		sweep(expiry, now);
		now = snapset_clock();
	}
	nap = max(next_step(expiry, now), now);
	if (nap == SNAPSET_NEVER)
		return;
	/* The timer wheel may be an eighth late, so wake early and look again. */
	nap = min_t(u64, nap - now, LONGEST_NAP_NS);
	queue_delayed_work(snapset_workqueue, &expiry->work, nsecs_to_jiffies(nap - nap / 8) + 1);
}

/* Make and start the sweeper of a complete @body that holds @entries, or return NULL. Sleeps. */
struct snapset_expiry *snapset_expiry_create(struct snapset_body *body, struct snapset_op *op,
					     const u64 *entries, size_t count)
{
	unsigned int words = snapset_entry_words(body->layout);
	struct snapset_expiry *expiry;
	u64 earliest = SNAPSET_NEVER;
	size_t i;

	expiry = snapset_alloc(op, sizeof(*expiry), SNAPSET_GFP | __GFP_ZERO);
	if (!expiry)
		return NULL;
	atomic64_set(&expiry->due, SNAPSET_NEVER);
	expiry->body = body;
	INIT_DELAYED_WORK(&expiry->work, sweep_work);
	for (i = 1; i <= count; i++) {
		earliest = min(earliest, entries[i * words - 1]);
		snapset_resched(i);
	}
	snapset_expiry_expect(expiry, earliest);
	return expiry;
}

/* Stop the sweeper of a body that gets no more stores, and free it; or take NULL. Sleeps. */
void snapset_expiry_free(struct snapset_expiry *expiry)
{
	if (!expiry)
		return;
	cancel_delayed_work_sync(&expiry->work);
	set_busy(expiry, false);
	snapset_walker_stop(&expiry->walker);
	kfree(expiry);
}
