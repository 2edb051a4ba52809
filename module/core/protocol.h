/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Insert, delete and lookup for every kind of set: Algorithm 1 of Agarwal, Liu,
 * Rosenthal and Saraph, "Linearizable Iterators for Concurrent Sets", as
 * corrected in docs/design.md. A put is an insertion of a new cell into its item.
 *
 * One rule makes snapshots linearizable: no thread acts on an insertion, a put or
 * a deletion, be it its own or another's, until that has been reported to the
 * active collector, if any. An operation takes effect within a single read-side
 * section, on the body that it found there.
 *
 * These are the steps inside the section, for single operations and for batches.
 * Where @layout is the constant SNAPSET_PLAIN, all that serves values compiles away.
 */
#ifndef _SNAPSET_PROTOCOL_H
#define _SNAPSET_PROTOCOL_H

#include "core/collector.h"
#include "core/store.h"

static __always_inline void set_settled(struct snapset_cell *cell)
{
	snapset_cell_advance(cell, SNAPSET_FRESH, SNAPSET_SETTLED);
}

static __always_inline void set_reported(struct snapset_body *body, const struct snapset_item *item,
					 struct snapset_cell *cell)
{
	if (unlikely(body->prefixes))
		snapset_prefixes_count_deletion(body->prefixes, snapset_item_key(item));
	snapset_cell_advance(cell, body->layout.value ? SNAPSET_SETTLED : SNAPSET_MARKED,
			     SNAPSET_GONE);
}

/* The caller has executed a full barrier since the cell was linked or swapped in (B1, B2). */
static __always_inline void report_insert(struct snapset_body *body, struct snapset_op *op,
					  struct snapset_item *item, struct snapset_cell *cell)
{
	struct snapset_collector *collector = snapset_collector_of(body);

	if (collector)
		snapset_collector_report(collector, op, item, cell, SNAPSET_REPORT_INSERT);
	snapset_pause(SNAPSET_AT_REPORTED, item->key);
	set_settled(cell);
}

/* The caller has executed a full barrier since the item was marked (B1, B2). */
static __always_inline void report_delete(struct snapset_body *body, struct snapset_op *op,
					  struct snapset_item *item, struct snapset_cell *cell)
{
	struct snapset_collector *collector = snapset_collector_of(body);

	if (collector)
		snapset_collector_report(collector, op, item, cell, SNAPSET_REPORT_DELETE);
	snapset_pause(SNAPSET_AT_REPORTED, item->key);
	set_reported(body, item, cell);
}

void snapset_help_report(struct snapset_body *body, struct snapset_item *item,
			 struct snapset_cell *cell, bool marked);
struct snapset_cell *snapset_peek_cell(struct snapset_body *body, struct snapset_item *item);

/*
 * Given a linked item or NULL, return its cell if it is in the set, and otherwise NULL.
 * For a settled cell, this only reads.
 */
static __always_inline struct snapset_cell *
observe(struct snapset_body *body, struct snapset_layout layout, struct snapset_item *item)
{
	struct snapset_cell *cell;
	unsigned long word, state;
	bool marked;

	if (!item)
		return NULL;
	word = snapset_item_word(item, layout);
	cell = snapset_word_cell(word, layout);
	state = snapset_cell_state(cell);
	marked = snapset_is_marked(word, state, layout);
	snapset_pause(SNAPSET_AT_OBSERVED, item->key);
	if (unlikely(marked || snapset_phase(state) == SNAPSET_FRESH)) {
		snapset_help_report(body, item, cell, marked);
		return marked ? NULL : cell;
	}
	return cell;
}

static __always_inline struct snapset_item *seek(struct snapset_body *body,
						 struct snapset_op *op)
{
	struct snapset_item *item = snapset_seek(body->kind, body->root, op);

	snapset_pause(SNAPSET_AT_SOUGHT, op->key);
	return item;
}

/* The seek found nothing. Returns SNAPSET_ADDED, -EAGAIN, or an error of store_key(). */
static __always_inline int link_item(const struct snapset *set, struct snapset_body *body,
				     struct snapset_layout layout, struct snapset_op *op,
				     struct snapset_store *store)
{
	struct snapset_cell *cell;
	int err;

	snapset_op_prefetch(op);
	err = admit(set, body, layout);
	if (unlikely(err) && !store->forced)
		return err;
	op->gfp = store_gfp(store);
	if (unlikely(!store_alloc(store, layout, true, op->gfp)))
		return -ENOMEM;
	cell = snapset_item_init(store->item, store->box, layout, snapset_op_key(op),
				 this_cpu_add_return(body->pcpu->id, nr_cpu_ids), SNAPSET_FRESH);
	store_value(store, layout, NULL);
	before_link(body, layout, snapset_op_key(op));

	err = snapset_link(body->kind, body->root, op, store->item);
	if (unlikely(err))
		return err;
	snapset_pause(SNAPSET_AT_LINKED, op->key);
	report_insert(body, op, store->item, cell);
	after_store(body, layout, cell);
	snapset_body_add_count(body, op, 1);
	op->bytes += snapset_item_bytes(layout) + layout.box_bytes;
	store->item = NULL;
	store->box = NULL;
	return SNAPSET_ADDED;
}

/* Replace the settled @cell. Returns SNAPSET_CHANGED, -EAGAIN, -ENOMEM or -EBUSY. */
static __always_inline int swap_cell(struct snapset_body *body, struct snapset_layout layout,
				     struct snapset_op *op, struct snapset_store *store,
				     struct snapset_item *item, struct snapset_cell *cell)
{
	unsigned long *word = snapset_word_place(item, layout);
	struct snapset_cell *new;

