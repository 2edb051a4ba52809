/* SPDX-License-Identifier: GPL-2.0 */
/* A body: one lock-free structure, with its counters and a place for its collector. */
#ifndef _SNAPSET_BODY_H
#define _SNAPSET_BODY_H

#include <linux/cache.h>
#include <linux/percpu.h>
#include <linux/rcupdate.h>
#include <linux/refcount.h>

#include "base/account.h"
#include "base/reclaim.h"
#include "sets/kinds.h"

/* How far a CPU's counters may drift before it adds them to the shared ones. */
#define SNAPSET_COUNT_BATCH	64
#define SNAPSET_BYTES_BATCH	8192

struct snapset_collector;

/**
 * struct snapset_pcpu - one CPU's share of a body's counters
 * @id: the last item id given out here; each CPU has its own residue class
 * @count: keys added less keys removed
 * @count_folded: the part of @count that is in the body's estimate
 * @bytes: memory taken less memory retired
 * @bytes_folded: the part of @bytes that is in snapset_set_bytes
 *
 * These are no percpu_counters, as folding one of those takes a lock.
 */
struct snapset_pcpu {
	u64 id;
	long count;
	long count_folded;
	long bytes;
	long bytes_folded;
};

/**
 * struct snapset_watcher - who follows the updates of a body whose keys have a tail
 * @will_link: an item with that key may be linked, in this section
 * @will_mark: an item may be marked
 * @deleted: a deletion has been reported, and its item does not yet say so. Each thread
 *	that helps calls this, in any context.
 */
struct snapset_watcher {
	void (*will_link)(struct snapset_watcher *watcher, struct snapset_key key);
	void (*will_mark)(struct snapset_watcher *watcher);
	void (*deleted)(struct snapset_watcher *watcher, struct snapset_key key);
};

/**
 * struct snapset_body - the contents of a set
 * @kind: SNAPSET_KIND_*
 * @layout: the set's
 * @root: the structure
 * @pcpu: the counters
 * @collector: the one collector that may be active, or NULL
 * @ops: the functions of @kind
 * @watcher: optional; set before the body is shared
 * @estimate: the number of keys, within SNAPSET_COUNT_BATCH for each CPU
 * @reserved: what it counts in snapset_set_bytes besides the memory that it has
 * @refs: held by the set, and by whoever uses the body outside a section
 * @release: optional; called in a worker before the body is freed
 * @rehash_work: rehashes on behalf of writers that may not sleep
 * @free_work: frees the body a grace period after the last reference
 */
struct snapset_body {
	u32 kind;
	struct snapset_layout layout;
	void *root;
	struct snapset_pcpu __percpu *pcpu;
	struct snapset_collector __rcu *collector;
	const struct snapset_kind *ops;
	struct snapset_watcher *watcher;

	atomic_long_t estimate ____cacheline_aligned;
	long reserved;

	refcount_t refs ____cacheline_aligned;
	void (*release)(struct snapset_body *body);
	struct work_struct rehash_work;
	struct rcu_work free_work;
};

/* The memory of all bodies, less each CPU's drift. */
extern atomic_long_t snapset_set_bytes;

struct snapset_body *snapset_body_create(u32 kind, struct snapset_layout layout, size_t size,
					 const u64 *entries, size_t count);
void snapset_body_put(struct snapset_body *body);
unsigned long snapset_body_count(const struct snapset_body *body);
unsigned long snapset_body_bytes(const struct snapset_body *body);
long snapset_body_take_charge(struct snapset_body *body);
void snapset_body_fold_count(struct snapset_body *body, struct snapset_op *op);
void snapset_body_fold_bytes(struct snapset_body *body);
struct snapset_body *snapset_body_plan_rehash(struct snapset_body *body, bool may_sleep);
bool snapset_body_rehash(struct snapset_body *body);
bool snapset_bodies_dying(void);
bool snapset_wait_for_memory(void);

static inline unsigned long snapset_body_estimate(const struct snapset_body *body)
{
	long count = atomic_long_read(&body->estimate);

	return count > 0 ? count : 0;
}

