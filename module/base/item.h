/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The item, which the paper calls a node: one stay of one key in a set.
 *
 * A set moves pointers to an item but never copies it, and looks only at its key.
 * The rest has two encodings, of which only this file knows:
 *
 *	without values:	cell, key
 *	with values:	id, key, pointer ---> cell, value
 *
 * The pointer also holds the mark, so that one cmpxchg decides between all who would
 * change the value or delete the key. The number of its cell is the value's version:
 * one more than that of the cell before, modulo 2^32.
 */
#ifndef _SNAPSET_ITEM_H
#define _SNAPSET_ITEM_H

#include <linux/atomic.h>
#include <linux/container_of.h>
#include <linux/rcupdate.h>

#include "base/cell.h"
#include "base/context.h"
#include "base/op.h"

#define SNAPSET_POINTER_MARKED	1UL

/**
 * struct snapset_item - a key, from its insertion to its deletion
 * @cell: its number is the item's id, which is never reused within one structure.
 *	With values it serves only for that, and is SETTLED until the item is retired.
 * @key: the key's lead, which its tail follows
 */
struct snapset_item {
	struct snapset_cell cell;
	u64 key;
};

/**
 * struct snapset_reading - what an item was when snapset_item_read() read it
 * @cell: its current cell, or its last
 * @state: of @cell
 * @marked: it has been deleted
 * @owes_report: that deletion, or else @cell, may not have been reported yet
 */
struct snapset_reading {
	struct snapset_cell *cell;
	unsigned long state;
	bool marked;
	bool owes_report;
};

static __always_inline size_t snapset_item_bytes(struct snapset_layout layout)
{
	/* What kmalloc() gives, up to the 32 from which snapset_limits_init() allows for it. */
	size_t plain = sizeof(struct snapset_item) > 16 || ARCH_KMALLOC_MINALIGN > 16 ? 32 : 16;

	return snapset_is_plain(layout) ? plain : layout.item_bytes;
}

/* Fill in the sizes of @layout's items and cells, given the rest. */
static inline void snapset_item_measure(struct snapset_layout *layout)
{
	size_t item = sizeof(struct snapset_item) + layout->tail * sizeof(u64);
	size_t cell = sizeof(struct snapset_cell) + layout->value * sizeof(u64);

	if (snapset_is_plain(*layout))
		return;
	layout->item_bytes = kmalloc_size_roundup(layout->value ? item + sizeof(long) : item);
	layout->cell_bytes = layout->value ? kmalloc_size_roundup(cell) : 0;
}

static __always_inline u64 *snapset_item_tail(const struct snapset_item *item)
{
	return (u64 *)(item + 1);
}

static __always_inline struct snapset_key snapset_item_key(const struct snapset_item *item)
{
	return (struct snapset_key){ item->key, snapset_item_tail(item) };
}

/* @item, which may be NULL, if it holds @key, given that its own lead is @lead. */
static __always_inline struct snapset_item *
snapset_item_match(struct snapset_item *item, u64 lead, struct snapset_key key, unsigned int tail)
{
	if (lead != key.lead)
		return NULL;
	if (tail && item && snapset_tail_cmp(snapset_item_tail(item), key.tail, tail))
		return NULL;
	return item;
}

/* Where the pointer of an item with a value is. */
static __always_inline void *snapset_item_pointer(const struct snapset_item *item,
						  struct snapset_layout layout)
{
	return snapset_item_tail(item) + layout.tail;
}

/* The cell of an item with a value, and in *@marked its mark. */
static __always_inline struct snapset_cell *
snapset_item_follow(const struct snapset_item *item, struct snapset_layout layout, bool *marked)
{
	struct snapset_cell __rcu **place = snapset_item_pointer(item, layout);
	/* B12: pairs with snapset_item_swap(). Raw, as freeing needs no section. */
	unsigned long pointer = (unsigned long)rcu_dereference_raw(*place);

	*marked = pointer & SNAPSET_POINTER_MARKED;
	return (struct snapset_cell *)(pointer & ~SNAPSET_POINTER_MARKED);
}

static __always_inline struct snapset_reading snapset_item_read(const struct snapset_item *item,
								struct snapset_layout layout)
{
	struct snapset_reading read __uninitialized;
	bool marked = false;

	read.cell = layout.value ? snapset_item_follow(item, layout, &marked) :
				   (struct snapset_cell *)&item->cell;
	read.state = snapset_cell_state(read.cell);
	read.marked = layout.value ? marked : snapset_phase(read.state) < SNAPSET_FRESH;
	read.owes_report = read.marked ? snapset_phase(read.state) != SNAPSET_GONE :
					 snapset_phase(read.state) == SNAPSET_FRESH;
	return read;
}

/* Get the id of an item that was @read. Returns false if retiring has overwritten it. */
static __always_inline bool snapset_item_id(const struct snapset_item *item,
					    struct snapset_layout layout,
					    struct snapset_reading read, u64 *id)
{
	unsigned long state = layout.value ? READ_ONCE(item->cell.state) : read.state;

