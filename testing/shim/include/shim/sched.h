/* SPDX-License-Identifier: GPL-2.0 */
/* CPUs and their data, sleeping, signals, grace periods and work items. */
#ifndef _SHIM_SCHED_H
#define _SHIM_SCHED_H

#define NR_CPUS			256
extern unsigned int nr_cpu_ids;

#define num_possible_cpus()	nr_cpu_ids
#define cpu_possible(cpu)	((cpu) < nr_cpu_ids)
#define raw_smp_processor_id()	smp_processor_id()
#define for_each_possible_cpu(cpu) \
	for (typeof(cpu) *_cpu = &(cpu), _start = *_cpu = 0; _start + *_cpu < nr_cpu_ids; ++*_cpu)

/* The copies of a per-CPU object are this far apart. */
#define SHIM_PERCPU_STRIDE	256

#define shim_shift(p, bytes)	((typeof(p))((char *)(p) + (bytes)))
#define per_cpu_ptr(p, cpu)	shim_shift(p, (size_t)(cpu) * SHIM_PERCPU_STRIDE)
#define raw_cpu_ptr(p)		per_cpu_ptr(p, smp_processor_id())
#define this_cpu_ptr(p)		raw_cpu_ptr(p)
#define get_cpu_ptr(p)		({ preempt_disable(); raw_cpu_ptr(p); })
#define put_cpu_ptr(p)		({ (void)(p); preempt_enable(); })
#define this_cpu_read(x)	READ_ONCE(*raw_cpu_ptr(&(x)))
#define this_cpu_write(x, v)	WRITE_ONCE(*raw_cpu_ptr(&(x)), v)
#define this_cpu_add(x, v)	((void)this_cpu_add_return(x, v))
#define this_cpu_inc(x)		this_cpu_add(x, 1)
#define this_cpu_add_return(x, v) shim_local_add_return(raw_cpu_ptr(&(x)), v)

#define local_irq_save(flags)	({ (flags) = 0; preempt_disable(); })
#define local_irq_restore(flags) ({ (void)(flags); preempt_enable(); })

#define current			NULL
#define might_sleep_if(x)	({ if (x) might_sleep(); })
#define HZ			100
#define time_after(a, b)	((long)((b) - (a)) < 0)

#define cpu_relax()		((void)0)

/* It moves only when a test moves it. */
extern u64 shim_clock;

#define NSEC_PER_USEC		1000L
#define NSEC_PER_MSEC		1000000L
#define NSEC_PER_SEC		1000000000L
#define ktime_get_mono_fast_ns() shim_clock
#define nsecs_to_jiffies(ns)	((ns) / (NSEC_PER_SEC / HZ))

void udelay(unsigned long microseconds);
void fsleep(unsigned long microseconds);

#define GLOBAL_ROOT_UID		0
#define uid_eq(a, b)		((a) == (b))
#ifndef current_euid
#define current_euid()		GLOBAL_ROOT_UID
#endif

bool fatal_signal_pending(const void *task);
long schedule_timeout_killable(long ticks);
void synchronize_rcu(void);
void rcu_barrier(void);

/* Nobody sleeps on one. A test says that somebody does, and counts the calls to wake. */
struct wait_queue_head {
	int waiting;
	int wakes;
};

#define init_waitqueue_head(q)	(*(q) = (struct wait_queue_head){})
#define waitqueue_active(q)	READ_ONCE((q)->waiting) /* as in the kernel */
#define wake_up_all(q)		shim_add(&(q)->wakes, 1)

struct workqueue_struct;

struct work_struct {
	struct work_struct *next;
	void (*func)(struct work_struct *work);
	int pending;
};

struct rcu_work {
	struct work_struct work;
	struct rcu_head rcu;
};

/* No timer fires by itself. A test can read @ticks, move the clock and queue @work. */
struct delayed_work {
	struct work_struct work;
	unsigned long ticks;
};

#define WQ_CPU_INTENSIVE	1
#define WQ_UNBOUND		2
#define WQ_MEM_RECLAIM		4

#define INIT_WORK(w, fn)	(*(w) = (struct work_struct){ .func = (fn) })
#define INIT_RCU_WORK(w, fn)	INIT_WORK(&(w)->work, fn)
#define INIT_DELAYED_WORK	INIT_RCU_WORK
#define INIT_WORK_ONSTACK	INIT_WORK
#define destroy_work_on_stack(w) ((void)(w))
#define schedule_work(w)	queue_work(NULL, w)
#define system_long_wq		NULL
#define work_busy(w)		((void)(w), false)
#define schedule_timeout_idle	schedule_timeout_killable
#define flush_work(w)		({ (void)(w); flush_workqueue(NULL); })
#define to_rcu_work(w)		container_of(w, struct rcu_work, work)
#define to_delayed_work(w)	container_of(w, struct delayed_work, work)

/* There is one queue, however many are asked for. */
struct workqueue_struct *alloc_workqueue(const char *name, unsigned int flags, int active);
void destroy_workqueue(struct workqueue_struct *queue);
void flush_workqueue(struct workqueue_struct *queue);
bool queue_work(struct workqueue_struct *queue, struct work_struct *work);
bool queue_rcu_work(struct workqueue_struct *queue, struct rcu_work *work);
/* Only from a work item, so that no other is running. */
void cancel_delayed_work_sync(struct delayed_work *work);

static inline void queue_delayed_work(struct workqueue_struct *queue, struct delayed_work *work,
				      unsigned long ticks)
{
	WRITE_ONCE(work->ticks, ticks);
}

static inline void mod_delayed_work(struct workqueue_struct *queue, struct delayed_work *work,
				    unsigned long ticks)
{
	if (ticks)
		queue_delayed_work(queue, work, ticks);
	else
		queue_work(queue, &work->work);
}

#endif /* _SHIM_SCHED_H */
