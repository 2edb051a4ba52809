// SPDX-License-Identifier: GPL-2.0
/*
 * Insert, delete and lookup for every kind of set: Algorithm 1 of Agarwal, Liu,
 * Rosenthal and Saraph, "Linearizable Iterators for Concurrent Sets", as
 * corrected in docs/design.md.
 *
 * One rule makes snapshots linearizable: no thread acts on an insertion or a
 * deletion, be it its own or another's, until that has been reported to the
 * active collector, if any. An operation takes effect within a single read-side
 * section, on the body that it found there.
 */
#include <linux/cpumask.h>

#include "core/body.h"
#include "core/collector.h"

/* The caller has executed a full barrier since the item was linked (B1, B2). */
static __always_inline void report_insert(struct snapset_body *body, struct snapset_op *op,
					  struct snapset_item *item)
{
	struct snapset_collector *collector = rcu_dereference(body->collector);

	if (collector)
		snapset_collector_insert(collector, op, item);
	snapset_pause(SNAPSET_AT_REPORTED, item->key);
	/* B7: the report before the flag; pairs with is_settled(). */
	smp_store_release(&item->settled, true);
}

/* The caller has executed a full barrier since the item was marked (B1, B2). */
static __always_inline void report_delete(struct snapset_body *body, struct snapset_op *op,
					  struct snapset_item *item)
{
	struct snapset_collector *collector = rcu_dereference(body->collector);

	if (collector)
		snapset_collector_delete(collector, op, item);
	snapset_pause(SNAPSET_AT_REPORTED, item->key);
	/* B7: the report before the flag; pairs with is_reported(). */
	smp_store_release(&item->reported, true);
}

static __always_inline bool is_settled(const struct snapset_item *item)
{
	/* B7: pairs with report_insert(). */
	return smp_load_acquire(&item->settled);
}

static bool is_reported(const struct snapset_item *item)
{
	/* B7: pairs with report_delete(). */
	return smp_load_acquire(&item->reported);
}

/* Make the report that another thread's insertion or deletion may still owe. */
static noinline void help_report(struct snapset_body *body, struct snapset_item *item,
				 bool marked)
{
	/* A helper adds one report to another's update, and is not slowed for it. */
	struct snapset_op op = {};

	if (marked && is_reported(item))
		return;
	/* B2: the link or mark before the collector; pairs with snapset_collector_enter(). */
	smp_mb();
	if (marked)
		report_delete(body, &op, item);
	else
		report_insert(body, &op, item);
}

/* Whether a linked item is in the set. For a settled one, this only reads. */
static __always_inline bool observe(struct snapset_body *body, struct snapset_item *item)
{
	bool settled = is_settled(item);
	bool marked = snapset_item_marked(item);

	snapset_pause(SNAPSET_AT_OBSERVED, item->key);
	if (unlikely(marked || !settled))
		help_report(body, item, marked);
	return !marked;
}

static __always_inline struct snapset_item *seek(struct snapset_body *body,
						 struct snapset_op *op)
{
	struct snapset_item *item = snapset_seek(body->kind, body->root, op);

	snapset_pause(SNAPSET_AT_SOUGHT, op->key);
	return item;
}

/* The item's deletion has been reported. */
static __always_inline int unlink_item(struct snapset_body *body, struct snapset_op *op,
				       struct snapset_item *item)
{
	int ret;

	snapset_pause(SNAPSET_AT_UNLINK, op->key);
	ret = snapset_unlink(body->kind, body->root, op, item);
	snapset_pause(SNAPSET_AT_UNLINKED, op->key);
	return ret;
}

/* Whether the caller can be throttled, and can allocate tables as it likes. */
static bool may_sleep(gfp_t gfp)
{
	return (gfp & GFP_KERNEL) == GFP_KERNEL;
}

/* Leave an update's read-side section, and do what could not be done inside. */
static __always_inline void finish(struct snapset_body *body, struct snapset_op *op,
				   gfp_t gfp) __releases(RCU)
{
	struct snapset_body *untidy = NULL;

	snapset_body_account(body, op);
	if (unlikely(op->untidy))
		untidy = snapset_body_plan_tidy(body, may_sleep(gfp));
	rcu_read_unlock();

	if (unlikely(untidy) && snapset_body_tidy(untidy))
		op->backoff = true;
	if (unlikely(op->backoff) && may_sleep(gfp))
		snapset_reclaim_throttle();
}

