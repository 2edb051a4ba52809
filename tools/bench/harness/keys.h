/* SPDX-License-Identifier: GPL-2.0 */
/* The harness thinks in small indices, and gives contestants scattered keys. */
#ifndef BENCH_KEYS_H
#define BENCH_KEYS_H

#include "harness/place.h"

#define BENCH_ODD		0x9e3779b97f4a7c15ULL
#define BENCH_ODD_INVERSE	0xf1de83e19937733dULL

/* A bijection under which consecutive indices look like random keys. */
static inline u64 bench_key(u64 index)
{
	index *= BENCH_ODD;
	index ^= index >> 32;
	index *= BENCH_ODD;
	return index ^ index >> 32;
}

static inline u64 bench_index(u64 key)
{
	key ^= key >> 32;
	key *= BENCH_ODD_INVERSE;
	key ^= key >> 32;
	return key * BENCH_ODD_INVERSE;
}

/* Any value will do as the state. */
static inline u64 bench_random(u64 *state)
{
	return bench_key(++*state);
}

/* Scale 32 random bits to a number below @limit. */
static inline u32 bench_below(u32 random, u32 limit)
{
	return (u64)random * limit >> 32;
}

#endif /* BENCH_KEYS_H */
