// SPDX-License-Identifier: GPL-2.0
/* The queues of wake.h. Sets share them, as a collector can outlive its set. */
#include <linux/hash.h>

#include "base/wake.h"

#define QUEUE_BITS	6

static struct snapset_waiters queues[BIT(QUEUE_BITS)];

static void wake_work(struct work_struct *work)
{
	wake_up_all(&container_of(work, struct snapset_waiters, work)->head);
}

void snapset_waiters_init(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(queues); i++) {
		init_waitqueue_head(&queues[i].head);
		INIT_WORK(&queues[i].work, wake_work);
	}
}

struct snapset_waiters *snapset_waiters_of(const void *object)
{
	return &queues[hash_ptr(object, QUEUE_BITS)];
}
