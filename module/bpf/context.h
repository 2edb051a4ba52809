/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a kfunc may do where its program is running, which can be anywhere.
 *
 * An update takes the locks of the allocator, of RCU and of workqueues, and through
 * those the scheduler's; so may a lookup that helps one. Where any of them might be held
 * already, lookups peek and updates are refused.
 *
 * Programs can be attached to what a kfunc calls, and each has a stack of its own on
 * top of ours. So a call within a call may only peek, and a third may do nothing. All
 * that runs before this is decided is inline or notrace.
 */
#ifndef _SNAPSET_BPF_CONTEXT_H
#define _SNAPSET_BPF_CONTEXT_H

#include <linux/bpf.h>
#include <linux/percpu.h>
#include <linux/preempt.h>
#include <linux/rcupdate.h>
#include <linux/sched.h>

#include "bpf/compat.h"

enum snapset_bpf_may {
	SNAPSET_MAY_NOT,
	SNAPSET_MAY_PEEK,
	SNAPSET_MAY_UPDATE,
};

/* Calls in progress, for each interrupt_context_level(). */
DECLARE_PER_CPU(unsigned int [4], snapset_bpf_depth);

/* By how much local_bh_disable() raises snapset_bpf_pins(). */
extern unsigned int snapset_bpf_bh_pins;

#ifdef CONFIG_PREEMPT_RT

static __always_inline unsigned int snapset_bpf_pins(void)
{
	return current->migration_disabled;
}

/*
 * Those locks sleep here. The only programs that can run preemptibly under one are those
 * of trampolines and, in later kernels, tracepoints. These set bpf_ctx and disable migration
 * once; and every lock held disables it once more. For the moments in which it does not
 * yet, see filter() in main.c.
 */
static __always_inline bool snapset_bpf_may_allocate(void)
{
	if (!preemptible() || current->pi_blocked_on)
		return false;
	return !current->bpf_ctx ||
	       (SNAPSET_CAN_FILTER &&
		snapset_bpf_pins() <= 1 + (softirq_count() ? snapset_bpf_bh_pins : 0));
}

#else

static __always_inline unsigned int snapset_bpf_pins(void)
{
	return 0;
}

/*
 * Wherever interrupts are on, one could come and allocate; so we may too. In a hard
 * interrupt, only its handler can hold those locks. A spinlock would show in the preemption
 * count. The rest are reached only by tracing programs, which set bpf_ctx or disable
 * preemption. That leaves such programs as a profiler's, on the CPU clock.
 */
static __always_inline bool snapset_bpf_may_allocate(void)
{
	if (in_nmi())
		return false;
	if (!in_hardirq())
		return !irqs_disabled();
	return IS_ENABLED(CONFIG_PREEMPT_COUNT) && !(preempt_count() & PREEMPT_MASK) &&
	       !current->bpf_ctx;
}

#endif /* CONFIG_PREEMPT_RT */

/*
 * Preemption is off while a call is counted, so that it is not taken for another task's.
 * On PREEMPT_RT one that allocates cannot have that, and needs no count: each program
 * nested in it disables migration again, which soon forbids allocating.
 */
static __always_inline bool snapset_bpf_counted(enum snapset_bpf_may may)
{
	return !IS_ENABLED(CONFIG_PREEMPT_RT) || may != SNAPSET_MAY_UPDATE;
}

/* Begin a call and its read-side section. RCU must be watching. */
static __always_inline enum snapset_bpf_may snapset_bpf_enter(void)
	__acquires(RCU)
{
	enum snapset_bpf_may may = snapset_bpf_may_allocate() ? SNAPSET_MAY_UPDATE :
								SNAPSET_MAY_PEEK;
	unsigned int depth;

	rcu_read_lock();
	if (!snapset_bpf_counted(may))
		return may;
	preempt_disable_notrace();
	depth = this_cpu_inc_return(snapset_bpf_depth[interrupt_context_level()]);
	if (likely(depth == 1))
		return may;
	return depth == 2 ? SNAPSET_MAY_PEEK : SNAPSET_MAY_NOT;
}

static __always_inline void snapset_bpf_leave(enum snapset_bpf_may may)
	__releases(RCU)
{
	if (snapset_bpf_counted(may)) {
		this_cpu_dec(snapset_bpf_depth[interrupt_context_level()]);
		preempt_enable_notrace();
	}
	rcu_read_unlock();
}

#endif /* _SNAPSET_BPF_CONTEXT_H */
