// SPDX-License-Identifier: GPL-2.0
/* Threads as CPUs, and one more thread that runs work items. */
#include <pthread.h>
#include <stdio.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include <shim/shim.h>

#define TICK_US	1000

struct workqueue_struct {
	pthread_mutex_t lock;
	pthread_cond_t changed;
	pthread_t worker;
	struct work_struct *first, **tail;
	unsigned long queued, finished;
	bool stopping;
};

unsigned int nr_cpu_ids;
unsigned long shim_ticks;
u64 shim_clock = NSEC_PER_SEC;
__thread unsigned long shim_cpu;
__thread bool shim_killed;
__thread unsigned int shim_euid;
__thread void (*shim_delay)(unsigned long microseconds, bool sleeps);

static int cpu_taken[NR_CPUS];
static struct workqueue_struct the_queue = {
	.lock = PTHREAD_MUTEX_INITIALIZER,
	.changed = PTHREAD_COND_INITIALIZER,
	.tail = &the_queue.first,
};

void shim_warn(const char *where, const char *condition)
{
	fprintf(stderr, "WARNING at %s: %s\n", where, condition);
	abort();
}

void shim_thread_enter(void)
{
	shim_cpu = 0;
	while (!WARN_ON_ONCE(shim_cpu == nr_cpu_ids) && xchg(&cpu_taken[shim_cpu], 1))
		shim_cpu++;
	shim_urcu(register_thread)();
}

void shim_thread_exit(void)
{
	shim_urcu(unregister_thread)();
	xchg(&cpu_taken[shim_cpu], 0);
}

static void await_change(struct workqueue_struct *queue)
{
	shim_block();
	pthread_cond_wait(&queue->changed, &queue->lock);
	shim_unblock();
}

static void *worker(void *arg)
{
	struct workqueue_struct *queue = arg;

	shim_thread_enter();
	pthread_mutex_lock(&queue->lock);
	while (queue->first || !queue->stopping) {
		struct work_struct *work = queue->first;

		if (!work) {
			await_change(queue);
			continue;
		}
		queue->first = work->next;
		if (!queue->first)
			queue->tail = &queue->first;
		pthread_mutex_unlock(&queue->lock);

		xchg(&work->pending, 0);
		work->func(work);

		pthread_mutex_lock(&queue->lock);
		queue->finished++;
		pthread_cond_broadcast(&queue->changed);
	}
	pthread_mutex_unlock(&queue->lock);
	shim_thread_exit();
	return NULL;
}

void shim_start(unsigned int threads)
{
	nr_cpu_ids = threads + 1;
	WARN_ON_ONCE(nr_cpu_ids > ARRAY_SIZE(cpu_taken));
	shim_thread_enter();
	the_queue.stopping = false;
	WARN_ON_ONCE(pthread_create(&the_queue.worker, NULL, worker, &the_queue));
}

void shim_stop(void)
{
	pthread_mutex_lock(&the_queue.lock);
	the_queue.stopping = true;
	pthread_cond_broadcast(&the_queue.changed);
	pthread_mutex_unlock(&the_queue.lock);
	pthread_join(the_queue.worker, NULL);
	shim_thread_exit();
}

struct workqueue_struct *alloc_workqueue(const char *name, unsigned int flags, int active)
{
	/* An allocation, so that it can fail and leak like the kernel's. */
	return kmalloc(1, GFP_KERNEL);
}

void destroy_workqueue(struct workqueue_struct *queue)
{
	flush_workqueue(queue);
	kfree(queue);
}

void flush_workqueue(struct workqueue_struct *queue)
{
	unsigned long goal;

	pthread_mutex_lock(&the_queue.lock);
	for (goal = the_queue.queued; the_queue.finished < goal;)
		await_change(&the_queue);
	pthread_mutex_unlock(&the_queue.lock);
}

static void enqueue(struct work_struct *work)
{
	pthread_mutex_lock(&the_queue.lock);
	work->next = NULL;
	*the_queue.tail = work;
	the_queue.tail = &work->next;
	the_queue.queued++;
	pthread_cond_broadcast(&the_queue.changed);
	pthread_mutex_unlock(&the_queue.lock);
}

bool queue_work(struct workqueue_struct *queue, struct work_struct *work)
{
	if (xchg(&work->pending, 1))
		return false;
	enqueue(work);
	return true;
}

void cancel_delayed_work_sync(struct delayed_work *work)
{
	struct work_struct **link = &the_queue.first;

	pthread_mutex_lock(&the_queue.lock);
	while (*link && *link != &work->work)
		link = &(*link)->next;
	if (*link) {
		*link = work->work.next;
		if (!*link)
			the_queue.tail = link;
		the_queue.finished++;
	}
	pthread_mutex_unlock(&the_queue.lock);
}

static void grace_period_over(struct rcu_head *head)
{
	enqueue(&container_of(head, struct rcu_work, rcu)->work);
}

bool queue_rcu_work(struct workqueue_struct *queue, struct rcu_work *work)
{
	if (xchg(&work->work.pending, 1))
		return false;
	shim_urcu(call_rcu)(&work->rcu, grace_period_over);
	return true;
}

void synchronize_rcu(void)
{
	might_sleep();
	shim_urcu(synchronize_rcu)();
}

void rcu_barrier(void)
{
	shim_urcu(barrier)();
}

bool fatal_signal_pending(const void *task)
{
	return shim_killed;
}

long schedule_timeout_killable(long ticks)
{
	might_sleep();
	if (shim_killed)
		return ticks;
	shim_block();
	usleep(ticks * TICK_US);
	shim_add(&shim_ticks, ticks);
	shim_unblock();
	return 0;
}

void udelay(unsigned long microseconds)
{
	struct timespec start, now;

	if (shim_delay)
		return shim_delay(microseconds, false);
	clock_gettime(CLOCK_MONOTONIC, &start);
	do {
		clock_gettime(CLOCK_MONOTONIC, &now);
	} while ((now.tv_sec - start.tv_sec) * NSEC_PER_SEC + now.tv_nsec - start.tv_nsec <
		 microseconds * 1000);
}

void fsleep(unsigned long microseconds)
{
	might_sleep();
	if (shim_delay)
		return shim_delay(microseconds, true);
	/* As in the kernel, a timer is not worth setting for so little. */
	if (microseconds <= 10)
		return udelay(microseconds);
	shim_block();
	usleep(microseconds);
	shim_unblock();
}

unsigned long totalram_pages(void)
{
	return sysconf(_SC_PHYS_PAGES) * (sysconf(_SC_PAGESIZE) / PAGE_SIZE);
}

void get_random_bytes(void *buffer, size_t bytes)
{
	WARN_ON_ONCE(getentropy(buffer, bytes));
}
