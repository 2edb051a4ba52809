// SPDX-License-Identifier: GPL-2.0
/*
 * The allocator of every contestant in user space, with the habits of the kernel's:
 * kmalloc()'s sizes, no headers, huge pages, and no lock on the fast path. A thread
 * keeps free objects of each size, and trades them in batches at its core's depot.
 * Memory never goes back to the system, which would cost faults and TLB flushes.
 */
#include <err.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>

#include "harness/place.h"
#include "places/slab.h"

#define ARENA_BYTES	BIT(36)
#define HUGE_PAGE	BIT(21)
#define SPAN_BYTES	SZ_16K

/* Classes are 16 bytes apart up to 256, and then powers of two. */
#define STEP		16
#define SMALL		256
#define CLASSES		48

/* A free object. The first of a batch also links the batches of a depot. */
struct object {
	struct object *next;
	struct object *next_batch;
};

/* @ready is being used up, and @freed, with its @bytes, is becoming a batch. */
struct stock {
	struct object *ready;
	struct object *freed;
	size_t bytes;
};

struct depot {
	pthread_mutex_t lock;
	struct object *batches[CLASSES];
} ____cacheline_aligned;

static __thread struct stock stocks[CLASSES];
static __thread struct depot *home;
static struct depot depots[BENCH_MAX_THREADS];

static char *arena;
static size_t arena_used ____cacheline_aligned;
static u8 span_class[ARENA_BYTES / SPAN_BYTES] ____cacheline_aligned;

static unsigned int class_of(size_t size)
{
	if (likely(size <= SMALL))
		return (size + STEP - 1) / STEP;
	return SMALL / STEP + ilog2(size - 1) + 1 - ilog2(SMALL);
}

static size_t size_of(unsigned int class)
{
	return class <= SMALL / STEP ? class * STEP : (size_t)SMALL << (class - SMALL / STEP);
}

static shim_attribute(__constructor__) void map_arena(void)
{
	char *memory = mmap(NULL, ARENA_BYTES + HUGE_PAGE, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	unsigned int i;

	if (memory == MAP_FAILED)
		err(1, "reserving address space");
	arena = (char *)ALIGN((unsigned long)memory, HUGE_PAGE);
	/* A system without huge pages is slower for all alike. */
	madvise(arena, ARENA_BYTES, MADV_HUGEPAGE);
	for (i = 0; i < ARRAY_SIZE(depots); i++)
		pthread_mutex_init(&depots[i].lock, NULL);
}

static struct object *carve(unsigned int class)
{
	size_t size = size_of(class), bytes = max_t(size_t, size, SPAN_BYTES);
	size_t start = __atomic_fetch_add(&arena_used, bytes, __ATOMIC_RELAXED);
	struct object *list = NULL;
	size_t i;

	if (start + bytes > ARENA_BYTES)
		errx(1, "out of address space");
	span_class[start / SPAN_BYTES] = class;
	for (i = bytes / size; i--;) {
		struct object *object = (void *)(arena + start + i * size);

		object->next = list;
		list = object;
	}
	return list;
}

/* The threads that matter are pinned, so it is enough to ask once. */
static struct depot *own_depot(void)
{
	if (unlikely(!home))
		home = &depots[sched_getcpu() % ARRAY_SIZE(depots)];
	return home;
}

static struct object *withdraw(struct depot *depot, unsigned int class)
{
	struct object *batch;

	if (!READ_ONCE(depot->batches[class]))
		return NULL;
	pthread_mutex_lock(&depot->lock);
	batch = depot->batches[class];
	if (batch)
		WRITE_ONCE(depot->batches[class], batch->next_batch);
	pthread_mutex_unlock(&depot->lock);
	return batch;
}

static noinline void deposit(struct object **list, unsigned int class)
{
	struct depot *depot = own_depot();

	if (!*list)
		return;
	pthread_mutex_lock(&depot->lock);
	(*list)->next_batch = depot->batches[class];
	WRITE_ONCE(depot->batches[class], *list);
	pthread_mutex_unlock(&depot->lock);
	*list = NULL;
}

static noinline struct object *refill(struct stock *stock, unsigned int class)
{
	struct object *batch = stock->freed ?: withdraw(own_depot(), class);
	unsigned int i;

	stock->freed = NULL;
	stock->bytes = 0;
	for (i = 0; !batch && i < ARRAY_SIZE(depots); i++)
		batch = withdraw(&depots[i], class);
	return batch ?: carve(class);
}

void *bench_slab_alloc(size_t size)
{
	unsigned int class = class_of(size);
	struct stock *stock = &stocks[class];
	struct object *object = stock->ready;

	if (unlikely(!object))
		object = refill(stock, class);
	stock->ready = object->next;
	prefetchw(object->next);
	return object;
}

void bench_slab_leave(void)
{
	unsigned int class;

	for (class = 0; class < CLASSES; class++) {
		deposit(&stocks[class].ready, class);
		deposit(&stocks[class].freed, class);
	}
}

size_t kmalloc_size_roundup(size_t size)
{
	if (size <= 64)
		return size <= 16 ? 16 : size <= 32 ? 32 : 64;
	if (size <= 96 || (size > 128 && size <= 192))
		return size <= 96 ? 96 : 192;
	return roundup_pow_of_two(size);
}

void *kmalloc(size_t size, gfp_t gfp)
{
	void *object = bench_slab_alloc(kmalloc_size_roundup(size));

	return unlikely(gfp & __GFP_ZERO) ? memset(object, 0, size) : object;
}

void kfree(const void *memory)
{
	struct object *object = (void *)memory;
	struct stock *stock;
	unsigned int class;

	if (!object)
		return;
	class = span_class[((char *)object - arena) / SPAN_BYTES];
	stock = &stocks[class];
	object->next = stock->freed;
	stock->freed = object;
	stock->bytes += size_of(class);
	if (unlikely(stock->bytes >= SPAN_BYTES)) {
		deposit(&stock->freed, class);
		stock->bytes = 0;
	}
}

bool is_vmalloc_addr(const void *object)
{
	return false;
}
