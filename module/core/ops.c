// SPDX-License-Identifier: GPL-2.0
/* Operations on one key, each in a read-side section of its own. See protocol.h. */
#include <linux/sizes.h>

#include "core/protocol.h"

/* More than a link takes, even one that splits a leaf. */
#define INSERT_BYTES	SZ_1K

/* Make the report that another thread's insertion or deletion may still owe. */
noinline void snapset_help_report(struct snapset_body *body, struct snapset_item *item, bool marked)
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

/* One read-side section's try at an insertion. */
static __always_inline int try_insert(struct snapset *set, u64 key, gfp_t gfp,
				      struct snapset_item **spare)
{
	struct snapset_op op __uninitialized;
	struct snapset_body *body;
	int ret;

	snapset_op_init(&op, key);
	rcu_read_lock();
	body = rcu_dereference(set->body);
	ret = insert_key(set, body, &op, gfp, spare);
	finish(body, &op, gfp);
	return ret;
}

/* Have reclaim make room in the caller's cgroup for all that an insertion allocates. */
static bool make_room(gfp_t gfp)
{
	void *room = snapset_kmalloc(INSERT_BYTES, gfp);
	bool made = room;

	kfree(room);
	return made;
}

/* Try again with the allocator's help, and once more after our own frees. */
static noinline int insert_slowly(struct snapset *set, u64 key, gfp_t gfp,
				  struct snapset_item **spare)
{
	gfp_t patient = gfp | __GFP_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	bool waited = false;

	for (;;) {
		int ret = -ENOMEM;

		if (!*spare)
			*spare = snapset_kmalloc(sizeof(**spare), patient);
		/* If another thread takes the room meanwhile, reserves stand in for it. */
		if (*spare && make_room(patient))
			ret = try_insert(set, key, gfp | __GFP_HIGH, spare);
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
	bool removed;

	might_sleep_if(gfpflags_allow_blocking(gfp));
	snapset_op_init(&op, key);
	rcu_read_lock();
	body = rcu_dereference(set->body);
	removed = delete_key(body, &op);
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
	bool found;

	rcu_read_lock();
	found = look_up_key(rcu_dereference(set->body), key);
	rcu_read_unlock();
	return found;
}
