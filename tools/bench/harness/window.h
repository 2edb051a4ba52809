/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Telling a torn dump from a whole one.
 *
 * The set holds some fixed keys, and a sliding window for each writer.
 */
#ifndef BENCH_WINDOW_H
#define BENCH_WINDOW_H

#include "harness/keys.h"
#include "../../../testing/oracle/window.h"

#define BENCH_WINDOW		256
#define BENCH_WINDOW_SHIFT	56

static const struct window bench_window = { .keep = BENCH_WINDOW, .burst = 1 };

/**
 * struct bench_windows - what is known of the set during one dump
 * @fixed: the indices below this never leave it
 * @writers: the number of windows
 * @least: steps that each writer had taken before the dump began
 * @most: steps that it can have taken when the dump ended
 */
struct bench_windows {
	size_t fixed;
	unsigned int writers;
	u64 least[BENCH_MAX_THREADS];
	u64 most[BENCH_MAX_THREADS];
};

static inline u64 bench_window_index(unsigned int writer, u64 position)
{
	return (u64)(writer + 1) << BENCH_WINDOW_SHIFT | position;
}

/* The most keys that the set ever has. */
static inline size_t bench_windows_keys(const struct bench_windows *windows)
{
	return windows->fixed + windows->writers * (BENCH_WINDOW + 1);
}

bool bench_windows_whole(const struct bench_windows *windows, const u64 *keys, size_t count,
			 u8 *scratch);

#endif /* BENCH_WINDOW_H */
