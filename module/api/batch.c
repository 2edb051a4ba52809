// SPDX-License-Identifier: GPL-2.0
/*
 * Batches. A run of keys shares one read-side section, one hand-over of what it has
 * retired, and the wait for its first cache misses. Each key takes effect as if
 * it were on its own.
 */
#include <linux/jiffies.h>
#include <linux/minmax.h>

#include "api/ops.h"

/* The most keys in a run. Tests lower it. */
#ifndef SNAPSET_RUN_KEYS
#define SNAPSET_RUN_KEYS	32U
#endif

/* Whether a run that began at @start on @body may go on to another key. */
static __always_inline bool may_go_on(const struct snapset *set, const struct snapset_body *body,
				      const struct snapset_op *op, unsigned long start)
{
	/* A fetch has room for few late keys, and one key of a BST can take many ticks. */
	return rcu_access_pointer(set->body) == body && !time_after(jiffies, start) &&
	       !op->needs_rehash && !op->backoff;
}

static __always_inline u64 timeout_of(u32 shape, const u64 *entry)
{
	return shape & SNAPSET_EXPIRING ? entry[snapset_timeout_offset(shape) / sizeof(u64)] : 0;
}

/* Apply up to @count entries, but none that fails, and return how many. */
static __always_inline unsigned int run(struct snapset *set, u32 shape,
					struct snapset_layout layout, u32 what, const u64 *entries,
					void *old, u8 *results, unsigned int count)
{
	struct snapset_store store = { what, GFP_KERNEL, &set->quota };
	struct snapset_op op = { .layout = layout };
	unsigned long start = jiffies;
	u64 words[SNAPSET_KEY_WORDS];
	struct snapset_body *body;
	unsigned int done = 0;

	rcu_read_lock();
	body = rcu_dereference(set->body);
	if (!shape && body->ops->expect)
		body->ops->expect(body->root, entries, count);
	do {
		struct snapset_key key = snapset_key_import(shape, words, entries);
		int ret;

		op.key = key.lead;
		op.tail = key.tail;
		store.value = entries + 1 + layout.tail;
		store.old = old ? old + done * layout.value_size : NULL;
		ret = snapset_check_entry(&store, set, shape, entries, timeout_of(shape, entries));
		ret = ret ?: snapset_dispatch(body, layout, &op, &store);
		if (unlikely(ret < 0))
			break;
		if (results)
			results[done] = ret;
		entries += snapset_entry_words(layout);
	} while (++done < count && may_go_on(set, body, &op, start));
	snapset_body_unlock(body, &op, GFP_KERNEL);
	snapset_store_free(&store);
	return done;
}

/**
 * snapset_apply - do one operation on each of several entries, in order
 * @set: the set
 * @op: SNAPSET_OP_*
 * @entries: the entries, of the set's shape
 * @old: NULL, or @count values without padding, each as for snapset_kv_update()
 * @results: receives each operation's result; may be NULL
 * @count: number of entries
 * @done: receives the number of operations done
 *
 * Context: Process context. May sleep.
 * Return: 0, an error of snapset_kv_update(), or -EINTR if the caller was killed.
 */
int snapset_apply(struct snapset *set, u32 op, const u64 *entries, void *old, u8 *results,
		  unsigned int count, unsigned int *done)
{
	const struct snapset_layout layout = set->layout;
	int ret = snapset_check_op(set, set->shape, op, old);

	might_sleep();
	*done = 0;
	if (ret)
		return ret;

	while (*done < count) {
		const u64 *entry = entries + *done * snapset_entry_words(layout);
		unsigned int applied = min(count - *done, SNAPSET_RUN_KEYS);
		void *value = old ? old + *done * layout.value_size : NULL;
		u8 *result = results ? results + *done : NULL;

		if (*done) {
			cond_resched();
			if (fatal_signal_pending(current))
				return -EINTR;
		}
		if (set->shape)
			applied = run(set, set->shape, layout, op, entry, value, result, applied);
		else
			applied = run(set, 0, SNAPSET_PLAIN, op, entry, NULL, result, applied);
		if (unlikely(!applied)) {
			/* On its own, a store can wait for memory. */
			ret = snapset_kv_update_timeout(set, set->shape, op, entry,
							entry + 1 + layout.tail, value,
							timeout_of(set->shape, entry), GFP_KERNEL);
			if (ret < 0)
				return ret;
			if (result)
				*result = ret;
			applied = 1;
		}
		*done += applied;
	}
	return 0;
}
