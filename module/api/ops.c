// SPDX-License-Identifier: GPL-2.0
/* Operations on one key, each in a read-side section of its own. See protocol.h. */
#include <linux/sched/mm.h>
#include <linux/sizes.h>

#include "api/drain.h"
#include "core/protocol.h"

/* More than a link takes, even one that splits a leaf. */
#define INSERT_BYTES	SZ_1K

/* Make the report that another thread's update may still owe. */
noinline void snapset_help_report(struct snapset_body *body, struct snapset_item *item,
				  struct snapset_cell *cell, bool marked)
{
	/* A helper adds one report to another's update, and is not slowed for it. */
	struct snapset_op op = {};

	if (marked && snapset_phase(snapset_cell_state(cell)) == SNAPSET_GONE)
		return;
	/* B2: the link, swap or mark before the collector; pairs with snapset_collector_enter(). */
	smp_mb();
	if (marked)
		report_delete(body, &op, item, cell);
	else
		report_insert(body, &op, item, cell);
}

/* One read-side section's try at a store. */
static __always_inline int try_store(struct snapset *set, struct snapset_layout layout,
				     struct snapset_key key, struct snapset_store *store)
{
	struct snapset_op op __uninitialized;
	struct snapset_body *body;
	int ret;

	snapset_op_init(&op, layout, key);
	rcu_read_lock();
	body = rcu_dereference(set->body);
	ret = store_key(set, body, layout, &op, store);
	finish(body, &op, store->gfp);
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
static noinline int store_slowly(struct snapset *set, struct snapset_key key,
				 struct snapset_store store)
{
	gfp_t patient = store.gfp | __GFP_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	bool waited = false;
	int ret;

	/* If another thread takes the room that is made, reserves stand in for it. */
	store.gfp |= __GFP_HIGH;
	for (;;) {
		ret = -ENOMEM;
		if (store_alloc(&store, set->layout, true, patient) && make_room(patient))
			ret = try_store(set, set->layout, key, &store);
		if (ret == -EBUSY && may_sleep(patient) && snapset_nap())
			continue;
		if ((ret != -ENOMEM && ret != -EDQUOT) || waited || !may_sleep(patient) ||
		    !snapset_wait_for_memory())
			break;
		waited = true;
	}
	store_free(&store);
	return ret;
}

/*
 * An update that cannot sleep runs on top of whichever task was there, which must not pay
 * for it. So the set's creator does. Returns what to pass to stop_charging().
 */
static __always_inline struct mem_cgroup *start_charging(const struct snapset *set, gfp_t gfp)
{
	return gfpflags_allow_blocking(gfp) ? NULL : set_active_memcg(set->memcg);
}

static __always_inline void stop_charging(struct mem_cgroup *outer, gfp_t gfp)
{
	if (!gfpflags_allow_blocking(gfp))
		set_active_memcg(outer);
}

static __always_inline int store_one(struct snapset *set, struct snapset_layout layout,
				     struct snapset_key key, struct snapset_store store)
{
	struct mem_cgroup *outer = start_charging(set, store.gfp);
	int ret;

	might_sleep_if(gfpflags_allow_blocking(store.gfp));
	store.gfp &= GFP_KERNEL | GFP_ATOMIC;
	ret = try_store(set, layout, key, &store);
	stop_charging(outer, store.gfp);
	if (unlikely(ret < 0) && ret != -ENOSPC && gfpflags_allow_blocking(store.gfp))
		ret = store_slowly(set, key, store);
	else
		store_free(&store);
	return likely(ret >= 0) ? ret : snapset_refuse(set, ret);
}

static __always_inline bool delete_one(struct snapset *set, struct snapset_layout layout,
				       struct snapset_key key, void *old, gfp_t gfp)
{
	struct mem_cgroup *outer = start_charging(set, gfp);
	struct snapset_op op __uninitialized;
	struct snapset_body *body;
	bool removed;

	might_sleep_if(gfpflags_allow_blocking(gfp));
	snapset_op_init(&op, layout, key);
	rcu_read_lock();
	body = rcu_dereference(set->body);
	removed = delete_key(body, layout, &op, old);
	finish(body, &op, gfp);
	stop_charging(outer, gfp);
	return removed;
}

static __always_inline bool look_up_one(struct snapset *set, struct snapset_layout layout,
					struct snapset_key key, void *value)
{
	bool found;

