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

/* Sweeps take turns of at most a step, and together work for one part in DUTY of the time. */
#define STEP_NS		(10 * NSEC_PER_MSEC)
#define DUTY		4
/* From the start of one sweep to that of the next, so that each deletes many. */
#define PERIOD_NS	(200 * NSEC_PER_MSEC)
#define LONGEST_NAP_NS	(3600ULL * NSEC_PER_SEC)

/* The latest turn that any sweeper has been given. */
static atomic64_t last_turn;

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

/*
 * Return the next turn of a sweeper whose step began at @start. A step overruns by one
 * deletion or one slice's walk, so any more is time off the CPU, for which nobody rests.
 */
static u64 next_turn(u64 start)
{
	u64 turn, worked = min_t(u64, snapset_clock() - start, 2 * STEP_NS);
	s64 last = atomic64_read(&last_turn);

	do {
		turn = max_t(u64, last, start) + worked * DUTY;
	} while (!atomic64_try_cmpxchg(&last_turn, &last, turn));
	return turn;
}

/* Sweep from @now for a step. */
static void sweep(struct snapset_expiry *expiry, u64 now)
{
	struct snapset_walker *walker = &expiry->walker;
	struct snapset_span *left = &expiry->left;
	int err;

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

	expiry->not_before = max(next_turn(now), err ? now + PERIOD_NS : 0);
	if (!expiry->sweeping) {
		snapset_walker_stop(walker);
		expiry->not_before = max(expiry->not_before, expiry->started + PERIOD_NS);
	}
}

static u64 next_step(const struct snapset_expiry *expiry)
{
	return max_t(u64, expiry->not_before, expiry->sweeping ? 0 : atomic64_read(&expiry->due));
}

static void sweep_work(struct work_struct *work)
{
	struct snapset_expiry *expiry = container_of(to_delayed_work(work), struct snapset_expiry,
						     work);
	u64 now = snapset_clock(), nap;

	if (READ_ONCE(expiry->stopped))
		return;
	if (now >= next_step(expiry)) {
		sweep(expiry, now);
		now = snapset_clock();
	}
	nap = max(next_step(expiry), now);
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
	snapset_walker_stop(&expiry->walker);
	kfree(expiry);
}
