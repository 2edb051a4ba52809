/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The item, which the paper calls a node: one stay of one key in a set.
 *
 * A set moves pointers to an item but never copies it, and looks only at its key.
 * The rest belongs to the core, and sets leave it to these functions:
 *
 *	without values:	cell, key
 *	with values:	id, key, word ---> cell, value
 *
 * The word holds the mark and a pointer to the current cell, so that one cmpxchg
 * decides between all who would change the value or delete the key.
 */
#ifndef _SNAPSET_ITEM_H
#define _SNAPSET_ITEM_H

#include <linux/atomic.h>
#include <linux/container_of.h>
#include <linux/rcupdate.h>
#include <linux/sched/signal.h>

#include "base/cell.h"
#include "base/op.h"

#define SNAPSET_WORD_MARKED	1UL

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
 * struct snapset_box - a cell with a value
 * @cell: its number is the version: one more than that of the cell before, modulo 2^32
 * @value: padded with zeros
 */
struct snapset_box {
	struct snapset_cell cell;
	u64 value[];
};

static __always_inline size_t snapset_item_bytes(struct snapset_layout layout)
{
	/* What kmalloc() gives, up to the 32 from which snapset_core_init() allows for it. */
	size_t plain = sizeof(struct snapset_item) > 16 || ARCH_KMALLOC_MINALIGN > 16 ? 32 : 16;

	return snapset_is_plain(layout) ? plain : layout.item_bytes;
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

/* Where the word of an item with a value is. */
static __always_inline void *snapset_word_place(const struct snapset_item *item,
						struct snapset_layout layout)
{
	return snapset_item_tail(item) + layout.tail;
}

/* Read an item's word. Without values it has none, and this makes one up. */
static __always_inline unsigned long snapset_item_word(const struct snapset_item *item,
						       struct snapset_layout layout)
{
	struct snapset_cell __rcu **word = snapset_word_place(item, layout);

	if (!layout.value)
		return (unsigned long)&item->cell;
	/* B12: pairs with the cmpxchg() in swap_cell(). Raw, as freeing needs no section. */
	return (unsigned long)rcu_dereference_raw(*word);
}

static __always_inline struct snapset_cell *snapset_word_cell(unsigned long word,
							      struct snapset_layout layout)
{
	return (struct snapset_cell *)(layout.value ? word & ~SNAPSET_WORD_MARKED : word);
}

/* Whether an item is marked, given its @word and the @state of that word's cell. */
static __always_inline bool snapset_is_marked(unsigned long word, unsigned long state,
					      struct snapset_layout layout)
{
	return layout.value ? word & SNAPSET_WORD_MARKED : snapset_phase(state) < SNAPSET_FRESH;
}

static __always_inline struct snapset_box *snapset_cell_box(const struct snapset_cell *cell)
{
	return container_of(cell, struct snapset_box, cell);
}

/* The box of an item that has a value. */
static inline struct snapset_box *snapset_item_box(const struct snapset_item *item,
						   struct snapset_layout layout)
{
	return snapset_cell_box(snapset_word_cell(snapset_item_word(item, layout), layout));
}

/* Fill in an item, all but its value, and return its cell. @box is for values only. */
static __always_inline struct snapset_cell *
snapset_item_init(struct snapset_item *item, struct snapset_box *box, struct snapset_layout layout,
		  struct snapset_key key, u64 id, enum snapset_phase phase)
{
	item->key = key.lead;
	snapset_copy_words(snapset_item_tail(item), key.tail, layout.tail);
	snapset_cell_init(&item->cell, id, layout.value ? SNAPSET_SETTLED : phase);
	if (!layout.value)
		return &item->cell;
	snapset_cell_init(&box->cell, 0, phase);
	*(unsigned long *)snapset_word_place(item, layout) = (unsigned long)&box->cell;
	return &box->cell;
}

/* A marked item's word no longer changes, so its last cell goes with it. */
static __always_inline void snapset_item_retire(struct snapset_op *op, struct snapset_item *item)
{
	if (op->layout.value)
		snapset_retire(op, &snapset_item_box(item, op->layout)->cell.link,
			       op->layout.box_bytes);
	snapset_retire(op, &item->cell.link, snapset_item_bytes(op->layout));
}

/* Free an item that no other thread can reach, or nothing if it is NULL. */
static inline void snapset_item_free(const struct snapset_item *item, struct snapset_layout layout)
{
	if (item && layout.value)
		kfree(snapset_item_box(item, layout));
	kfree(item);
}

/* Give way in a loop over many keys. Returns false if the caller was killed. */
static inline bool snapset_resched(size_t iteration)
{
	if (iteration % 1024)
		return true;
	cond_resched();
	return !fatal_signal_pending(current);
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
	struct snapset_box *box = NULL;
	struct snapset_item *item;

	if (!snapset_resched(index + 1))
		return NULL;
	if (layout.value) {
		box = snapset_alloc(op, layout.box_bytes, SNAPSET_GFP);
		if (!box)
			return NULL;
		snapset_copy_words(box->value, entry + 1 + layout.tail, layout.value);
	}
	item = snapset_alloc(op, snapset_item_bytes(layout), SNAPSET_GFP);
	if (item)
		snapset_item_init(item, box, layout, snapset_key_at(entry), index, SNAPSET_SETTLED);
	else
		kfree(box);
	return item;
}

#endif /* _SNAPSET_ITEM_H */
