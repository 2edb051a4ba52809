/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a body of networks keeps for match.h: a filter, which spares a match nearly all
 * its probes, and counts of deletions, which tell it when to start again.
 *
 * The filter has a bit for each prefix that may be there, set before the link. Those of
 * one *level*, which have the same whole bytes and up to seven bits more, are in one cache
 * line. Bits are never cleared, so a worker builds a new filter once too many are set.
 */
#ifndef _SNAPSET_PREFIXES_H
#define _SNAPSET_PREFIXES_H

#include <linux/bitops.h>
#include <linux/hash.h>

#include "core/body.h"
#include "ext/net/net.h"

#define SNAPSET_STRIPE_BITS	6
/* In a filter's lengths, IPv6 follows the five levels of IPv4. */
#define SNAPSET_V6_LENGTHS	40

/**
 * struct snapset_filter - the prefixes that may be in a body
 * @link: for snapset_retire()
 * @next: the filter that is to replace this one, or NULL. Writers set bits in both.
 * @shift: 64 less log2 of the number of @bits
 * @lengths: the lengths that any of them has
 * @used: how many of @bits are set
 * @bits: see snapset_filter_bit()
 */
struct snapset_filter {
	struct llist_node link;
	struct snapset_filter __rcu *next;
	unsigned int shift;
	unsigned long lengths[BITS_TO_LONGS(SNAPSET_V6_LENGTHS + 129)];
	atomic_long_t used ____cacheline_aligned;
	unsigned long bits[] ____cacheline_aligned;
};

/**
 * struct snapset_prefixes - the part of a body that only networks have
 * @watcher: the body's
 * @filter: the filter
 * @seed: secret and odd, so that nobody can aim at the filter's bits
 * @starving: a match keeps having to start again
 * @body: the body
 * @work: builds the next filter
 * @short_deletions: deletions of prefixes that span several stripes
 * @deletions: those of the others, by snapset_stripe()
 */
struct snapset_prefixes {
	struct snapset_watcher watcher;
	struct snapset_filter __rcu *filter;
	u64 seed;
	bool starving;
	struct snapset_body *body;
	struct work_struct work;
	atomic_long_t short_deletions ____cacheline_aligned;
	atomic_long_t deletions[BIT(SNAPSET_STRIPE_BITS)] ____cacheline_aligned;
};

/* Those of a body of networks. */
static __always_inline struct snapset_prefixes *snapset_prefixes_of(const struct snapset_body *body)
{
	return container_of(body->watcher, struct snapset_prefixes, watcher);
}

/* The counter for @prefix's deletion. For one that covers it, that is this or the short one. */
static __always_inline atomic_long_t *snapset_stripe(struct snapset_prefixes *prefixes,
						     struct snapset_prefix prefix)
{
	unsigned int bits = prefix.v6 ? 28 : 12;

	if (prefix.length < bits)
		return &prefixes->short_deletions;
	return &prefixes->deletions[(prefix.high >> (64 - bits)) * GOLDEN_RATIO_64 >>
				    (64 - SNAPSET_STRIPE_BITS)];
}

/**
 * struct snapset_level - a place in the descent through an address, a byte at a time
 * @hash: of the bytes above
 * @high: the rest of the address, shifted up
 * @low: likewise
 * @length: the bits above
 */
struct snapset_level {
	u64 hash;
	u64 high;
	u64 low;
	unsigned int length;
};

static __always_inline struct snapset_level snapset_level_top(u64 seed,
							      struct snapset_prefix prefix)
{
	return (struct snapset_level){ prefix.v6 ? ~seed : seed, prefix.high, prefix.low, 0 };
}

static __always_inline void snapset_level_descend(struct snapset_level *level, u64 seed)
{
	level->hash = (level->hash ^ level->hash >> 32 ^ level->high >> 56) * seed;
	level->high = level->high << 8 | level->low >> 56;
	level->low <<= 8;
	level->length += 8;
}

/* The bit for the prefix that ends @extra bits into @level. */
static __always_inline unsigned long snapset_filter_bit(const struct snapset_filter *filter,
							const struct snapset_level *level,
							unsigned int extra)
{
	return level->hash >> filter->shift ^ (256 | level->high >> 56) >> (8 - extra);
}

static __always_inline unsigned long snapset_bits_from(const unsigned long *map, unsigned long bit)
{
	return READ_ONCE(map[bit / BITS_PER_LONG]) >> bit % BITS_PER_LONG;
}

/* Which of the eight prefixes of @level may be there, a bit for each. Inside a section. */
static __always_inline unsigned int snapset_filter_read(const struct snapset_prefixes *prefixes,
							const struct snapset_level *level, bool v6)
{
	const struct snapset_filter *filter = rcu_dereference(prefixes->filter);
	unsigned int extra, found = 0;
	u8 lengths;

	lengths = snapset_bits_from(filter->lengths, v6 * SNAPSET_V6_LENGTHS + level->length);
	for (; lengths; lengths &= lengths - 1) {
		extra = __ffs(lengths);
		found |= (snapset_bits_from(filter->bits,
					    snapset_filter_bit(filter, level, extra)) & 1) << extra;
	}
	return found;
}

int snapset_prefixes_create(struct snapset_body *body, struct snapset_op *op, const u64 *entries,
			    size_t count);
void snapset_prefixes_free(struct snapset_body *body);
void snapset_prefixes_rebuild(struct snapset_prefixes *prefixes);

#endif /* _SNAPSET_PREFIXES_H */
