/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bound on the working memory of all snapshots in progress. Past the limit, one
 * snapshot at a time may go on, so that a set of any size can be listed; the
 * others give up what they hold and try again later.
 */
#ifndef _SNAPSET_BUDGET_H
#define _SNAPSET_BUDGET_H

#include <linux/types.h>

/**
 * struct snapset_budget - what one attempt at a snapshot has charged
 * @bytes: how much
 * @overdrawn: it is the one that may pass the limit
 */
struct snapset_budget {
	size_t bytes;
	bool overdrawn;
};

bool snapset_budget_charge(struct snapset_budget *budget, size_t bytes);
void snapset_budget_release(struct snapset_budget *budget);
unsigned long snapset_budget_bytes(void);

#endif /* _SNAPSET_BUDGET_H */
