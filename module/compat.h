/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What differs between the supported kernels. Stable and RHEL kernels take backports,
 * so sources.mk looks in the kernel's headers for whatever #ifdef cannot see.
 */
#ifndef _SNAPSET_COMPAT_H
#define _SNAPSET_COMPAT_H

#include <linux/kernel.h>
#include <linux/version.h>
#include <linux/workqueue.h>

/* Since 7.0, kernel.h does not bring in bin2hex(). */
#ifdef SNAPSET_HAVE_HEX_H
#include <linux/hex.h>
#endif

/* An enumerator since 6.17. Without it, a queue is per-CPU unless it says otherwise. */
#ifndef SNAPSET_HAVE_WQ_PERCPU
#define WQ_PERCPU	0
#endif

/*
 * In 6.19 and 7.0, __vmalloc() warns of __GFP_RETRY_MAYFAIL and drops it, which no header
 * shows. __GFP_NORETRY gives up sooner, but keeps the OOM killer away just as well.
 */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 19, 0) && LINUX_VERSION_CODE < KERNEL_VERSION(7, 1, 0)
#define SNAPSET_VMALLOC_MAYFAIL	__GFP_NORETRY
#else
#define SNAPSET_VMALLOC_MAYFAIL	__GFP_RETRY_MAYFAIL
#endif

/* Softirqs that preempt each other would share, and so corrupt, one CPU's active cgroup. */
#ifdef CONFIG_PREEMPT_RT
#define snapset_can_set_memcg()	in_task()
#else
#define snapset_can_set_memcg()	true
#endif

#endif /* _SNAPSET_COMPAT_H */
