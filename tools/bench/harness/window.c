// SPDX-License-Identifier: GPL-2.0
/* The torn-dump detector. See window.h. */
#include "harness/window.h"

/*
 * Whether @keys, in any order, are all the fixed keys and an unbroken, current
 * window of each writer, each key once. @scratch has bench_windows_keys() bytes.
 */
bool bench_windows_whole(const struct bench_windows *windows, const u64 *keys, size_t count,
			 u8 *scratch)
{
	struct run runs[BENCH_MAX_THREADS];
	size_t i, fixed = 0;

	memset(scratch, 0, bench_windows_keys(windows));
	memset(runs, 0, sizeof(runs));

	for (i = 0; i < count; i++) {
		u64 index = bench_index(keys[i]), writer = (index >> BENCH_WINDOW_SHIFT) - 1;
		size_t slot = index;

		if (index < windows->fixed) {
			fixed++;
		} else if (writer < windows->writers) {
			index -= bench_window_index(writer, 0);
			run_add(&runs[writer], index);
			/* No two keys of an unbroken window share a slot. */
			slot = windows->fixed + writer * (BENCH_WINDOW + 1) +
			       (unsigned long)index % (BENCH_WINDOW + 1);
		} else {
			return false;
		}
		if (scratch[slot]++)
			return false;
	}

	for (i = 0; i < windows->writers; i++) {
		long steps = window_steps(bench_window, &runs[i]);

		if (steps < 0 || steps < windows->least[i] || steps > windows->most[i])
			return false;
	}
	return fixed == windows->fixed;
}