	rcu_read_lock();
	found = look_up_key(rcu_dereference(set->body), layout, key, value);
	rcu_read_unlock();
	return found;
}

/**
 * snapset_insert - add a key to a set
 * @set: the set
 * @key: any value
 * @gfp: GFP_KERNEL if the caller may sleep, else GFP_ATOMIC or GFP_NOWAIT. The
 *	memory is charged to the caller's cgroup if it may sleep, and otherwise to
 *	that of the set's creator.
 *
 * Lock-free, apart from the allocator. With GFP_KERNEL it may also resize a hash
 * set, and sleeps while too much memory awaits a grace period.
 *
 * Context: Any context in which kmalloc() may be called with @gfp.
 * Return: 1 if the key was added, 0 if it was there already, -ENOSPC if the set is
 * full, -ENOMEM, or -EMEDIUMTYPE if its shape is not 0.
 */
int snapset_insert(struct snapset *set, u64 key, gfp_t gfp)
{
	if (unlikely(set->shape))
		return -EMEDIUMTYPE;
	return store_one(set, SNAPSET_PLAIN, (struct snapset_key){ key },
			 (struct snapset_store){ SNAPSET_OP_INSERT, gfp });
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
 * Return: Whether the key was there, which in a set of another shape than 0 it never is.
 */
bool snapset_delete(struct snapset *set, u64 key, gfp_t gfp)
{
	return likely(!set->shape) &&
	       delete_one(set, SNAPSET_PLAIN, (struct snapset_key){ key }, NULL, gfp);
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
 * Return: Whether the key is there, which in a set of another shape than 0 it never is.
 */
bool snapset_contains(struct snapset *set, u64 key)
{
	return likely(!set->shape) &&
	       look_up_one(set, SNAPSET_PLAIN, (struct snapset_key){ key }, NULL);
}

/**
 * snapset_kv_lookup - look a key up, and get its value
 * @set: the set
 * @shape: its shape
 * @key: the key, at any alignment
 * @value: NULL, or receives the value if the key is there
 *
 * Like snapset_contains(), this writes nothing unless it meets an update of @key.
 *
 * Context: Any context in which kmalloc() may be called with GFP_NOWAIT.
 * Return: 1 if the key is there, 0 if not, -EMEDIUMTYPE, or -EINVAL for a bad shape or key.
 */
int snapset_kv_lookup(struct snapset *set, u32 shape, const void *key, void *value)
{
	u64 words[SNAPSET_KEY_WORDS] __uninitialized;

	if (unlikely(set->shape != shape || !snapset_key_valid(shape, key)))
		return snapset_check_shape(set, shape) ?: -EINVAL;
	return look_up_one(set, set->layout, snapset_key_import(shape, words, key), value);
}

/**
 * snapset_kv_update_timeout - store, add to or delete an entry, atomically
 * @set: the set
 * @shape: its shape
 * @op: SNAPSET_OP_*
 * @key: the key, at any alignment
 * @value: the value to store or add, likewise; NULL stands for zeros
 * @old: NULL, or receives the value that the key had, if it was there.
 *	SNAPSET_OP_PUT_IF_EQUAL first reads here the value that it expects.
 * @timeout: 0, or with SNAPSET_EXPIRING as in an entry; see <uapi/linux/snapset.h>
 * @gfp: as for snapset_insert()
 *
 * Lock-free, apart from the allocator. Changing a value takes memory, as the old one
 * stays for a grace period, but works in a full set. A delete never fails.
 *
 * Context: Any context in which kmalloc() may be called with @gfp.
 * Return: SNAPSET_ADDED, SNAPSET_CHANGED, or SNAPSET_UNCHANGED if the condition
 * failed; for a delete or a lookup, whether the key was there. Or, with nothing
 * changed, -ENOSPC, -ENOMEM, -EINVAL, or -EMEDIUMTYPE, also if @op or @timeout does not
 * suit @shape.
 */
int snapset_kv_update_timeout(struct snapset *set, u32 shape, u32 op, const void *key,
			      const void *value, void *old, u64 timeout, gfp_t gfp)
{
	struct snapset_store store = { op, gfp, value, old };
	u64 words[SNAPSET_KEY_WORDS] __uninitialized;
	int err = snapset_check_op(set, shape, op, old);
	struct snapset_key imported;

	if (unlikely(err))
		return err;
	if (op == SNAPSET_OP_LOOKUP)
		return snapset_kv_lookup(set, shape, key, old);
	if (unlikely(!snapset_key_valid(shape, key)))
		return -EINVAL;
	imported = snapset_key_import(shape, words, key);
	if (op == SNAPSET_OP_DELETE)
		return delete_one(set, set->layout, imported, old, gfp);
	if (shape & SNAPSET_EXPIRING ? !store_timeout(&store, set, timeout) : timeout)
		return shape & SNAPSET_EXPIRING ? -EINVAL : -EMEDIUMTYPE;
	return store_one(set, set->layout, imported, store);
}

/**
 * snapset_kv_update - store, add to or delete an entry, with the set's default life if any
 * @set: as for snapset_kv_update_timeout()
 * @shape: likewise
 * @op: likewise
 * @key: likewise
 * @value: likewise
 * @old: likewise
 * @gfp: likewise
 *
 * Context: Any context in which kmalloc() may be called with @gfp.
 * Return: As for snapset_kv_update_timeout().
 */
int snapset_kv_update(struct snapset *set, u32 shape, u32 op, const void *key,
		      const void *value, void *old, gfp_t gfp)
{
	return snapset_kv_update_timeout(set, shape, op, key, value, old, 0, gfp);
}

/*
 * Store a drained @entry by @op, past every limit and however long that takes. A key that
 * is there keeps its life. For a worker, which nobody can kill and no cgroup limits.
 */
void snapset_store_back(struct snapset *set, u32 op, const void *entry, u64 timeout)
{
	const struct snapset_store store = {
		.what = op, .gfp = GFP_KERNEL, .value = entry + snapset_value_offset(set->shape),
		.deadline = timeout ? snapset_deadline(timeout, 0) : 0,
		.keeps_life = true, .forced = true,
	};
	u64 words[SNAPSET_KEY_WORDS];

	while (store_slowly(set, snapset_key_import(set->shape, words, entry), store) < 0) {
		kfree(kmalloc(INSERT_BYTES, GFP_KERNEL | __GFP_NOFAIL));
		snapset_nap();
	}
}
