/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An image: a snapshot, kept as ascending records so that the next can start from it.
 *
 * It is immutable and shared. To make a new one cost only what has changed, it may be just
 * the changes to an older one, which is flat. Once copying those from image to image has
 * cost as much as copying everything would, the next is flat again.
 */
#ifndef _SNAPSET_IMAGE_H
#define _SNAPSET_IMAGE_H

#include "core/merge.h"

/**
 * struct snapset_image - every entry of a set at one instant
 * @refs: its users
 * @feeds: those of them that are feeds, and each pay for it
 * @layout: the set's
 * @flat: NULL if this is flat; or the image to which @records are the changes
 * @count: number of entries
 * @bytes: the memory that it keeps alive, that of @flat included
 * @copied: changes written since @flat was made
 * @nr_records: number of @records
 * @records: ascending, one for each key at most. A deletion has the id that is in @flat.
 */
struct snapset_image {
	refcount_t refs;
	atomic_t feeds;
	struct snapset_layout layout;
	struct snapset_image *flat;
	size_t count;
	size_t bytes;
	size_t copied;
	size_t nr_records;
	u64 *records;
};

/* A place in an image. */
struct snapset_cursor {
	struct snapset_span flat;
	struct snapset_span changes;
};

static inline struct snapset_image *snapset_image_get(struct snapset_image *image)
{
	refcount_inc(&image->refs);
	return image;
}

/* Move past @key. Returns its record or NULL, and in *@flat likewise the flat image's. */
static __always_inline const u64 *
snapset_cursor_take(struct snapset_cursor *cursor, const u64 *key, const u64 **flat,
		    struct snapset_layout layout)
{
	snapset_span_skip(&cursor->flat, snapset_key_at(key), false, layout);
	snapset_span_skip(&cursor->changes, snapset_key_at(key), false, layout);
	*flat = snapset_span_take(&cursor->flat, key, layout);
	if (cursor->changes.at == cursor->changes.end ||
	    snapset_record_less(key, cursor->changes.at, layout))
		return *flat;
	return snapset_merge_key(*flat, &cursor->changes, layout);
}

void snapset_image_put(struct snapset_image *image);
struct snapset_cursor snapset_image_start(const struct snapset_image *image);
struct snapset_image *snapset_image_of_list(const struct snapset_body *body,
					    const struct snapset_list *list,
					    struct snapset_budget *budget);
struct snapset_image *snapset_image_advance(struct snapset_image *old,
					    const struct snapset_logs *logs, size_t reports,
					    struct snapset_budget *budget);
struct snapset_buffer *snapset_image_entries(const struct snapset_image *image,
					     const struct snapset_range *range, bool count_only);
struct snapset_buffer *snapset_image_difference(const struct snapset_image *old,
						const struct snapset_image *new);

#endif /* _SNAPSET_IMAGE_H */
