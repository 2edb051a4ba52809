// SPDX-License-Identifier: GPL-2.0
/* The writers' side of prefixes.h. */
#include <linux/delay.h>
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/random.h>

#include "core/list.h"
#include "ext/net/prefixes.h"

/* A new filter has at most one bit in 32 set, and is replaced at one in 16. */
#define BITS_PER_KEY		32
#define MIN_KEYS		128UL
#define MAX_KEYS		BIT(26)

/* The longest that a deletion waits for a match: many times what one takes. Tests lower it. */
#ifndef SNAPSET_GIVE_WAY_US
#define SNAPSET_GIVE_WAY_US	200
#endif

static unsigned long filter_bits(const struct snapset_filter *filter)
{
	return BIT(64 - filter->shift);
}

static size_t filter_bytes(unsigned long bits)
{
	return sizeof(struct snapset_filter) + bits / 8;
}

static struct snapset_filter *filter_alloc(struct snapset_op *op, unsigned long keys)
{
	unsigned long bits = roundup_pow_of_two(clamp_t(unsigned long, keys, MIN_KEYS, MAX_KEYS) *
						BITS_PER_KEY);
	struct snapset_filter *filter = kvzalloc(filter_bytes(bits), SNAPSET_GFP);

	if (filter) {
		filter->shift = 64 - ilog2(bits);
		op->bytes += filter_bytes(bits);
	}
	return filter;
}

static bool crowded(const struct snapset_filter *filter, unsigned long keys)
{
	return keys <= MAX_KEYS &&
	       atomic_long_read(&filter->used) > filter_bits(filter) / (BITS_PER_KEY / 2);
}

/* Returns whether the bit was clear. A bit that is set costs no write. */
static bool raise_bit(unsigned long *map, unsigned long bit)
{
	return !(snapset_bits_from(map, bit) & 1) && !test_and_set_bit(bit, map);
}

/* Returns whether that took another bit. */
static bool filter_add(struct snapset_filter *filter, u64 seed, struct snapset_key key)
{
	const struct snapset_prefix prefix = snapset_key_prefix(key);
	struct snapset_level level = snapset_level_top(seed, prefix);

	while (level.length + 8 <= prefix.length)
		snapset_level_descend(&level, seed);
	raise_bit(filter->lengths, prefix.v6 * SNAPSET_V6_LENGTHS + prefix.length);
	if (!raise_bit(filter->bits, snapset_filter_bit(filter, &level, prefix.length % 8)))
		return false;
	atomic_long_inc(&filter->used);
	return true;
}

/* Announce @key, within the read-side section that goes on to link it. */
static void announce(struct snapset_watcher *watcher, struct snapset_key key)
{
	struct snapset_prefixes *prefixes = container_of(watcher, struct snapset_prefixes, watcher);
	struct snapset_filter *filter = rcu_dereference(prefixes->filter);
	struct snapset_filter *next = rcu_dereference(filter->next);
	struct snapset_body *body = prefixes->body;

	if (unlikely(next)) {
		filter_add(filter, prefixes->seed, key);
		filter = next;
	}
	if (filter_add(filter, prefixes->seed, key) &&
	    unlikely(crowded(filter, snapset_body_estimate(body))) &&
	    refcount_inc_not_zero(&body->refs) && !queue_work(snapset_workqueue, &prefixes->work))
		snapset_body_put(body);
}

/* Add every key of the body that is linked and unmarked throughout. Returns 0 or -ENOMEM. */
static int filter_fill(struct snapset_filter *filter, const struct snapset_prefixes *prefixes)
{
	struct snapset_walker walker;
	struct snapset_span records;
	const u64 *record;
	int err;

	snapset_walker_start(&walker, prefixes->body, &SNAPSET_ALL_KEYS, NULL);
	do {
		err = snapset_walker_next(&walker, &records);
		while ((record = snapset_span_next(&records, prefixes->body->layout)))
			filter_add(filter, prefixes->seed, snapset_key_at(record));
	} while (!err && !walker.walk.done);
	snapset_walker_stop(&walker);
	return err;
}

/**
 * snapset_prefixes_rebuild - replace the filter by one that suits the keys there are now
 * @prefixes: those of a body to which the caller has a reference
 *
 * Without memory this does nothing, and matches only probe more.
 *
 * Context: Process context, and one caller at a time. Waits for two grace periods.
 */