/* Whether there is room for one more key: 0, -ENOSPC, -ENOMEM, or -EBUSY for now. */
static __always_inline int admit(const struct snapset *set, const struct snapset_body *body)
{
	u64 most = (u64)snapset_body_estimate(body) + SNAPSET_COUNT_BATCH * nr_cpu_ids;

	if (unlikely(most >= set->max_keys) && snapset_body_count(body) >= set->max_keys)
		return -ENOSPC;
	if (unlikely(snapset_over_quota()))
		return -ENOMEM;
	return unlikely(snapset_reclaim_flooded()) ? -EBUSY : 0;
}

/*
 * One read-side section's try at an insertion. *@spare is memory for the item, or
 * NULL; what is left there is the caller's to free.
 */
static __always_inline int try_insert(struct snapset *set, u64 key, gfp_t gfp,
				      struct snapset_item **spare)
{
	struct snapset_op op __uninitialized;
	struct snapset_body *body;
	struct snapset_item *item;
	int ret;

	snapset_op_init(&op, key);
	rcu_read_lock();
	body = rcu_dereference(set->body);
	for (;;) {
		item = seek(body, &op);
		if (item) {
			ret = 0;
			if (observe(body, item))
				break;
			ret = unlink_item(body, &op, item);
			if (ret < 0)
				break;
			continue;
		}

		ret = admit(set, body);
		if (unlikely(ret))
			break;
		if (!*spare)
			*spare = snapset_kmalloc(sizeof(*item),
						 (gfp & ~__GFP_DIRECT_RECLAIM) | SNAPSET_GFP_TRY);
		item = *spare;
		if (unlikely(!item)) {
			ret = -ENOMEM;
			break;
		}
		*item = (struct snapset_item){
			.key = key,
			.id = this_cpu_add_return(body->tally->id, nr_cpu_ids),
		};

		ret = snapset_link(body->kind, body->root, &op, item);
		if (likely(!ret)) {
			snapset_pause(SNAPSET_AT_LINKED, key);
			report_insert(body, &op, item);
			snapset_body_add_count(body, &op, 1);
			op.bytes += sizeof(*item);
			*spare = NULL;
			ret = 1;
		}
		if (likely(ret != -EAGAIN))
			break;
	}
	finish(body, &op, gfp);
	return ret;
}

/* Try again with the allocator's help, and once more after our own frees. */
static noinline int insert_slowly(struct snapset *set, u64 key, gfp_t gfp,
				  struct snapset_item **spare)
{
	bool waited = false;

	for (;;) {
		int ret = -ENOMEM;

		if (!*spare)
			*spare = snapset_kmalloc(sizeof(**spare), gfp | __GFP_ACCOUNT |
						 __GFP_RETRY_MAYFAIL | __GFP_NOWARN);
		if (*spare)
			ret = try_insert(set, key, gfp, spare);
		if (ret == -EBUSY && may_sleep(gfp) && snapset_nap())
			continue;
		if (ret != -ENOMEM || waited || !may_sleep(gfp) || !snapset_wait_for_memory())
			return ret;
		waited = true;
	}
}

/**
 * snapset_insert - add a key to a set
 * @set: the set
 * @key: any value
 * @gfp: GFP_KERNEL if the caller may sleep, else GFP_ATOMIC or GFP_NOWAIT. The
 *	memory is charged to the caller's cgroup.
 *
 * Lock-free, apart from the allocator. With GFP_KERNEL it may also resize a hash
 * set, and sleeps while too much memory awaits a grace period.
 *
 * Context: Any context in which kmalloc() may be called with @gfp.
 * Return: 1 if the key was added, 0 if it was there already, -ENOSPC if the set is
 * full, or -ENOMEM.
 */
