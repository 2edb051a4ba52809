/* SPDX-License-Identifier: GPL-2.0 */
/**
 * DOC: The protocol
 *
 * This is Algorithm 1 of Agarwal, Liu, Rosenthal and Saraph, "Linearizable Iterators for
 * Concurrent Sets", for any set that keeps the contract in sets/set.h. Iterate is in
 * iterate.c. The paper's pseudocode has five errors; the lines that correct them are
 * labelled E1 to E5. Barriers are labelled B1 and so on, as in docs/barriers.md.
 *
 * Terms
 * -----
 * body:	one lock-free structure, with a place for one active collector
 * item:	one stay of one key in a body; the paper's node. No other there has its id.
 * cell:	the phase of an item, or of one value of it. A put swaps in a new cell.
 * mark:	deletes an item, which is unlinked only afterwards
 * record:	a copy of an item's key, value and id
 * walk:	a traversal. It finds every item that stays, and may or may not find others.
 * list:	the records of one walk; the paper's snapshot-list
 * report:	a record that says "inserted", with this value, or "deleted"
 * collector:	what the iterators of one snapshot share. It is active until one of them
 *		closes it, by publishing its list, or until a report finds no room.
 * log:		one CPU's reports to a collector. Sealing fixes how many of them count.
 * section:	an RCU read-side critical section. Each call here runs within one.
 *
 * The rule
 * --------
 * No thread acts on an insertion, a put or a deletion, be it its own or another's, until
 * that has been reported to the active collector, if there is one that covers the key.
 *
 * So whatever the walk missed, and anybody relied on, is in the logs. The snapshot is the
 * list, plus the items reported inserted, with their latest values, less the items reported
 * deleted. An item says whether a report is still owed, so a thread that meets no update
 * in progress writes nothing. Without values that is the phase of its cell::
 *
 *	link           report           mark            report
 *	-----> FRESH ---------> SETTLED -----> MARKED ---------> GONE, then unlinked
 *
 * With values, a swap starts a new cell at FRESH, and the mark is beside the pointer to it.
 *
 * Linearization points
 * --------------------
 * Among themselves, the calls here take effect at these steps:
 *
 * Insert:	the link of its item, or for a put the swap of its cell
 * Delete:	the mark
 * Contains:	the read of the item in Try-Report or, if the search finds none, the instant
 *		at which none was linked. So does an Insert or a Delete that changes nothing.
 *		If the item is marked, it is just after the mark, or the call's start if later.
 * Iterate:	the close of its collector
 *
 * An update that is still in progress at a close moves across it where need be. It comes
 * before the close if its report was sealed in or, where its item has no such report, if
 * the published walk saw its effect. Otherwise it comes after. By the rule nobody had
 * acted on it, so nobody can tell.
 *
 * Where @layout is the constant SNAPSET_PLAIN, the code for values compiles away.
 */
#ifndef _SNAPSET_PROTOCOL_H
#define _SNAPSET_PROTOCOL_H

#include "core/report.h"
#include "core/store.h"

/* Report @cell, or its item's @deletion, after the full barrier B1 or B2. */
static __always_inline void snapset_report(struct snapset_body *body, struct snapset_op *op,
					   struct snapset_item *item, struct snapset_cell *cell,
					   bool deletion)
{
	struct snapset_collector *collector = snapset_collector_of(body);

	if (collector)
		snapset_collector_report(collector, op, item, cell, deletion);
	snapset_pause(SNAPSET_AT_REPORTED, item->key);
	snapset_body_reported(body, item, cell, deletion);
}

static noinline __maybe_unused void snapset_help(struct snapset_body *body,
						 struct snapset_item *item,
						 struct snapset_cell *cell, bool deletion)
{
	/* A helper adds one report to another's update, and is not slowed for it. */
	struct snapset_op op = {};

	/* B2: the link, swap or mark before the collector; pairs with snapset_collector_swap(). */
	smp_mb();
	snapset_report(body, &op, item, cell, deletion);
}

/* Try-Report. Returns the cell of @item, or NULL if that is NULL or marked. */
static __always_inline struct snapset_cell *
snapset_try_report(struct snapset_body *body, struct snapset_layout layout,
		   struct snapset_item *item)
{
	struct snapset_reading read __uninitialized;

