// SPDX-License-Identifier: GPL-2.0
/* Making states, and views of them. See state.h. */
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/overflow.h>

#include "ext/chain/image.h"

/* What overlay() writes for each key. */
enum output {
	OUT_NOTHING,
	OUT_ENTRIES,
	OUT_ROWS,
	OUT_ALL_ROWS,	/* those of absent keys too */
};

static size_t row_bytes(struct snapset_layout layout)
{
	return snapset_row_words(layout) * sizeof(u64);
}

static struct snapset_span all_rows(const struct snapset_state *state)
{
	return (struct snapset_span){
		state->rows, state->rows + state->nr_rows * snapset_row_words(state->layout)
	};
}

struct snapset_cursor snapset_state_start(const struct snapset_state *state)
{
	if (state->base)
		return (struct snapset_cursor){ all_rows(state->base), all_rows(state) };
	return (struct snapset_cursor){ all_rows(state) };
}

/* Pass the rows below @key, in time logarithmic in their number. Returns @key's row or NULL. */
static __always_inline const u64 *skip_to(struct snapset_span *span, struct snapset_key key,
					  struct snapset_layout layout)
{
	size_t words = snapset_row_words(layout), step = words;
	const u64 *at = span->at;

	while (step <= span->end - at &&
	       snapset_key_less(snapset_key_at(at + step - words), key, layout.tail)) {
		at += step;
		step *= 2;
	}
	for (step /= 2; step >= words; step /= 2)
		if (step <= span->end - at &&
		    snapset_key_less(snapset_key_at(at + step - words), key, layout.tail))
			at += step;
	span->at = at;
	return at != span->end && !snapset_key_less(key, snapset_key_at(at), layout.tail) ? at :
											    NULL;
}

static __always_inline const u64 *take(struct snapset_cursor *cursor, const u64 *key,
				       struct snapset_layout layout)
{
	const u64 *lower = skip_to(&cursor->lower, snapset_key_at(key), layout);
	const u64 *upper = skip_to(&cursor->upper, snapset_key_at(key), layout);

	if (lower)
		cursor->lower.at += snapset_row_words(layout);
	if (!upper)
		return lower;
	cursor->upper.at += snapset_row_words(layout);
	return snapset_row_id(upper, layout) & SNAPSET_REPORT_DELETE ? NULL : upper;
}

/* Move past the key that starts at @key, and return its row, or NULL if it is absent. */
const u64 *snapset_cursor_take(struct snapset_cursor *cursor, const u64 *key,
			       struct snapset_layout layout)
{
	return snapset_is_plain(layout) ? take(cursor, key, SNAPSET_PLAIN) :
					  take(cursor, key, layout);
}

static __always_inline ssize_t overlay_as(struct snapset_cursor cursor, enum output output,
					  u64 *out, struct snapset_layout layout)
{
	unsigned int words = snapset_row_words(layout);
	unsigned int kept = output == OUT_NOTHING ? 0 : words - (output == OUT_ENTRIES);
	const u64 *lower = cursor.lower.at, *upper = cursor.upper.at;
	size_t count = 0, passed = 0;

	for (;; upper += words) {
		while (lower != cursor.lower.end &&
		       (upper == cursor.upper.end || snapset_row_less(lower, upper, layout))) {
			out = snapset_copy_words(out, lower, kept);
			lower += words;
			if (!snapset_resched(++count))
				return -EINTR;
		}
		if (upper == cursor.upper.end)
			return count;
		if (lower != cursor.lower.end && !snapset_row_less(upper, lower, layout))
			lower += words;
		if (output == OUT_ALL_ROWS ||
		    !(snapset_row_id(upper, layout) & SNAPSET_REPORT_DELETE)) {
			out = snapset_copy_words(out, upper, kept);
			count++;
		}
		if (!snapset_resched(++passed))
			return -EINTR;
	}
}

/* Write out all that follows @cursor. Sleeps. Returns the number of keys, or -EINTR. */
static ssize_t overlay(struct snapset_cursor cursor, enum output output, u64 *out,
		       struct snapset_layout layout)
{
	if (!snapset_is_plain(layout) || output == OUT_NOTHING)
		return overlay_as(cursor, output, out, layout);
	if (output == OUT_ENTRIES)
		return overlay_as(cursor, OUT_ENTRIES, out, SNAPSET_PLAIN);
	if (output == OUT_ROWS)
		return overlay_as(cursor, OUT_ROWS, out, SNAPSET_PLAIN);
	return overlay_as(cursor, OUT_ALL_ROWS, out, SNAPSET_PLAIN);
}

