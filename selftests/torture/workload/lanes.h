/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The main pattern. Each zone has four sorts of lane:
 *
 *  ballast	never changes.
 *  contested	a few keys that all writers insert and delete at once. Each key's
 *		successes must add up to its presence at the end.
 *  token	goes round three keys, inserting the next before deleting the last,
 *		so that one or two are always there. A snapshot sees the same key
 *		come and go many times.
 *  window	inserts a burst of new keys and deletes as many of its oldest. Its
 *		keys are one unbroken run, whose ends give the number of steps.
 *		Each key also names another window, and how far that had got.
 *
 * In a set with values the last windows give way to stairs, which play the same
 * part with their values; see stairs.c. All other values are 0.
 */
#ifndef TORTURE_LANES_H
#define TORTURE_LANES_H

#include "workload/pattern.h"

#define FIRST_CONTESTED	(1 * NR_ZONES)
#define FIRST_TOKEN	(2 * NR_ZONES)
#define FIRST_WINDOW	(3 * NR_ZONES)
#define FIRST_STAIR	(4 * NR_ZONES)
#define TIDE_LANE	FIRST_WINDOW
#define TOKEN_KEYS	3

static inline struct window lane_window(const struct lane *lane)
{
	return (struct window){ lane->keep, lane->burst };
}

int lanes_init(struct workload *load);
void lanes_write(struct actor *actor);
void lanes_read(struct actor *actor);
void lanes_audit(struct actor *actor);

#endif /* TORTURE_LANES_H */
