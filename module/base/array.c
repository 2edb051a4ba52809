// SPDX-License-Identifier: GPL-2.0
/* Allocating arrays of any size. */
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/overflow.h>
#include <linux/vmalloc.h>
#include <linux/workqueue.h>

#include "base/array.h"
#include "base/op.h"
#include "compat.h"

/* kvmalloc() takes whole huge pages where it can. */
#ifdef CONFIG_HAVE_ARCH_HUGE_VMALLOC
#define VMALLOC_UNIT	PMD_SIZE
#else
#define VMALLOC_UNIT	PAGE_SIZE
#endif

/* The most memory that such an array takes, which is what limits must count. */
size_t snapset_array_cost(size_t count, size_t size)
{
	size_t bytes = array_size(count, size);

	if (bytes <= KMALLOC_MAX_SIZE)
		return kmalloc_size_roundup(bytes);
	return max_t(size_t, bytes, ALIGN(bytes, VMALLOC_UNIT));
}

/* Use this for __vmalloc(), which does not take __GFP_RETRY_MAYFAIL in every kernel. */
void *snapset_vmalloc(size_t bytes, gfp_t gfp)
{
	if (gfp & __GFP_RETRY_MAYFAIL)
		gfp = (gfp & ~__GFP_RETRY_MAYFAIL) | SNAPSET_VMALLOC_MAYFAIL;
	return __vmalloc(bytes, gfp);
}

/* Like kvmalloc_array(), but with no limit at INT_MAX. */
void *snapset_array_alloc(size_t count, size_t size, gfp_t gfp)
{
	size_t bytes = array_size(count, size);

	return bytes > INT_MAX ? snapset_vmalloc(bytes, gfp) : kvmalloc(bytes, gfp);
}

struct nofail_request {
	struct work_struct work;
	size_t bytes;
	void *array;
};

static void nofail_work(struct work_struct *work)
{
	struct nofail_request *request = container_of(work, struct nofail_request, work);

	request->array = snapset_array_alloc(request->bytes, 1, GFP_KERNEL | __GFP_NOFAIL);
}

/*
 * Allocate however long it takes, uncharged if the caller's cgroup is full. A worker
 * does the insisting, since older kernels' vmalloc() fails a task that is being
 * killed even with __GFP_NOFAIL. It is not one of ours, whose rescuer must stay free
 * to release memory.
 */
void *snapset_array_alloc_nofail(size_t count, size_t size)
{
	struct nofail_request request = {
		.bytes = array_size(count, size),
		.array = snapset_array_alloc(count, size, SNAPSET_GFP),
	};

	if (!request.array) {
		INIT_WORK_ONSTACK(&request.work, nofail_work);
		schedule_work(&request.work);
		flush_work(&request.work);
		destroy_work_on_stack(&request.work);
	}
	return request.array;
}
