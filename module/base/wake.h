/* SPDX-License-Identifier: GPL-2.0 */
/* Waking the readers of feeds. */
#ifndef _SNAPSET_WAKE_H
#define _SNAPSET_WAKE_H

#include <linux/wait.h>

#include "core/body.h"

/**
 * struct snapset_queue - where the feeds of some sets wait
 * @head: the readers
 * @work: wakes them, since there can be any number, and a writer must not pay for that
 */
struct snapset_queue {
	struct wait_queue_head head;
	struct work_struct work;
};

void snapset_queues_init(void);
struct snapset_queue *snapset_queue_of(const struct snapset *set);

/*
 * Follows the full barrier of a change that snapset_feed_ready() looks for. Later writers
 * wake nobody, so the caller keeps preemption off from that change until this returns.
 */
static inline void snapset_wake_feeds(struct snapset_queue *queue)
{
	/* F1: pairs with snapset_feed_ready(). */
	if (waitqueue_active(&queue->head))
		queue_work(snapset_workqueue, &queue->work);
}

#endif /* _SNAPSET_WAKE_H */
