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
	struct snapset_record *next;
	struct snapset_record *end;
	bool full;
	bool done;
};

/* Take @item unless it is marked. Returns false if there was no room. */
static __always_inline bool snapset_walk_take(struct snapset_walk *walk,
					      struct snapset_layout layout,
					      const struct snapset_item *item)
{
	struct snapset_record *record = walk->next;
	struct snapset_sight sight = { item };
	unsigned long word, state;
	bool present;

	if (unlikely(record == walk->end)) {
		walk->full = true;
		return false;
	}
	word = snapset_item_word(item, layout);
	/* Unordered: whoever acts on a walk goes on to B8, or has waited for a grace period. */
	state = READ_ONCE(item->cell.state);
	sight.cell = snapset_word_cell(word, layout);
	sight.id = snapset_cell_number(&item->cell, state);
	snapset_record_fill(record, &sight, layout);
	present = !snapset_is_marked(word, state, layout) && snapset_phase(state) != SNAPSET_GONE;
	walk->next = snapset_record_at(record, present, layout);
	snapset_pause(SNAPSET_AT_WALK_ITEM, item->key);
	return true;
}

#endif /* _SNAPSET_WALK_H */
