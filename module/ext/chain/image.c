// SPDX-License-Identifier: GPL-2.0
/* Making images, and reading their entries. See image.h. */
#include <linux/mm.h>
#include <linux/overflow.h>
#include <linux/string.h>

#include "base/array.h"
#include "base/sort.h"
#include "ext/chain/image.h"

struct snapset_cursor snapset_image_start(const struct snapset_image *image)
{
	const struct snapset_image *flat = image->flat ?: image;

	return (struct snapset_cursor){
		snapset_span_of(flat->records, flat->nr_records, image->layout),
		snapset_span_of(image->records, image->flat ? image->nr_records : 0, image->layout),
	};
}

/* Drop a reference. NULL and error pointers are ignored. Sleeps. */
void snapset_image_put(struct snapset_image *image)
{
	while (!IS_ERR_OR_NULL(image) && refcount_dec_and_test(&image->refs)) {
		struct snapset_image *flat = image->flat;

		kvfree(image->records);
		kfree(image);
		image = flat;
	}
}

/* Make an image with @room for records, and have @budget pay for it and for @scratch bytes. */
static struct snapset_image *image_alloc(struct snapset_layout layout, size_t room, size_t scratch,
					 struct snapset_budget *budget)
{
	size_t bytes = snapset_array_cost(room + 1, snapset_record_bytes(layout));
	struct snapset_image *image;

	if (!snapset_budget_charge(budget, size_add(bytes, scratch)))
		return ERR_PTR(-EBUSY);
	image = kzalloc(sizeof(*image), SNAPSET_GFP);
	if (!image)
		return ERR_PTR(-ENOMEM);
	refcount_set(&image->refs, 1);
	image->layout = layout;
	image->bytes = sizeof(*image) + bytes;
	image->records = snapset_array_alloc(room + 1, snapset_record_bytes(layout), SNAPSET_GFP);
	if (image->records)
		return image;
	kfree(image);
	return ERR_PTR(-ENOMEM);
}

/* Give @image its number of @records, or drop it and return that error. */
static struct snapset_image *image_filled(struct snapset_image *image, ssize_t records)
{
	if (records < 0) {
		snapset_image_put(image);
		return ERR_PTR(records);
	}
	image->nr_records = records;
	return image;
}

/* What a walk of all of @body found. Sleeps. Fails with -ENOMEM, -EINTR, or -EBUSY for now. */
struct snapset_image *snapset_image_of_list(const struct snapset_body *body,
					    const struct snapset_list *list,
					    struct snapset_budget *budget)
{
	const struct snapset_layout layout = body->layout, tagged = snapset_with_tag(layout);
	size_t count = snapset_list_count(list);
	bool ordered = body->ops->ordered;
	struct snapset_image *image;
	int err;
	u64 *out;

	image = image_alloc(layout, count, ordered ? 0 : snapset_sort_bytes(count, tagged), budget);
	if (IS_ERR(image))
		return image;
	for (out = image->records; list; list = list->next) {
		memcpy(out, list->records, list->count * snapset_record_bytes(layout));
		out += list->count * snapset_record_words(layout);
		cond_resched();
	}
	err = ordered ? 0 : snapset_sort(image->records, count, tagged);
	image->count = count;
	return image_filled(image, err ?: (ssize_t)count);
}

static __always_inline u64 *copy_span(u64 *out, struct snapset_span span,
				      struct snapset_layout layout)
{
	const u64 *record;
	size_t copied = 0;

	while ((record = snapset_span_next(&span, layout))) {
		out = snapset_copy_words(out, record, snapset_record_words(layout));
		snapset_resched(++copied);
	}
	return out;
}

/*
 * Give @new the changes that @old has to its flat image, with @more applied, and count the
 * result. Returns the number of records, -EINTR, or -EALREADY if @more changes nothing.
 */
static __always_inline ssize_t add_changes(struct snapset_image *new,
					   const struct snapset_image *old,
					   struct snapset_span more, struct snapset_layout layout)
{
	struct snapset_cursor cursor = snapset_image_start(old);
	unsigned int words = snapset_record_words(layout);
	u64 *out = new->records;
	bool changed = false;
	size_t keys = 0;

