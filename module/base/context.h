/* SPDX-License-Identifier: GPL-2.0 */
/* Where a caller runs: its read-side section, whether it may sleep, and its clock. */
#ifndef _SNAPSET_CONTEXT_H
#define _SNAPSET_CONTEXT_H

#include <linux/gfp.h>
#include <linux/ktime.h>
#include <linux/rcupdate.h>
#include <linux/sched/signal.h>

/* A time of snapset_clock() that never comes. */
#define SNAPSET_NEVER	((u64)S64_MAX)

#define snapset_assert_section() \
	RCU_LOCKDEP_WARN(!rcu_read_lock_held(), "snapset: outside a read-side section")

/* Whether the caller can be throttled, and can allocate tables as it likes. */
static __always_inline bool snapset_may_sleep(gfp_t gfp)
{
	return (gfp & GFP_KERNEL) == GFP_KERNEL;
}

/* Give way in a loop over many keys. Returns false if the caller was killed. */
static inline bool snapset_resched(size_t iteration)
{
	if (iteration % 1024)
		return true;
	cond_resched();
	return !fatal_signal_pending(current);
}

/* Sleep for a tick. Returns false, at once, if the caller was killed. */
static inline bool snapset_nap(void)
{
	schedule_timeout_killable(1);
	return !fatal_signal_pending(current);
}

/* Nanoseconds, in any context. It stands still during suspend, as timers do. */
static inline u64 snapset_clock(void)
{
	return ktime_get_mono_fast_ns();
}

#endif /* _SNAPSET_CONTEXT_H */
