// SPDX-License-Identifier: GPL-2.0
/* Installing, joining, reporting to and finishing a collector. See collector.h. */
#include <linux/cpumask.h>
#include <linux/jiffies.h>
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/preempt.h>
#include <linux/sizes.h>

#include "ext/chain/image.h"

/* Any collector has room for as many reports as fill so many plain chunks. Tests lower it. */
#ifndef SNAPSET_MIN_CHUNKS
#define SNAPSET_MIN_CHUNKS	256
#endif

/* Each overflow in a row doubles the next collector's room and time, up to this often. */
#define MAX_DOUBLINGS		4U

/* Writers are slowed for as long as a walk may take on a busy machine. */
#define KEYS_PER_SECOND		SZ_256K

/* Versions must stay within 2^31 of each other, and each takes a report. */
#define MAX_REPORTS		BIT(30)

/*
 * A cell is not reported once it has been replaced or its item is marked, nor a deletion
 * once another thread has done so. If the report is due, this reads its numbers.
 */
static bool still_due(struct snapset_sight *sight, u64 kind, struct snapset_layout layout)
{
	unsigned long state, own;

	if (kind == SNAPSET_REPORT_INSERT) {
		/*
		 * B3: the collector before the word or mark; pairs with B1 in a later update
		 * that found no collector, and whose forerunner must not be reported as present.
		 */
		smp_mb();
	}
	state = snapset_cell_state(sight->cell);
	own = layout.value ? snapset_cell_state(&sight->item->cell) : state;
	if (snapset_phase(state) == SNAPSET_GONE || snapset_phase(own) == SNAPSET_GONE)
		return false;
	sight->id = snapset_cell_number(&sight->item->cell, own) << 1 | kind;
	sight->version = snapset_cell_number(sight->cell, state);
	if (kind == SNAPSET_REPORT_DELETE)
		return true;
	/* A marked word is no cell's address. */
	return layout.value ? snapset_item_word(sight->item, layout) == (unsigned long)sight->cell :
			      snapset_phase(state) != SNAPSET_MARKED;
}

/*
 * An update never fails for its report. It ends the collector instead, unless an
 * iterator has just done so, in which case the report is too late to be needed.
 */
static void record(struct snapset_collector *collector, struct snapset_op *op,
		   const struct snapset_sight *sight)
{
	snapset_pause(SNAPSET_AT_APPEND, sight->item->key);
	if (unlikely(!snapset_log_append(collector, op, sight)))
		cmpxchg(&collector->result, NULL, SNAPSET_POISON);
}

/**
 * snapset_collector_report - tell a collector that an item has a cell, or is marked
 * @collector: the collector, which need not be active or cover the item
 * @op: the reporter's operation, whose @op->pace this may set
 * @item: the item
 * @cell: the cell that the reporter saw in it
 * @kind: SNAPSET_REPORT_INSERT or SNAPSET_REPORT_DELETE
 *
 * Context: Inside the RCU read-side section that read @collector. Not in NMI.
 */
void snapset_collector_report(struct snapset_collector *collector, struct snapset_op *op,
			      const struct snapset_item *item, const struct snapset_cell *cell,
			      u64 kind)
{
	struct snapset_sight sight = { item, cell };

	if (!snapset_range_has(&collector->range, snapset_item_key(item), collector->layout.tail))
		return;
	do {
		if (snapset_collector_active(collector)) {
			snapset_pause(SNAPSET_AT_ACTIVE, item->key);
			if (still_due(&sight, kind, collector->layout))
				record(collector, op, &sight);
		}
		/*
		 * B10: an update that came too late, for the collector or for its seal,
		 * follows the snapshot. So does this thread's next lookup, which must see
		 * all that the snapshot holds. Pairs with B5 in snapset_logs_seal(), and
		 * with B1 and B2 in the updates that came in time.
		 */
		smp_mb();
		/* No walk will find such an update for a successor, so it is told too. */
		collector = snapset_collector_successor(collector);
	} while (unlikely(collector));
}

static size_t collector_bytes(void)
{
	const struct snapset_collector *collector = NULL;

	return struct_size(collector, logs, nr_cpu_ids);
}

static struct snapset_collector *collector_alloc(struct snapset *set,
						 const struct snapset_body *body)
{
	unsigned int doublings = min(READ_ONCE(set->overflows), MAX_DOUBLINGS);
	unsigned long keys = snapset_body_estimate(body);
	size_t report = snapset_record_bytes(body->layout);
	size_t room = max_t(size_t, SNAPSET_CHUNK_REPORTS * sizeof(struct snapset_record), report);
	struct snapset_collector *collector;
	unsigned long reports;

	collector = kzalloc(collector_bytes(), SNAPSET_GFP);
	if (!collector)
		return NULL;
	collector->layout = body->layout;
	collector->chunk_reports = room / report;
	collector->chunk_bytes = sizeof(struct snapset_chunk) + room;
	/* A walk takes time in proportion to the keys, and so do the reports. */
	reports = (SNAPSET_MIN_CHUNKS + nr_cpu_ids) * SNAPSET_CHUNK_REPORTS + keys;
	collector->max_chunks = min(reports, MAX_REPORTS >> doublings) / collector->chunk_reports;
	collector->max_chunks <<= doublings;
	collector->slow_ticks = HZ * (1 + keys / KEYS_PER_SECOND) << doublings;
	collector->account = snapset_current_account(SNAPSET_FOR_SNAPSHOT);
	collector->queue = snapset_queue_of(set);
	refcount_set(&collector->users, 1);
	return collector;
}