/* Drop a reference. NULL and error pointers are ignored. Sleeps. */
void snapset_state_put(struct snapset_state *state)
{
	while (!IS_ERR_OR_NULL(state) && refcount_dec_and_test(&state->refs)) {
		struct snapset_state *base = state->base;

		kvfree(state->rows);
		kfree(state);
		state = base;
	}
}

/* Make a state with @room for rows, and have @budget pay for it and for @scratch bytes. */
static struct snapset_state *state_alloc(struct snapset_layout layout, size_t room, size_t scratch,
					 struct snapset_budget *budget)
{
	size_t bytes = snapset_array_cost(room + 1, row_bytes(layout));
	struct snapset_state *state;

	if (!snapset_budget_charge(budget, size_add(bytes, scratch)))
		return ERR_PTR(-EBUSY);
	state = kzalloc(sizeof(*state), SNAPSET_GFP);
	if (!state)
		return ERR_PTR(-ENOMEM);
	refcount_set(&state->refs, 1);
	state->layout = layout;
	state->bytes = sizeof(*state) + bytes;
	state->rows = snapset_array_alloc(room + 1, row_bytes(layout), SNAPSET_GFP);
	if (state->rows)
		return state;
	kfree(state);
	return ERR_PTR(-ENOMEM);
}

/* Give @state its number of @rows, or drop it and return that error. */
static struct snapset_state *state_finish(struct snapset_state *state, ssize_t rows)
{
	if (rows < 0) {
		snapset_state_put(state);
		return ERR_PTR(rows);
	}
	state->nr_rows = rows;
	return state;
}

/* To a sort, the id is more of the value. */
static struct snapset_layout as_entries(struct snapset_layout layout)
{
	layout.value++;
	return layout;
}

/* What a walk of all of @body found. Sleeps. Fails with -ENOMEM, -EINTR, or -EBUSY for now. */
struct snapset_state *snapset_state_of_list(const struct snapset_body *body,
					    const struct snapset_list *list,
					    struct snapset_budget *budget)
{
	const struct snapset_layout layout = body->layout;
	size_t i, count = snapset_list_count(list);
	struct snapset_state *state;
	int err = 0;
	u64 *row;

	state = state_alloc(layout, count,
			    body->ops->ordered ? 0 : snapset_sort_bytes(count, as_entries(layout)),
			    budget);
	if (IS_ERR(state))
		return state;
	for (row = state->rows; list; list = list->next) {
		for (i = 0; i < list->count; i++) {
			const struct snapset_record *record;

			record = snapset_record_at(list->records, i, layout);
			row = snapset_copy_words(row, snapset_record_entry(record),
						 snapset_entry_words(layout));
			*row++ = record->id << 1;
		}
		cond_resched();
	}
	if (!body->ops->ordered)
		err = snapset_sort(state->rows, count, as_entries(layout));
	state->count = count;
	return state_finish(state, err ?: (ssize_t)count);
}

/*
 * @changes has a row for each reported item. Leave one for each key that they change in
 * @old, and count the result. The rule is the merge's: an item that is reported inserted
 * and not deleted is there, and so is one of @old that has no report. Returns the number
 * of rows, or -EINTR.
 */
static ssize_t resolve(struct snapset_state *changes, const struct snapset_state *old)
{
	struct snapset_cursor cursor = snapset_state_start(old);
	const struct snapset_layout layout = old->layout;
	struct snapset_span left = all_rows(changes);
	unsigned int words = snapset_row_words(layout);
	size_t rows = 0, seen = 0;

	changes->count = old->count;
	while (left.at != left.end) {
		const u64 *first = left.at, *was = snapset_cursor_take(&cursor, first, layout);
		const u64 *inserted = NULL, *deleted = NULL;

		for (; left.at != left.end && !snapset_row_less(first, left.at, layout);
		     left.at += words) {
			u64 id = snapset_row_id(left.at, layout);

			if (!(id & SNAPSET_REPORT_DELETE))
				inserted = left.at;
			else if (was && id >> 1 == snapset_row_id(was, layout) >> 1)
				deleted = left.at;
			if (!snapset_resched(++seen))
				return -EINTR;
		}
		if (!inserted && !deleted)
			continue;
		changes->count += inserted ? !was : -1;
		snapset_copy_words(changes->rows + rows++ * words, inserted ?: deleted, words);
	}
	return rows;
}

