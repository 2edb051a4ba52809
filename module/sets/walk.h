/* SPDX-License-Identifier: GPL-2.0 */
/* A walk over a set, made in slices that each fit one read-side section. */
#ifndef _SNAPSET_WALK_H
#define _SNAPSET_WALK_H

#include "sets/item.h"
#include "sets/pause.h"

/* Keys or buckets in a slice. Tests lower it to make resuming common. */
#ifndef SNAPSET_WALK_SLICE
#define SNAPSET_WALK_SLICE	4096
#endif

/* An item by value, which stays meaningful after the item is freed. */
struct snapset_record {
	u64 key;
	u64 id;
};

/**
 * struct snapset_walk - where a walk stands between slices
 * @first: lowest key wanted
 * @last: highest key wanted
 * @resume: the set's own note of where to go on, 0 at first; never a pointer
 * @next: where the next record goes
 * @end: the end of the room for records
 * @full: set by a slice that stopped for lack of room; if it wrote nothing, it
 *	needs more room than it had
 * @done: set by the last slice
 *
 * A walk is not a snapshot. It takes, exactly once, every item that is linked
 * and unmarked from its start to its end, and may or may not take the others.
 */
struct snapset_walk {
	u64 first;
	u64 last;
	u64 resume;
	struct snapset_record *next;
	struct snapset_record *end;
	bool full;
	bool done;
};

/* Take @item unless it is marked. Returns false if there was no room. */
static __always_inline bool snapset_walk_take(struct snapset_walk *walk,
					      const struct snapset_item *item)
{
	struct snapset_record *record = walk->next;

	if (unlikely(record == walk->end)) {
		walk->full = true;
		return false;
	}
	record->key = item->key;
	record->id = item->id;
	walk->next = record + !snapset_item_marked(item);
	snapset_pause(SNAPSET_AT_WALK_ITEM, item->key);
	return true;
}

#endif /* _SNAPSET_WALK_H */
