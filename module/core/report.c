// SPDX-License-Identifier: GPL-2.0
/* Reporting to a collector, and looking a key up where no report can be made. */
#include "core/report.h"

/* How often a peek looks again for another CPU's report. Tests lower it. */
#ifndef SNAPSET_PEEK_SPINS
#define SNAPSET_PEEK_SPINS	100
#endif

/* Whether @report is still to be made. If so, this gives it its tag and version. */
static bool still_due(struct snapset_report *report, bool deletion, struct snapset_layout layout)
{
	struct snapset_reading now;
	u64 id;

	if (!deletion) {
		/*
		 * B3: the collector before the item; pairs with B1 in a later update that
		 * found no collector, and whose forerunner must not be reported as present.
		 */
		smp_mb();
	}
	now = snapset_item_read(report->item, layout);
	/* E3: the paper reports a deletion here, which may have begun after the close. */
	if (now.marked != deletion || now.cell != report->cell)
		return false;
	/* Another thread has reported the deletion, or has replaced the cell. */
	if (snapset_phase(now.state) == SNAPSET_GONE ||
	    !snapset_item_id(report->item, layout, now, &id))
		return false;
	report->tag = id << 1 | deletion;
	report->version = snapset_cell_number(now.cell, now.state);
	return true;
}

/*
 * An update never fails for its report. It ends the collector instead, unless an
 * iterator has just done so, in which case the report is too late to be needed.
 */
static void append(struct snapset_collector *collector, struct snapset_op *op,
		   const struct snapset_report *report)
{
	snapset_pause(SNAPSET_AT_APPEND, report->item->key);
	if (unlikely(!snapset_logs_append(&collector->logs, op, report)))
		cmpxchg(&collector->result, NULL, SNAPSET_OVERFLOWED);
}

/**
 * snapset_collector_report - tell a collector that an item has a cell, or is marked
 * @collector: the collector, which need not be active or cover the item
 * @op: the reporter's operation, whose @op->pace this may raise
 * @item: the item
 * @cell: the cell that the reporter saw in it
 * @deletion: the reporter saw it marked
 *
 * Context: Inside the RCU read-side section that read @collector. Not in NMI.
 */
void snapset_collector_report(struct snapset_collector *collector, struct snapset_op *op,
			      const struct snapset_item *item, const struct snapset_cell *cell,
			      bool deletion)
{
	const struct snapset_layout layout = collector->logs.layout;
	struct snapset_report report = { item, cell };

	snapset_assert_section();
	if (!snapset_range_has(&collector->range, snapset_item_key(item), layout.tail))
		return;
	do {
		/* E4: the paper's pseudocode lacks this test. */
		if (snapset_collector_active(collector)) {
			snapset_pause(SNAPSET_AT_ACTIVE, item->key);
			if (still_due(&report, deletion, layout))
				append(collector, op, &report);
		}
		/*
		 * B10: an update that came too late, for the collector or for its seal,
		 * follows the snapshot. So does this thread's next lookup, which must see
		 * all that the snapshot holds. Pairs with B5 in snapset_logs_seal(), and
		 * with B1 and B2 in the updates that came in time.
		 */
		smp_mb();
		/* No walk will find such an update for a successor, so it is told too. */
		collector = snapset_collector_active(collector) ? NULL :
								  rcu_dereference(collector->next);
	} while (unlikely(collector));
}

/* Whether a report is now needless. If so, this orders as making it would. */
static bool nobody_collects(struct snapset_body *body)
{
	const struct snapset_collector *collector;

	/* B2: as in snapset_help(); pairs with snapset_collector_swap(). */
	smp_mb();
	collector = snapset_collector_of(body);
	if (!collector)
		return true;
	if (snapset_collector_active(collector))
		return false;
	/* B10: as in snapset_collector_report(); pairs with B5 in snapset_logs_seal(). */
	smp_mb();
	return !rcu_access_pointer(collector->next);
}

/**
 * snapset_peek_key - Contains, for where nothing may be appended to a log
 * @body: the body
 * @key: the key
 *
 * If it meets an update that still owes an active collector its report, it waits
 * briefly for another CPU to make that, and then gives up.
 *
 * Context: Inside an RCU read-side section, in any context.
 * Return: The key's cell, NULL, or ERR_PTR(-EBUSY).
 */
struct snapset_cell *snapset_peek_key(struct snapset_body *body, struct snapset_key key)
{
	struct snapset_item *item = snapset_body_find(body, body->layout, key);
	unsigned int spins;

	if (!item)
		return NULL;
	for (spins = 0; spins < SNAPSET_PEEK_SPINS; spins++, cpu_relax()) {
		struct snapset_reading read = snapset_item_read(item, body->layout);

		if (read.owes_report) {
			if (!nobody_collects(body))
				continue;
			snapset_body_reported(body, item, read.cell, read.marked);
		}
		return read.marked ? NULL : read.cell;
	}
	return ERR_PTR(-EBUSY);
}
