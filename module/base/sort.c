// SPDX-License-Identifier: GPL-2.0
/*
 * Sorting entries by key. The kernel's sort() is an unstable heapsort with an indirect
 * call for each comparison and no rescheduling, which does not suit millions of keys.
 * Short entries with keys of one word get a radix sort. Others, which that would move up to
 * 64 times, get a merge sort. No choice of keys makes either slow.
 */
#include <linux/kernel.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/string.h>

#include "base/array.h"
#include "base/context.h"
#include "base/sort.h"

#define RADIX		256
#define FEW_KEYS	48
#define SHORT_WORDS	3

struct scratch {
	size_t start[RADIX];
	u64 keys[];
};

/* The bits in which the keys differ, or 0 if they are in order already. */
static __always_inline u64 bits_to_sort(const u64 *keys, size_t count, unsigned int words)
{
	bool disorder = false;
	u64 bits = 0;
	size_t i;

	for (i = 1; i < count; i++, keys += words) {
		bits |= keys[words] ^ keys[0];
		disorder |= keys[words] < keys[0];
		snapset_resched(i + 1);
	}
	return disorder ? bits : 0;
}

/* Copy the entries in order of one byte of their keys, and otherwise in the order they have. */
static __always_inline void distribute(u64 *to, const u64 *from, size_t count, unsigned int words,
				       unsigned int shift, size_t start[RADIX])
{
	size_t i, total = 0;

	memset(start, 0, RADIX * sizeof(*start));
	for (i = 0; i < count; i++) {
		start[(u8)(from[i * words] >> shift)]++;
		snapset_resched(i + 1);
	}
	for (i = 0; i < RADIX; i++) {
		total += start[i];
		start[i] = total - start[i];
	}
	for (i = 0; i < count; i++, from += words) {
		snapset_copy_words(to + start[(u8)(*from >> shift)]++ * words, from, words);
		snapset_resched(i + 1);
	}
}

/* The most memory that snapset_sort() takes for @count entries. */
size_t snapset_sort_bytes(size_t count, struct snapset_layout layout)
{
	const struct scratch *scratch = NULL;
	size_t words = array_size(count, snapset_entry_words(layout));

	return count > 1 ? snapset_array_cost(struct_size(scratch, keys, words), 1) : 0;
}

/* These two return the array in which the result ended up, or NULL if they were killed. */
static __always_inline u64 *radix_sort(u64 *from, size_t count, unsigned int words,
				       struct scratch *scratch, bool killable)
{
	u64 bits = bits_to_sort(from, count, words), *to = scratch->keys;
	unsigned int shift;

	for (shift = 0; shift < 64; shift += 8) {
		if (!(u8)(bits >> shift))
			continue;
		if (killable && fatal_signal_pending(current))
			return NULL;
		distribute(to, from, count, words, shift, scratch->start);
		swap(from, to);
	}
	return from;
}

static u64 *merge_sort(u64 *from, size_t count, struct snapset_layout layout, u64 *to,
		       bool killable)
{
	size_t words = snapset_entry_words(layout), total = count * words, run, moved = 0;

	for (run = words; run < total; run *= 2) {
		u64 *out = to;

		while (out < to + total) {
			size_t start = out - to;
			const u64 *left = from + start, *middle = from + min(start + run, total);
			const u64 *right = middle, *end = from + min(start + 2 * run, total);

			while (left < middle || right < end) {
				bool later = left == middle ||
					     (right < end &&
					      snapset_key_less(snapset_key_at(right),
							       snapset_key_at(left), layout.tail));

				out = snapset_copy_words(out, later ? right : left, words);
				left += later ? 0 : words;
				right += later ? words : 0;
				if (!snapset_resched(++moved) && killable)
					return NULL;
			}
		}
		swap(from, to);
	}
	return from;
}

static int sort_entries(u64 *entries, size_t count, struct snapset_layout layout,
			struct scratch *scratch, bool killable)
{
	unsigned int words = snapset_entry_words(layout);
	size_t i, total = count * words;
	const u64 *sorted;

	if (layout.tail || words > SHORT_WORDS || count <= FEW_KEYS)
		sorted = merge_sort(entries, count, layout, scratch->keys, killable);
	else if (words == 1)
		sorted = radix_sort(entries, count, 1, scratch, killable);
	else if (words == 2)
		sorted = radix_sort(entries, count, 2, scratch, killable);
	else
		sorted = radix_sort(entries, count, SHORT_WORDS, scratch, killable);
	if (!sorted)
		return -EINTR;
	for (i = 0; sorted != entries && i < total; i++) {
		entries[i] = sorted[i];
		snapset_resched(i + 1);
	}
	return 0;
}

/* Sort in so much @scratch as snapset_sort_bytes() asks for, even if killed. Sleeps. */
void snapset_sort_with(u64 *entries, size_t count, struct snapset_layout layout, void *scratch)
{
	if (count > 1)
		sort_entries(entries, count, layout, scratch, false);
}

/* Sort by key, keeping the order of equals. Sleeps. Returns 0, -ENOMEM or -EINTR. */
int snapset_sort(u64 *entries, size_t count, struct snapset_layout layout)
{
	void *scratch;
	int err;

	if (count <= 1)
		return 0;
	scratch = snapset_array_alloc(snapset_sort_bytes(count, layout), 1, SNAPSET_GFP);
	if (!scratch)
		return -ENOMEM;
	err = sort_entries(entries, count, layout, scratch, true);
	kvfree(scratch);
	return err;
}

/* Likewise, once the empty @budget may pay for the scratch. It is empty again afterwards. */
int snapset_sort_within(struct snapset_budget *budget, u64 *entries, size_t count,
			struct snapset_layout layout)
{
	int err = snapset_budget_wait(budget, snapset_sort_bytes(count, layout));

	err = err ?: snapset_sort(entries, count, layout);
	snapset_budget_release(budget);
	return err;
}
