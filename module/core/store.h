/* SPDX-License-Identifier: GPL-2.0 */
/* What surrounds the protocol's updates: their arguments, memory and limits. */
#ifndef _SNAPSET_UPDATE_H
#define _SNAPSET_UPDATE_H

#include "api/shape.h"
#include "core/quota.h"
#include "ext/expiry.h"
#include "ext/net/prefixes.h"

/**
 * struct snapset_store - an insertion, a put or an addition
 * @what: SNAPSET_OP_*
 * @value: the caller's value, or NULL for zeros
 * @old: NULL, or the caller's place for the value that the key has
 * @gfp: what the caller allows
 * @deadline: the entry's, or 0 in a set whose entries do not expire
 * @keeps_life: an entry that is there keeps the deadline that it has
 * @forced: no limit stops it
 * @item: memory for an item, or NULL
 * @box: memory for a cell and its value, or NULL
 *
 * The memory is kept from one try to the next. What is left is the caller's to free.
 */
struct snapset_store {
	u32 what;
	gfp_t gfp;
	const void *value;
	void *old;
	u64 deadline;
	bool keeps_life;
	bool forced;
	struct snapset_item *item;
	struct snapset_box *box;
};

/* Take the caller's @timeout for a store to an expiring @set. Returns whether it is valid. */
static inline bool store_timeout(struct snapset_store *store, const struct snapset *set,
				 u64 timeout)
{
	store->deadline = snapset_deadline(timeout, set->timeout);
	store->keeps_life = store->what == SNAPSET_OP_ADD && !timeout;
	return store->deadline;
}

/* Whether the caller can be throttled, and can allocate tables as it likes. */
static inline bool may_sleep(gfp_t gfp)
{
	return (gfp & GFP_KERNEL) == GFP_KERNEL;
}

/* Leave an update's read-side section, and do what could not be done inside. */
static __always_inline void finish(struct snapset_body *body, struct snapset_op *op,
				   gfp_t gfp) __releases(RCU)
{
	struct snapset_body *held = NULL;

	snapset_body_account(body, op);
	if (unlikely(op->needs_rehash))
		held = snapset_body_plan_rehash(body, may_sleep(gfp));
	rcu_read_unlock();

	if (unlikely(held) && snapset_body_rehash(held))
		op->backoff = true;
	if (unlikely(op->backoff) && may_sleep(gfp))
		snapset_reclaim_throttle();
	if (unlikely(op->pace))
		snapset_pace(op->pace, may_sleep(gfp));
}

/* How a store allocates inside its section. */
static __always_inline gfp_t store_gfp(const struct snapset_store *store)
{
	return (store->gfp & ~__GFP_DIRECT_RECLAIM) | SNAPSET_GFP_TRY;
}

/* See that @store has a box, if there are values, and an item, if it is to link one. */
static __always_inline bool store_alloc(struct snapset_store *store, struct snapset_layout layout,
					bool links, gfp_t gfp)
{
	if (links && !store->item)
		store->item = snapset_kmalloc(snapset_item_bytes(layout), gfp);
	if (layout.value && !store->box)
		store->box = snapset_kmalloc(layout.box_bytes, gfp);
	return (!links || store->item) && (!layout.value || store->box);
}

static __always_inline void store_free(const struct snapset_store *store)
{
	if (unlikely(store->item || store->box)) {
		kfree(store->item);
		kfree(store->box);
	}
}

/* Whether a store goes ahead where the key has @cell, or is absent if that is NULL. */
static __always_inline bool store_applies(const struct snapset_store *store,
					  struct snapset_layout layout,
					  const struct snapset_cell *cell)
{
	if (!layout.value || store->what == SNAPSET_OP_INSERT ||
	    (store->what == SNAPSET_OP_RENEW && !store->deadline))
		return !cell;
	if (store->what == SNAPSET_OP_PUT_IF_EQUAL)
		return cell &&
		       !memcmp(snapset_cell_box(cell)->value, store->old, layout.value_size);
	return cell || store->what != SNAPSET_OP_PUT_IF_PRESENT;
}

/* Write the value that is to follow @cell's, or to be the first if that is NULL. */
static __always_inline void store_value(const struct snapset_store *store,
					struct snapset_layout layout,
					const struct snapset_cell *cell)
{
	unsigned int words = layout.value;
	const void *from = store->value;
	u64 *value;

	if (!words)
		return;
	value = store->box->value;
	if (store->deadline) {
		value[--words] = cell && store->keeps_life ? snapset_cell_deadline(cell, layout) :
							     store->deadline;
		if (cell && store->what == SNAPSET_OP_RENEW)
			from = snapset_cell_box(cell)->value;
		if (!words)
			return;
	}
	value[words - 1] = 0;
	if (from)
		snapset_value_copy(value, from, layout);
	else
		memset(value, 0, layout.value_size);
	if (cell && store->what == SNAPSET_OP_ADD)
		*value += *snapset_cell_box(cell)->value;
}

/* Give the caller @cell's value, if there is one and @to is not NULL. */
static __always_inline void read_value(void *to, struct snapset_layout layout,
				       const struct snapset_cell *cell)
{
	if (layout.value && cell && to)
		snapset_value_copy(to, snapset_cell_box(cell)->value, layout);
}

/* What networks and expiry need to hear of. For a plain set, these compile to nothing. */
static __always_inline void before_link(struct snapset_body *body, struct snapset_layout layout,
					struct snapset_key key)
{
	if (layout.tail && body->prefixes)
		snapset_prefixes_add(body->prefixes, key);
}

static __always_inline void after_store(struct snapset_body *body, struct snapset_layout layout,
					const struct snapset_cell *cell)
{
	if (layout.value && body->expiry)
		snapset_expiry_expect(body->expiry, snapset_cell_deadline(cell, layout));
}

static __always_inline void before_mark(struct snapset_body *body, struct snapset_layout layout)
{
	if (layout.tail && body->prefixes)
		snapset_prefixes_give_way(body->prefixes);
}

#endif /* _SNAPSET_UPDATE_H */
