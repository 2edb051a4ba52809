/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A record is an item by value, which stays meaningful after the item is freed. It is the
 * words of an entry and then a tag: the item's id, shifted up to make room for
 * SNAPSET_DELETED. Walks, reports and kept snapshots all have this one format.
 */
#ifndef _SNAPSET_RECORD_H
#define _SNAPSET_RECORD_H

#include "base/item.h"

#define SNAPSET_DELETED	1

/* Some records in a row. */
struct snapset_span {
	const u64 *at;
	const u64 *end;
};

static __always_inline unsigned int snapset_record_words(struct snapset_layout layout)
{
	return snapset_entry_words(layout) + 1;
}

static __always_inline size_t snapset_record_bytes(struct snapset_layout layout)
{
	return snapset_record_words(layout) * sizeof(u64);
}

static __always_inline u64 snapset_record_tag(const u64 *record, struct snapset_layout layout)
{
	return record[snapset_entry_words(layout)];
}

static __always_inline bool snapset_record_less(const u64 *a, const u64 *b,
						struct snapset_layout layout)
{
	return snapset_key_less(snapset_key_at(a), snapset_key_at(b), layout.tail);
}

/* Write the record of @item with the value of @cell, and return its end. */
static __always_inline u64 *snapset_record_fill(u64 *record, const struct snapset_item *item,
						const struct snapset_cell *cell, u64 tag,
						struct snapset_layout layout)
{
	*record++ = item->key;
	record = snapset_copy_words(record, snapset_item_tail(item), layout.tail);
	record = snapset_copy_words(record, snapset_cell_value(cell), layout.value);
	*record++ = tag;
	return record;
}

static __always_inline struct snapset_span snapset_span_of(const u64 *records, size_t count,
							   struct snapset_layout layout)
{
	return (struct snapset_span){ records, records + count * snapset_record_words(layout) };
}

/* Pass the first record of @span and return it, or return NULL if there is none. */
static __always_inline const u64 *snapset_span_next(struct snapset_span *span,
						    struct snapset_layout layout)
{
	const u64 *record = span->at;

	if (record == span->end)
		return NULL;
	span->at += snapset_record_words(layout);
	return record;
}

/* Likewise, if it has the key that starts at @key. It must have no lower one. */
static __always_inline const u64 *snapset_span_take(struct snapset_span *span, const u64 *key,
						    struct snapset_layout layout)
{
	if (span->at == span->end || snapset_record_less(key, span->at, layout))
		return NULL;
	return snapset_span_next(span, layout);
}

/*
 * Pass the records of an ascending @span that are below @key, or with @through not above
 * it, and return them. It takes time logarithmic in their number.
 */
static __always_inline struct snapset_span
snapset_span_skip(struct snapset_span *span, struct snapset_key key, bool through,
		  struct snapset_layout layout)
{
	size_t words = snapset_record_words(layout), step = words;
	const u64 *start = span->at, *at = start;
	bool widening = true;

	while (step >= words) {
		const u64 *last = at + step - words;

		if (step <= span->end - at &&
		    (through ? !snapset_key_less(key, snapset_key_at(last), layout.tail) :
			       snapset_key_less(snapset_key_at(last), key, layout.tail)))
			at += step;
		else
			widening = false;
		step = widening ? step * 2 : step / 2;
	}
	span->at = at;
	return (struct snapset_span){ start, at };
}

/* The part of an ascending @span that is within @range. */
static inline struct snapset_span snapset_span_within(struct snapset_span span,
						      const struct snapset_range *range,
						      struct snapset_layout layout)
{
	snapset_span_skip(&span, snapset_range_first(range), false, layout);
	return snapset_span_skip(&span, snapset_range_last(range), true, layout);
}

#endif /* _SNAPSET_RECORD_H */
