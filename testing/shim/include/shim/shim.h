/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel services that module/core and module/sets use, for user space. The
 * build makes every <linux/...> header that they name include this one.
 *
 * What differs between real threads and the schedule explorer is in a port.h:
 * shared accesses, RCU's read side, and what a CPU is.
 */
#ifndef _SHIM_SHIM_H
#define _SHIM_SHIM_H

#include <shim/kernel.h>
#include <port.h>
#include <shim/atomic.h>
#include <shim/memcg.h>
#include <shim/sched.h>
#include <shim/slab.h>

#endif /* _SHIM_SHIM_H */
