/* SPDX-License-Identifier: GPL-2.0 */
/* What an insertion, a put or an addition stores, on what condition, and in what memory. */
#ifndef _SNAPSET_STORE_H
#define _SNAPSET_STORE_H

#include <linux/string.h>

#include "core/quota.h"

/**
 * struct snapset_store - the arguments of an operation on one key
 * @what: SNAPSET_OP_*
 * @gfp: what the caller allows
 * @quota: what a new key must fit in, or NULL if no limit is to stop it
 * @value: the caller's value, or NULL for zeros
 * @old: NULL, or the caller's place for the value that the key has
 * @deadline: 0, or a word to store after the value
 * @keeps_deadline: a key that is there keeps the one that it has
 * @stored_deadline: receives the one that was stored
 * @item: memory for an item, or NULL
 * @cell: memory for a cell and its value, or NULL
 *
 * The memory is kept from one try to the next. What is left is the caller's to free.
 */
struct snapset_store {
	u32 what;
	gfp_t gfp;
	const struct snapset_quota *quota;
	const void *value;
	void *old;
	u64 deadline;
	bool keeps_deadline;
	u64 stored_deadline;
	struct snapset_item *item;
	struct snapset_cell *cell;
};

/* What a delete may ask of the cell that it is about to mark. */
typedef bool snapset_condition(const struct snapset_cell *cell, struct snapset_layout layout,
			       u64 arg);

/* Copy a value to or from a caller. Most are counters, which deserve no call. */
static __always_inline void snapset_value_copy(void *to, const void *from,
					       struct snapset_layout layout)
{
	if (likely(layout.value_size == sizeof(u64)))
		memcpy(to, from, sizeof(u64));
	else
		memcpy(to, from, layout.value_size);
}

/* Give the caller the value of @cell, unless either is NULL. Returns whether @cell is not. */
static __always_inline bool snapset_value_read(void *to, struct snapset_layout layout,
					       const struct snapset_cell *cell)
{
	if (layout.value && cell && to)
		snapset_value_copy(to, snapset_cell_value(cell), layout);
	return cell;
}

/* Whether a store goes ahead where the key has @cell, or is absent if that is NULL. */
static __always_inline bool snapset_store_applies(const struct snapset_store *store,
						  struct snapset_layout layout,
						  const struct snapset_cell *cell)
{
	if (!layout.value || store->what == SNAPSET_OP_INSERT ||
	    (store->what == SNAPSET_OP_RENEW && !store->deadline))
		return !cell;
	if (store->what == SNAPSET_OP_PUT_IF_EQUAL)
		return cell && !memcmp(snapset_cell_value(cell), store->old, layout.value_size);
	return cell || store->what != SNAPSET_OP_PUT_IF_PRESENT;
}

/* Write the value that is to follow that of @old, or to be the first if that is NULL. */
static __always_inline void snapset_store_value(struct snapset_store *store,
						struct snapset_layout layout,
						const struct snapset_cell *old)
{
	unsigned int words = layout.value;
	const void *from = store->value;
	u64 *value;

	if (!words)
		return;
	value = snapset_cell_value(store->cell);
	if (store->deadline) {
		words--;
		value[words] = old && store->keeps_deadline ? snapset_cell_value(old)[words] :
							      store->deadline;
		store->stored_deadline = value[words];
		if (old && store->what == SNAPSET_OP_RENEW)
			from = snapset_cell_value(old);
		if (!words)
			return;
	}
	value[words - 1] = 0;
	if (from)
		snapset_value_copy(value, from, layout);
	else
		memset(value, 0, layout.value_size);
	if (old && store->what == SNAPSET_OP_ADD)
		*value += *snapset_cell_value(old);
}

/* How a store allocates inside its section. */
static __always_inline gfp_t snapset_store_gfp(const struct snapset_store *store)
{
	return (store->gfp & ~__GFP_DIRECT_RECLAIM) | SNAPSET_GFP_TRY;
}

/* See that @store has a cell, if there are values, and an item, if it @links one. */
static __always_inline bool snapset_store_alloc(struct snapset_store *store,
						struct snapset_layout layout, bool links, gfp_t gfp)
{
	if (links && !store->item)
		store->item = snapset_kmalloc(snapset_item_bytes(layout), gfp);
	if (layout.value && !store->cell)
		store->cell = snapset_kmalloc(layout.cell_bytes, gfp);
	return (!links || store->item) && (!layout.value || store->cell);
}

static __always_inline void snapset_store_free(const struct snapset_store *store)
{
	if (unlikely(store->item || store->cell)) {
		kfree(store->item);
		kfree(store->cell);
	}
}

/* Get @store->item and its *@cell ready to link. Returns 0, -ENOMEM, or as snapset_admit(). */
static __always_inline int snapset_store_make_item(struct snapset_body *body,
						   struct snapset_layout layout,
						   struct snapset_op *op,
						   struct snapset_store *store,
						   struct snapset_cell **cell)
{
	int err;

	snapset_op_prefetch(op);
	err = likely(store->quota) ? snapset_admit(store->quota, body, layout) : 0;
	if (unlikely(err))
		return err;
	op->gfp = snapset_store_gfp(store);
	if (unlikely(!snapset_store_alloc(store, layout, true, op->gfp)))
		return -ENOMEM;
	*cell = snapset_item_init(store->item, store->cell, layout, snapset_op_key(op),
				  this_cpu_add_return(body->pcpu->id, nr_cpu_ids), SNAPSET_FRESH);
	snapset_store_value(store, layout, NULL);
	if (layout.tail && body->watcher)
		body->watcher->will_link(body->watcher, snapset_op_key(op));
	return 0;
}

/* The item is the body's now. */
static __always_inline int snapset_store_added(struct snapset_body *body,
					       struct snapset_layout layout, struct snapset_op *op,
					       struct snapset_store *store)
{
	snapset_body_add_count(body, op, 1);
	op->bytes += snapset_item_bytes(layout) + layout.cell_bytes;
	store->item = NULL;
	store->cell = NULL;
	return SNAPSET_ADDED;
}

/* Get @store->cell ready to replace @old. Returns 0, -ENOMEM, or -EBUSY as snapset_admit(). */
static __always_inline int snapset_store_make_cell(struct snapset_layout layout,
						   struct snapset_store *store,
						   const struct snapset_cell *old)
{
	if (unlikely(snapset_reclaim_flooded()))
		return -EBUSY;
	if (unlikely(!snapset_store_alloc(store, layout, false, snapset_store_gfp(store))))
		return -ENOMEM;
	snapset_store_value(store, layout, old);
	return 0;
}

/* The cell has replaced @old. */
static __always_inline int snapset_store_changed(struct snapset_layout layout,
						 struct snapset_op *op, struct snapset_store *store,
						 struct snapset_cell *old)
{
	op->bytes += layout.cell_bytes;
	snapset_retire(op, &old->link, layout.cell_bytes);
	store->cell = NULL;
	return SNAPSET_CHANGED;
}

#endif /* _SNAPSET_STORE_H */
