/* SPDX-License-Identifier: GPL-2.0 */
/* The torture module's threads. */
#ifndef TORTURE_THREADS_H
#define TORTURE_THREADS_H

#include "workload/workload.h"

int threads_start(struct workload loads[NR_KINDS]);
void threads_stop(void);

#endif /* TORTURE_THREADS_H */
