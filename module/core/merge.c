// SPDX-License-Identifier: GPL-2.0
/*
 * Merging a snapshot-list with the reports. An item is kept if the walk took it
 * OR its insertion was reported, and its deletion was not. Items are matched by id,
 * never by key: a key may have been deleted and inserted again. An item has the value of
 * its latest report, if it has any. The walk may have seen one cell more, but nobody
 * had acted on that yet, so its put can follow the snapshot.
 *
 * Reports are few beside the list, so they go into a hash table, behind a bitmap
 * that answers for nearly every item of the list. The list is read once, in order.
 * If that is the order of keys, the reported keys are sorted too, and the records
 * between one and the next are just copied.
 */
#include <linux/bitops.h>
#include <linux/hash.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/random.h>
#include <linux/string.h>

#include "base/buffer.h"

/* The bitmap has 2^FILTER_SHIFT bits for each slot of the table. */
#define FILTER_SHIFT	4

/* What is known of a reported item. */
struct slot {
	u64 id;
	const struct snapset_record *record;
};

/* An array, and how many of its elements an ordered merge has passed. */
struct queue {
	u64 *words;
	size_t count;
	size_t passed;
};

/**
 * struct merge - one iterator's merge
 * @layout: the set's
 * @range: the keys wanted
 * @bits: log2 of the size of @table
 * @multiplier: odd and random; see filter_bit()
 * @table: for each reported item, its latest report and the id in its reports, that of
 *	the deletion if there is one. A free slot has no record.
 * @filter: has the bit set of each item in @table; NULL if there are no reports
 * @added: the entries in @table that were not deleted
 * @deleted: the leads of the others
 * @seen: reports read so far
 * @killed: the caller was killed while they were being read
 */
struct merge {
	struct snapset_layout layout;
	struct snapset_range range;
	unsigned int bits;
	u64 multiplier;
	struct slot *table;
	unsigned long *filter;
	struct queue added;
	struct queue deleted;
	size_t seen;
	bool killed;
};

/*
 * Callers can choose ids: after a replace, an item's id is its key's rank. So the
 * function is secret, and new for each merge, as an unsorted view shows the order
 * of the table. The second round breaks up the runs that one alone would leave.
 */
static __always_inline unsigned long filter_bit(const struct merge *merge, u64 id)
{
	id *= merge->multiplier;
	return (id ^ id >> 32) * GOLDEN_RATIO_64 >> (64 - merge->bits - FILTER_SHIFT);
}

/* The slot of item @id, or the free one that it would take. */
static struct slot *find_slot(const struct merge *merge, u64 id)
{
	size_t i = filter_bit(merge, id) >> FILTER_SHIFT;

	while (merge->table[i].record && merge->table[i].id >> 1 != id) {
		snapset_pause(SNAPSET_AT_COLLISION, i);
		i = (i + 1) & (BIT(merge->bits) - 1);
	}
	return &merge->table[i];
}

/* Whether the item of a record of the list has reports. */
static __always_inline bool reported(const struct merge *merge, const struct snapset_record *record)
{
	return merge->filter && unlikely(test_bit(filter_bit(merge, record->id), merge->filter)) &&
	       find_slot(merge, record->id)->record;
}

static __always_inline bool wanted(const struct merge *merge, struct snapset_layout layout,
				   const struct snapset_record *record)
{
	return snapset_range_has(&merge->range, snapset_record_key(record), layout.tail);
}

/* Whether a record of the list stands as it is. A reported item does not. */
static __always_inline bool stands(const struct merge *merge, struct snapset_layout layout,
				   const struct snapset_record *record)
{
	return wanted(merge, layout, record) && !reported(merge, record);
}

static __always_inline u64 *put_entry(u64 *out, const u64 *entry, struct snapset_layout layout)
{
	return snapset_copy_words(out, entry, snapset_entry_words(layout));
}

/* Give way after a block. Returns false if more follow and the caller was killed. */
static bool go_on(const struct snapset_list *block)
{
	cond_resched();
	return !block->next || !fatal_signal_pending(current);
}

static void add_reports(void *arg, const struct snapset_record *reports, size_t count)
{
	struct merge *merge = arg;
	size_t i;

	for (i = 0; i < count && !merge->killed; i++) {
		const struct snapset_record *report = snapset_record_at(reports, i, merge->layout);
		struct slot *slot;

		merge->killed = !snapset_resched(++merge->seen);
		if (!wanted(merge, merge->layout, report))
			continue;
		slot = find_slot(merge, report->id >> 1);
		slot->id |= report->id;
		if (!slot->record || snapset_record_newer(report, slot->record, merge->layout))
			slot->record = report;
		__set_bit(filter_bit(merge, report->id >> 1), merge->filter);
	}
}

