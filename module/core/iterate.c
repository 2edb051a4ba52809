// SPDX-License-Identifier: GPL-2.0
/* The paper's Iterate: enter, walk, close, seal, merge, leave. See protocol.h for the terms. */
#include "core/iterate.h"

static bool join(struct snapset_collector *collector)
{
	/*
	 * B4: the collector before the walk, as if this thread had installed it;
	 * pairs with B1 and B2 in updates. Also B5: all that came before this
	 * snapshot, before the test below; pairs with snapset_logs_seal().
	 */
	smp_mb();
	/* With no users left it is abandoned, and as good as inactive. */
	return snapset_collector_active(collector) && refcount_inc_not_zero(&collector->users);
}

/*
 * Join the active collector, or install one. There are never two, as they could order
 * a pair of pending updates differently. So the one joined may cover some other range.
 */
static int enter(struct snapset_iterator *it)
{
	struct snapset_collector *old, *new;

	new = snapset_collector_alloc(it->body, sizeof(*new), it->overflows);
	if (!new)
		return -ENOMEM;
	rcu_read_lock();
	do {
		bool starving = atomic_read(it->starving);

		old = rcu_dereference(it->body->collector);
		if (old && join(old)) {
			it->joined = !old->successor;
			kfree(new);
			new = old;
			break;
		}
		new->range = starving ? SNAPSET_ALL_KEYS : *it->range;
		snapset_pause(SNAPSET_AT_INSTALL, 0);
		/* E5: by cmpxchg, or one iterator would overwrite the collector of another. */
	} while (!snapset_collector_swap(it->body, old, new));
	rcu_read_unlock();
	it->collector = new;
	snapset_pause(SNAPSET_AT_ENTERED, 0);
	return 0;
}

/* Make a list of this thread's own, or none once the collector no longer needs one. */
static struct snapset_list *walk(struct snapset_iterator *it)
{
	struct snapset_walker walker;
	int err = 0;

	snapset_walker_start(&walker, it->body, &it->collector->range, &it->memory);
	while (!err && snapset_collector_needs_walk(it->collector)) {
		err = fatal_signal_pending(current) ? -EINTR : snapset_walker_step(&walker);
		if (walker.walk.done)
			return walker.list;
	}
	snapset_walker_stop(&walker);
	return ERR_PTR(err);
}

/* Publish @list, which is the snapshot's instant; or adopt that of whoever was first. */
static int close_with(struct snapset_iterator *it, struct snapset_list *list)
{
	struct snapset_collector *collector = it->collector, *next = it->next;

	if (list || collector->successor)
		snapset_pause(SNAPSET_AT_WALKED, 0);
	/* C1: a reporter finds the successor, or else the seal finds its report; pairs with B10. */
	if (next && cmpxchg(&collector->next, NULL, RCU_INITIALIZER(next)))
		next = NULL;
	/* B8: the walk and its list first; pairs with B5 in the other iterators. */
	if (cmpxchg(&collector->result, NULL, list ?: SNAPSET_NO_WALK)) {
		snapset_list_free(list);
		next = NULL;
	} else {
		it->published = list;
	}
	snapset_collector_swap(it->body, collector, next);
	it->list = READ_ONCE(collector->result);
	return it->list == SNAPSET_OVERFLOWED ? -EAGAIN : 0;
}

static int merge(struct snapset_iterator *it)
{
	it->result = snapset_merge(it->collector, it->list, it->reports, it->body->ops->ordered,
				   it->range, it->count_only, &it->memory);
	return PTR_ERR_OR_ZERO(it->result);
}

/**
 * snapset_iterate - take part in one collector
 * @it: the iterator
 *
 * All iterators of a collector get the same result, and none waits for another.
 *
 * Context: Process context. May sleep.
 * Return: 0, -ENOMEM, -ENOBUFS or -EINTR. Or, for another try to follow: -EAGAIN if a report
 * found no room, -ERANGE if the collector did not cover the range, and -EBUSY if there is
 * no working memory just now.
 */
int snapset_iterate(struct snapset_iterator *it)
{
	unsigned int tail = it->body->layout.tail;
	struct snapset_list *list;
	int err = enter(it);

	if (err)
		return err;
	it->wider = !snapset_range_covers(it->range, &it->collector->range, tail);
	err = it->entered ? it->entered(it) : 0;
	list = err ? ERR_PTR(err) : walk(it);
	err = IS_ERR(list) ? PTR_ERR(list) : close_with(it, list);
	if (!err && !snapset_range_covers(&it->collector->range, it->range, tail))
		err = -ERANGE;
	if (!err) {
		it->reports = snapset_logs_seal(&it->collector->logs);
		err = it->merge ? it->merge(it) : merge(it);
	}
	it->backoff = snapset_collector_leave(it->body, it->collector,
					      it->published ? &it->memory : NULL);
	return err;
}
