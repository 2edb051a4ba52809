// SPDX-License-Identifier: GPL-2.0
/* Taking a snapshot: the paper's Iterate. */
#include "api/shape.h"
#include "api/snapshot.h"

/* Collectors for other ranges that a snapshot helps before it insists. */
#ifndef SNAPSET_PATIENCE
#define SNAPSET_PATIENCE	16
#endif

/* How often a snapshot that cannot afford a chain, or another's wider range, tries again. */
#define MAX_DEFERRALS		64

static struct snapset_view *collect(const struct snapset_request *request,
				    struct snapset_body *body, struct snapset_collector *collector,
				    struct snapset_budget *budget)
{
	const struct snapset_list *list = snapset_collector_finish(body, collector, NULL, budget);
	size_t reports, bytes;

	if (IS_ERR(list))
		return ERR_CAST(list);
	if (!snapset_range_covers(&collector->range, &request->range, body->layout.tail))
		return ERR_PTR(-ERANGE);

	reports = snapset_logs_seal(collector);
	bytes = snapset_merge_bytes(reports, body->layout);
	/* Either flag spares an unordered set the sort. */
	if (!body->ops->ordered && !request->flags)
		bytes += snapset_sort_bytes(snapset_list_count(list) + reports, body->layout);
	if (!snapset_budget_charge(budget, bytes))
		return ERR_PTR(-EBUSY);
	atomic64_add(reports, &request->set->reports);
	return snapset_merge(collector, list, reports, body->ops->ordered, request->set->shape,
			     &request->range, request->flags);
}

/* Whether @view failed for memory that went on a chain or a range that @request can do without. */
static bool lacked_for_extra(const struct snapset_request *request, const struct snapset_body *body,
			     const struct snapset_collector *collector, bool chain,
			     const struct snapset_view *view)
{
	if (chain)
		return !request->for_feed && (view == ERR_PTR(-ENOMEM) || view == ERR_PTR(-EBUSY));
	return view == ERR_PTR(-ENOMEM) &&
	       !snapset_range_covers(&request->range, &collector->range, body->layout.tail);
}

/*
 * Take part in one collector. Besides a view or a final error, this may return
 * SNAPSET_POISON, or ERR_PTR() of -ERANGE if the collector covered another range
 * or of -EBUSY if there may be memory for another try later.
 */
static struct snapset_view *try_snapshot(struct snapset_request *request)
{
	struct snapset_budget budget = { .account = snapset_current_account(SNAPSET_FOR_SNAPSHOT) };
	struct snapset_body *body = snapset_body_get(request->set);
	struct snapset_view *view = ERR_PTR(-ENOMEM);
	struct snapset_collector *collector;

	collector = snapset_collector_enter(request->set, body, &request->range);
	if (collector) {
		bool chain = snapset_chain_wanted(request, body, collector);

		view = chain ? snapset_chain_collect(request, body, collector, &budget) :
			       collect(request, body, collector, &budget);
		if (lacked_for_extra(request, body, collector, chain, view) &&
		    request->deferrals++ < MAX_DEFERRALS)
			view = ERR_PTR(-EBUSY);
		if (budget.published)
			snapset_budget_move(&collector->budget, &budget);
		if (snapset_collector_leave(body, collector))
			snapset_reclaim_throttle();
	}
	snapset_budget_release(&budget);
	snapset_body_put(body);
	return view;
}

/* Take part in collectors until one serves @request. Returns as snapset_kv_snapshot() does. */
struct snapset_view *snapset_iterate(struct snapset_request *request)
{
	unsigned int helped = 0, overflows = 0;
	struct snapset *set = request->set;
	struct snapset_view *view;

	for (;;) {
		view = try_snapshot(request);
		if (view == ERR_PTR(-EBUSY)) {
			snapset_nap();
		} else if (view == ERR_PTR(-ERANGE)) {
			if (++helped == SNAPSET_PATIENCE)
				atomic_inc(&set->starving);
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
		atomic_dec(&set->starving);
	if (overflows)
		WRITE_ONCE(set->overflows, 0);
	if (!IS_ERR(view))
		atomic64_inc(&set->snapshots);
	return view;
}

/* Move one end of a range to the caller's @key, unless that is NULL. */
static void set_bound(const struct snapset *set, u64 *lead, u64 *tail, const void *key)
{
	u64 words[SNAPSET_KEY_WORDS];

	if (!key)
		return;
	*lead = snapset_key_import(set->shape, words, key).lead;
	snapset_copy_words(tail, words + 1, set->layout.tail);
}

/**
 * snapset_kv_snapshot - list a set, with its values, as it was at one instant during the call
 * @set: the set
 * @shape: its shape
 * @first: lowest key wanted, or NULL for no bound
 * @last: highest key wanted, or NULL for no bound
 * @flags: SNAPSET_SNAPSHOT_UNSORTED to accept any order, and
 *	SNAPSET_SNAPSHOT_COUNT_ONLY to get no keys
 *
 * Writers keep going, and no change to the set makes this fail. It waits for no
 * other thread and no grace period, unless memory is short. It takes time
 * in proportion to the range on a tree and to the whole set on a hash set; beside
 * other snapshots of the set, up to the time that theirs take. Where snapshots of
 * the whole set recur, they need no walk.
 *
 * Context: Process context. May sleep. Only fatal signals interrupt it.
 * Return: A view for snapset_view_free(), or ERR_PTR() of -EINVAL, -EMEDIUMTYPE,
 * -ENOMEM, -ENOBUFS if snapshots hold too much memory (root's are counted apart from
 * other users'), or -EINTR if the caller was killed.
 */
struct snapset_view *snapset_kv_snapshot(struct snapset *set, u32 shape, const void *first,
					 const void *last, u32 flags)
{
	struct snapset_request request = { .set = set, .range = SNAPSET_ALL_KEYS, .flags = flags };
	struct snapset_range *range = &request.range;
	int err = snapset_check_shape(set, shape);

	might_sleep();
	if (err)
		return ERR_PTR(err);
	if ((first && !snapset_key_valid(shape, first)) ||
	    (last && !snapset_key_valid(shape, last)))
		return ERR_PTR(-EINVAL);
	set_bound(set, &range->first, range->first_tail, first);
	set_bound(set, &range->last, range->last_tail, last);
	if (!snapset_range_has(range, snapset_range_first(range), set->layout.tail) ||
	    flags & ~(SNAPSET_SNAPSHOT_UNSORTED | SNAPSET_SNAPSHOT_COUNT_ONLY))
		return ERR_PTR(-EINVAL);
	return snapset_iterate(&request);
}

/**
 * snapset_snapshot - list a set of u64 keys as it was at one instant during the call
 * @set: the set
 * @first: lowest key wanted
 * @last: highest key wanted
 * @flags: as for snapset_kv_snapshot()
 *
 * Context: Process context. May sleep. Only fatal signals interrupt it.
 * Return: As for snapset_kv_snapshot().
 */
struct snapset_view *snapset_snapshot(struct snapset *set, u64 first, u64 last, u32 flags)
{
	return snapset_kv_snapshot(set, 0, &first, &last, flags);
}
