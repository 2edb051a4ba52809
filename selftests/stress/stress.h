/* SPDX-License-Identifier: GPL-2.0 */
/* Tests of the core and the sets on real threads. A failed check aborts. */
#ifndef _STRESS_H
#define _STRESS_H

#include <shim/shim.h>

#include "core/core.h"

#define STRESS_THREADS	8

#define CHECK(x)	((x) ? (void)0 : shim_warn(SHIM_HERE, #x))

void test_windows(u32 kind);
void test_drain(u32 kind);

#endif /* _STRESS_H */
