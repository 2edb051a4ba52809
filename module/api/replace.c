// SPDX-License-Identifier: GPL-2.0
/*
 * Replacing a set's contents in one step: build a body aside, and swing the set's
 * pointer to it. Every operation and snapshot still at work on the old body began
 * before the swing, and takes its place in history before it.
 */
#include <linux/mm.h>
#include <linux/preempt.h>

#include "api/set.h"
#include "api/shape.h"
#include "base/sort.h"

/* Keys that may arrive during a swing without making a fetch allocate after it. */
#define LATE_KEYS	128

/* The least room to swing with, which even a small limit on views leaves a full set. */
static size_t least_room(size_t count)
{
	return count + min_t(size_t, count / 16, LATE_KEYS);
}

/**
 * struct fetch - the memory for reading an old body
 * @set: the set
 * @debt: NULL, or what its entries are to go on counting for
 * @buffer: receives its entries
 * @walker: reads them
 * @scratch: serves the sort, if there is to be one
 * @budget: is charged for @scratch
 *
 * Nothing may fail after the swing, so this is set aside before.
 */
struct fetch {
	struct snapset *set;
	struct snapset_debt *debt;
	struct snapset_buffer *buffer;
	struct snapset_walker walker;
	void *scratch;
	struct snapset_budget budget;
};

static size_t scratch_bytes(const struct snapset *set, size_t room)
{
	return snapset_kind_get(set->kind)->ordered ? 0 : snapset_sort_bytes(room, set->layout);
}

static void fetch_release(struct fetch *fetch)
{
	snapset_buffer_free(fetch->buffer);
	kvfree(fetch->scratch);
	snapset_budget_release(&fetch->budget);
	fetch->buffer = NULL;
	fetch->scratch = NULL;
}

static int fetch_allocate(struct fetch *fetch, size_t room)
{
	size_t bytes = scratch_bytes(fetch->set, room);

	fetch_release(fetch);
	fetch->buffer = snapset_buffer_create(SNAPSET_FOR_REPLACE,
					      snapset_entry_bytes(fetch->set->layout), room);
	if (IS_ERR(fetch->buffer) || !bytes)
		return PTR_ERR_OR_ZERO(fetch->buffer);
	if (snapset_budget_wait(&fetch->budget, bytes))
		return -EINTR;
	fetch->scratch = snapset_array_alloc(bytes, 1, SNAPSET_GFP);
	return fetch->scratch ? 0 : -ENOMEM;
}

/* Make room for @count keys and, if there is memory, for an eighth more. */
static int fetch_prepare(struct fetch *fetch, size_t count)
{
	int err = fetch_allocate(fetch, count + count / 8 + 2 * LATE_KEYS);

	return err && err != -EINTR ? fetch_allocate(fetch, least_room(count)) : err;
}

/* Make room for @count keys after the swing, when no limit or signal may stop it. */
static void fetch_enlarge(struct fetch *fetch, size_t count)
{
	size_t size = snapset_entry_bytes(fetch->set->layout);
	size_t bytes = scratch_bytes(fetch->set, count);

	kvfree(fetch->buffer->entries);
	snapset_charge_set(&fetch->buffer->charge, snapset_array_cost(count, size));
	fetch->buffer->entries = snapset_array_alloc_nofail(count, size);
	fetch->buffer->room = count;
	if (!bytes)
		return;
	kvfree(fetch->scratch);
	snapset_budget_charge(&fetch->budget, bytes - fetch->budget.bytes);
	fetch->scratch = snapset_array_alloc_nofail(bytes, 1);
}

/* Have so many @keys count against the set, if they may come back. */
static void owe(struct fetch *fetch, long keys)
{
	if (fetch && fetch->debt)
		atomic_long_add(keys - xchg(&fetch->debt->keys, keys), &fetch->set->quota.drained);
}

/*
 * Exchange *@body with the set's body. With @fetch, do so only just after seeing
 * that very body fit in it.
 */
static int swing(struct snapset *set, struct snapset_body **body, struct fetch *fetch)
{
	for (;;) {
		struct snapset_body *old;
		bool fits, swung = false;
		size_t count;
		int err;

		if (fatal_signal_pending(current))
			return -EINTR;

		rcu_read_lock();
		old = rcu_dereference(set->body);
		count = fetch ? snapset_body_count(old) : 0;
		fits = !fetch || (fetch->buffer && least_room(count) <= fetch->buffer->room);
		if (fits) {
			snapset_pause(SNAPSET_AT_REPLACE, 0);
			preempt_disable();
			/* Publishes the new body to rcu_dereference(), and is the barrier F1. */
			swung = unrcu_pointer(cmpxchg(&set->body, RCU_INITIALIZER(old),
						      RCU_INITIALIZER(*body))) == old;
			snapset_wake(snapset_waiters_of(set));
			owe(fetch, swung ? count : 0);
			preempt_enable();
		}
		rcu_read_unlock();

		if (swung) {
			*body = old;
			return 0;
		}
		err = fits ? 0 : fetch_prepare(fetch, count);
		if (err)
			return err;
	}
}

