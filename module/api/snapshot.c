// SPDX-License-Identifier: GPL-2.0
/* Snapshots: trying Iterate until a collector serves the caller, and sorting the result. */
#include "api/set.h"
#include "api/shape.h"
#include "base/sort.h"

/* Collectors for other ranges that a snapshot helps before it insists. */
#ifndef SNAPSET_PATIENCE
#define SNAPSET_PATIENCE	16
#endif

/* How often a snapshot that cannot afford a chain, or another's wider range, tries again. */
#define MAX_DEFERRALS		64

/* Whether @err is for memory that went on a chain or a range which the caller can do without. */
static bool lacked_for_extra(const struct snapset_chain_iterator *ci, int err)
{
	if (ci->chained)
		return !ci->for_feed && (err == -ENOMEM || err == -EBUSY);
	return err == -ENOMEM && ci->it.wider;
}

/* Take part in one collector of @set. Returns as snapset_iterate() does. */
static int try_snapshot(struct snapset *set, struct snapset_chain_iterator *ci, bool sort)
{
	struct snapset_iterator *it = &ci->it;
	int err;

	it->body = snapset_get_body(set);
	it->overflows = READ_ONCE(set->overflows);
	it->starving = &set->starving;
	it->memory.account = snapset_current_account(SNAPSET_FOR_SNAPSHOT);
	ci->chain = &snapset_features(it->body)->chain;
	ci->waiters = snapset_waiters_of(set);
	err = snapset_chain_iterate(ci);
	sort &= !err && !it->body->ops->ordered && !ci->chained;
	snapset_budget_release(&it->memory);
	snapset_body_put(it->body);
	if (it->backoff)
		snapset_reclaim_throttle();
	atomic64_add(it->joined, &set->stats.joins);

	/* Only now, so that the sort has the memory that the list had. */
	if (sort) {
		err = snapset_sort_within(&it->memory, it->result->entries, it->result->view.count,
					  set->layout);
		if (err)
			snapset_buffer_free(it->result);
	}
	if (err)
		return err;
	atomic64_inc(&set->stats.snapshots);
	atomic64_add(it->reports, &set->stats.reports);
	atomic64_add(ci->skipped_walk, &set->stats.chained);
	return 0;
}

/*
 * Take part in collectors until one serves the caller. Returns a buffer, or @for_feed an image;
 * or ERR_PTR() of -ENOMEM, -ENOBUFS or -EINTR.
 */
static void *take(struct snapset *set, const struct snapset_range *range, u32 flags, bool for_feed)
{
	unsigned int helped = 0, overflows = 0, deferrals = 0;
	struct snapset_chain_iterator ci;
	int err;

	for (;;) {
		ci = (struct snapset_chain_iterator){
			.it = { .range = range, .count_only = flags & SNAPSET_SNAPSHOT_COUNT_ONLY },
			.for_feed = for_feed, .frugal = deferrals,
		};
		/* Either flag spares an unordered set the sort. */
		err = try_snapshot(set, &ci, !flags);
		if (lacked_for_extra(&ci, err) && deferrals++ < MAX_DEFERRALS)
			err = -EBUSY;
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
	if (err)
		return ERR_PTR(err);
	return for_feed ? (void *)ci.image : ci.it.result;
}

/* A snapshot of every key, with a chain to follow it. Sleeps. Fails with -ENOMEM or -EINTR. */
struct snapset_image *snapset_take_image(struct snapset *set)
{
	return take(set, &SNAPSET_ALL_KEYS, 0, true);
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
	struct snapset_range range = SNAPSET_ALL_KEYS;
	int err = snapset_check_shape(set, shape);

	might_sleep();
	if (err)
		return ERR_PTR(err);
	if ((first && !snapset_key_valid(shape, first)) ||
	    (last && !snapset_key_valid(shape, last)))
		return ERR_PTR(-EINVAL);
	set_bound(set, &range.first, range.first_tail, first);
	set_bound(set, &range.last, range.last_tail, last);
	if (!snapset_range_has(&range, snapset_range_first(&range), set->layout.tail) ||
	    flags & ~(SNAPSET_SNAPSHOT_UNSORTED | SNAPSET_SNAPSHOT_COUNT_ONLY))
		return ERR_PTR(-EINVAL);
	return snapset_export(shape, take(set, &range, flags, false));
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
