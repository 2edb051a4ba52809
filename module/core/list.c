// SPDX-License-Identifier: GPL-2.0
/* Walking a body into a list, a slice at a time. */
#include <linux/mm.h>
#include <linux/sizes.h>

#include "base/array.h"
#include "core/list.h"

/* A list's blocks start small, for short ranges, and double. Tests lower the start. */
#ifndef SNAPSET_FIRST_BLOCK
#define SNAPSET_FIRST_BLOCK	SZ_2K
#endif
#define USUAL_BLOCK		SZ_32K

/* Get ready to walk @range. A walk that keeps only its latest slice needs no @budget. */
void snapset_walker_start(struct snapset_walker *walker, struct snapset_body *body,
			  const struct snapset_range *range, struct snapset_budget *budget)
{
	*walker = (struct snapset_walker){
		.walk = { .layout = body->layout, .range = *range, .full = true },
		.body = body,
		.budget = budget,
		.bytes = budget ? SNAPSET_FIRST_BLOCK : PAGE_SIZE,
	};
}

/* Add an empty block. Sleeps. Returns 0, -ENOMEM, or -EBUSY if the budget was refused. */
int snapset_walker_grow(struct snapset_walker *walker)
{
	struct snapset_list *block, *last = walker->block;
	struct snapset_walk *walk = &walker->walk;
	size_t bytes = walker->bytes;

	/* A block stays empty if a whole bucket did not fit it. */
	if (last && (bytes < USUAL_BLOCK || !last->count))
		bytes *= 2;
	if (walker->budget && !snapset_budget_charge(walker->budget, bytes))
		return -EBUSY;
	block = walker->insists ? snapset_array_alloc_nofail(bytes, 1) :
				  kvmalloc(bytes, SNAPSET_GFP);
	if (!block)
		return -ENOMEM;
	*block = (struct snapset_list){};
	*(last ? &last->next : &walker->list) = block;
	walker->block = block;
	walker->bytes = bytes;
	walk->full = false;
	walk->next = block->records;
	walk->end = walk->next + (bytes - sizeof(*block)) / snapset_record_bytes(walk->layout) *
				 snapset_record_words(walk->layout);
	return 0;
}

/* Add the next slice, in a section of its own. It fails likewise, and can be tried again. */
int snapset_walker_step(struct snapset_walker *walker)
{
	struct snapset_walk *walk = &walker->walk;
	int err = walk->full ? snapset_walker_grow(walker) : 0;

	if (err)
		return err;
	rcu_read_lock();
	walker->body->ops->walk(walker->body->root, walk);
	rcu_read_unlock();
	walker->block->count = (size_t)(walk->next - walker->block->records) /
			       snapset_record_words(walk->layout);
	if (!walk->done) {
		snapset_pause(SNAPSET_AT_WALK_BREAK, 0);
		cond_resched();
	}
	return 0;
}

/* Likewise, but overwrite the slice before, and give the @records of this one. */
int snapset_walker_next(struct snapset_walker *walker, struct snapset_span *records)
{
	int err;

	if (walker->block && walker->block->count) {
		walker->walk.next = walker->block->records;
		walker->walk.full = false;
	}
	err = snapset_walker_step(walker);
	*records = err ? (struct snapset_span){} :
			 (struct snapset_span){ walker->block->records, walker->walk.next };
	return err;
}

/* Free the list of a walker, which may be all zeros. Sleeps. */
void snapset_walker_stop(struct snapset_walker *walker)
{
	snapset_list_free(walker->list);
	walker->list = NULL;
}

size_t snapset_list_count(const struct snapset_list *list)
{
	size_t count = 0;

	for (; list; list = list->next)
		count += list->count;
	return count;
}

/* Free a list, or nothing if it is NULL. Sleeps. */
void snapset_list_free(struct snapset_list *list)
{
	size_t blocks = 0;

	while (list) {
		struct snapset_list *next = list->next;

		kvfree(list);
		list = next;
		snapset_resched(++blocks);
	}
}