/* Read a body that has been swung out. */
static struct snapset_view *fetch_read(struct fetch *fetch, struct snapset_body *body)
{
	const struct snapset_layout layout = body->layout;
	unsigned int words = snapset_entry_words(layout);
	struct snapset_buffer *buffer = fetch->buffer;
	struct snapset_walker *walker = &fetch->walker;
	struct snapset_span records;
	size_t count = 0;

	/* Updates that found the old body end here, and its count is then exact. */
	synchronize_rcu();
	if (snapset_body_count(body) > buffer->room)
		fetch_enlarge(fetch, snapset_body_count(body));

	walker->body = body;
	walker->insists = true;
	do {
		const u64 *record;

		snapset_walker_next(walker, &records);
		while ((record = snapset_span_next(&records, layout)) &&
		       !WARN_ON_ONCE(count == buffer->room))
			snapset_copy_words(buffer->entries + count++ * words, record, words);
	} while (!walker->walk.done);

	if (!body->ops->ordered)
		snapset_sort_with(buffer->entries, count, layout, fetch->scratch);
	owe(fetch, count);
	if (fetch->debt)
		fetch->debt->bytes = snapset_body_take_charge(body);
	fetch->buffer = NULL;
	return snapset_export(fetch->set->shape, snapset_buffer_filled(buffer, count));
}

/* Keep the last of each key's sorted entries, and return how many are left or -EINTR. */
static ssize_t drop_repeats(u64 *entries, size_t count, struct snapset_layout layout)
{
	unsigned int words = snapset_entry_words(layout);
	const u64 *entry = entries;
	size_t i, kept = 0;

	for (i = 1; i <= count; i++, entry += words) {
		if (i == count || snapset_key_less(snapset_key_at(entry),
						   snapset_key_at(entry + words), layout.tail))
			snapset_copy_words(entries + kept++ * words, entry, words);
		if (!snapset_resched(i))
			return -EINTR;
	}
	return kept;
}

/* As snapset_kv_replace(). With a zeroed @debt, the old contents go on counting by that much. */
int snapset_exchange_body(struct snapset *set, u32 shape, void *entries, size_t count,
			  struct snapset_view **old, struct snapset_debt *debt)
{
	struct fetch fetch = {
		.set = set, .debt = debt,
		.budget.account = snapset_current_account(SNAPSET_FOR_REPLACE),
	};
	struct snapset_body *body;
	ssize_t distinct;
	int err;

	might_sleep();
	distinct = snapset_check_shape(set, shape) ?:
		   snapset_entries_import(shape, set->timeout, entries, count) ?:
		   snapset_sort_within(&fetch.budget, entries, count, set->layout) ?:
		   drop_repeats(entries, count, set->layout);
	if (distinct < 0)
		return snapset_refuse(set, distinct);
	if (distinct > set->quota.max_keys)
		return -ENOSPC;

	body = snapset_make_body(set, entries, distinct);
	if (IS_ERR(body))
		return snapset_refuse(set, PTR_ERR(body));
	snapset_walker_start(&fetch.walker, body, &SNAPSET_ALL_KEYS, NULL);
	err = old ? snapset_walker_grow(&fetch.walker) : 0;
	err = err ?: swing(set, &body, old ? &fetch : NULL);
	snapset_expiry_stop(snapset_features(body)->expiry);
	if (!err) {
		snapset_pause(SNAPSET_AT_REPLACED, 0);
		atomic64_inc(&set->stats.replaces);
		if (old)
			*old = fetch_read(&fetch, body);
	}
	snapset_walker_stop(&fetch.walker);
	fetch_release(&fetch);
	snapset_body_put(body);
	return snapset_refuse(set, err);
}

/**
 * snapset_kv_replace - change a set's whole contents in one atomic step
 * @set: the set
 * @shape: its shape
 * @entries: the new contents, in any order; of those with one key, the last counts.
 *	The array is aligned as a u64, is used as working space, and is still the
 *	caller's to free.
 * @count: number of entries; 0 clears the set
 * @old: if not NULL, receives the old contents in ascending order, to be freed
 *	with snapset_view_free(). That takes a grace period.
 *
 * Every other call sees either all the old contents or all the new. With @old no
 * update is lost: each is either in that view or applied to the new contents.
 *
 * Context: Process context. May sleep. Only fatal signals interrupt it.
 * Return: 0; or, with the set unchanged, -ENOSPC if there are more distinct keys
 * than it may hold, -EMEDIUMTYPE, -EINVAL, -ENOMEM, -ENOBUFS if the views of replaces
 * hold too much memory (root's are counted apart from other users'), or -EINTR if the
 * caller was killed.
 */
int snapset_kv_replace(struct snapset *set, u32 shape, void *entries, size_t count,
		       struct snapset_view **old)
{
	return snapset_exchange_body(set, shape, entries, count, old, NULL);
}

/**
 * snapset_replace - change the whole contents of a set of u64 keys in one atomic step
 * @set: the set
 * @keys: the new contents, as the entries of snapset_kv_replace()
 * @count: number of keys; 0 clears the set
 * @old: as for snapset_kv_replace()
 *
 * Context: Process context. May sleep. Only fatal signals interrupt it.
 * Return: As for snapset_kv_replace().
 */
int snapset_replace(struct snapset *set, u64 *keys, size_t count, struct snapset_view **old)
{
	return snapset_kv_replace(set, 0, keys, count, old);
}
