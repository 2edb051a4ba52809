/* SPDX-License-Identifier: GPL-2.0 */
/* What every case starts from, and what is checked after it. */
#ifndef _SNAPSET_KUNIT_FIXTURE_H
#define _SNAPSET_KUNIT_FIXTURE_H

#include <kunit/test.h>
#include <linux/prandom.h>

#include "expect.h"
#include "hook.h"
#include "structure/inspect.h"
#include "structure/sorted_list.h"

/* A slice in which any small set is walked whole. */
#define LONG_SLICE	4096

/* kunit/run expects each SUBJECT_test.c to define the suite snapset_SUBJECT. */
#define SNAPSET_SUITE(subject, cases)				\
	static struct kunit_suite subject##_suite = {		\
		.name		= "snapset_" #subject,		\
		.init		= fixture_init,			\
		.exit		= fixture_exit,			\
		.test_cases	= cases,			\
	};							\
	kunit_test_suite(subject##_suite)

struct variant {
	const char *name;
	u32 kind;
	unsigned int leaf_entries;
	bool chained;
};

extern const struct variant set_variants[10];

/* The first of those, which have no chains. */
#define WALKED_VARIANTS	(*(const struct variant (*)[6])set_variants)

/* Whether the running case's stages start with a chain. See stage.h. */
extern bool chains_on;

static inline void describe_variant(const struct variant *variant, char *description)
{
	strscpy(description, variant->name, KUNIT_PARAM_DESC_SIZE);
}

__maybe_unused KUNIT_ARRAY_PARAM(variant, WALKED_VARIANTS, describe_variant);
__maybe_unused KUNIT_ARRAY_PARAM(chained, set_variants, describe_variant);

/* A case that runs once for each variant of each kind of set, which case_kind() gives it. */
#define EACH_KIND(name)	KUNIT_CASE_PARAM(name, variant_gen_params)
/* The same, and once more for each kind with chained snapshots. */
#define EACH_MODE(name)	KUNIT_CASE_PARAM(name, chained_gen_params)

int fixture_init(struct kunit *test);
void fixture_exit(struct kunit *test);

static inline u32 case_kind(const struct kunit *test)
{
	return ((const struct variant *)test->param_value)->kind;
}

struct snapset *set_make_kv(struct kunit *test, u32 shape, u32 kind);
struct snapset *set_make(struct kunit *test, u32 kind);
void set_drop(struct kunit *test, struct snapset *set);
struct snapset *case_set_kv(struct kunit *test, u32 shape, u32 kind);
struct snapset *case_set(struct kunit *test, u32 kind);
void set_fill(struct kunit *test, struct snapset *set, u64 first, u64 last);

void case_seed(struct kunit *test, struct rnd_state *random);

static inline u32 random_below(struct rnd_state *random, u32 limit)
{
	return prandom_u32_state(random) % limit;
}

void kill_self(void *unused);

#endif /* _SNAPSET_KUNIT_FIXTURE_H */
