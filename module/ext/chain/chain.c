// SPDX-License-Identifier: GPL-2.0
/*
 * Chained snapshots, which walk nothing.
 *
 * The iterator that closes a collector can put a successor in its place, with no gap in
 * which an update goes unreported. Once it has merged, it gives that successor its result
 * as an image. Whoever comes next closes the successor at once, and merges that image with
 * its reports. One who comes before the image is ready walks, as in any collector, so
 * nobody waits for anybody and a chain may end at any time.
 *
 * Between snapshots the chain holds the successor's last reference.
 */
#include <linux/jiffies.h>
#include <linux/minmax.h>

#include "ext/chain/chain.h"

/* A snapshot of every key recurs if it follows another within this time. */
#define RECURS		(10 * HZ)
/* Snapshots that walk after a chain has overflowed, before another is tried. */
#define RESTS		8

/**
 * struct successor - a collector that leads on from the one before
 * @collector: the collector
 * @image: NULL, or the snapshot of the one before
 * @charge: what that counts against the limit on chains
 */
struct successor {
	struct snapset_collector collector;
	struct snapset_image *image;
	struct snapset_charge charge;
};

static struct successor *as_successor(const struct snapset_collector *collector)
{
	return container_of(collector, struct successor, collector);
}

/* The image that @collector leads on from, or NULL. */
static struct snapset_image *image_of(const struct snapset_collector *collector)
{
	return snapset_collector_no_walk(collector) ? as_successor(collector)->image : NULL;
}

static size_t charged_for(const struct snapset_collector *collector)
{
	return snapset_collector_no_walk(collector) ? as_successor(collector)->charge.bytes : 0;
}

/* Readers in a section may still compare the image with their own, and read the charge. */
static void release_successor(struct snapset_collector *collector)
{
	struct snapset_charge charge = as_successor(collector)->charge;

	snapset_image_put(as_successor(collector)->image);
	snapset_charge_set(&charge, 0);
}

static struct snapset_collector *make_successor(const struct snapset_chain_iterator *ci)
{
	const struct snapset_body *body = ci->it.body;
	/* Merging a report costs about what walking past two keys does. */
	unsigned long reports = (SNAPSET_MIN_CHUNKS / 8 + nr_cpu_ids) * SNAPSET_CHUNK_REPORTS +
				snapset_body_estimate(body) / 2;
	struct snapset_collector *next;

	next = snapset_collector_alloc(body, sizeof(struct successor), ci->it.overflows);
	if (!next)
		return NULL;
	next->successor = true;
	next->range = SNAPSET_ALL_KEYS;
	next->release = release_successor;
	next->logs.max_chunks = min(next->logs.max_chunks, reports / next->logs.chunk_reports);
	/* No writer is slowed for a chain, which just ends if it overflows. */
	next->logs.slow_ticks = 0;
	next->logs.account = &snapset_chain_account;
	next->logs.waiters = ci->waiters;
	as_successor(next)->charge.account = &snapset_chain_account;
	return next;
}

/* Drop the chain's reference to @collector, which may be NULL. */
static void drop(struct snapset_chain *chain, struct snapset_collector *collector)
{
	if (!collector)
		return;
	if (READ_ONCE(collector->result) == SNAPSET_OVERFLOWED)
		WRITE_ONCE(chain->rests, RESTS);
	snapset_collector_leave(chain->body, collector, NULL);
}

/* Whether a feed pays for the image of @collector, and relies on that to wake it. */
static bool followed(const struct snapset_collector *collector)
{
	const struct snapset_image *image = image_of(collector);

	return image && atomic_read(&image->feeds);
}

/* End the chain, unless a feed follows it. Sleeps. */
void snapset_chain_let_go(struct snapset_chain *chain)
{
	struct snapset_collector *collector = xchg(&chain->kept, NULL);

	if (collector && snapset_collector_active(collector) && followed(collector) &&
	    !cmpxchg(&chain->kept, NULL, collector))
		queue_delayed_work(snapset_workqueue, &chain->idle, RECURS);
	else
		drop(chain, collector);
}

static void idle_work(struct work_struct *work)
{
	snapset_chain_let_go(container_of(to_delayed_work(work), struct snapset_chain, idle));
}

void snapset_chain_init(struct snapset_chain *chain, struct snapset_body *body)
{
	chain->body = body;
	chain->listed = jiffies - RECURS;
	INIT_DELAYED_WORK(&chain->idle, idle_work);
}

/* End the chain of a body of which no snapshot is in progress. Sleeps. */
void snapset_chain_end(struct snapset_chain *chain)
{
	cancel_delayed_work_sync(&chain->idle);
	drop(chain, xchg(&chain->kept, NULL));
}

/* The memory of @body's chain, if it has one. Inside a section. */
size_t snapset_chain_bytes(const struct snapset_body *body)
{
	const struct snapset_collector *collector = rcu_dereference(body->collector);
	const struct snapset_logs *logs;

	if (!collector || !collector->successor)
		return 0;
	logs = &collector->logs;
	return charged_for(collector) +
	       logs->chunk_bytes * min_t(size_t, atomic_long_read(&logs->chunks), logs->max_chunks);
}

/* Whether @body has a chain that leads on from @image, with no report yet. Inside a section. */
bool snapset_chain_rests_at(const struct snapset_body *body, const struct snapset_image *image)
{
	const struct snapset_collector *collector = rcu_dereference(body->collector);

	return collector && image_of(collector) == image && snapset_collector_active(collector) &&
	       !atomic_long_read(&collector->logs.chunks);
}

