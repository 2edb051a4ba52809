/* SPDX-License-Identifier: GPL-2.0 */
/* See slab.c, which also supplies kmalloc() and kfree(). */
#ifndef BENCH_SLAB_H
#define BENCH_SLAB_H

#include <stddef.h>

/* As from a cache made for objects of this size. Free with kfree(). Never fails. */
void *bench_slab_alloc(size_t size);

/* Give back the free objects of a thread that is about to end. */
void bench_slab_leave(void);

#endif /* BENCH_SLAB_H */
