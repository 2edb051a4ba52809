// SPDX-License-Identifier: GPL-2.0
/* Comparing two images. Within a chain they mostly share a flat one, which is then skipped. */
#include <linux/minmax.h>
#include <linux/string.h>

#include "ext/chain/image.h"

/* The lower of @record, which may be NULL, and the first of @span, if it has any. */
static __always_inline const u64 *lower_of(const u64 *record, struct snapset_span span,
					   struct snapset_layout layout)
{
	if (span.at != span.end && (!record || snapset_record_less(span.at, record, layout)))
		return span.at;
	return record;
}

/* How a key's entry has changed, given its records, or 0 if it has not. */
static u8 change_between(const u64 *was, const u64 *is, struct snapset_layout layout)
{
	if (!was || !is)
		return is ? SNAPSET_ADDED : was ? SNAPSET_REMOVED : 0;
	if (!memcmp(was, is, snapset_entry_bytes(layout)))
		return 0;
	/* What follows the caller's value is its deadline. */
	return memcmp(was + 1 + layout.tail, is + 1 + layout.tail, layout.value_size) ?
	       SNAPSET_CHANGED : SNAPSET_RENEWED;
}

/* Pass some of the records that both spans start with, below @stop if there is one. */
static __always_inline void skip_equal(struct snapset_span *a, struct snapset_span *b,
				       const u64 *stop, struct snapset_layout layout)
{
	size_t i, word, words = snapset_record_words(layout);
	size_t most = min_t(size_t, min(a->end - a->at, b->end - b->at), 256 * words);

	for (i = 0; i < most && (!stop || snapset_record_less(a->at + i, stop, layout));
	     i += words) {
		u64 differ = 0;

		for (word = i; word < i + words; word++)
			differ |= a->at[word] ^ b->at[word];
		if (differ)
			break;
	}
	a->at += i;
	b->at += i;
}

/* The next key whose entries may differ, or NULL. A flat image that is @shared has none such. */
static __always_inline const u64 *next_key(struct snapset_cursor *from, struct snapset_cursor *to,
					   bool shared, struct snapset_layout layout)
{
	const u64 *key;

	if (shared)
		skip_equal(&from->changes, &to->changes, NULL, layout);
	key = lower_of(lower_of(NULL, from->changes, layout), to->changes, layout);
	if (shared)
		return key;
	skip_equal(&from->flat, &to->flat, key, layout);
	return lower_of(lower_of(key, from->flat, layout), to->flat, layout);
}

static __always_inline ssize_t compare_as(struct snapset_cursor from, struct snapset_cursor to,
					  u64 *entries, u8 *changes, struct snapset_layout layout)
{
	bool shared = from.flat.at == to.flat.at;
	size_t count = 0, seen = 0;
	const u64 *key, *flat;

	while ((key = next_key(&from, &to, shared, layout))) {
		const u64 *was = snapset_cursor_take(&from, key, &flat, layout);
		const u64 *is = snapset_cursor_take(&to, key, &flat, layout);
		u8 change = change_between(was, is, layout);

		if (change && entries) {
			entries = snapset_copy_words(entries, is ?: was,
						     snapset_entry_words(layout));
			changes[count] = change;
		}
		count += !!change;
		if (!snapset_resched(++seen))
			return -EINTR;
	}
	return count;
}

/* Count the changes from @old, which may be NULL, and write them out if there are @entries. */
static ssize_t compare(const struct snapset_image *old, const struct snapset_image *new,
		       u64 *entries, u8 *changes)
{
	struct snapset_cursor from = old ? snapset_image_start(old) : (struct snapset_cursor){};

	if (snapset_is_plain(new->layout))
		return compare_as(from, snapset_image_start(new), entries, changes, SNAPSET_PLAIN);
	return compare_as(from, snapset_image_start(new), entries, changes, new->layout);
}

/* The entries that differ from @old, if any, with their changes. Fails as snapset_merge() does. */
struct snapset_buffer *snapset_image_difference(const struct snapset_image *old,
						const struct snapset_image *new)
{
	ssize_t count = old ? compare(old, new, NULL, NULL) : new->count;
	size_t size = snapset_entry_bytes(new->layout);
	struct snapset_buffer *buffer;
	u8 *changes;

	if (count < 0)
		return ERR_PTR(count);
	/* The changes follow the entries, in room for some more. */
	buffer = snapset_buffer_create(SNAPSET_FOR_SNAPSHOT, size,
				       count + DIV_ROUND_UP(count, size));
	if (IS_ERR(buffer) || !count)
		return buffer;
	changes = (u8 *)buffer->entries + count * size;
	buffer->view.changes = changes;
	return snapset_buffer_filled(buffer, compare(old, new, buffer->entries, changes));
}