	if (!item)
		return NULL;
	read = snapset_item_read(item, layout);
	snapset_pause(SNAPSET_AT_OBSERVED, item->key);
	if (unlikely(read.owes_report))
		snapset_help(body, item, read.cell, read.marked);
	return read.marked ? NULL : read.cell;
}

/* Add an item where the seek found none. Returns SNAPSET_ADDED, -EAGAIN, or an error. */
static __always_inline int snapset_add_item(struct snapset_body *body,
					    struct snapset_layout layout, struct snapset_op *op,
					    struct snapset_store *store)
{
	struct snapset_cell *cell;
	int err = snapset_store_make_item(body, layout, op, store, &cell) ?:
		  snapset_call(body, link, op, store->item);

	if (unlikely(err))
		return err;
	snapset_pause(SNAPSET_AT_LINKED, op->key);
	/* E2: the paper reports what the seek found, which was nothing. */
	snapset_report(body, op, store->item, cell, false);
	return snapset_store_added(body, layout, op, store);
}

/* Replace the settled @cell of @item. Returns SNAPSET_CHANGED, -EAGAIN, or an error. */
static __always_inline int snapset_put_value(struct snapset_body *body,
					     struct snapset_layout layout, struct snapset_op *op,
					     struct snapset_store *store, struct snapset_item *item,
					     struct snapset_cell *cell)
{
	int err = snapset_store_make_cell(layout, store, cell);

	if (unlikely(err))
		return err;
	if (!snapset_item_swap(item, layout, cell, store->cell))
		return -EAGAIN;
	snapset_pause(SNAPSET_AT_SWAPPED, op->key);
	snapset_report(body, op, item, store->cell, false);
	return snapset_store_changed(layout, op, store, cell);
}

/* Insert, and with values also put and add. Returns what it did, or an error of store.h. */
static __always_inline int snapset_insert_key(struct snapset_body *body,
					      struct snapset_layout layout, struct snapset_op *op,
					      struct snapset_store *store)
{
	struct snapset_cell *cell;
	int ret;

	do {
		struct snapset_item *item = snapset_body_seek(body, op);

		cell = snapset_try_report(body, layout, item);
		if (!snapset_store_applies(store, layout, cell))
			ret = SNAPSET_UNCHANGED;
		else if (cell)
			ret = snapset_put_value(body, layout, op, store, item, cell);
		else if (item)
			ret = snapset_body_unlink(body, op, item) ?: -EAGAIN;
		else
			ret = snapset_add_item(body, layout, op, store);
	} while (unlikely(ret == -EAGAIN));
	if (ret >= 0)
		snapset_value_read(store->old, layout, cell);
	return ret;
}

/* Delete, if there is no @condition or the very cell that is marked meets it. */
static __always_inline bool
snapset_delete_key(struct snapset_body *body, struct snapset_layout layout, struct snapset_op *op,
		   void *old, snapset_condition *condition, u64 arg)
{
	struct snapset_item *item = snapset_body_seek(body, op);
	struct snapset_cell *cell;

	if (!item)
		return false;
	snapset_body_will_mark(body, layout, op);
	do {
		cell = snapset_try_report(body, layout, item);
		if (cell && condition && !condition(cell, layout, arg))
			return false;
	} while (cell && unlikely(!snapset_item_mark(item, layout, cell)));
	if (likely(cell)) {
		snapset_pause(SNAPSET_AT_MARKED, op->key);
		snapset_report(body, op, item, cell, true);
		snapset_body_add_count(body, op, -1);
		snapset_value_read(old, layout, cell);
	}
	snapset_body_unlink(body, op, item);
	return cell;
}

/* Contains. Returns the cell of @key, or NULL. */
static __always_inline struct snapset_cell *
snapset_contains_key(struct snapset_body *body, struct snapset_layout layout,
		     struct snapset_key key)
{
	return snapset_try_report(body, layout, snapset_body_find(body, layout, key));
}

#endif /* _SNAPSET_PROTOCOL_H */
