// SPDX-License-Identifier: GPL-2.0
/*
 * The time that a cache line takes from one core to another. Whatever two threads
 * share costs them that, and a host that moves its guest's CPUs about changes it
 * severalfold from one trial to the next.
 */
#include "harness/bench.h"

#define RALLIES		8
#define EXCHANGES	16

/* So that a partner that is not running holds up little. */
#define LONGEST		BENCH_MS

#define OVER		(~0UL)

static void answer(unsigned long *ball)
{
	unsigned long seen;

	/* The partner may be waiting for a grace period. */
	while (!bench_observe(ball))
		bench_relax();
	while ((seen = bench_observe(ball)) != OVER)
		if (seen % 2)
			bench_publish(ball, seen + 1);
}

/* The best of several rallies, as the first waits for the partner to arrive. */
static u64 serve(unsigned long *ball)
{
	u64 start = bench_now(), best = ~0ULL;
	unsigned long count = 0;
	unsigned int rally, i;

	for (rally = 0; rally < RALLIES && (!rally || bench_now() - start < LONGEST); rally++) {
		u64 ns = bench_now();

		for (i = 0; i < EXCHANGES; i++) {
			bench_publish(ball, ++count);
			while (bench_observe(ball) == count)
				if (count == 1)
					bench_relax();
			count++;
		}
		ns = bench_now() - ns;
		best = ns < best ? ns : best;
	}
	bench_publish(ball, OVER);
	return bench_divide(best, 2 * EXCHANGES);
}

/* Two threads on two cores call this, with *@ball 0. Number 0 gets the nanoseconds. */
u64 bench_handover(unsigned long *ball, unsigned int index)
{
	if (!index)
		return serve(ball);
	answer(ball);
	return 0;
}