	new->count = old->count;
	while (more.at != more.end) {
		const u64 *flat, *was, *is;

		out = copy_span(out, snapset_span_skip(&cursor.changes, snapset_key_at(more.at),
						       false, layout), layout);
		was = snapset_cursor_take(&cursor, more.at, &flat, layout);
		is = snapset_merge_key(was, &more, layout);
		changed |= is != was;
		new->count += !!is - !!was;
		if (is != flat) {
			out = snapset_copy_words(out, is ?: flat, words);
			out[-1] |= is ? 0 : SNAPSET_DELETED;
		}
		if (!snapset_resched(++keys))
			return -EINTR;
	}
	if (!changed)
		return -EALREADY;
	return (size_t)(copy_span(out, cursor.changes, layout) - new->records) / words;
}

static struct snapset_image *apply(struct snapset_image *old, const struct snapset_changes *changes,
				   struct snapset_budget *budget)
{
	size_t room = (old->flat ? old->nr_records : 0) + changes->count;
	struct snapset_image *new = image_alloc(old->layout, room, 0, budget);
	struct snapset_span more = snapset_span_of(changes->records, changes->count, old->layout);

	if (IS_ERR(new))
		return new;
	new->flat = snapset_image_get(old->flat ?: old);
	new->bytes += new->flat->bytes;
	new->copied = old->copied + room;
	new = image_filled(new, snapset_is_plain(old->layout) ?
				add_changes(new, old, more, SNAPSET_PLAIN) :
				add_changes(new, old, more, old->layout));
	return new == ERR_PTR(-EALREADY) ? snapset_image_get(old) : new;
}

static struct snapset_image *flatten(const struct snapset_image *old, struct snapset_budget *budget)
{
	struct snapset_image *new = image_alloc(old->layout, old->count, 0, budget);
	struct snapset_cursor all = snapset_image_start(old);

	if (IS_ERR(new))
		return new;
	new->count = old->count;
	return image_filled(new, snapset_merge_spans(all.flat, all.changes, new->records,
						     snapset_record_words(old->layout),
						     old->layout));
}

/*
 * Merge @old with the sealed @logs of a collector of all keys. Sleeps. Returns a reference to
 * the result, which is @old if nothing has changed; or fails as snapset_image_of_list() does.
 */
struct snapset_image *snapset_image_advance(struct snapset_image *old,
					    const struct snapset_logs *logs, size_t reports,
					    struct snapset_budget *budget)
{
	struct snapset_image *new, *flat;
	struct snapset_changes changes;
	int err;

	if (!reports)
		return snapset_image_get(old);
	err = snapset_changes_read(&changes, logs, reports, &SNAPSET_ALL_KEYS, true, budget);
	new = err ? ERR_PTR(err) : apply(old, &changes, budget);
	snapset_changes_free(&changes);
	if (IS_ERR(new) || new->copied <= new->count)
		return new;
	flat = flatten(new, budget);
	snapset_image_put(new);
	return flat;
}

/* The entries of @range, or just their number. Sleeps. Fails as snapset_merge() does. */
struct snapset_buffer *snapset_image_entries(const struct snapset_image *image,
					     const struct snapset_range *range, bool count_only)
{
	struct snapset_cursor all = snapset_image_start(image);
	const struct snapset_layout layout = image->layout;
	struct snapset_buffer *buffer;
	ssize_t count = image->count;

	if (!snapset_range_is_all(range, layout.tail)) {
		all.flat = snapset_span_within(all.flat, range, layout);
		all.changes = snapset_span_within(all.changes, range, layout);
		count = snapset_merge_spans(all.flat, all.changes, NULL, 0, layout);
	}
	if (count < 0)
		return ERR_PTR(count);
	buffer = snapset_buffer_create(SNAPSET_FOR_SNAPSHOT, snapset_entry_bytes(layout),
				       count_only ? 0 : count);
	if (IS_ERR(buffer))
		return buffer;
	if (buffer->entries)
		count = snapset_merge_spans(all.flat, all.changes, buffer->entries,
					    snapset_entry_words(layout), layout);
	return snapset_buffer_filled(buffer, count);
}
