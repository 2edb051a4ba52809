/* SPDX-License-Identifier: GPL-2.0 */
/* What each of the two user-space places adds to posix.c. */
#ifndef BENCH_POSIX_H
#define BENCH_POSIX_H

#include <pthread.h>

#include "harness/place.h"

/* Called by each thread of bench_run_threads(), first and last. */
void bench_thread_enter(unsigned int index);
void bench_thread_leave(void);

/* Wait for one of them. */
void bench_thread_join(pthread_t thread);

/* The system's number for the core on which thread @index runs. */
int bench_cpu(unsigned int index);

#endif /* BENCH_POSIX_H */
