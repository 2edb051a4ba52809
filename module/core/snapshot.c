// SPDX-License-Identifier: GPL-2.0
/* Taking a snapshot: the paper's Iterate. */
#include "core/view.h"

/* Collectors for other ranges that a snapshot helps before it insists. */
#ifndef SNAPSET_PATIENCE
#define SNAPSET_PATIENCE	16
#endif

/*
 * Take part in one collector. Returns the view, ERR_PTR() of -ERANGE if the
 * collector covered another range or of -EAGAIN if it was poisoned, or an error.
 */
static struct snapset_view *try_snapshot(struct snapset *set, struct snapset_body *body,
					 u64 first, u64 last, u32 flags)
{
	struct snapset_collector *collector;
	const struct snapset_haul *haul;
	struct snapset_view *view;

	collector = snapset_collector_enter(set, body, first, last);
	if (!collector)
		return ERR_PTR(-ENOMEM);

	haul = snapset_collector_finish(body, collector);
	if (IS_ERR(haul)) {
		view = ERR_CAST(haul);
	} else if (first < collector->first || last > collector->last) {
		view = ERR_PTR(-ERANGE);
	} else {
		size_t reports = snapset_logs_seal(collector);

		atomic64_add(reports, &set->reports);
		view = snapset_merge(collector, haul, reports, body->ops->ordered,
				     first, last, flags);
	}
	snapset_collector_leave(body, collector);
	return view;
}

/**
 * snapset_snapshot - list a set as it was at one instant during the call
 * @set: the set
 * @first: lowest key wanted
 * @last: highest key wanted
 * @flags: SNAPSET_SNAPSHOT_UNSORTED to accept any order, and
 *	SNAPSET_SNAPSHOT_COUNT_ONLY to get no keys
 *
 * Writers keep going, and no change to the set makes this fail. It waits for no
 * other thread and no grace period, unless throttled as writers are. It takes time
 * in proportion to the range on a tree and to the whole set on a hash set; beside
 * other snapshots of the set, up to the time that theirs take.
 *
 * Context: Process context. May sleep. Only fatal signals interrupt it.
 * Return: A view for snapset_view_free(), or ERR_PTR() of -EINVAL, -ENOMEM,
 * -ENOBUFS if views hold too much memory, or -EINTR if the caller was killed.
 */
struct snapset_view *snapset_snapshot(struct snapset *set, u64 first, u64 last, u32 flags)
{
	unsigned int helped = 0, overflows = 0;
	struct snapset_view *view;

	might_sleep();
	if (first > last || flags & ~(SNAPSET_SNAPSHOT_UNSORTED | SNAPSET_SNAPSHOT_COUNT_ONLY))
		return ERR_PTR(-EINVAL);

	for (;;) {
		struct snapset_body *body = snapset_body_get(set);

		view = try_snapshot(set, body, first, last, flags);
		snapset_body_put(body);

		if (view == ERR_PTR(-ERANGE)) {
			if (++helped == SNAPSET_PATIENCE)
				atomic_inc(&set->hungry);
		} else if (view == SNAPSET_POISON) {
			/* A hint for whoever makes the next collector; races do no harm. */
			if (++overflows > READ_ONCE(set->overflows))
				WRITE_ONCE(set->overflows, overflows);
			atomic64_inc(&set->restarts);
		} else {
			break;
		}
		if (fatal_signal_pending(current)) {
			view = ERR_PTR(-EINTR);
			break;
		}
		cond_resched();
	}

	if (helped >= SNAPSET_PATIENCE)
		atomic_dec(&set->hungry);
	if (overflows)
		WRITE_ONCE(set->overflows, 0);
	if (!IS_ERR(view))
		atomic64_inc(&set->snapshots);
	return view;
}
