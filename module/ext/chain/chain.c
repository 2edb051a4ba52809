// SPDX-License-Identifier: GPL-2.0
/*
 * Chained snapshots, which walk nothing.
 *
 * The iterator that closes a collector can put a successor in its place, with no gap in
 * which an update goes unreported. Once it has merged, it gives that successor its result
 * as a base. Whoever comes next closes the successor at once, and merges that base with
 * its reports. One who comes before the base is ready walks, as in any collector, so
 * nobody waits for anybody and a chain may end at any time.
 *
 * Between snapshots the body holds the successor's last reference.
 */
#include <linux/jiffies.h>
#include <linux/minmax.h>

#include "api/snapshot.h"

/* A snapshot of every key recurs if it follows another within this time. */
#define RECURS		(10 * HZ)
/* Snapshots that walk after a chain has overflowed, before another is tried. */
#define RESTS		8

/* Drop the body's reference to @collector, which may be NULL. */
static void drop(struct snapset_body *body, struct snapset_collector *collector)
{
	if (!collector)
		return;
	if (READ_ONCE(collector->result) == SNAPSET_POISON)
		WRITE_ONCE(body->chain.rests, RESTS);
	snapset_collector_leave(body, collector);
}

/* Whether a feed pays for the base of @collector, and relies on that to wake it. */
static bool followed(const struct snapset_collector *collector)
{
	const struct snapset_state *base = snapset_collector_base(collector);

	return base && atomic_read(&base->feeds);
}

/* End the chain, unless a feed follows it. Sleeps. */
void snapset_chain_let_go(struct snapset_body *body)
{
	struct snapset_collector *collector = xchg(&body->chain.kept, NULL);

	if (collector && snapset_collector_active(collector) && followed(collector) &&
	    !cmpxchg(&body->chain.kept, NULL, collector))
		queue_delayed_work(snapset_workqueue, &body->chain.idle, RECURS);
	else
		drop(body, collector);
}

static void idle_work(struct work_struct *work)
{
	snapset_chain_let_go(container_of(to_delayed_work(work), struct snapset_body, chain.idle));
}

void snapset_chain_init(struct snapset_body *body)
{
	body->chain.listed = jiffies - RECURS;
	INIT_DELAYED_WORK(&body->chain.idle, idle_work);
}

/* End the chain of a body of which no snapshot is in progress. Sleeps. */
void snapset_chain_end(struct snapset_body *body)
{
	cancel_delayed_work_sync(&body->chain.idle);
	drop(body, xchg(&body->chain.kept, NULL));
}

/* The memory of the chain, if there is one. Inside a section. */
size_t snapset_chain_bytes(const struct snapset_body *body)
{
	const struct snapset_collector *collector = rcu_dereference(body->collector);

	if (!collector || !collector->chained)
		return 0;
	return READ_ONCE(collector->base_bytes) + collector->chunk_bytes *
	       min_t(size_t, atomic_long_read(&collector->chunks), collector->max_chunks);
}

/* Whether chains may keep @bytes in place of the base of @collector. */
static bool affordable(const struct snapset_collector *collector, size_t bytes)
{
	return atomic_long_read(&snapset_chain_account()->view_bytes) + bytes <=
	       READ_ONCE(snapset_limits.chain_bytes) + READ_ONCE(collector->base_bytes);
}

/* Whether @request, which has entered @collector, is for snapset_chain_collect(). */
bool snapset_chain_wanted(const struct snapset_request *request, struct snapset_body *body,
			  const struct snapset_collector *collector)
{
	size_t bytes = (snapset_body_estimate(body) + 1) * snapset_record_bytes(body->layout);
	unsigned long now = jiffies;
	unsigned int rests;

	if (collector->chained)
		return true;
	/* A chain whose collector has been replaced by another is broken. */
	if (READ_ONCE(body->chain.kept))
		drop(body, xchg(&body->chain.kept, NULL));
	if (!snapset_range_is_all(&collector->range, body->layout.tail) ||
	    !snapset_range_is_all(&request->range, body->layout.tail))
		return false;
	if (request->for_feed)
		return true;

	/* These are hints; races do no harm. */
	rests = READ_ONCE(body->chain.rests);
	if (now - READ_ONCE(body->chain.listed) < RECURS && !rests && !request->deferrals &&
	    affordable(collector, bytes))
		return true;
	WRITE_ONCE(body->chain.listed, now);
	if (rests)
		WRITE_ONCE(body->chain.rests, rests - 1);
	return false;
}

