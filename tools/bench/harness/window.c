// SPDX-License-Identifier: GPL-2.0
/* The torn-dump detector. See window.h. */
#include "harness/window.h"

struct span {
	u64 low;
	u64 high;
	size_t count;
};

static bool span_existed(const struct span *span, u64 least, u64 most)
{
	u64 steps = 2 * span->low + span->count - BENCH_WINDOW;

	if (span->count != BENCH_WINDOW && span->count != BENCH_WINDOW + 1)
		return false;
	return span->high - span->low + 1 == span->count && least <= steps && steps <= most;
}

/*
 * Whether @keys, in any order, are all the fixed keys and an unbroken, current
 * window of each writer, each key once. @scratch has bench_windows_keys() bytes.
 */
bool bench_windows_whole(const struct bench_windows *windows, const u64 *keys, size_t count,
			 u8 *scratch)
{
	struct span spans[BENCH_MAX_THREADS];
	size_t i, fixed = 0;

	memset(scratch, 0, bench_windows_keys(windows));
	for (i = 0; i < windows->writers; i++)
		spans[i] = (struct span){ .low = U64_MAX };

	for (i = 0; i < count; i++) {
		u64 index = bench_index(keys[i]), writer = (index >> BENCH_WINDOW_SHIFT) - 1;
		size_t slot = index;

		if (index < windows->fixed) {
			fixed++;
		} else if (writer < windows->writers) {
			struct span *span = &spans[writer];

			index -= bench_window_index(writer, 0);
			span->low = index < span->low ? index : span->low;
			span->high = index > span->high ? index : span->high;
			span->count++;
			/* No two keys of an unbroken window share a slot. */
			slot = windows->fixed + writer * (BENCH_WINDOW + 1) +
			       (unsigned long)index % (BENCH_WINDOW + 1);
		} else {
			return false;
		}
		if (scratch[slot]++)
			return false;
	}

	for (i = 0; i < windows->writers; i++)
		if (!span_existed(&spans[i], windows->least[i], windows->most[i]))
			return false;
	return fixed == windows->fixed;
}