	*id = snapset_cell_number(&item->cell, state);
	return snapset_phase(state) != SNAPSET_GONE;
}

/* Put @new in the place of @old, unless that is no longer the cell of an unmarked item. */
static __always_inline bool snapset_item_swap(struct snapset_item *item,
					      struct snapset_layout layout,
					      const struct snapset_cell *old,
					      struct snapset_cell *new)
{
	unsigned long *place = snapset_item_pointer(item, layout), seen = (unsigned long)old;

	/* If @old is retired, this is nonsense, and the cmpxchg() fails. */
	snapset_cell_init(new, (u32)(snapset_cell_number(old, READ_ONCE(old->state)) + 1),
			  SNAPSET_FRESH);
	/* B12: publishes the cell to snapset_item_follow(). It is also the barrier B1. */
	return cmpxchg(place, seen, (unsigned long)new) == seen;
}

/* Mark an item, provided that it is unmarked and the settled @cell is still its cell. */
static __always_inline bool snapset_item_mark(struct snapset_item *item,
					      struct snapset_layout layout,
					      struct snapset_cell *cell)
{
	unsigned long *place = &cell->state, seen, marked;

	if (layout.value) {
		place = snapset_item_pointer(item, layout);
		seen = (unsigned long)cell;
		marked = seen | SNAPSET_POINTER_MARKED;
	} else {
		seen = snapset_in_phase(READ_ONCE(*place), SNAPSET_SETTLED);
		marked = snapset_in_phase(seen, SNAPSET_MARKED);
	}
	/* B1: the mark before the load of the collector; pairs with snapset_collector_swap(). */
	return cmpxchg(place, seen, marked) == seen;
}

/* Say that the report which @cell owed has been made: of its item's @deletion, or of itself. */
static __always_inline void snapset_item_reported(struct snapset_cell *cell,
						  struct snapset_layout layout, bool deletion)
{
	if (deletion)
		snapset_cell_advance(cell, layout.value ? SNAPSET_SETTLED : SNAPSET_MARKED,
				     SNAPSET_GONE);
	else
		snapset_cell_advance(cell, SNAPSET_FRESH, SNAPSET_SETTLED);
}

/* Fill in an item, all but its value, and return its cell. @cell is for values only. */
static __always_inline struct snapset_cell *
snapset_item_init(struct snapset_item *item, struct snapset_cell *cell,
		  struct snapset_layout layout, struct snapset_key key, u64 id,
		  enum snapset_phase phase)
{
	item->key = key.lead;
	snapset_copy_words(snapset_item_tail(item), key.tail, layout.tail);
	snapset_cell_init(&item->cell, id, layout.value ? SNAPSET_SETTLED : phase);
	if (!layout.value)
		return &item->cell;
	snapset_cell_init(cell, 0, phase);
	*(unsigned long *)snapset_item_pointer(item, layout) = (unsigned long)cell;
	return cell;
}

/* A marked item's pointer no longer changes, so its last cell goes with it. */
static __always_inline void snapset_item_retire(struct snapset_op *op, struct snapset_item *item)
{
	bool marked;

	if (op->layout.value)
		snapset_retire(op, &snapset_item_follow(item, op->layout, &marked)->link,
			       op->layout.cell_bytes);
	snapset_retire(op, &item->cell.link, snapset_item_bytes(op->layout));
}

/* Free an item that no other thread can reach, or nothing if it is NULL. */
static inline void snapset_item_free(const struct snapset_item *item, struct snapset_layout layout)
{
	bool marked;

	if (item && layout.value)
		kfree(snapset_item_follow(item, layout, &marked));
	kfree(item);
}

/*
 * Make the item for entry number @index of a structure that is still private, and
 * so has no collector to report to. Its id is @index. Returns NULL if there is no
 * memory or the caller was killed.
 */
static inline struct snapset_item *
snapset_item_preload(struct snapset_op *op, const u64 *entries, size_t index)
{
	const struct snapset_layout layout = op->layout;
	const u64 *entry = entries + index * snapset_entry_words(layout);
	const struct snapset_key key = snapset_key_at(entry);
	struct snapset_cell *cell = NULL;
	struct snapset_item *item;

	if (!snapset_resched(index + 1))
		return NULL;
	if (layout.value) {
		cell = snapset_alloc(op, layout.cell_bytes, SNAPSET_GFP);
		if (!cell)
			return NULL;
		snapset_copy_words(snapset_cell_value(cell), entry + 1 + layout.tail, layout.value);
	}
	item = snapset_alloc(op, snapset_item_bytes(layout), SNAPSET_GFP);
	if (item)
		snapset_item_init(item, cell, layout, key, index, SNAPSET_SETTLED);
	else
		kfree(cell);
	return item;
}

#endif /* _SNAPSET_ITEM_H */
