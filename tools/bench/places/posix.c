// SPDX-License-Identifier: GPL-2.0
/* Threads, time, memory and output for the places in user space. */
#include <err.h>
#include <pthread.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "places/posix.h"

static int cores[BENCH_MAX_THREADS];
static unsigned int nr_cores;

static void find_cores(void)
{
	cpu_set_t allowed;
	int cpu;

	if (sched_getaffinity(0, sizeof(allowed), &allowed))
		err(1, "sched_getaffinity");
	for (cpu = 0; cpu < CPU_SETSIZE && nr_cores < BENCH_MAX_THREADS; cpu++)
		if (CPU_ISSET(cpu, &allowed))
			cores[nr_cores++] = cpu;
}

unsigned int bench_cores(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, find_cores);
	return nr_cores;
}

int bench_cpu(unsigned int index)
{
	index %= bench_cores();
	return cores[index];
}

static void pin(unsigned int index)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(bench_cpu(index), &one);
	if (sched_setaffinity(0, sizeof(one), &one))
		err(1, "sched_setaffinity");
}

struct team {
	bench_thread_fn *fn;
	void *arg;
	pthread_barrier_t ready;
	unsigned int joined;
	u64 start;
};

static void *member(void *arg)
{
	struct team *team = arg;
	unsigned int index = __atomic_fetch_add(&team->joined, 1, __ATOMIC_RELAXED);

	pin(index);
	if (pthread_barrier_wait(&team->ready) == PTHREAD_BARRIER_SERIAL_THREAD)
		team->start = bench_now();
	pthread_barrier_wait(&team->ready);

	bench_thread_enter(index);
	team->fn(team->arg, index, team->start);
	bench_thread_leave();
	return NULL;
}

int bench_run_threads(bench_thread_fn *fn, void *arg, unsigned int count)
{
	struct team team = { .fn = fn, .arg = arg };
	pthread_t threads[BENCH_MAX_THREADS];
	unsigned int i;

	pthread_barrier_init(&team.ready, NULL, count);
	for (i = 0; i < count; i++) {
		errno = pthread_create(&threads[i], NULL, member, &team);
		if (errno)
			err(1, "pthread_create");
	}
	for (i = 0; i < count; i++)
		bench_thread_join(threads[i]);
	pthread_barrier_destroy(&team.ready);
	return 0;
}

u64 bench_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * BENCH_SECOND + now.tv_nsec;
}

u64 bench_free_memory(void)
{
	return 0;
}

/* With a spare cache line, so that no two threads' blocks share one. */
void *bench_alloc(size_t bytes)
{
	return calloc(1, bytes + 128);
}

void bench_free(void *memory)
{
	free(memory);
}

void bench_print(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	if (fflush(stdout))
		err(1, "standard output");
}
