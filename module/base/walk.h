/* SPDX-License-Identifier: GPL-2.0 */
/* A walk over a set, made in slices that each fit one read-side section. */
#ifndef _SNAPSET_WALK_H
#define _SNAPSET_WALK_H

#include "base/pause.h"
#include "base/record.h"

/* Keys or buckets in a slice. Tests lower it to make resuming common. */
#ifndef SNAPSET_WALK_SLICE
#define SNAPSET_WALK_SLICE	4096
#endif

/**
 * struct snapset_walk - where a walk stands between slices
 * @layout: the set's
 * @range: the keys still wanted; a walk in order of key moves its start
 * @resume: any other walk's note of where to go on, 0 at first; never a pointer
 * @next: where the next record goes
 * @end: the end of the room for records
 * @full: set by a slice that stopped for lack of room; if it wrote nothing, it
 *	needs more room than it had
 * @done: set by the last slice
 *
 * A walk is not a snapshot. It takes, exactly once, every item that is linked
 * and unmarked from its start to its end, and may or may not take the others. It
 * takes an item with whichever cell that had just then.
 */
struct snapset_walk {
	struct snapset_layout layout;
	struct snapset_range range;
	u64 resume;
	u64 *next;
	u64 *end;
	bool full;
	bool done;
};

/* Take @item unless it is marked. Returns false if there was no room. */
static __always_inline bool snapset_walk_take(struct snapset_walk *walk,
					      struct snapset_layout layout,
					      const struct snapset_item *item)
{
	struct snapset_reading read __uninitialized;
	u64 id, *record = walk->next;
	bool present;

	if (unlikely(record == walk->end)) {
		walk->full = true;
		return false;
	}
	read = snapset_item_read(item, layout);
	present = snapset_item_id(item, layout, read, &id) && !read.marked;
	snapset_record_fill(record, item, read.cell, id << 1, layout);
	walk->next = record + present * snapset_record_words(layout);
	snapset_pause(SNAPSET_AT_WALK_ITEM, item->key);
	return true;
}

#endif /* _SNAPSET_WALK_H */