/* What the sealed reports of @collector change in @old, as rows with no base. */
static struct snapset_state *changes_to(const struct snapset_state *old,
					const struct snapset_collector *collector, size_t reports,
					struct snapset_budget *budget)
{
	struct snapset_state *changes;
	ssize_t items;

	changes = state_alloc(old->layout, reports, snapset_merge_bytes(reports, old->layout),
			      budget);
	if (IS_ERR(changes))
		return changes;
	items = snapset_merge_reports(collector, reports, changes->rows);
	if (items >= 0) {
		changes->nr_rows = items;
		items = snapset_sort(changes->rows, items, as_entries(old->layout)) ?:
			resolve(changes, old);
	}
	return state_finish(changes, items);
}

/* @old with @changes, on @old's base, or on @old itself if that has none. */
static struct snapset_state *apply(struct snapset_state *old, const struct snapset_state *changes,
				   struct snapset_budget *budget)
{
	struct snapset_cursor both = { snapset_state_start(old).upper, all_rows(changes) };
	size_t room = (old->base ? old->nr_rows : 0) + changes->nr_rows;
	struct snapset_state *new = state_alloc(old->layout, room, 0, budget);

	if (IS_ERR(new))
		return new;
	new->base = snapset_state_get(old->base ?: old);
	new->count = changes->count;
	new->bytes += new->base->bytes;
	new->copied = old->copied + room;
	return state_finish(new, overlay(both, OUT_ALL_ROWS, new->rows, old->layout));
}

static struct snapset_state *flatten(const struct snapset_state *old, struct snapset_budget *budget)
{
	struct snapset_state *new = state_alloc(old->layout, old->count, 0, budget);

	if (IS_ERR(new))
		return new;
	new->count = old->count;
	return state_finish(new, overlay(snapset_state_start(old), OUT_ROWS, new->rows,
					 old->layout));
}

/**
 * snapset_state_advance - merge a state with a collector's reports
 * @old: what the collector's walk found, or the result of the one before it
 * @collector: a collector of all keys that the caller has entered and sealed
 * @reports: the number of its reports
 * @budget: is charged for all that this allocates
 *
 * Context: Process context. May sleep.
 * Return: A reference to the result, which is @old if nothing has changed; or ERR_PTR()
 * of -ENOMEM, -EINTR, or -EBUSY if the budget was refused.
 */
struct snapset_state *snapset_state_advance(struct snapset_state *old,
					    const struct snapset_collector *collector,
					    size_t reports, struct snapset_budget *budget)
{
	struct snapset_state *changes, *new, *flat;

	if (!reports)
		return snapset_state_get(old);
	changes = changes_to(old, collector, reports, budget);
	if (IS_ERR(changes))
		return changes;
	new = changes->nr_rows ? apply(old, changes, budget) : snapset_state_get(old);
	snapset_state_put(changes);
	if (IS_ERR(new) || new->copied <= new->count)
		return new;
	flat = flatten(new, budget);
	snapset_state_put(new);
	return flat;
}

static void narrow(struct snapset_span *span, const struct snapset_range *range,
		   struct snapset_layout layout)
{
	struct snapset_span rest;

	skip_to(span, snapset_range_first(range), layout);
	rest = *span;
	if (skip_to(&rest, snapset_range_last(range), layout))
		rest.at += snapset_row_words(layout);
	span->end = rest.at;
}

/* The entries of @range, as snapset_merge() gives them. Sleeps. */
struct snapset_view *snapset_state_view(const struct snapset_state *state, u32 shape,
					const struct snapset_range *range, u32 flags)
{
	struct snapset_cursor cursor = snapset_state_start(state);
	bool count_only = flags & SNAPSET_SNAPSHOT_COUNT_ONLY;
	struct snapset_draft *draft;
	ssize_t count = state->count;

	if (!snapset_range_is_all(range, state->layout.tail)) {
		narrow(&cursor.lower, range, state->layout);
		narrow(&cursor.upper, range, state->layout);
		count = overlay(cursor, OUT_NOTHING, NULL, state->layout);
	}
	if (count < 0)
		return ERR_PTR(count);
	draft = snapset_draft_create(SNAPSET_FOR_SNAPSHOT, shape, count_only ? 0 : count);
	if (IS_ERR(draft))
		return ERR_CAST(draft);
	if (draft->entries && overlay(cursor, OUT_ENTRIES, draft->entries, state->layout) < 0) {
		snapset_view_free(&draft->view);
		return ERR_PTR(-EINTR);
	}
	return snapset_draft_finish(draft, count);
}
