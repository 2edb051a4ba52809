// SPDX-License-Identifier: GPL-2.0
/* Walking a set into a snapshot-list. */
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/sizes.h>

#include "core/collector.h"

/* Blocks start small, for short ranges, and double. Tests lower the start. */
#ifndef SNAPSET_FIRST_BLOCK
#define SNAPSET_FIRST_BLOCK	SZ_2K
#endif
#define USUAL_BLOCK		SZ_32K

/* Make one slice of a walk, in a section of its own, and give way. Sleeps. */
void snapset_walk_slice(struct snapset_body *body, struct snapset_walk *walk)
{
	walk->full = false;
	rcu_read_lock();
	body->ops->walk(body->root, walk);
	rcu_read_unlock();
	if (!walk->done) {
		snapset_pause(SNAPSET_AT_WALK_BREAK, 0);
		cond_resched();
	}
}

/**
 * snapset_list_walk - walk a collector's range of keys
 * @body: a body to which the caller has a reference
 * @collector: the walk is abandoned once this is inactive, or has a base
 * @budget: is charged for the list
 *
 * Context: Process context. May sleep.
 * Return: The list, NULL if abandoned, or ERR_PTR() of -ENOMEM, -EINTR, or -EBUSY
 * if the budget was refused.
 */
struct snapset_list *snapset_list_walk(struct snapset_body *body,
				       const struct snapset_collector *collector,
				       struct snapset_budget *budget)
{
	struct snapset_walk walk = {
		.layout = body->layout, .range = collector->range, .full = true
	};
	struct snapset_list *list = NULL, **tail = &list, *block = NULL;
	size_t room, bytes = SNAPSET_FIRST_BLOCK;
	int err = 0;

	while (snapset_collector_active(collector) && !snapset_collector_base(collector)) {
		if (fatal_signal_pending(current)) {
			err = -EINTR;
			break;
		}
		if (walk.full) {
			/* A block stays empty if a whole bucket did not fit it. */
			if (block && (bytes < USUAL_BLOCK || !block->count))
				bytes *= 2;
			if (!snapset_budget_charge(budget, bytes)) {
				err = -EBUSY;
				break;
			}
			block = kvmalloc(bytes, SNAPSET_GFP);
			if (!block) {
				err = -ENOMEM;
				break;
			}
			block->next = NULL;
			*tail = block;
			tail = &block->next;
			walk.next = block->records;
			room = (bytes - sizeof(*block)) / snapset_record_bytes(walk.layout);
			walk.end = snapset_record_at(walk.next, room, walk.layout);
		}
		snapset_walk_slice(body, &walk);
		block->count = snapset_records_between(block->records, walk.next, walk.layout);
		if (walk.done)
			return list;
	}
	snapset_list_free(list);
	return ERR_PTR(err);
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
