/* SPDX-License-Identifier: GPL-2.0 */
/* Freeing retired objects after a grace period, and keeping their number down. */
#ifndef _SNAPSET_RECLAIM_H
#define _SNAPSET_RECLAIM_H

#include <linux/workqueue.h>

#include "base/context.h"
#include "base/op.h"

extern struct workqueue_struct *snapset_workqueue;
extern bool snapset_flood_hint;

int snapset_reclaim_init(void);
void snapset_reclaim_exit(void);
void snapset_reclaim(struct snapset_op *op);
void snapset_reclaim_throttle(void);
bool snapset_reclaim_check_flood(void);
bool snapset_reclaim_wait(void);
bool snapset_reclaim_busy(void);
unsigned long snapset_reclaim_bytes(void);

/* Whether so much awaits a grace period that insertions must stop. */
static inline bool snapset_reclaim_flooded(void)
{
	return READ_ONCE(snapset_flood_hint) && snapset_reclaim_check_flood();
}

void snapset_pace(unsigned int microseconds, bool may_sleep);

#endif /* _SNAPSET_RECLAIM_H */