/* Whether the chain should go on from @collector, whose result takes @bytes. */
static bool worth_keeping(const struct snapset_request *request, const struct snapset_body *body,
			  const struct snapset_collector *collector, size_t bytes)
{
	if (request->for_feed || followed(collector))
		return true;
	/* A short range is cheap without a chain, and does not revive one. */
	return !request->deferrals && affordable(collector, bytes) &&
	       (READ_ONCE(body->chain.kept) ||
		snapset_range_is_all(&request->range, body->layout.tail));
}

/* Give @next its base, counted as @bytes, and the body the caller's reference to @next. */
static void keep(const struct snapset_request *request, struct snapset_body *body,
		 struct snapset_collector *next, struct snapset_state *state, size_t bytes)
{
	unsigned long now = jiffies, interval = now - READ_ONCE(body->chain.listed);

	WRITE_ONCE(next->base_bytes, bytes);
	atomic_long_add(bytes, &snapset_chain_account()->view_bytes);
	/* C2: the state before the pointer; pairs with snapset_collector_base(). */
	smp_store_release(&next->base, snapset_state_get(state));
	drop(body, xchg(&body->chain.kept, next));

	if (snapset_range_is_all(&request->range, body->layout.tail)) {
		WRITE_ONCE(body->chain.listed, now);
		mod_delayed_work(snapset_workqueue, &body->chain.idle,
				 HZ + 2 * min_t(unsigned long, interval, RECURS));
	} else {
		queue_delayed_work(snapset_workqueue, &body->chain.idle, HZ);
	}
}

/* Close @collector, with @next as its successor if no other iterator is quicker, and merge. */
static struct snapset_state *close_and_merge(struct snapset *set, struct snapset_body *body,
					     struct snapset_collector *collector,
					     struct snapset_collector *next,
					     struct snapset_budget *budget)
{
	const struct snapset_list *list = snapset_collector_finish(body, collector, next, budget);
	struct snapset_state *old, *new;
	size_t reports;

	if (IS_ERR(list) && list != SNAPSET_CHAINED)
		return ERR_CAST(list);
	reports = snapset_logs_seal(collector);
	old = list == SNAPSET_CHAINED ? snapset_state_get(snapset_collector_base(collector)) :
					snapset_state_of_list(body, list, budget);
	if (IS_ERR(old))
		return old;
	new = snapset_state_advance(old, collector, reports, budget);
	snapset_state_put(old);
	if (!IS_ERR(new)) {
		atomic64_add(reports, &set->reports);
		atomic64_add(list == SNAPSET_CHAINED, &set->chained);
	}
	return new;
}

/**
 * snapset_chain_collect - finish a collector of all keys, and start or continue a chain
 * @request: the call
 * @body: the body
 * @collector: a collector that the caller has entered
 * @budget: is charged for the working memory
 *
 * Context: Process context. May sleep.
 * Return: A view, or for a feed NULL; SNAPSET_POISON; or ERR_PTR() of -ENOBUFS, -EINTR,
 * or of -ENOMEM or -EBUSY, after which the chain has ended.
 */
struct snapset_view *snapset_chain_collect(struct snapset_request *request,
					   struct snapset_body *body,
					   struct snapset_collector *collector,
					   struct snapset_budget *budget)
{
	struct snapset_collector *next = snapset_collector_alloc_next(request->set, body);
	struct snapset_state *state = ERR_PTR(-ENOMEM);
	struct snapset_view *view;

	if (next)
		state = close_and_merge(request->set, body, collector, next, budget);
	if (!IS_ERR(state) && rcu_access_pointer(body->collector) == next &&
	    worth_keeping(request, body, collector, state->bytes)) {
		/* Past the limit, only a feed pays. */
		keep(request, body, next, state,
		     affordable(collector, state->bytes) ? state->bytes : 0);
	} else {
		if (next)
			snapset_collector_leave(body, next);
		if (cmpxchg(&body->chain.kept, collector, NULL) == collector)
			drop(body, collector);
	}
	if (IS_ERR(state))
		return ERR_CAST(state);
	if (request->for_feed) {
		request->state = state;
		return NULL;
	}
	view = snapset_state_view(state, request->set->shape, &request->range, request->flags);
	snapset_state_put(state);
	return view;
}
