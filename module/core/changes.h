/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A collector's reports, boiled down to one record for each item: its deletion if that was
 * reported, and otherwise its latest value. The walk may have seen one cell more, but
 * nobody had acted on that yet, so its put can follow the snapshot.
 */
#ifndef _SNAPSET_CHANGES_H
#define _SNAPSET_CHANGES_H

#include <linux/bitops.h>
#include <linux/hash.h>

#include "core/log.h"

/* The bitmap has 2^SNAPSET_BITMAP_SHIFT bits for each slot of the table. */
#define SNAPSET_BITMAP_SHIFT	4

/* An item's tag, and its latest report. A free slot has none. */
struct snapset_slot {
	u64 tag;
	const u64 *report;
};

/**
 * struct snapset_changes - what was reported of each item
 * @layout: the set's
 * @records: the changes
 * @count: their number
 * @inserted: how many of them are not deletions
 * @bits: log2 of the size of @table
 * @multiplier: odd and random; see snapset_changes_bit()
 * @table: the items by id, or NULL if there are none
 * @bitmap: has the bit set of each item in @table, and so answers for nearly all others
 */
struct snapset_changes {
	struct snapset_layout layout;
	u64 *records;
	size_t count;
	size_t inserted;
	unsigned int bits;
	u64 multiplier;
	struct snapset_slot *table;
	unsigned long *bitmap;
};

int snapset_changes_read(struct snapset_changes *changes, const struct snapset_logs *logs,
			 size_t reports, const struct snapset_range *range, bool sorted,
			 struct snapset_budget *budget);
struct snapset_slot *snapset_changes_slot(const struct snapset_changes *changes, u64 tag);
void snapset_changes_free(struct snapset_changes *changes);

/*
 * Callers can choose ids: after a replace, an item's id is its key's rank. So the
 * function is secret, and new for each merge, as an unsorted view shows the order
 * of the table. The second round breaks up the runs that one alone would leave.
 */
static __always_inline unsigned long snapset_changes_bit(const struct snapset_changes *changes,
							 u64 tag)
{
	u64 hash = (tag >> 1) * changes->multiplier;

	return (hash ^ hash >> 32) * GOLDEN_RATIO_64 >> (64 - changes->bits - SNAPSET_BITMAP_SHIFT);
}

/* Whether the item with @tag is among them. */
static __always_inline bool snapset_changes_have(const struct snapset_changes *changes, u64 tag)
{
	return changes->table &&
	       unlikely(test_bit(snapset_changes_bit(changes, tag), changes->bitmap)) &&
	       snapset_changes_slot(changes, tag)->report;
}

#endif /* _SNAPSET_CHANGES_H */
