/* SPDX-License-Identifier: GPL-2.0 */
/* Merging a list, or an earlier snapshot, with what has been reported. */
#ifndef _SNAPSET_MERGE_H
#define _SNAPSET_MERGE_H

#include "base/buffer.h"
#include "core/changes.h"
#include "core/collector.h"

/*
 * The merge rule, for one key. @old is its record in the list, or NULL, and @changes starts
 * with its changes, which this passes. Returns its record in the snapshot, or NULL.
 *
 * E1: an item is there if it is in the list OR was reported inserted, where the paper says
 * AND, and was not reported deleted. A deletion goes by id, never by key, as the key may
 * have come back.
 */
static __always_inline const u64 *snapset_merge_key(const u64 *old, struct snapset_span *changes,
						    struct snapset_layout layout)
{
	const u64 *key = changes->at, *change, *inserted = NULL;
	size_t seen = 0;

	while ((change = snapset_span_take(changes, key, layout))) {
		u64 tag = snapset_record_tag(change, layout);

		if (!(tag & SNAPSET_DELETED))
			inserted = change;
		else if (old && tag == (snapset_record_tag(old, layout) | SNAPSET_DELETED))
			old = NULL;
		snapset_resched(++seen);
	}
	return inserted ?: old;
}

ssize_t snapset_merge_spans(struct snapset_span old, struct snapset_span changes, u64 *out,
			    unsigned int words, struct snapset_layout layout);
struct snapset_buffer *snapset_merge(const struct snapset_collector *collector,
				     const struct snapset_list *list, size_t reports, bool ordered,
				     const struct snapset_range *range, bool count_only,
				     struct snapset_budget *budget);

#endif /* _SNAPSET_MERGE_H */