/* The most working memory that a merge of so many reports needs, once rounded up. */
size_t snapset_merge_bytes(size_t reports, struct snapset_layout layout)
{
	return array_size(reports, 64 + 4 * snapset_entry_words(layout) * sizeof(u64));
}

static int index_reports(struct merge *merge, const struct snapset_collector *collector,
			 size_t reports)
{
	size_t slots = roundup_pow_of_two(reports + reports / 2 + 4);
	size_t filter_bytes = BITS_TO_LONGS(slots << FILTER_SHIFT) * sizeof(long);

	merge->bits = ilog2(slots);
	merge->table = snapset_array_alloc(slots, sizeof(*merge->table), SNAPSET_GFP | __GFP_ZERO);
	merge->filter = kvzalloc(filter_bytes, SNAPSET_GFP);
	if (!merge->table || !merge->filter)
		return -ENOMEM;

	get_random_bytes(&merge->multiplier, sizeof(merge->multiplier));
	merge->multiplier = (merge->multiplier ^ GOLDEN_RATIO_64) | 1;
	snapset_logs_read(collector, add_reports, merge);
	return merge->killed ? -EINTR : 0;
}

/*
 * Write a row, as in state.h, for each item of which a sealed @collector has reports. Sleeps.
 * Returns their number, -ENOMEM or -EINTR.
 */
ssize_t snapset_merge_reports(const struct snapset_collector *collector, size_t reports, u64 *rows)
{
	struct merge merge = { .layout = collector->layout, .range = collector->range };
	ssize_t count = index_reports(&merge, collector, reports);
	size_t i;

	for (i = 0; count >= 0 && i < BIT(merge.bits); i++) {
		const struct slot *slot = &merge.table[i];

		if (slot->record) {
			rows = put_entry(rows, snapset_record_entry(slot->record), merge.layout);
			*rows++ = slot->id;
			count++;
		}
		if (!snapset_resched(i + 1))
			count = -EINTR;
	}
	kvfree(merge.filter);
	kvfree(merge.table);
	return count;
}

static int queue_reports(struct merge *merge, size_t reports)
{
	size_t i, words = snapset_entry_words(merge->layout);

	merge->added.words = snapset_array_alloc(reports, (words + 1) * sizeof(u64), SNAPSET_GFP);
	if (!merge->added.words)
		return -ENOMEM;
	merge->deleted.words = merge->added.words + reports * words;
	for (i = 0; i < BIT(merge->bits); i++) {
		const struct slot *slot = &merge->table[i];

		if (slot->id & SNAPSET_REPORT_DELETE)
			merge->deleted.words[merge->deleted.count++] = slot->record->key;
		else if (slot->record)
			put_entry(merge->added.words + merge->added.count++ * words,
				  snapset_record_entry(slot->record), merge->layout);
		if (!snapset_resched(i + 1))
			return -EINTR;
	}
	return 0;
}

static ssize_t count_standing(const struct merge *merge, const struct snapset_list *list)
{
	const struct snapset_layout layout = merge->layout;
	size_t i, count = 0;

	for (; list; list = list->next) {
		for (i = 0; i < list->count; i++)
			count += stands(merge, layout, snapset_record_at(list->records, i, layout));
		if (!go_on(list))
			return -EINTR;
	}
	return count;
}

/* The first element not yet passed, of which there must be one. Each has so many @words. */
static __always_inline const u64 *head(const struct queue *queue, unsigned int words)
{
	return queue->words + queue->passed * words;
}

static __always_inline u64 next_lead(const struct queue *queue, unsigned int words)
{
	return queue->passed < queue->count ? *head(queue, words) : U64_MAX;
}

/* Write the added entries below @record's, and its own if it stands. */
static __always_inline u64 *weave(struct merge *merge, struct snapset_layout layout,
				  const struct snapset_record *record, u64 *out)
{
	const struct snapset_key key = snapset_record_key(record);
	struct queue *added = &merge->added;

	while (next_lead(&merge->deleted, 1) < key.lead)
		merge->deleted.passed++;
	for (; added->passed < added->count; added->passed++) {
		const u64 *entry = head(added, snapset_entry_words(layout));

		if (!snapset_key_less(snapset_key_at(entry), key, layout.tail))
			break;
		out = put_entry(out, entry, layout);
	}
	return reported(merge, record) ? out : put_entry(out, snapset_record_entry(record), layout);
}

/*
 * Write out the snapshot and return its end, or NULL if killed. If @ordered, the list
 * and the reported keys ascend, and so does the result.
 */
