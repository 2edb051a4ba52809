/* SPDX-License-Identifier: GPL-2.0 */
/* Waking, from any context, those who wait for a set to change. */
#ifndef _SNAPSET_WAKE_H
#define _SNAPSET_WAKE_H

#include <linux/wait.h>

#include "base/reclaim.h"

/**
 * struct snapset_waiters - those who wait for some sets
 * @head: their queue
 * @work: wakes them, since there can be any number, and a writer must not pay for that
 */
struct snapset_waiters {
	struct wait_queue_head head;
	struct work_struct work;
};

void snapset_waiters_init(void);
struct snapset_waiters *snapset_waiters_of(const void *object);

/*
 * Follows the full barrier of a change that they look for. Later writers
 * wake nobody, so the caller keeps preemption off from that change until this returns.
 */
static inline void snapset_wake(struct snapset_waiters *waiters)
{
	/* F1: pairs with snapset_feed_ready(). */
	if (waitqueue_active(&waiters->head))
		queue_work(snapset_workqueue, &waiters->work);
}

#endif /* _SNAPSET_WAKE_H */
