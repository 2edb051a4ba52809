/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How the tests' copy of the core and the sets differs from snapset.ko's. Kbuild
 * puts this before every source file. Small sizes make the rare paths common.
 */
#ifndef _SNAPSET_KUNIT_KNOBS_H
#define _SNAPSET_KUNIT_KNOBS_H

#define SNAPSET_TESTING

#define SNAPSET_HASH_MIN_BITS	2
#define SNAPSET_CHUNK_REPORTS	4
#define SNAPSET_MIN_CHUNKS	4
#define SNAPSET_FIRST_BLOCK	32
#define SNAPSET_PATIENCE	3
#define SNAPSET_GIVE_WAY_US	2

/* A case may change these while no other thread is at work. */
extern unsigned int knob_walk_slice;
extern unsigned int knob_hash_seed;
extern unsigned int knob_leaf_entries;

#define SNAPSET_WALK_SLICE	knob_walk_slice
#define SNAPSET_LEAF_ENTRIES	knob_leaf_entries

/* A fourth kind of set, in testing/structure/. */
extern const struct snapset_kind sorted_list_kind;
#define SNAPSET_TEST_KIND	sorted_list_kind

/* A hash set's secret follows from knob_hash_seed, so that runs can be repeated. */
#define get_random_bytes	knob_random_bytes

#include <linux/slab.h>

void fail_allocs_from(unsigned int nth);
void fail_allocs(unsigned int nth, int count);
bool fail_allocs_end(void);

/* Whether the caller's allocation is to fail. */
bool knob_should_fail(void);

static inline void *knob_kmalloc(size_t size, gfp_t gfp)
{
	return knob_should_fail() ? NULL : kmalloc(size, gfp);
}

static inline void *knob_kvmalloc(size_t size, gfp_t gfp)
{
	return knob_should_fail() ? NULL : kvmalloc(size, gfp);
}

#undef kmalloc
#undef kzalloc
#undef kvmalloc
#undef kvzalloc
#define kmalloc(size, gfp)	knob_kmalloc(size, gfp)
#define kzalloc(size, gfp)	knob_kmalloc(size, (gfp) | __GFP_ZERO)
#define kvmalloc(size, gfp)	knob_kvmalloc(size, gfp)
#define kvzalloc(size, gfp)	knob_kvmalloc(size, (gfp) | __GFP_ZERO)

#endif /* _SNAPSET_KUNIT_KNOBS_H */
