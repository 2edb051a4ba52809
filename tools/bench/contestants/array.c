// SPDX-License-Identifier: GPL-2.0
/*
 * No real set, but the least that any can do: a word for each key of the range, found
 * without a search and changed by one atomic instruction. What a second thread costs
 * this is the machine's doing.
 */
#include "harness/contestant.h"
#include "harness/keys.h"

struct array {
	size_t range;
	unsigned long present[];
};

static unsigned long *word_of(void *set, u64 key)
{
	struct array *array = set;

	return &array->present[bench_index(key)];
}

static int array_lookup(void *set, u64 key)
{
	return READ_ONCE(*word_of(set, key));
}

static int array_insert(void *set, u64 key)
{
	return !array_lookup(set, key) && !xchg(word_of(set, key), 1);
}

static int array_delete(void *set, u64 key)
{
	return array_lookup(set, key) && xchg(word_of(set, key), 0);
}

static int array_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, array_insert, array_delete, array_lookup);
}

static int array_dump(void *set, struct bench_dump *dump)
{
	const struct array *array = set;
	size_t index;

	for (index = 0; index < array->range; index++)
		if (READ_ONCE(array->present[index]))
			bench_dump_add(dump, bench_key(index));
	return 0;
}

static int array_create(void **set, u32 kind, size_t range)
{
	struct array *array = bench_alloc(struct_size(array, present, range));

	if (!array)
		return -ENOMEM;
	array->range = range;
	*set = array;
	return 0;
}

const struct bench_contestant bench_array = {
	.name		= "array",
	.bounded	= true,
	.create		= array_create,
	.destroy	= bench_free,
	.apply		= array_apply,
	.dump		= array_dump,
};
