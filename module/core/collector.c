// SPDX-License-Identifier: GPL-2.0
/* Making, installing and freeing a collector. */
#include <linux/cpumask.h>
#include <linux/preempt.h>

#include "core/collector.h"

/*
 * Make a collector with one user, at the start of a zeroed object of that @size, or return
 * NULL. Its logs have more room after so many @overflows in a row. Sleeps.
 */
struct snapset_collector *snapset_collector_alloc(const struct snapset_body *body, size_t size,
						  unsigned int overflows)
{
	size_t bytes = size + nr_cpu_ids * sizeof(struct snapset_log);
	struct snapset_collector *collector = kzalloc(bytes, SNAPSET_GFP);

	if (!collector)
		return NULL;
	snapset_logs_init(&collector->logs, (void *)collector + size, body->layout,
			  snapset_body_estimate(body), overflows);
	refcount_set(&collector->users, 1);
	collector->bytes = bytes;
	return collector;
}

/* Make @new the body's collector if @old is. Either may be NULL. */
bool snapset_collector_swap(struct snapset_body *body, struct snapset_collector *old,
			    struct snapset_collector *new)
{
	bool swapped;

	preempt_disable();
	/*
	 * B1: a new collector before the walk; pairs with B1 and B2 in updates. Also B11:
	 * pairs with snapset_collector_of(), and spares updates B10 once @old is gone.
	 */
	swapped = unrcu_pointer(cmpxchg(&body->collector, RCU_INITIALIZER(old),
					RCU_INITIALIZER(new))) == old;
	/* Whoever waits for a report to @old would not hear of one to any other. */
	if (swapped && old && old->logs.waiters && !(new && new->logs.waiters))
		snapset_wake(old->logs.waiters);
	preempt_enable();
	return swapped;
}

/**
 * snapset_collector_leave - stop using a collector
 * @body: its body
 * @collector: the collector, which the last to leave frees, closed or not
 * @budget: NULL, or what pays for the published list. The collector takes that over.
 *
 * Context: Process context. May sleep.
 * Return: Whether the caller should go on to snapset_reclaim_throttle().
 */
bool snapset_collector_leave(struct snapset_body *body, struct snapset_collector *collector,
			     struct snapset_budget *budget)
{
	struct snapset_op op = {};
	struct snapset_list *list;

	if (budget)
		snapset_budget_move(&collector->budget, budget);
	if (!refcount_dec_and_test(&collector->users))
		return false;
	snapset_collector_swap(body, collector, NULL);

	/* Reporters only compare the result with NULL. */
	list = READ_ONCE(collector->result);
	if (!IS_ERR(list))
		snapset_list_free(list);
	snapset_budget_release(&collector->budget);
	if (collector->release)
		collector->release(collector);
	snapset_logs_close(&collector->logs, &op);
	snapset_retire(&op, &collector->link, collector->bytes);
	snapset_reclaim(&op);
	return op.backoff;
}
