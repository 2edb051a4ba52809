/* SPDX-License-Identifier: GPL-2.0 */
/* Memory. An allocator supplies the first four functions. */
#ifndef _SHIM_SLAB_H
#define _SHIM_SLAB_H

#define __GFP_HIGH		BIT(0)
#define __GFP_IO		BIT(1)
#define __GFP_FS		BIT(2)
#define __GFP_ZERO		BIT(3)
#define __GFP_DIRECT_RECLAIM	BIT(4)
#define __GFP_KSWAPD_RECLAIM	BIT(5)
#define __GFP_NOWARN		BIT(6)
#define __GFP_RETRY_MAYFAIL	BIT(7)
#define __GFP_NOFAIL		BIT(8)
#define __GFP_NORETRY		BIT(9)
#define __GFP_ACCOUNT		BIT(10)
#define __GFP_NOMEMALLOC	BIT(11)
#define GFP_NOWAIT		__GFP_KSWAPD_RECLAIM
#define GFP_ATOMIC		(GFP_NOWAIT | __GFP_HIGH)
#define GFP_KERNEL		(GFP_NOWAIT | __GFP_DIRECT_RECLAIM | __GFP_IO | __GFP_FS)
#define GFP_KERNEL_ACCOUNT	(GFP_KERNEL | __GFP_ACCOUNT)

#define gfpflags_allow_blocking(gfp)	(!!((gfp) & __GFP_DIRECT_RECLAIM))

#define PAGE_SIZE		4096UL
#define KMALLOC_MAX_SIZE	(1024 * PAGE_SIZE)
#define PAGE_ALIGN(bytes)	ALIGN(bytes, PAGE_SIZE)

/*
 * kmalloc() takes any size and honours __GFP_ZERO. An object whose size is a
 * multiple of a cache line is aligned to one.
 */
void *kmalloc(size_t size, gfp_t gfp);
void kfree(const void *object);
bool is_vmalloc_addr(const void *object);
#define ARCH_KMALLOC_MINALIGN	8

size_t kmalloc_size_roundup(size_t size);
unsigned long totalram_pages(void);

#define kzalloc(size, gfp)	kmalloc(size, (gfp) | __GFP_ZERO)
#define kvmalloc		kmalloc
#define kvzalloc		kzalloc
#define __vmalloc		kmalloc
#define kvfree			kfree
#define free_percpu		kfree
#define alloc_percpu(type)	alloc_percpu_gfp(type, GFP_KERNEL)
#define alloc_percpu_gfp(type, gfp) ({					\
	BUILD_BUG_ON(sizeof(type) > SHIM_PERCPU_STRIDE);		\
	kzalloc((size_t)nr_cpu_ids * SHIM_PERCPU_STRIDE, gfp);		\
})

static inline void kfree_bulk(size_t count, void **objects)
{
	while (count--)
		kfree(*objects++);
}

#endif /* _SHIM_SLAB_H */