/* Make a successor for snapset_collector_finish() and then snapset_collector_leave(), or NULL. */
struct snapset_collector *snapset_collector_alloc_next(struct snapset *set,
						       const struct snapset_body *body)
{
	struct snapset_collector *next = collector_alloc(set, body);
	/* Merging a report costs about what walking past two keys does. */
	unsigned long reports = (SNAPSET_MIN_CHUNKS / 8 + nr_cpu_ids) * SNAPSET_CHUNK_REPORTS +
				snapset_body_estimate(body) / 2;

	if (!next)
		return NULL;
	next->chained = true;
	next->range = SNAPSET_ALL_KEYS;
	next->max_chunks = min(next->max_chunks, reports / next->chunk_reports);
	next->account = snapset_chain_account();
	return next;
}

static bool swap_collector(struct snapset_body *body, struct snapset_collector *old,
			   struct snapset_collector *new)
{
	bool swapped;

	preempt_disable();
	swapped = unrcu_pointer(cmpxchg(&body->collector, RCU_INITIALIZER(old),
					RCU_INITIALIZER(new))) == old;
	/* A feed that waits for a report to @old would not hear of one to any other. */
	if (swapped && old && old->chained && !(new && new->chained))
		snapset_wake_feeds(old->queue);
	preempt_enable();
	return swapped;
}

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

/**
 * snapset_collector_enter - join the active collector, or install one
 * @set: the set
 * @body: its body, to which the caller has a reference
 * @range: the keys that a new collector must cover
 *
 * There is never more than one active collector, since two could order a pair of
 * pending updates differently. So the one returned may cover some other range,
 * and the caller must then help to finish it and try again. While any snapshot
 * has had to do that too often, new collectors cover every key.
 *
 * Context: Process context. May sleep.
 * Return: A collector for snapset_collector_leave(), or NULL if there is no memory.
 */
struct snapset_collector *snapset_collector_enter(struct snapset *set,
						  struct snapset_body *body,
						  const struct snapset_range *range)
{
	struct snapset_collector *collector, *fresh = collector_alloc(set, body);

	if (!fresh)
		return NULL;

	rcu_read_lock();
	for (;;) {
		bool starving = atomic_read(&set->starving);

		collector = rcu_dereference(body->collector);
		if (collector && join(collector))
			break;
		fresh->range = starving ? SNAPSET_ALL_KEYS : *range;
		snapset_pause(SNAPSET_AT_INSTALL, 0);
		/* B1: the collector before the walk; pairs with B1 and B2 in updates. */
		if (swap_collector(body, collector, fresh)) {
			collector = fresh;
			break;
		}
	}
	rcu_read_unlock();

	if (collector != fresh) {
		atomic64_add(!collector->chained, &set->joins);
		kfree(fresh);
	}
	snapset_pause(SNAPSET_AT_ENTERED, 0);
	return collector;
}

/**
 * snapset_collector_finish - walk until some iterator has published a list
 * @body: the body
 * @collector: a collector that the caller has entered
 * @next: NULL, or a successor to install if the caller is the one to close @collector
 * @budget: is charged for the caller's list
 *
 * Context: Process context. May sleep.
 * Return: The published list, which may be read from snapset_logs_seal() until the
 * caller leaves; SNAPSET_CHAINED; SNAPSET_POISON; or an error of snapset_list_walk(),
 * with the collector perhaps still active.
 */
const struct snapset_list *snapset_collector_finish(struct snapset_body *body,
						    struct snapset_collector *collector,
						    struct snapset_collector *next,
						    struct snapset_budget *budget)
{
	struct snapset_list *list = snapset_list_walk(body, collector, budget);

	if (IS_ERR(list))
		return list;
	if (list || collector->chained)
		snapset_pause(SNAPSET_AT_WALKED, 0);
	/* C1: a reporter finds the successor, or else the seal finds its report; pairs with B10. */
	if (next && cmpxchg(&collector->next, NULL, RCU_INITIALIZER(next)))
		next = NULL;
	/* B8: the walk and its list first; pairs with B5 in the other iterators. */
	if (cmpxchg(&collector->result, NULL, list ?: SNAPSET_CHAINED)) {
		snapset_list_free(list);
		next = NULL;
	} else {
		budget->published = list;
	}
	/* B11: pairs with snapset_collector_of(). Without a successor, it spares updates B10. */
	swap_collector(body, collector, next);
	return READ_ONCE(collector->result);
}

/*
 * Stop using a collector. The last to leave frees it, finished or not. Sleeps.
 * Returns whether the caller should go on to snapset_reclaim_throttle().
 */
bool snapset_collector_leave(struct snapset_body *body, struct snapset_collector *collector)
{
	struct snapset_op op = {};
	struct snapset_list *list;

	if (!refcount_dec_and_test(&collector->users))
		return false;
	swap_collector(body, collector, NULL);

	/* Reporters only compare the result with NULL, and feeds the base with their own. */
	list = READ_ONCE(collector->result);
	if (!IS_ERR(list))
		snapset_list_free(list);
	snapset_budget_release(&collector->budget);
	if (collector->base) {
		snapset_state_put(collector->base);
		atomic_long_sub(collector->base_bytes, &collector->account->view_bytes);
	}
	snapset_logs_close(collector, &op);
	snapset_retire(&op, &collector->link, collector_bytes());
	snapset_reclaim(&op);
	return op.backoff;
}
