// SPDX-License-Identifier: GPL-2.0
/*
 * Drains that lose nothing. What a drain has taken goes back into the set unless its
 * consumer acknowledges it. Until then it still counts against the limits on memory, so
 * going back past them takes no more than was admitted, and the set can still be listed.
 */
#include <linux/log2.h>
#include <linux/math64.h>

#include "api/ops.h"

/**
 * struct snapset_drained - what a drain has taken
 * @set: the set, to which it has a reference
 * @view: the entries
 * @op: how they go back: SNAPSET_OP_ADD or SNAPSET_OP_INSERT
 * @taken: when, by snapset_clock()
 * @owed: how many of them have yet to go back; 0 once they are the consumer's
 * @charge: what those count against the limit on sets
 * @work: puts them back
 */
struct snapset_drained {
	struct snapset *set;
	struct snapset_view *view;
	u32 op;
	u64 taken;
	long owed;
	long charge;
	struct work_struct work;
};

/* What is left by now of the life of @entry, or 0 if entries do not expire. */
static u64 life_left(const struct snapset_drained *drained, const void *entry)
{
	u32 shape = drained->set->shape;
	u64 life, passed;

	if (!(shape & SNAPSET_EXPIRING))
		return 0;
	life = *(const u64 *)(entry + snapset_timeout_offset(shape));
	if (life == SNAPSET_FOREVER)
		return life;
	passed = div_u64(snapset_clock() - drained->taken, NSEC_PER_SEC);
	return life > passed ? life - passed : 1;
}

/* Medians go first, as ascending keys would make a list of an unbalanced tree. */
static void put_back(struct work_struct *work)
{
	struct snapset_drained *drained = container_of(work, struct snapset_drained, work);
	size_t i, step, count = drained->view->count;
	long share = drained->charge / count;

	for (step = rounddown_pow_of_two(count); step; step /= 2) {
		for (i = step - 1; i < count; i += 2 * step) {
			const void *entry = snapset_view_key(drained->view, i);

			snapset_store_back(drained->set, drained->op, entry,
					   life_left(drained, entry));
			atomic_long_sub(share, &snapset_set_bytes);
			drained->charge -= share;
			atomic_long_dec(&drained->set->quota.drained);
			drained->owed--;
			cond_resched();
		}
	}
}

/**
 * snapset_drain - empty a set in one step, and keep what it held
 * @set: the set
 * @shape: its shape
 * @flags: SNAPSET_DRAIN_*
 * @view: receives the entries, which last until snapset_drain_end()
 *
 * Context: Process context. Waits for a grace period.
 * Return: The drain; or, with the set unchanged, ERR_PTR() of an error of
 * snapset_kv_replace().
 */
struct snapset_drained *snapset_drain(struct snapset *set, u32 shape, u32 flags,
				      struct snapset_view **view)
{
	bool sum = (shape & SNAPSET_VALUE_MASK) == SNAPSET_VALUE_U64 &&
		   !(flags & SNAPSET_DRAIN_KEEP_NEWER);
	struct snapset_drained *drained;
	int err;

	if (flags & ~SNAPSET_DRAIN_KEEP_NEWER)
		return ERR_PTR(-EINVAL);
	drained = kzalloc(sizeof(*drained), SNAPSET_GFP);
	if (!drained)
		return ERR_PTR(snapset_refuse(set, -ENOMEM));
	err = snapset_exchange_body(set, shape, NULL, 0, view, &drained->charge);
	if (err) {
		kfree(drained);
		return ERR_PTR(err);
	}
	drained->set = snapset_hold(set);
	drained->view = *view;
	drained->op = sum ? SNAPSET_OP_ADD : SNAPSET_OP_INSERT;
	drained->taken = snapset_clock();
	drained->owed = drained->view->count;
	atomic_long_add(drained->owed, &set->quota.drained);
	return drained;
}

/**
 * snapset_drain_ack - take a drain's entries for good
 * @drained: the drain, which may have been acknowledged already
 *
 * Context: Any context.
 */
void snapset_drain_ack(struct snapset_drained *drained)
{
	atomic_long_sub(xchg(&drained->owed, 0), &drained->set->quota.drained);
	atomic_long_sub(xchg(&drained->charge, 0), &snapset_set_bytes);
}

/**
 * snapset_drain_end - put a drain's entries back unless it was acknowledged, and free it
 * @drained: the drain
 *
 * A worker does it, as the caller may have been killed or its cgroup may be full.
 *
 * Context: Process context. Sleeps, whatever signal arrives, until every entry is back.
 */
void snapset_drain_end(struct snapset_drained *drained)
{
	if (drained->owed) {
		INIT_WORK(&drained->work, put_back);
		/* Not our own queue, whose rescuer must stay free to release memory. */
		queue_work(system_long_wq, &drained->work);
		/* In naps, as one unbroken wait for millions of keys could count as hung. */
		while (work_busy(&drained->work))
			schedule_timeout_idle(1);
		flush_work(&drained->work);
	}
	snapset_drain_ack(drained);
	snapset_view_free(drained->view);
	snapset_put(drained->set);
	kfree(drained);
}
