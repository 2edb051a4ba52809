// SPDX-License-Identifier: GPL-2.0
/* Snapshots: trying Iterate until a collector serves the caller, and sorting the result. */
#include "api/shape.h"
#include "api/snapshot.h"
#include "base/sort.h"

/* Collectors for other ranges that a snapshot helps before it insists. */
#ifndef SNAPSET_PATIENCE
#define SNAPSET_PATIENCE	16
#endif

/* How often a snapshot that cannot afford a chain, or another's wider range, tries again. */
#define MAX_DEFERRALS		64

/**
 * struct request - a call for a snapshot
 * @set: the set
 * @range: the keys wanted
 * @flags: SNAPSET_SNAPSHOT_*
 * @for_feed: it wants @image in place of @result, and a chain to follow that
 * @deferrals: times that it had no memory for more than it had asked for
 * @result: receives the entries
 * @image: receives a reference to them as an image
 */
struct request {
	struct snapset *set;
	struct snapset_range range;
	u32 flags;
	bool for_feed;
	unsigned int deferrals;
	struct snapset_buffer *result;
	struct snapset_image *image;
};

/* Whether @err is for memory that went on a chain or a range which the caller can do without. */
static bool lacked_for_extra(const struct snapset_chain_iterator *ci, int err)
{
	if (ci->chained)
		return !ci->for_feed && (err == -ENOMEM || err == -EBUSY);
	return err == -ENOMEM && ci->it.wider;
}

/* Take part in one collector. Returns as snapset_iterate() does. */
static int try_snapshot(struct request *request)
{
	struct snapset *set = request->set;
	struct snapset_body *body = snapset_get_body(set);
	struct snapset_chain_iterator ci = {
		.it = {
			.body = body,
			.range = &request->range,
			.count_only = request->flags & SNAPSET_SNAPSHOT_COUNT_ONLY,
			.overflows = READ_ONCE(set->overflows),
			.starving = &set->starving,
			.memory.account = snapset_current_account(SNAPSET_FOR_SNAPSHOT),
		},
		.chain = &snapset_features(body)->chain,
		.waiters = snapset_waiters_of(set),
		.for_feed = request->for_feed,
		.frugal = request->deferrals,
	};
	int err = snapset_chain_iterate(&ci);
	/* Either flag spares an unordered set the sort. */
	bool sort = !err && !body->ops->ordered && !ci.chained && !request->flags;

	snapset_budget_release(&ci.it.memory);
	snapset_body_put(body);
	if (ci.it.backoff)
		snapset_reclaim_throttle();
	if (ci.it.joined)
		atomic64_inc(&set->stats.joins);
	if (lacked_for_extra(&ci, err) && request->deferrals++ < MAX_DEFERRALS)
		return -EBUSY;

	/* Only now, so that the sort has the memory that the list had. */
	if (sort) {
		err = snapset_sort_within(&ci.it.memory, ci.it.result->entries,
					  ci.it.result->view.count, set->layout);
		if (err)
			snapset_buffer_free(ci.it.result);
	}
	if (err)
		return err;
	atomic64_inc(&set->stats.snapshots);
	atomic64_add(ci.it.reports, &set->stats.reports);
	atomic64_add(ci.skipped_walk, &set->stats.chained);
	request->result = ci.it.result;
	request->image = ci.image;
	return 0;
}

/* Take part in collectors until one serves @request. Returns 0, -ENOMEM, -ENOBUFS or -EINTR. */
static int take(struct request *request)
{
	unsigned int helped = 0, overflows = 0;
	struct snapset *set = request->set;
	int err;

	for (;;) {
		err = try_snapshot(request);
		if (err == -EBUSY) {
			snapset_nap();
		} else if (err == -ERANGE) {
			if (++helped == SNAPSET_PATIENCE)
				atomic_inc(&set->starving);
		} else if (err == -EAGAIN) {
			/* A hint for whoever makes the next collector; races do no harm. */
			if (++overflows > READ_ONCE(set->overflows))
				WRITE_ONCE(set->overflows, overflows);
			atomic64_inc(&set->stats.restarts);
		} else {
			break;
		}
		if (fatal_signal_pending(current)) {
			err = -EINTR;
			break;
		}
		cond_resched();
	}

	if (helped >= SNAPSET_PATIENCE)
		atomic_dec(&set->starving);
	if (overflows)
		WRITE_ONCE(set->overflows, 0);
	return err;
}

/* A snapshot of every key, with a chain to follow it. Sleeps. Fails with -ENOMEM or -EINTR. */
struct snapset_image *snapset_take_image(struct snapset *set)
{
	struct request request = { .set = set, .range = SNAPSET_ALL_KEYS, .for_feed = true };
	int err = take(&request);

	return err ? ERR_PTR(err) : request.image;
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
	struct request request = { .set = set, .range = SNAPSET_ALL_KEYS, .flags = flags };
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
	err = take(&request);
	return err ? ERR_PTR(err) : snapset_export(shape, request.result);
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
