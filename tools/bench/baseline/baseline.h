/* SPDX-License-Identifier: GPL-2.0 */
/* What the baseline's module exports, if the benchmark is built with one. */
#ifndef BENCH_BASELINE_H
#define BENCH_BASELINE_H

#include "harness/contestant.h"

extern struct bench_contestant bench_baseline[5];
void bench_baseline_drain(void);

/* What every revision has, in one header or another. */
int snapset_core_init(void);
void snapset_core_exit(void);
void snapset_core_flush(void);

/* For a list of contestants, which NULL ends early. */
#define BENCH_BASE(i)	PTR_IF(__is_defined(BENCH_BASELINE), &bench_baseline[i])

#endif /* BENCH_BASELINE_H */
