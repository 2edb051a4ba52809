// SPDX-License-Identifier: GPL-2.0
/*
 * Merging a list with its changes, which are few beside it. The list is read once. If it
 * ascends, the changes are sorted too, and the records between one and the next are just
 * copied. If not, those that have a change are left out, and the changes follow the rest.
 */
#include <linux/minmax.h>

#include "core/merge.h"

/* Records between chances to reschedule. */
#define STRIDE	1024

/**
 * struct merge - one iterator's merge
 * @list: the published list
 * @changes: its changes
 * @range: the keys wanted
 * @whole: those are all that the collector covers
 * @ordered: the list and the changes ascend
 */
struct merge {
	const struct snapset_list *list;
	struct snapset_changes changes;
	struct snapset_range range;
	bool whole;
	bool ordered;
};

static __always_inline ssize_t merge_spans(struct snapset_span old, struct snapset_span changes,
					   u64 *out, unsigned int words,
					   struct snapset_layout layout)
{
	size_t step = snapset_record_words(layout), count = 0, work = 0;

	while (old.at != old.end || changes.at != changes.end) {
		const u64 *record, *stop = old.at + min_t(size_t, old.end - old.at, STRIDE * step);
		u64 next_change = changes.at != changes.end ? *changes.at : U64_MAX;
		size_t before = count;

		for (; old.at != stop && *old.at < next_change; old.at += step, count++)
			out = snapset_copy_words(out, old.at, words);
		if (changes.at == changes.end ||
		    (old.at != old.end && snapset_record_less(old.at, changes.at, layout)))
			record = snapset_span_next(&old, layout);
		else
			record = snapset_merge_key(snapset_span_take(&old, changes.at, layout),
						   &changes, layout);
		if (record) {
			out = snapset_copy_words(out, record, words);
			count++;
		}
		work += count - before + 1;
		if (work >= STRIDE) {
			work = 0;
			if (!snapset_resched(0))
				return -EINTR;
		}
	}
	return count;
}

/*
 * Apply the rule to ascending records, of which @old has one for each key at most. Write so
 * many @words of each: none, its entry, or all. Sleeps. Returns their number, or -EINTR.
 */
ssize_t snapset_merge_spans(struct snapset_span old, struct snapset_span changes, u64 *out,
			    unsigned int words, struct snapset_layout layout)
{
	if (snapset_is_plain(layout) && words == 1)
		return merge_spans(old, changes, out, 1, SNAPSET_PLAIN);
	return merge_spans(old, changes, out, words, layout);
}

/* Copy so many @words of each wanted record whose item is not among the @changes. */
static __always_inline size_t copy_standing(const struct snapset_range *wanted,
					    struct snapset_span span,
					    const struct snapset_changes *changes, u64 *out,
					    unsigned int words, struct snapset_layout layout)
{
	/* Copies, which the stores to @out cannot alias. */
	const struct snapset_changes known = *changes;
	const struct snapset_range range = *wanted;
	const u64 *record;
	size_t count = 0;

	while ((record = snapset_span_next(&span, layout))) {
		if (snapset_range_has(&range, snapset_key_at(record), layout.tail) &&
		    !snapset_changes_have(&known, snapset_record_tag(record, layout))) {
			out = snapset_copy_words(out, record, words);
			count++;
		}
	}
	return count;
}

/* Merge one block with as many of the @changes as belong before its end. */
static ssize_t merge_block(const struct merge *merge, const struct snapset_list *block,
			   struct snapset_span *changes, u64 *out, unsigned int words)
{
	const struct snapset_layout layout = merge->changes.layout;
	struct snapset_span old = snapset_span_of(block->records, block->count, layout);
	struct snapset_key last;

	if (!merge->ordered && snapset_is_plain(layout) && words)
		return copy_standing(&merge->range, old, &merge->changes, out, 1, SNAPSET_PLAIN);
	if (!merge->ordered)
		return copy_standing(&merge->range, old, &merge->changes, out, words, layout);

	if (!merge->whole)
		old = snapset_span_within(old, &merge->range, layout);
	if (old.at == old.end)
		return 0;
	last = snapset_key_at(old.end - snapset_record_words(layout));
	return snapset_merge_spans(old, snapset_span_skip(changes, last, true, layout), out, words,
				   layout);
}

/* Write so many @words of each entry of the snapshot. Returns their number, or -EINTR. */
static ssize_t merge_list(const struct merge *merge, u64 *out, unsigned int words)
{
	const struct snapset_layout layout = merge->changes.layout;
	struct snapset_span changes = snapset_span_of(merge->changes.records, merge->changes.count,
						      layout);
	const struct snapset_list *block;
	size_t total = 0, seen = 0;
	const u64 *change;

	for (block = merge->list; block; block = block->next) {
		ssize_t count = merge_block(merge, block, &changes, out + total * words, words);

		if (count < 0 || (!snapset_resched(0) && block->next))
			return -EINTR;
		total += count;
	}
	/* No record of the list is left for these to override. */
	while ((change = snapset_span_next(&changes, layout))) {
		if (!(snapset_record_tag(change, layout) & SNAPSET_DELETED))
			snapset_copy_words(out + total++ * words, change, words);
		if (!snapset_resched(++seen))
			return -EINTR;
	}
	return total;
}

static struct snapset_buffer *fill_buffer(const struct merge *merge, bool count_only, bool exact)
{
	unsigned int words = snapset_entry_words(merge->changes.layout);
	/* For the whole list, a bound that costs nothing is close enough. */
	ssize_t count = exact ? merge_list(merge, NULL, 0) :
				snapset_list_count(merge->list) + merge->changes.inserted;
	struct snapset_buffer *buffer;

	if (count < 0)
		return ERR_PTR(count);
	buffer = snapset_buffer_create(SNAPSET_FOR_SNAPSHOT, words * sizeof(u64),
				       count_only ? 0 : count);
	if (buffer == ERR_PTR(-ENOBUFS) && !exact)
		return fill_buffer(merge, count_only, true);
	if (IS_ERR(buffer))
		return buffer;
	if (buffer->entries)
		count = merge_list(merge, buffer->entries, words);
	return snapset_buffer_filled(buffer, count);
}

/**
 * snapset_merge - turn a sealed collector into a snapshot
 * @collector: a collector that the caller has entered
 * @list: its published list
 * @reports: the number of its reports
 * @ordered: the list ascends, and so will the result
 * @range: the keys wanted, within the collector's range
 * @count_only: only their number is wanted
 * @budget: is charged for the working memory
 *
 * Context: Process context. May sleep.
 * Return: The entries, or ERR_PTR() of -ENOMEM, -ENOBUFS, -EINTR, or -EBUSY if the budget
 * was refused.
 */
struct snapset_buffer *snapset_merge(const struct snapset_collector *collector,
				     const struct snapset_list *list, size_t reports, bool ordered,
				     const struct snapset_range *range, bool count_only,
				     struct snapset_budget *budget)
{
	const struct snapset_logs *logs = &collector->logs;
	struct merge merge = {
		.list = list, .range = *range, .ordered = ordered,
		.whole = snapset_range_covers(range, &collector->range, logs->layout.tail),
	};
	int err = snapset_changes_read(&merge.changes, logs, reports, range, ordered, budget);
	struct snapset_buffer *buffer = err ? ERR_PTR(err) :
					fill_buffer(&merge, count_only, count_only || !merge.whole);

	snapset_changes_free(&merge.changes);
	return buffer;
}
