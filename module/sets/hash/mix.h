/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The hash set's keyed hash function.
 *
 * Its last step is multiply-shift (Dietzfelbinger et al., 1997), which is
 * universal: for any two keys chosen without knowledge of the seed, the top b bits
 * of their hashes agree with probability at most 2 / 2^b. The steps before are a
 * keyed bijection, which keeps that bound and breaks up arithmetic progressions.
 *
 * A wide key is first folded into one word by pair-multiply (Thorup, "High Speed
 * Hashing for Integers and Strings", 2015), under which two keys become the same with
 * probability at most 2^-32.
 *
 * It is not cryptographic. hsiphash() would be a large part of a lookup, and the
 * order of an unsorted snapshot gives away collisions under any function.
 */
#ifndef _SNAPSET_MIX_H
#define _SNAPSET_MIX_H

#include <linux/random.h>

#include "base/key.h"

struct snapset_seed {
	u64 mask;
	u64 odd[2];
};

static inline void snapset_seed_init(struct snapset_seed *seed)
{
	get_random_bytes(seed, sizeof(*seed));
	seed->odd[0] |= 1;
	seed->odd[1] |= 1;
}

#ifdef SNAPSET_CHOSEN_HASH
/* Supplied by a test that wants to choose the buckets. */
u32 snapset_mix(const struct snapset_seed *seed, u64 key);
u64 snapset_pack(const u64 *seeds, struct snapset_key key, unsigned int tail);
#else
/* Needs two random words in @seeds for each word of the tail. */
static __always_inline u64 snapset_pack(const u64 *seeds, struct snapset_key key, unsigned int tail)
{
	for (; tail--; seeds += 2, key.tail++)
		key.lead += (seeds[0] + (*key.tail >> 32)) * (seeds[1] + (u32)*key.tail);
	return key.lead;
}

static __always_inline u32 snapset_mix(const struct snapset_seed *seed, u64 key)
{
	key ^= seed->mask;
	key = (key ^ key >> 32) * seed->odd[0];
	return (key ^ key >> 32) * seed->odd[1] >> 32;
}
#endif

#endif /* _SNAPSET_MIX_H */
