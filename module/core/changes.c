// SPDX-License-Identifier: GPL-2.0
/* Boiling reports down to changes, in a hash table by id. See changes.h. */
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/overflow.h>
#include <linux/random.h>

#include "base/array.h"
#include "base/sort.h"
#include "core/changes.h"

/* The slot of the item with @tag, or the free one that it would take. */
struct snapset_slot *snapset_changes_slot(const struct snapset_changes *changes, u64 tag)
{
	size_t i = snapset_changes_bit(changes, tag) >> SNAPSET_BITMAP_SHIFT;

	while (changes->table[i].report && (changes->table[i].tag ^ tag) >> 1) {
		snapset_pause(SNAPSET_AT_COLLISION, i);
		i = (i + 1) & (BIT(changes->bits) - 1);
	}
	return &changes->table[i];
}

static void add_report(struct snapset_changes *changes, const u64 *report)
{
	u64 tag = snapset_record_tag(report, changes->layout);
	struct snapset_slot *slot = snapset_changes_slot(changes, tag);

	changes->count += !slot->report;
	slot->tag |= tag;
	if (!slot->report || snapset_report_newer(report, slot->report, changes->layout))
		slot->report = report;
	__set_bit(snapset_changes_bit(changes, tag), changes->bitmap);
}

static int fill_table(struct snapset_changes *changes, const struct snapset_logs *logs,
		      size_t reports, const struct snapset_range *range)
{
	size_t slots = roundup_pow_of_two(reports + reports / 2 + 4), seen = 0;
	struct snapset_log_reader reader = {};
	const u64 *report;

	changes->bits = ilog2(slots);
	changes->table = snapset_array_alloc(slots, sizeof(*changes->table),
					     SNAPSET_GFP | __GFP_ZERO);
	changes->bitmap = snapset_array_alloc(BITS_TO_LONGS(slots << SNAPSET_BITMAP_SHIFT),
					      sizeof(long), SNAPSET_GFP | __GFP_ZERO);
	if (!changes->table || !changes->bitmap)
		return -ENOMEM;
	get_random_bytes(&changes->multiplier, sizeof(changes->multiplier));
	changes->multiplier = (changes->multiplier ^ GOLDEN_RATIO_64) | 1;

	while ((report = snapset_logs_read(logs, &reader))) {
		if (!snapset_resched(++seen))
			return -EINTR;
		if (snapset_range_has(range, snapset_key_at(report), changes->layout.tail))
			add_report(changes, report);
	}
	return 0;
}

static int copy_out(struct snapset_changes *changes)
{
	u64 *out = snapset_array_alloc(changes->count + 1, snapset_record_bytes(changes->layout),
				       SNAPSET_GFP);
	size_t i;

	if (!out)
		return -ENOMEM;
	changes->records = out;
	for (i = 0; i < BIT(changes->bits); i++) {
		const struct snapset_slot *slot = &changes->table[i];

		if (slot->report) {
			out = snapset_copy_words(out, slot->report,
						 snapset_entry_words(changes->layout));
			*out++ = slot->tag;
			changes->inserted += !(slot->tag & SNAPSET_DELETED);
		}
		if (!snapset_resched(i + 1))
			return -EINTR;
	}
	return 0;
}

/**
 * snapset_changes_read - find what sealed logs say of each item
 * @changes: receives that, for snapset_changes_free() whatever this returns
 * @logs: the logs, which must outlast @changes
 * @reports: the number of their reports
 * @range: the keys wanted
 * @sorted: the records are to ascend
 * @budget: is charged for the most that this needs, once rounded up
 *
 * Context: Process context. May sleep.
 * Return: 0, -ENOMEM, -EINTR, or -EBUSY if the budget was refused.
 */
int snapset_changes_read(struct snapset_changes *changes, const struct snapset_logs *logs,
			 size_t reports, const struct snapset_range *range, bool sorted,
			 struct snapset_budget *budget)
{
	const struct snapset_layout layout = logs->layout;
	int err;

	*changes = (struct snapset_changes){ .layout = layout };
	if (!reports)
		return 0;
	if (!snapset_budget_charge(budget,
				   array_size(reports, 64 + 4 * snapset_record_bytes(layout))))
		return -EBUSY;
	err = fill_table(changes, logs, reports, range) ?: copy_out(changes);
	if (err || !sorted)
		return err;
	return snapset_sort(changes->records, changes->count, snapset_with_tag(layout));
}

void snapset_changes_free(struct snapset_changes *changes)
{
	kvfree(changes->records);
	kvfree(changes->bitmap);
	kvfree(changes->table);
}
