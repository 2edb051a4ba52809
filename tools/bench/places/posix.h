/* SPDX-License-Identifier: GPL-2.0 */
/* What each of the two user-space places adds to posix.c and main.c. */
#ifndef BENCH_POSIX_H
#define BENCH_POSIX_H

#include "harness/place.h"

/* Returns 0, or prints why not and returns -errno. */
int bench_place_init(void);
void bench_place_exit(void);

/* Called by each thread of bench_run_threads(), first and last. */
void bench_thread_enter(unsigned int index);
void bench_thread_leave(void);

/* Pin the calling thread to a core, numbered from 0 among those allowed. */
void bench_pin(unsigned int core);

#endif /* BENCH_POSIX_H */
