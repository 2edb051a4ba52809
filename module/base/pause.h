/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Pause points, at which a test can hold a thread to force an interleaving.
 * Without SNAPSET_TESTING they compile to nothing. Each passes the lead of the key
 * that the thread is working on, unless noted.
 */
#ifndef _SNAPSET_PAUSE_H
#define _SNAPSET_PAUSE_H

#include <linux/types.h>

enum snapset_point {
	/* Stores, deletes and lookups, inside their read-side section. */
	SNAPSET_AT_SOUGHT,		/* the search has ended */
	SNAPSET_AT_OBSERVED,		/* the item's state has been read */
	SNAPSET_AT_LINKED,		/* linked, not yet reported */
	SNAPSET_AT_SWAPPED,		/* has a new cell, not yet reported */
	SNAPSET_AT_MARKED,		/* marked, not yet reported */
	SNAPSET_AT_ACTIVE,		/* has found the collector active */
	SNAPSET_AT_APPEND,		/* about to store a report */
	SNAPSET_AT_REPORTED,		/* reported, the item not yet saying so */
	SNAPSET_AT_UNLINK,		/* about to unlink */
	SNAPSET_AT_UNLINKED,

	/* Snapshots and replacement, outside any section unless noted. */
	SNAPSET_AT_INSTALL,		/* in a section: about to install; 0 */
	SNAPSET_AT_ENTERED,		/* has a collector, has not walked; 0 */
	SNAPSET_AT_WALK_STEP,		/* in a section: at a fork or a bucket */
	SNAPSET_AT_WALK_ITEM,		/* in a section: has taken or passed an item */
	SNAPSET_AT_WALK_BREAK,		/* between two sections of a walk; 0 */
	SNAPSET_AT_WALKED,		/* has walked, has not published; 0 */
	SNAPSET_AT_SEAL,		/* about to seal a log; its CPU */
	SNAPSET_AT_SEALED,		/* all logs are sealed; 0 */
	SNAPSET_AT_COLLISION,		/* a merge passes another item's slot; its index */
	SNAPSET_AT_REPLACE,		/* in a section: about to swing; 0 */
	SNAPSET_AT_REPLACED,		/* has swung; 0 */

	/* The sets, inside a section. An SCX's owner has interrupts off. */
	SNAPSET_AT_BST_FLAGGED,
	SNAPSET_AT_BST_TAGGED,
	SNAPSET_AT_HASH_FROZEN,		/* frozen, not yet copied; the new slot */
	SNAPSET_AT_SCX_FROZEN,		/* has frozen one more node; its index */
	SNAPSET_AT_SCX_SWUNG,		/* child changed, not yet committed; 0 */
	SNAPSET_AT_LEAF_SPLIT,
	SNAPSET_AT_LEAVES_MERGED,
	SNAPSET_AT_CLEANUP,		/* asks whether to skip a rebalancing */
	SNAPSET_AT_REBALANCED,		/* 2 * enum snapset_step + the side */
};

#ifdef SNAPSET_TESTING
/* Supplied by the test. The result matters only at the points that ask. */
bool snapset_pause(enum snapset_point point, u64 arg);
#else
static __always_inline bool snapset_pause(enum snapset_point point, u64 arg)
{
	return false;
}
#endif

#endif /* _SNAPSET_PAUSE_H */
