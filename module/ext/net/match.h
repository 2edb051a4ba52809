/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Longest-prefix match, by one lookup for each length that the filter allows.
 *
 * Lookups at different instants do not make a match. One misses the /24, a writer adds
 * that and deletes the /16, the next misses the /16, and an address that was always
 * covered gets through. So a match starts again if a deletion that could concern it was
 * counted meanwhile. Otherwise prefixes have only been added. It probes down from the longest
 * until it hits, and then up again from there. All that it missed after its last hit was absent
 * at that hit too, and that is its instant; with no hit, its start is.
 */
#ifndef _SNAPSET_MATCH_H
#define _SNAPSET_MATCH_H

#include "core/protocol.h"
#include "ext/net/prefixes.h"

/* Tries after which deletions are asked to give way. Tests lower it. */
#ifndef SNAPSET_MATCH_PATIENCE
#define SNAPSET_MATCH_PATIENCE	3
#endif

/* Tries after which a peek gives up. */
#define SNAPSET_PEEK_TRIES	32

static __always_inline long deletions(struct snapset_prefixes *prefixes,
				      const atomic_long_t *stripe)
{
	/* M1: the counts before the probes; pairs with count_deletion() in prefixes.c. */
	return atomic_long_read_acquire(stripe) +
	       atomic_long_read_acquire(&prefixes->short_deletions);
}

/* Returns the cell of @prefix cut to @length, NULL, or a peek's error. So do the next two. */
static __always_inline struct snapset_cell *
probe(struct snapset_body *body, struct snapset_prefix prefix, bool peek, unsigned int length)
{
	u64 words[SNAPSET_NET_WORDS] __uninitialized;
	const struct snapset_key key = snapset_prefix_key(prefix, length, words);

	return peek ? snapset_peek_key(body, key) : snapset_contains_key(body, body->layout, key);
}

/* The first hit, whose length is then in *@length. */
static __always_inline struct snapset_cell *
probe_down(struct snapset_body *body, struct snapset_prefix prefix, bool peek, unsigned int *length)
{
	const struct snapset_prefixes *prefixes = snapset_prefixes_of(body);
	struct snapset_level level = snapset_level_top(prefixes->seed, prefix);
	u8 maybe[128 / 8 + 1] __uninitialized;
	unsigned int i = 0;

	for (; level.length <= prefix.length; snapset_level_descend(&level, prefixes->seed))
		maybe[i++] = snapset_filter_read(prefixes, &level, prefix.v6);
	maybe[i - 1] &= GENMASK(prefix.length % 8, 0);

	while (i--) {
		for (unsigned int left = maybe[i]; left; left ^= BIT(*length % 8)) {
			struct snapset_cell *cell;

			*length = 8 * i + __fls(left);
			cell = probe(body, prefix, peek, *length);
			if (cell)
				return cell;
		}
	}
	return NULL;
}

/* The last hit, beginning with @last at *@length. A longer prefix may have come before that. */
static __always_inline struct snapset_cell *
probe_up(struct snapset_body *body, struct snapset_prefix prefix, bool peek, unsigned int *length,
	 struct snapset_cell *last)
{
	const struct snapset_prefixes *prefixes = snapset_prefixes_of(body);
	struct snapset_level level = snapset_level_top(prefixes->seed, prefix);
	unsigned int above;

	while (level.length + 8 <= *length)
		snapset_level_descend(&level, prefixes->seed);
	for (above = ~1U << *length % 8; level.length <= prefix.length; above = ~0U) {
		unsigned int left = above & snapset_filter_read(prefixes, &level, prefix.v6);

		while (left && level.length + __ffs(left) <= prefix.length) {
			unsigned int extra = __ffs(left);
			struct snapset_cell *cell = probe(body, prefix, peek, level.length + extra);

			if (peek && IS_ERR(cell))
				return cell;
			if (cell) {
				last = cell;
				*length = level.length + extra;
				/* The filter's misses must follow the hit too. */
				left = snapset_filter_read(prefixes, &level, prefix.v6);
			}
			left &= ~1U << extra;
		}
		snapset_level_descend(&level, prefixes->seed);
	}
	return last;
}

/* The cell and *@length of the longest prefix that covers @prefix, or NULL. Inside a section. */
static __always_inline struct snapset_cell *
snapset_longest_prefix(struct snapset_body *body, struct snapset_prefix prefix, bool peek,
		       unsigned int *length)
{
	struct snapset_prefixes *prefixes = snapset_prefixes_of(body);
	const atomic_long_t *stripe = snapset_stripe(prefixes, prefix);
	long before, after = deletions(prefixes, stripe);
	struct snapset_cell *cell;
	unsigned int tries = 0;

	do {
		if (unlikely(tries++ >= SNAPSET_MATCH_PATIENCE))
			WRITE_ONCE(prefixes->starving, true);
		before = after;
		cell = probe_down(body, prefix, peek, length);
		if (!IS_ERR_OR_NULL(cell))
			cell = probe_up(body, prefix, peek, length, cell);
		/*
		 * M2: the filter before the counts; pairs with the grace period after which
		 * snapset_prefixes_rebuild() drops a bit. The probes have B6 and B7.
		 */
		smp_rmb();
		after = deletions(prefixes, stripe);
	} while (unlikely(after != before) && !(peek && tries == SNAPSET_PEEK_TRIES));

	if (unlikely(tries > SNAPSET_MATCH_PATIENCE))
		WRITE_ONCE(prefixes->starving, false);
	return after == before ? cell : ERR_PTR(-EBUSY);
}

#endif /* _SNAPSET_MATCH_H */