/* Whether chains may keep @bytes in place of the image of @collector. */
static bool affordable(const struct snapset_collector *collector, size_t bytes)
{
	return atomic_long_read(&snapset_chain_account.view_bytes) + bytes <=
	       READ_ONCE(snapset_limits.chain_bytes) + charged_for(collector);
}

static bool wants_all(const struct snapset_chain_iterator *ci)
{
	return snapset_range_is_all(ci->it.range, ci->it.body->layout.tail);
}

/* Whether the collector that @ci has entered is to have a successor. */
static bool wanted(const struct snapset_chain_iterator *ci)
{
	const struct snapset_collector *collector = ci->it.collector;
	const struct snapset_body *body = ci->it.body;
	size_t bytes = (snapset_body_estimate(body) + 1) * snapset_record_bytes(body->layout);
	struct snapset_chain *chain = ci->chain;
	unsigned long now = jiffies;
	unsigned int rests;

	if (collector->successor)
		return true;
	/* A chain whose collector has been replaced by another is broken. */
	if (READ_ONCE(chain->kept))
		drop(chain, xchg(&chain->kept, NULL));
	if (!snapset_range_is_all(&collector->range, body->layout.tail) || !wants_all(ci))
		return false;
	if (ci->for_feed)
		return true;

	/* These are hints; races do no harm. */
	rests = READ_ONCE(chain->rests);
	if (now - READ_ONCE(chain->listed) < RECURS && !rests && !ci->frugal &&
	    affordable(collector, bytes))
		return true;
	WRITE_ONCE(chain->listed, now);
	if (rests)
		WRITE_ONCE(chain->rests, rests - 1);
	return false;
}

/* Whether the chain should go on from the image that @ci has made. */
static bool worth_keeping(const struct snapset_chain_iterator *ci)
{
	if (ci->for_feed || followed(ci->it.collector))
		return true;
	/* A short range is cheap without a chain, and does not revive one. */
	return !ci->frugal && affordable(ci->it.collector, ci->image->bytes) &&
	       (READ_ONCE(ci->chain->kept) || wants_all(ci));
}

/* Give the successor its image, and the chain the iterator's reference to the successor. */
static void keep(const struct snapset_chain_iterator *ci)
{
	struct successor *next = as_successor(ci->it.next);
	struct snapset_chain *chain = ci->chain;
	unsigned long now = jiffies, interval = now - READ_ONCE(chain->listed);

	/* Past the limit, only a feed pays. */
	if (affordable(ci->it.collector, ci->image->bytes))
		snapset_charge_set(&next->charge, ci->image->bytes);
	next->image = snapset_image_get(ci->image);
	/* C2: the image before the flag; pairs with snapset_collector_no_walk(). */
	smp_store_release(&next->collector.no_walk, true);
	drop(chain, xchg(&chain->kept, &next->collector));

	if (wants_all(ci)) {
		WRITE_ONCE(chain->listed, now);
		mod_delayed_work(snapset_workqueue, &chain->idle,
				 HZ + 2 * min_t(unsigned long, interval, RECURS));
	} else {
		queue_delayed_work(snapset_workqueue, &chain->idle, HZ);
	}
}

static int merge_into_image(struct snapset_iterator *it)
{
	struct snapset_chain_iterator *ci = container_of(it, struct snapset_chain_iterator, it);
	struct snapset_image *old, *new;

	ci->skipped_walk = it->list == SNAPSET_NO_WALK;
	old = ci->skipped_walk ? snapset_image_get(image_of(it->collector)) :
				 snapset_image_of_list(it->body, it->list, &it->memory);
	if (IS_ERR(old))
		return PTR_ERR(old);
	new = snapset_image_advance(old, &it->collector->logs, it->reports, &it->memory);
	snapset_image_put(old);
	if (IS_ERR(new))
		return PTR_ERR(new);
	ci->image = new;
	return 0;
}

static int entered(struct snapset_iterator *it)
{
	struct snapset_chain_iterator *ci = container_of(it, struct snapset_chain_iterator, it);

	ci->chained = wanted(ci);
	if (!ci->chained)
		return 0;
	/* For snapset_chain_iterate(), which goes on when the iterator has left. */
	refcount_inc(&it->collector->users);
	it->merge = merge_into_image;
	it->next = make_successor(ci);
	return it->next ? 0 : -ENOMEM;
}

/**
 * snapset_chain_iterate - snapset_iterate(), but start or continue a chain if that will pay
 * @ci: the iterator
 *
 * Context: Process context. May sleep.
 * Return: As for snapset_iterate(). After -ENOMEM or -EBUSY, the chain has ended.
 */
int snapset_chain_iterate(struct snapset_chain_iterator *ci)
{
	struct snapset_iterator *it = &ci->it;
	int err;

	it->entered = entered;
	err = snapset_iterate(it);
	if (!ci->chained)
		return err;

	if (!err && rcu_access_pointer(it->body->collector) == it->next && worth_keeping(ci)) {
		keep(ci);
	} else {
		if (it->next)
			snapset_collector_leave(it->body, it->next, NULL);
		if (cmpxchg(&ci->chain->kept, it->collector, NULL) == it->collector)
			drop(ci->chain, it->collector);
	}
	if (!err && !ci->for_feed) {
		it->result = snapset_image_entries(ci->image, it->range, it->count_only);
		err = PTR_ERR_OR_ZERO(it->result);
		snapset_image_put(ci->image);
	}
	it->backoff = snapset_collector_leave(it->body, it->collector, NULL);
	return err;
}
