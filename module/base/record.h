/* SPDX-License-Identifier: GPL-2.0 */
/* An item by value, which stays meaningful after the item and its cell are freed. */
#ifndef _SNAPSET_RECORD_H
#define _SNAPSET_RECORD_H

#include "base/item.h"

/**
 * struct snapset_record - the start of a record, and the whole of a plain one
 * @id: the item's
 * @key: the first word of its entry. The rest follows and then, if there is a
 *	value, a word that in a report has the cell's version.
 */
struct snapset_record {
	u64 id;
	u64 key;
};

static __always_inline size_t snapset_record_bytes(struct snapset_layout layout)
{
	return (1 + snapset_entry_words(layout) + !!layout.value) * sizeof(u64);
}

/* Index an array of records. */
static __always_inline struct snapset_record *
snapset_record_at(const struct snapset_record *records, size_t i, struct snapset_layout layout)
{
	return (void *)records + i * snapset_record_bytes(layout);
}

static inline size_t snapset_records_between(const struct snapset_record *start,
					     const struct snapset_record *end,
					     struct snapset_layout layout)
{
	return (size_t)((void *)end - (void *)start) / snapset_record_bytes(layout);
}

static __always_inline u64 *snapset_record_entry(const struct snapset_record *record)
{
	return (u64 *)record + 1;
}

static __always_inline struct snapset_key snapset_record_key(const struct snapset_record *record)
{
	return snapset_key_at(snapset_record_entry(record));
}

/* Of two records of one item, fewer than 2^31 versions apart, whether @a is the later. */
static inline bool snapset_record_newer(const struct snapset_record *a,
					const struct snapset_record *b,
					struct snapset_layout layout)
{
	unsigned int version = snapset_entry_words(layout);

	return layout.value &&
	       (s32)(snapset_record_entry(a)[version] - snapset_record_entry(b)[version]) > 0;
}

/* What goes into a record. Retiring overwrites the numbers, so they are copies. */
struct snapset_sight {
	const struct snapset_item *item;
	const struct snapset_cell *cell;
	u64 id;
	u32 version;
};

static __always_inline void snapset_record_fill(struct snapset_record *record,
						const struct snapset_sight *sight,
						struct snapset_layout layout)
{
	u64 *word = snapset_record_entry(record);

	record->id = sight->id;
	*word++ = sight->item->key;
	word = snapset_copy_words(word, snapset_item_tail(sight->item), layout.tail);
	if (layout.value) {
		word = snapset_copy_words(word, snapset_cell_box(sight->cell)->value, layout.value);
		*word = sight->version;
	}
}

#endif /* _SNAPSET_RECORD_H */