int snapset_insert(struct snapset *set, u64 key, gfp_t gfp)
{
	struct snapset_item *spare = NULL;
	int ret;

	might_sleep_if(gfpflags_allow_blocking(gfp));
	gfp &= GFP_KERNEL | GFP_ATOMIC;
	ret = try_insert(set, key, gfp, &spare);
	if (likely(ret >= 0 && !spare))
		return ret;

	if ((ret == -ENOMEM || ret == -EBUSY) && gfpflags_allow_blocking(gfp))
		ret = insert_slowly(set, key, gfp, &spare);
	kfree(spare);
	return ret == -EBUSY ? -ENOMEM : ret;
}

/**
 * snapset_delete - remove a key from a set
 * @set: the set
 * @key: any value
 * @gfp: as for snapset_insert(); it only tells whether the caller may sleep
 *
 * This cannot fail. If there is no memory to unlink the key's item with, the key
 * is gone all the same, and the next update of that key unlinks the item.
 *
 * Context: Any context in which kmalloc() may be called with @gfp.
 * Return: Whether the key was there.
 */
bool snapset_delete(struct snapset *set, u64 key, gfp_t gfp)
{
	struct snapset_op op __uninitialized;
	struct snapset_body *body;
	struct snapset_item *item;
	bool removed = false;

	might_sleep_if(gfpflags_allow_blocking(gfp));
	snapset_op_init(&op, key);
	rcu_read_lock();
	body = rcu_dereference(set->body);
	item = seek(body, &op);
	if (item) {
		snapset_op_prefetch(&op);
		/* Decides between deleters, and is the barrier B1 (and B6). */
		removed = !xchg(&item->marked, 1);
		if (likely(removed)) {
			snapset_pause(SNAPSET_AT_MARKED, key);
			report_delete(body, &op, item);
			snapset_body_add_count(body, &op, -1);
		} else {
			help_report(body, item, true);
		}
		unlink_item(body, &op, item);
	}
	finish(body, &op, gfp);
	return removed;
}

/**
 * snapset_contains - look a key up
 * @set: the set
 * @key: any value
 *
 * This writes nothing and executes no full barrier, unless it meets an update of
 * @key in progress. Then it makes that update's report, which may allocate.
 *
 * Context: Any context in which kmalloc() may be called with GFP_NOWAIT.
 * Return: Whether the key is there.
 */
bool snapset_contains(struct snapset *set, u64 key)
{
	struct snapset_body *body;
	struct snapset_item *item;
	bool found;

	rcu_read_lock();
	body = rcu_dereference(set->body);
	item = snapset_find(body->kind, body->root, key);
	snapset_pause(SNAPSET_AT_SOUGHT, key);
	found = item && observe(body, item);
	rcu_read_unlock();
	return found;
}

/**
 * snapset_apply - do one operation on each of several keys, in order
 * @set: the set
 * @op: SNAPSET_OP_*
 * @keys: the keys
 * @results: receives each operation's 0 or 1; may be NULL
 * @count: number of keys
 * @done: receives the number of operations done
 *
 * Context: Process context. May sleep.
 * Return: 0, an error of snapset_insert(), -EINVAL for an unknown @op, or -EINTR
 * if the caller was killed.
 */
int snapset_apply(struct snapset *set, u32 op, const u64 *keys, u8 *results,
		  unsigned int count, unsigned int *done)
{
	unsigned int i;
	int ret = 0;

	for (i = 0; i < count; i++) {
		/* Often enough for a BST in which each key takes milliseconds. */
		if (i % 16 == 15) {
			cond_resched();
			if (fatal_signal_pending(current)) {
				ret = -EINTR;
				break;
			}
		}
		if (op == SNAPSET_OP_INSERT)
			ret = snapset_insert(set, keys[i], GFP_KERNEL);
		else if (op == SNAPSET_OP_DELETE)
			ret = snapset_delete(set, keys[i], GFP_KERNEL);
		else if (op == SNAPSET_OP_LOOKUP)
			ret = snapset_contains(set, keys[i]);
		else
			ret = -EINVAL;
		if (ret < 0)
			break;
		if (results)
			results[i] = ret;
	}
	*done = i;
	return ret < 0 ? ret : 0;
}