/* The item that holds @key, marked or not, or NULL. */
static __always_inline struct snapset_item *
snapset_body_find(struct snapset_body *body, struct snapset_layout layout, struct snapset_key key)
{
	struct snapset_op op __uninitialized;
	struct snapset_item *item;

	if (snapset_is_plain(layout)) {
		item = snapset_call(body, find, key.lead);
	} else {
		snapset_op_init(&op, layout, key);
		item = snapset_call(body, seek, &op);
	}
	snapset_pause(SNAPSET_AT_SOUGHT, key.lead);
	return item;
}

/* Likewise for the key of @op, which can go on to link or unlink there. */
static __always_inline struct snapset_item *snapset_body_seek(struct snapset_body *body,
							      struct snapset_op *op)
{
	struct snapset_item *item = snapset_call(body, seek, op);

	snapset_pause(SNAPSET_AT_SOUGHT, op->key);
	return item;
}

static __always_inline void snapset_body_will_mark(struct snapset_body *body,
						   struct snapset_layout layout,
						   const struct snapset_op *op)
{
	snapset_op_prefetch(op);
	if (layout.tail && body->watcher)
		body->watcher->will_mark(body->watcher);
}

/* The report that @cell owed, of its item's @deletion or of itself, is made or needless. */
static __always_inline void snapset_body_reported(struct snapset_body *body,
						  const struct snapset_item *item,
						  struct snapset_cell *cell, bool deletion)
{
	if (deletion && unlikely(body->watcher))
		body->watcher->deleted(body->watcher, snapset_item_key(item));
	snapset_item_reported(cell, body->layout, deletion);
}

/* Unlink the @item that the seek found, whose deletion has been reported. 0 or -ENOMEM. */
static __always_inline int snapset_body_unlink(struct snapset_body *body, struct snapset_op *op,
					       struct snapset_item *item)
{
	int ret;

	snapset_pause(SNAPSET_AT_UNLINK, op->key);
	ret = snapset_call(body, unlink, op, item);
	snapset_pause(SNAPSET_AT_UNLINKED, op->key);
	return ret < 0 ? ret : 0;
}

/* Count a key in or out, within the read-side section that added or marked it. */
static __always_inline void snapset_body_add_count(struct snapset_body *body,
						   struct snapset_op *op, long change)
{
	long drift = this_cpu_add_return(body->pcpu->count, change);

	/* A migration here mixes two CPUs' figures, which only moves the fold a little. */
	drift -= this_cpu_read(body->pcpu->count_folded);
	if (unlikely(abs(drift) >= SNAPSET_COUNT_BATCH))
		snapset_body_fold_count(body, op);
}

/* Account for the memory that @op has taken and retired so far. */
static __always_inline void snapset_body_account(struct snapset_body *body,
						 struct snapset_op *op)
{
	if (op->bytes) {
		long drift = this_cpu_add_return(body->pcpu->bytes, op->bytes);

		drift -= this_cpu_read(body->pcpu->bytes_folded);
		if (unlikely(abs(drift) >= SNAPSET_BYTES_BATCH))
			snapset_body_fold_bytes(body);
		op->bytes = 0;
	}
	if (op->retired)
		snapset_reclaim(op);
}

/* Leave an update's read-side section, and do what could not be done inside. */
static __always_inline void snapset_body_unlock(struct snapset_body *body, struct snapset_op *op,
						gfp_t gfp) __releases(RCU)
{
	struct snapset_body *held = NULL;

	snapset_body_account(body, op);
	if (unlikely(op->needs_rehash))
		held = snapset_body_plan_rehash(body, snapset_may_sleep(gfp));
	rcu_read_unlock();

	if (unlikely(held) && snapset_body_rehash(held))
		op->backoff = true;
	if (unlikely(op->backoff) && snapset_may_sleep(gfp))
		snapset_reclaim_throttle();
	if (unlikely(op->pace))
		snapset_pace(op->pace, snapset_may_sleep(gfp));
}

#endif /* _SNAPSET_BODY_H */
