// SPDX-License-Identifier: GPL-2.0
/* Operations on one key, each in a read-side section of its own. See core/protocol.h. */
#include <linux/sched/mm.h>
#include <linux/sizes.h>

#include "api/ops.h"
#include "compat.h"

/* More than a link takes, even one that splits a leaf. */
#define INSERT_BYTES	SZ_1K

/* One read-side section's try. */
static __always_inline int try_update(struct snapset *set, struct snapset_layout layout,
				      struct snapset_key key, struct snapset_store *store)
{
	struct snapset_op op __uninitialized;
	struct snapset_body *body;
	int ret;

	snapset_op_init(&op, layout, key);
	rcu_read_lock();
	body = rcu_dereference(set->body);
	ret = snapset_dispatch(body, layout, &op, store);
	snapset_body_unlock(body, &op, store->gfp);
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
		if (snapset_store_alloc(&store, set->layout, true, patient) && make_room(patient))
			ret = try_update(set, set->layout, key, &store);
		if (ret == -EBUSY && snapset_may_sleep(patient) && snapset_nap())
			continue;
		if ((ret != -ENOMEM && ret != -EDQUOT) || waited || !snapset_may_sleep(patient) ||
		    !snapset_wait_for_memory())
			break;
		waited = true;
	}
	snapset_store_free(&store);
	return ret;
}

static __always_inline int update_one(struct snapset *set, struct snapset_layout layout,
				      struct snapset_key key, struct snapset_store store)
{
	bool blocks = gfpflags_allow_blocking(store.gfp);
	bool creator_pays = !blocks && snapset_can_set_memcg();
	struct mem_cgroup *outer = NULL;
	int ret;

	might_sleep_if(blocks);
	store.gfp &= GFP_KERNEL | GFP_ATOMIC;
	store.quota = &set->quota;
	/* This may run on top of whichever task was there, so the set's creator pays. */
	if (creator_pays)
		outer = set_active_memcg(set->memcg);
	ret = try_update(set, layout, key, &store);
	if (creator_pays)
		set_active_memcg(outer);
	if (unlikely(ret < 0) && ret != -ENOSPC && blocks)
		ret = store_slowly(set, key, store);
	else
		snapset_store_free(&store);
	return likely(ret >= 0) ? ret : snapset_refuse(set, ret);
}

static __always_inline bool look_up_one(struct snapset *set, struct snapset_layout layout,
					struct snapset_key key, void *value)
{
	bool found;

	rcu_read_lock();
	found = snapset_value_read(value, layout,
				   snapset_contains_key(rcu_dereference(set->body), layout, key));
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
	return update_one(set, SNAPSET_PLAIN, (struct snapset_key){ key },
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
	       update_one(set, SNAPSET_PLAIN, (struct snapset_key){ key },
			  (struct snapset_store){ SNAPSET_OP_DELETE, gfp });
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
 * snapset_kv_peek - snapset_kv_lookup() for where nothing may be allocated
 * @set: the set
 * @shape: its shape
 * @key: the key, at any alignment
 * @value: NULL, or receives the value if the key is there
 *
 * An answer is as linearizable as any other, and no snapshot is disturbed.
 *
 * Context: Any context in which RCU is watching, NMI included.
 * Return: As for snapset_kv_lookup(), or -EBUSY if an update of that very key is in
 * progress and does not move on, while the set has a snapshot, a chain or a feed.
 */
int snapset_kv_peek(struct snapset *set, u32 shape, const void *key, void *value)
{
	u64 words[SNAPSET_KEY_WORDS];
	struct snapset_cell *cell;

	if (set->shape != shape || !snapset_key_valid(shape, key))
		return snapset_check_shape(set, shape) ?: -EINVAL;
	rcu_read_lock();
	cell = snapset_peek_key(rcu_dereference(set->body), snapset_key_import(shape, words, key));
	if (!IS_ERR(cell))
		snapset_value_read(value, set->layout, cell);
	rcu_read_unlock();
	return IS_ERR(cell) ? PTR_ERR(cell) : !!cell;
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
	struct snapset_store store = { op, gfp, .value = value, .old = old };
	u64 words[SNAPSET_KEY_WORDS] __uninitialized;
	int err = snapset_check_op(set, shape, op, old) ?:
		  snapset_check_entry(&store, set, shape, key, timeout);

	if (unlikely(err))
		return err;
	return update_one(set, set->layout, snapset_key_import(shape, words, key), store);
}

/**
 * snapset_kv_update - store, add to or delete an entry, with the set's default life if any
 * @set: the set
 * @shape: its shape
 * @op: SNAPSET_OP_*
 * @key: the key, at any alignment
 * @value: the value to store or add, or NULL for zeros
 * @old: NULL, or receives the value that the key had; see snapset_kv_update_timeout()
 * @gfp: as for snapset_insert()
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
void snapset_store_back(struct snapset *set, u32 op, const void *entry, u64 deadline)
{
	const struct snapset_store store = {
		.what = op, .gfp = GFP_KERNEL, .value = entry + snapset_value_offset(set->shape),
		.deadline = deadline, .keeps_deadline = true,
	};
	u64 words[SNAPSET_KEY_WORDS];

	while (store_slowly(set, snapset_key_import(set->shape, words, entry), store) < 0) {
		kfree(kmalloc(INSERT_BYTES, GFP_KERNEL | __GFP_NOFAIL));
		snapset_nap();
	}
}