	if (unlikely(snapset_reclaim_flooded()))
		return -EBUSY;
	if (unlikely(!store_alloc(store, layout, false, store_gfp(store))))
		return -ENOMEM;
	new = &store->box->cell;
	/* If @cell is retired, this is nonsense, and the cmpxchg() fails. */
	snapset_cell_init(new, (u32)(snapset_cell_number(cell, READ_ONCE(cell->state)) + 1),
			  SNAPSET_FRESH);
	store_value(store, layout, cell);

	/* B12: publishes the cell to snapset_item_word(). It is also the barrier B1. */
	if (cmpxchg(word, (unsigned long)cell, (unsigned long)new) != (unsigned long)cell)
		return -EAGAIN;
	snapset_pause(SNAPSET_AT_SWAPPED, op->key);
	report_insert(body, op, item, new);
	after_store(body, layout, new);
	op->bytes += layout.box_bytes;
	snapset_retire(op, &cell->link, layout.box_bytes);
	store->box = NULL;
	return SNAPSET_CHANGED;
}

/* Mark an item that has a value, provided that @cell is still its cell. */
static __always_inline bool mark_cell(struct snapset_item *item, struct snapset_layout layout,
				      const struct snapset_cell *cell)
{
	unsigned long *word = snapset_word_place(item, layout), seen = (unsigned long)cell;

	return cmpxchg(word, seen, seen | SNAPSET_WORD_MARKED) == seen;
}

/*
 * Mark an item and return its last cell, or return NULL if another thread was first
 * and its deletion has now been reported. Either cmpxchg is the barrier B1.
 */
static __always_inline struct snapset_cell *
mark_item(struct snapset_body *body, struct snapset_layout layout, struct snapset_item *item)
{
	struct snapset_cell *cell = &item->cell;

	if (!layout.value) {
		unsigned long state = READ_ONCE(cell->state);

		while (likely(snapset_phase(state) >= SNAPSET_FRESH))
			if (try_cmpxchg(&cell->state, &state,
					snapset_in_phase(state, SNAPSET_MARKED)))
				return cell;
		snapset_help_report(body, item, cell, true);
		return NULL;
	}
	/* The deleter acts on the value that it removes, so that is settled first. */
	do {
		cell = observe(body, layout, item);
	} while (cell && !mark_cell(item, layout, cell));
	return cell;
}

/* The item's deletion has been reported. Returns 0 or -ENOMEM. */
static __always_inline int unlink_item(struct snapset_body *body, struct snapset_op *op,
				       struct snapset_item *item)
{
	int ret;

	snapset_pause(SNAPSET_AT_UNLINK, op->key);
	ret = snapset_unlink(body->kind, body->root, op, item);
	snapset_pause(SNAPSET_AT_UNLINKED, op->key);
	return ret < 0 ? ret : 0;
}

/*
 * Store under @op's key. Returns SNAPSET_UNCHANGED, SNAPSET_ADDED, SNAPSET_CHANGED,
 * -ENOMEM, or an error of admit().
 */
static __always_inline int store_key(const struct snapset *set, struct snapset_body *body,
				     struct snapset_layout layout, struct snapset_op *op,
				     struct snapset_store *store)
{
	struct snapset_cell *cell;
	int ret;

	do {
		struct snapset_item *item = seek(body, op);

		cell = item ? observe(body, layout, item) : NULL;
		if (!store_applies(store, layout, cell))
			ret = SNAPSET_UNCHANGED;
		else if (cell)
			ret = swap_cell(body, layout, op, store, item, cell);
		else if (item)
			ret = unlink_item(body, op, item) ?: -EAGAIN;
		else
			ret = link_item(set, body, layout, op, store);
	} while (unlikely(ret == -EAGAIN));
	if (ret >= 0)
		read_value(store->old, layout, cell);
	return ret;
}

/* Delete @op's key, and return whether it was there. */
static __always_inline bool delete_key(struct snapset_body *body, struct snapset_layout layout,
				       struct snapset_op *op, void *old)
{
	struct snapset_item *item = seek(body, op);
	struct snapset_cell *cell;

	if (!item)
		return false;
	snapset_op_prefetch(op);
	before_mark(body, layout);
	cell = mark_item(body, layout, item);
	if (likely(cell)) {
		snapset_pause(SNAPSET_AT_MARKED, op->key);
		report_delete(body, op, item, cell);
		snapset_body_add_count(body, op, -1);
		read_value(old, layout, cell);
	}
	unlink_item(body, op, item);
	return cell;
}

static __always_inline struct snapset_item *
find_item(struct snapset_body *body, struct snapset_layout layout, struct snapset_key key)
{
	struct snapset_op op __uninitialized;
	struct snapset_item *item;

	if (!snapset_is_plain(layout)) {
		snapset_op_init(&op, layout, key);
		item = snapset_seek(body->kind, body->root, &op);
	} else {
		item = snapset_find(body->kind, body->root, key.lead);
	}
	snapset_pause(SNAPSET_AT_SOUGHT, key.lead);
	return item;
}

static __always_inline bool look_up_key(struct snapset_body *body, struct snapset_layout layout,
					struct snapset_key key, void *value)
{
	struct snapset_cell *cell = observe(body, layout, find_item(body, layout, key));

	read_value(value, layout, cell);
	return cell;
}

#endif /* _SNAPSET_PROTOCOL_H */