void snapset_prefixes_rebuild(struct snapset_prefixes *prefixes)
{
	struct snapset_filter *old = rcu_dereference_protected(prefixes->filter, true), *new;
	struct snapset_op op = {};

	new = filter_alloc(&op, snapset_body_count(prefixes->body));
	if (!new)
		return;
	rcu_assign_pointer(old->next, new);
	/* Writers that did not see @new have then linked their keys, for the walk to find. */
	synchronize_rcu();
	if (filter_fill(new, prefixes)) {
		RCU_INIT_POINTER(old->next, NULL);
		old = new;
	} else {
		/* Nobody may act on a mark that the walk saw until it has been reported. */
		synchronize_rcu();
		rcu_assign_pointer(prefixes->filter, new);
	}
	snapset_retire(&op, &old->link, filter_bytes(filter_bits(old)));
	snapset_body_account(prefixes->body, &op);
}

static void rebuild_work(struct work_struct *work)
{
	struct snapset_prefixes *prefixes = container_of(work, struct snapset_prefixes, work);

	if (crowded(rcu_dereference_protected(prefixes->filter, true), 0))
		snapset_prefixes_rebuild(prefixes);
	snapset_body_put(prefixes->body);
}

/*
 * Hold a deletion back while a match is starving. If that has stalled, the wait ends
 * all the same, and nobody waits for it again until it has failed once more.
 */
static void give_way(struct snapset_watcher *watcher)
{
	struct snapset_prefixes *prefixes = container_of(watcher, struct snapset_prefixes, watcher);
	unsigned int waits = 0;
	u64 start = 0;

	while (unlikely(READ_ONCE(prefixes->starving))) {
		/* A delay can take far longer than asked, and a clock can be coarse. */
		start = start ?: snapset_clock();
		if (waits++ == SNAPSET_GIVE_WAY_US ||
		    snapset_clock() - start > SNAPSET_GIVE_WAY_US * NSEC_PER_USEC) {
			WRITE_ONCE(prefixes->starving, false);
			break;
		}
		udelay(1);
	}
}

/* The deletion of @key has been reported, and its item does not yet say so. */
static void count_deletion(struct snapset_watcher *watcher, struct snapset_key key)
{
	struct snapset_prefixes *prefixes = container_of(watcher, struct snapset_prefixes, watcher);

	/* M1: B1, B2 or B10 has put the mark and its report first; pairs with match.h. */
	atomic_long_inc(snapset_stripe(prefixes, snapset_key_prefix(key)));
}

/* Give a new @body, which holds @entries, its prefixes. Returns 0 or -ENOMEM. */
int snapset_prefixes_create(struct snapset_body *body, struct snapset_op *op, const u64 *entries,
			    size_t count)
{
	struct snapset_prefixes *prefixes;
	struct snapset_filter *filter;
	size_t i;

	prefixes = snapset_alloc(op, sizeof(*prefixes), SNAPSET_GFP | __GFP_ZERO);
	if (!prefixes)
		return -ENOMEM;
	prefixes->watcher = (struct snapset_watcher){ announce, give_way, count_deletion };
	body->watcher = &prefixes->watcher;
	prefixes->body = body;
	INIT_WORK(&prefixes->work, rebuild_work);
	get_random_bytes(&prefixes->seed, sizeof(prefixes->seed));
	prefixes->seed = (prefixes->seed ^ GOLDEN_RATIO_64) | 1;

	filter = filter_alloc(op, count);
	if (!filter)
		return -ENOMEM;
	RCU_INIT_POINTER(prefixes->filter, filter);
	for (i = 0; i < count; i++, entries += snapset_entry_words(body->layout)) {
		filter_add(filter, prefixes->seed, snapset_key_at(entries));
		if (!snapset_resched(i + 1))
			return -ENOMEM;
	}
	return 0;
}

/* Free those of a body that no other thread can reach, if it has any. Sleeps. */
void snapset_prefixes_free(struct snapset_body *body)
{
	struct snapset_prefixes *prefixes;

	if (!body->watcher)
		return;
	prefixes = snapset_prefixes_of(body);
	kvfree(rcu_dereference_protected(prefixes->filter, !refcount_read(&body->refs)));
	kfree(prefixes);
}
