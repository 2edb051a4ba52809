// SPDX-License-Identifier: GPL-2.0
/*
 * Drains that lose nothing. What a drain has taken goes back into the set unless its
 * consumer acknowledges it. Until then it still counts against the limits on memory, so
 * going back past them takes about what was admitted, and the set can still be listed.
 */
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/sizes.h>

#include "api/ops.h"

/**
 * struct snapset_drained - what a drain has taken
 * @set: the set, to which it has a reference
 * @view: the entries
 * @op: how they go back: SNAPSET_OP_ADD or SNAPSET_OP_INSERT
 * @debt: what those that have yet to go back count for; 0 once they are the consumer's
 * @work: puts them back
 */
struct snapset_drained {
	struct snapset *set;
	struct snapset_view *view;
	u32 op;
	struct snapset_debt debt;
	struct work_struct work;
};

/*
 * The deadline of @entry, or 0. A view has whole seconds, so this is the whole second of the
 * clock that rounds to those. Going back any number of times then moves it only once.
 */
static u64 deadline_of(const struct snapset_view *view, const void *entry)
{
	u64 life, then = container_of(view, struct snapset_buffer, view)->exported;

	if (!(view->shape & SNAPSET_EXPIRING))
		return 0;
	life = *(const u64 *)(entry + snapset_timeout_offset(view->shape));
	return life == SNAPSET_FOREVER ? SNAPSET_NEVER :
					 (div_u64(then, NSEC_PER_SEC) + life) * NSEC_PER_SEC;
}

static void pay_off(struct snapset_drained *drained, long keys, long bytes)
{
	atomic_long_sub(keys, &drained->set->quota.drained);
	atomic_long_sub(bytes, &snapset_set_bytes);
}

/* Medians go first, as ascending keys would make a list of an unbalanced tree. */
static void put_back(struct work_struct *work)
{
	struct snapset_drained *drained = container_of(work, struct snapset_drained, work);
	size_t i, step, count = drained->view->count;
	long share = drained->debt.bytes / count;

	for (step = rounddown_pow_of_two(count); step; step /= 2) {
		for (i = step - 1; i < count; i += 2 * step) {
			const void *entry = snapset_view_key(drained->view, i);

			snapset_store_back(drained->set, drained->op, entry,
					   deadline_of(drained->view, entry));
			pay_off(drained, 1, share);
			drained->debt.bytes -= share;
			/* Before Linux 6.5, only sleeping lets this CPU's other work run. */
			if (!(--drained->debt.keys % SZ_16K))
				snapset_nap();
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
	err = snapset_exchange_body(set, shape, NULL, 0, view, &drained->debt);
	if (err) {
		kfree(drained);
		return ERR_PTR(err);
	}
	drained->set = snapset_hold(set);
	drained->view = *view;
	drained->op = sum ? SNAPSET_OP_ADD : SNAPSET_OP_INSERT;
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
	pay_off(drained, xchg(&drained->debt.keys, 0), xchg(&drained->debt.bytes, 0));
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
	if (drained->debt.keys) {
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
