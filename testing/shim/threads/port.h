/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The port to real threads. Each registered thread is a CPU of its own, on which
 * nothing else runs, so per-CPU operations are plain and nothing needs masking.
 *
 * RCU is liburcu's membarrier flavour, whose inlined read side is a counter like
 * that of a preemptible kernel. With SHIM_QSBR it is the flavour that resembles the
 * other kernels: cond_resched() and sleeping are the quiescent states, and a grace
 * period interrupts no other core.
 */
#ifndef _SHIM_THREADS_PORT_H
#define _SHIM_THREADS_PORT_H

#define _LGPL_SOURCE
#ifdef SHIM_QSBR
#include <urcu/urcu-qsbr.h>
#define shim_urcu(name)			urcu_qsbr_##name
#define rcu_read_lock()			barrier()
#define rcu_read_unlock()		barrier()
#else
#include <urcu/urcu-memb.h>
#define shim_urcu(name)			urcu_memb_##name
#define rcu_read_lock()			_urcu_memb_read_lock()
#define rcu_read_unlock()		_urcu_memb_read_unlock()
#endif

/* Call shim_start() first; it registers the caller. @threads counts the caller. */
void shim_start(unsigned int threads);
void shim_stop(void);
void shim_thread_enter(void);
void shim_thread_exit(void);

extern __thread unsigned long shim_cpu;
/* Set it to give this thread a fatal signal. */
extern __thread bool shim_killed;
/* For malloc.c: if not 0, this thread's allocations fail from that one on. */
extern __thread unsigned long shim_fail_from;
/* For malloc.c: if set, is told of this thread's allocations, and with size 0 its frees. */
extern __thread void (*shim_watch)(const void *object, size_t size);
/* If set, this thread calls it in place of udelay() and fsleep(). */
extern __thread void (*shim_delay)(unsigned long microseconds, bool sleeps);
/* The user that this thread runs as, root at first. */
extern __thread unsigned int shim_euid;

#define current_euid()			shim_euid

/* Time passes only in schedule_timeout_killable(), so tests can count it. */
extern unsigned long shim_ticks;

#define jiffies				READ_ONCE(shim_ticks)
#define smp_processor_id()		shim_cpu
#define preempt_disable()		barrier()
#define preempt_enable()		barrier()

#ifdef SHIM_CHECKED
#define rcu_read_lock_held()		_urcu_memb_read_ongoing()
#define might_sleep()			((void)WARN_ON_ONCE(_urcu_memb_read_ongoing()))
#else
#define rcu_read_lock_held()		true
#define might_sleep()			barrier()
#endif

#define cond_resched()			({ might_sleep(); shim_urcu(quiescent_state)(); })

/* A registered thread calls these around anything else that blocks. */
#define shim_block()			shim_urcu(thread_offline)()
#define shim_unblock()			shim_urcu(thread_online)()

#define shim_load(p, order)		__atomic_load_n(p, order)
#define shim_store(p, v, order)		__atomic_store_n(p, v, order)
#define shim_fence(order)		__atomic_thread_fence(order)
#define shim_add(p, v)			((void)__atomic_add_fetch(p, v, __ATOMIC_RELAXED))
#define shim_add_return(p, v)		__sync_add_and_fetch(p, v)
#define shim_add_release(p, v)		__atomic_add_fetch(p, v, __ATOMIC_RELEASE)
#define cmpxchg(p, old, new)		__sync_val_compare_and_swap(p, old, new)
#define cmpxchg_relaxed			cmpxchg
#define cmpxchg_release			cmpxchg
#define xchg(p, v)			uatomic_xchg(p, v)

#define shim_local_add_return(p, v)	(*(p) += (v))

static inline bool shim_inc_not_zero(int *count)
{
	int old = shim_load(count, __ATOMIC_RELAXED);

	while (old && !__atomic_compare_exchange_n(count, &old, old + 1, true,
						   __ATOMIC_RELAXED, __ATOMIC_RELAXED))
		;
	return old;
}

#endif /* _SHIM_THREADS_PORT_H */
