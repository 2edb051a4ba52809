/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keys of any width. A key is one to eight words, the most significant first: its
 * lead, and a tail that is read only to settle a tie between leads. All keys of a set
 * have the same length of tail. Where that is a constant 0, these compile to plain
 * comparisons of the leads, so each fast path is written once and inlined twice.
 */
#ifndef _SNAPSET_KEY_H
#define _SNAPSET_KEY_H

#include <linux/kernel.h>
#include <linux/types.h>
#include <uapi/linux/snapset.h>

#define SNAPSET_KEY_WORDS	(SNAPSET_KEY_MAX / sizeof(u64))

struct snapset_key {
	u64 lead;
	const u64 *tail;
};

/* The keys from first to last, both included. */
struct snapset_range {
	u64 first;
	u64 last;
	u64 first_tail[SNAPSET_KEY_WORDS - 1];
	u64 last_tail[SNAPSET_KEY_WORDS - 1];
};

#define SNAPSET_ALL_KEYS ((struct snapset_range){			\
	.last = U64_MAX,						\
	.last_tail = { [0 ... SNAPSET_KEY_WORDS - 2] = U64_MAX },	\
})

static __always_inline struct snapset_key snapset_key_at(const u64 *words)
{
	return (struct snapset_key){ words[0], words + 1 };
}

/* Returns the end of what it wrote. For a few words, this beats a call to memcpy(). */
static __always_inline u64 *snapset_copy_words(u64 *to, const u64 *from, unsigned int words)
{
	while (words--)
		*to++ = *from++;
	return to;
}

static __always_inline int snapset_tail_cmp(const u64 *a, const u64 *b, unsigned int tail)
{
	for (; tail--; a++, b++)
		if (*a != *b)
			return *a < *b ? -1 : 1;
	return 0;
}

static __always_inline bool snapset_key_less(struct snapset_key a, struct snapset_key b,
					     unsigned int tail)
{
	if (tail && a.lead == b.lead)
		return snapset_tail_cmp(a.tail, b.tail, tail) < 0;
	return a.lead < b.lead;
}

static __always_inline struct snapset_key snapset_range_first(const struct snapset_range *range)
{
	return (struct snapset_key){ range->first, range->first_tail };
}

static __always_inline struct snapset_key snapset_range_last(const struct snapset_range *range)
{
	return (struct snapset_key){ range->last, range->last_tail };
}

static __always_inline bool snapset_range_has(const struct snapset_range *range,
					      struct snapset_key key, unsigned int tail)
{
	return !snapset_key_less(key, snapset_range_first(range), tail) &&
	       !snapset_key_less(snapset_range_last(range), key, tail);
}

static inline bool snapset_range_covers(const struct snapset_range *outer,
					const struct snapset_range *inner, unsigned int tail)
{
	return snapset_range_has(outer, snapset_range_first(inner), tail) &&
	       snapset_range_has(outer, snapset_range_last(inner), tail);
}

static inline bool snapset_range_is_all(const struct snapset_range *range, unsigned int tail)
{
	return snapset_range_covers(range, &SNAPSET_ALL_KEYS, tail);
}

/* Make @range start just after @key, which is below its last. */
static __always_inline void snapset_range_pass(struct snapset_range *range, struct snapset_key key,
					       unsigned int tail)
{
	bool carry = true;

	while (tail--) {
		range->first_tail[tail] = key.tail[tail] + carry;
		carry &= !range->first_tail[tail];
	}
	range->first = key.lead + carry;
}

#endif /* _SNAPSET_KEY_H */