static __always_inline u64 *write_out(struct merge *merge, struct snapset_layout layout,
				      const struct snapset_list *list, bool ordered, u64 *out)
{
	unsigned int words = snapset_entry_words(layout);
	/* Below this lead, records from here on are wanted and have no reports. */
	u64 quiet = 0;

	for (; list; list = list->next) {
		const struct snapset_record *record = list->records;
		const struct snapset_record *end = snapset_record_at(record, list->count, layout);

		for (; record < end; record = snapset_record_at(record, 1, layout)) {
			if (ordered ? likely(record->key < quiet) : stands(merge, layout, record)) {
				out = put_entry(out, snapset_record_entry(record), layout);
			} else if (ordered && wanted(merge, layout, record)) {
				out = weave(merge, layout, record, out);
				quiet = min(next_lead(&merge->added, words), merge->range.last);
				quiet = min(next_lead(&merge->deleted, 1), quiet);
			}
		}
		if (!go_on(list))
			return NULL;
	}
	for (; merge->added.passed < merge->added.count; merge->added.passed++) {
		out = put_entry(out, head(&merge->added, words), layout);
		snapset_resched(merge->added.passed + 1);
	}
	return out;
}

/* Fill @entries, and return their number, -ENOMEM or -EINTR. */
static ssize_t write_entries(const struct merge *shared, const struct snapset_list *list,
			     u64 *entries, bool ordered, bool sorted)
{
	/* A copy, which the stores to @entries cannot alias. */
	struct merge merge = *shared;
	size_t count;
	int err = 0;
	u64 *end;

	if (ordered)
		err = snapset_sort(merge.added.words, merge.added.count, merge.layout) ?:
		      snapset_sort(merge.deleted.words, merge.deleted.count, SNAPSET_PLAIN);
	if (err)
		return err;
	if (!snapset_is_plain(merge.layout))
		end = write_out(&merge, merge.layout, list, ordered, entries);
	else if (ordered)
		end = write_out(&merge, SNAPSET_PLAIN, list, true, entries);
	else
		end = write_out(&merge, SNAPSET_PLAIN, list, false, entries);
	if (!end)
		return -EINTR;
	count = (end - entries) / snapset_entry_words(merge.layout);
	if (sorted && !ordered)
		err = snapset_sort(entries, count, merge.layout);
	return err ?: (ssize_t)count;
}

static struct snapset_view *make_view(struct merge *merge, const struct snapset_list *list,
				      bool whole, bool ordered, u32 shape, u32 flags)
{
	bool sorted = !(flags & SNAPSET_SNAPSHOT_UNSORTED);
	bool count_only = flags & SNAPSET_SNAPSHOT_COUNT_ONLY;
	struct snapset_draft *draft;
	ssize_t count;

	/* For the whole list, a bound that costs nothing is close enough. */
	count = whole && !count_only ? snapset_list_count(list) : count_standing(merge, list);
	if (count < 0)
		return ERR_PTR(count);
	count += merge->added.count;

	draft = snapset_draft_create(SNAPSET_FOR_SNAPSHOT, shape, count_only ? 0 : count);
	if (draft == ERR_PTR(-ENOBUFS) && whole)
		return make_view(merge, list, false, ordered, shape, flags);
	if (IS_ERR(draft))
		return ERR_CAST(draft);
	if (count_only || !count)
		return snapset_draft_finish(draft, count);

	count = write_entries(merge, list, draft->entries, ordered, sorted);
	if (count < 0) {
		snapset_view_free(&draft->view);
		return ERR_PTR(count);
	}
	return snapset_draft_finish(draft, count);
}

/**
 * snapset_merge - turn a finished collector into a view
 * @collector: a collector that the caller has entered and sealed
 * @list: its published list
 * @reports: the number of its reports
 * @ordered: whether the list ascends
 * @shape: the set's
 * @range: the keys wanted, within the collector's range
 * @flags: SNAPSET_SNAPSHOT_*
 *
 * Context: Process context. May sleep.
 * Return: The view, or ERR_PTR() of -ENOMEM, -ENOBUFS or -EINTR.
 */
struct snapset_view *snapset_merge(struct snapset_collector *collector,
				   const struct snapset_list *list, size_t reports,
				   bool ordered, u32 shape, const struct snapset_range *range,
				   u32 flags)
{
	bool whole = snapset_range_covers(range, &collector->range, collector->layout.tail);
	struct merge merge = { .layout = collector->layout, .range = *range };
	struct snapset_view *view;
	int err = 0;

	if (reports)
		err = index_reports(&merge, collector, reports) ?: queue_reports(&merge, reports);
	view = err ? ERR_PTR(err) : make_view(&merge, list, whole, ordered, shape, flags);
	kvfree(merge.added.words);
	kvfree(merge.filter);
	kvfree(merge.table);
	return view;
}
