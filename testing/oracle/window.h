/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sliding windows: churn whose every state is known. For the kernel and for user space.
 *
 * A writer has a sequence of keys, which a test numbers by position. It starts with the
 * first few in the set, and by turns inserts the next ones and deletes as many of the
 * oldest. Each update is a step. The number of steps says exactly which of its keys are in
 * the set, and a listing of one instant gives that number back.
 */
#ifndef ORACLE_WINDOW_H
#define ORACLE_WINDOW_H

#include <linux/types.h>
#ifndef __KERNEL__
#include <stdbool.h>
#endif

/**
 * struct window - how a writer slides
 * @keep: the keys that it starts with, and the fewest that it ever has
 * @burst: the steps in each turn
 */
struct window {
	__u32 keep;
	__u32 burst;
};

/* After @steps steps, the set has the positions from the tail up to the head, exclusive. */
static inline unsigned long window_head(struct window window, unsigned long steps)
{
	unsigned long period = 2 * window.burst, rest = steps % period;

	return window.keep + (steps - rest) / 2 + (rest < window.burst ? rest : window.burst);
}

static inline unsigned long window_tail(struct window window, unsigned long steps)
{
	return steps + window.keep - window_head(window, steps);
}

/* The position that the step after @steps is to *@insert, or else to delete. */
static inline unsigned long window_next(struct window window, unsigned long steps, bool *insert)
{
	*insert = steps % (2 * window.burst) < window.burst;
	return *insert ? window_head(window, steps) : window_tail(window, steps);
}

/**
 * struct run - the positions of one writer's keys in a listing; all zeros if it has none
 * @count: their number
 * @lowest: the lowest
 * @highest: the highest
 * @digest: the sum of their hashes, which shows a repeat that hides a gap
 */
struct run {
	__u64 count;
	__u64 lowest;
	__u64 highest;
	__u64 digest;
};

/* A bijection, so no one position can pass for another. */
static inline __u64 run_hash(__u64 position)
{
	for (int round = 0; round < 3; round++)
		position = (position ^ position >> 32) * 0x9e3779b97f4a7c15ULL + 1;
	return position;
}

static inline void run_add(struct run *run, __u64 position)
{
	if (!run->count++ || position < run->lowest)
		run->lowest = position;
	if (position > run->highest)
		run->highest = position;
	run->digest += run_hash(position);
}

/* Whether each position from the lowest to the highest was listed exactly once. */
static inline bool run_unbroken(const struct run *run)
{
	__u64 digest = 0;

	if (run->count && run->count != run->highest - run->lowest + 1)
		return false;
	for (__u64 i = 0; i < run->count; i++)
		digest += run_hash(run->lowest + i);
	return digest == run->digest;
}

/* Whether all of @run is in the set after @steps steps. A range lists only part of a window. */
static inline bool window_has(struct window window, unsigned long steps, const struct run *run)
{
	return !run->count || (run->lowest >= window_tail(window, steps) &&
			       run->highest < window_head(window, steps));
}

/* The number of steps after which @run is the whole window, or -1 if it never is. */
static inline long window_steps(struct window window, const struct run *run)
{
	long steps = run->lowest + run->highest + 1 - window.keep;

	if (steps < 0 || run->count != window_head(window, steps) - window_tail(window, steps))
		return -1;
	return window_has(window, steps, run) && run_unbroken(run) ? steps : -1;
}

#endif /* ORACLE_WINDOW_H */
