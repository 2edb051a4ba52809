// SPDX-License-Identifier: GPL-2.0
/* The radix sort beside the kernel's. */
#include "base/sort.h"
#include "support/fixture.h"

#define MOST	3000

struct sorter {
	struct rnd_state random;
	u64 keys[MOST];
	u64 expected[MOST];
};

static struct sorter *sorter_create(struct kunit *test)
{
	struct sorter *sorter = kunit_kzalloc(test, sizeof(*sorter), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, sorter);
	case_seed(test, &sorter->random);
	return sorter;
}

/* Make @count keys that are random in the bits of @mask, and alike in the rest. */
static void scatter(struct sorter *sorter, size_t count, u64 mask)
{
	prandom_bytes_state(&sorter->random, sorter->keys, count * sizeof(u64));
	while (count--)
		sorter->keys[count] = (sorter->keys[count] & mask) | (GOLDEN_RATIO_64 & ~mask);
}

static void check_sort(struct kunit *test, struct sorter *sorter, size_t count)
{
	/* The keys past @count are compared too, since they must be left alone. */
	size_t bytes = min_t(size_t, count + 1, MOST) * sizeof(u64);

	memcpy(sorter->expected, sorter->keys, bytes);
	sort_plainly(sorter->expected, count);
	KUNIT_ASSERT_EQ(test, snapset_sort(sorter->keys, count, SNAPSET_PLAIN), 0);
	KUNIT_ASSERT_EQ_MSG(test, memcmp(sorter->keys, sorter->expected, bytes), 0, "%zu keys",
			    count);
}

static void every_small_count(struct kunit *test)
{
	struct sorter *sorter = sorter_create(test);
	size_t count;

	for (count = 0; count < 100; count++) {
		scatter(sorter, count + 1, U64_MAX);
		check_sort(test, sorter, count);
	}
}

/* A byte in which all keys agree is skipped, which changes where the result ends up. */
static void keys_that_differ_in_any_choice_of_bytes(struct kunit *test)
{
	struct sorter *sorter = sorter_create(test);
	unsigned long bytes, byte;

	for (bytes = 0; bytes < 256; bytes++) {
		u64 mask = 0;

		for_each_set_bit(byte, &bytes, 8)
			mask |= 0x81ULL << 8 * byte;
		scatter(sorter, 64, mask);
		check_sort(test, sorter, 64);
	}
}

static void random_sorted_nearly_sorted_and_reversed_keys(struct kunit *test)
{
	struct sorter *sorter = sorter_create(test);
	size_t i;

	scatter(sorter, MOST, U64_MAX);
	sorter->keys[0] = U64_MAX;
	sorter->keys[MOST - 1] = 0;
	check_sort(test, sorter, MOST);
	check_sort(test, sorter, MOST);

	swap(sorter->keys[MOST - 2], sorter->keys[MOST - 1]);
	check_sort(test, sorter, MOST);

	for (i = 0; i < MOST / 2; i++)
		swap(sorter->keys[i], sorter->keys[MOST - 1 - i]);
	check_sort(test, sorter, MOST);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_small_count),
	KUNIT_CASE(keys_that_differ_in_any_choice_of_bytes),
	KUNIT_CASE(random_sorted_nearly_sorted_and_reversed_keys),
	{}
};

SNAPSET_SUITE(sort, cases);
