/* SPDX-License-Identifier: GPL-2.0 */
/* Sorting entries, or records, by key. */
#ifndef _SNAPSET_SORT_H
#define _SNAPSET_SORT_H

#include "base/account.h"
#include "base/op.h"

size_t snapset_sort_bytes(size_t count, struct snapset_layout layout);
void snapset_sort_with(u64 *entries, size_t count, struct snapset_layout layout, void *scratch);
int snapset_sort(u64 *entries, size_t count, struct snapset_layout layout);
int snapset_sort_within(struct snapset_budget *budget, u64 *entries, size_t count,
			struct snapset_layout layout);

/* The layout by which to sort records: to a sort, the tag is more of the value. */
static inline struct snapset_layout snapset_with_tag(struct snapset_layout layout)
{
	layout.value++;
	return layout;
}

#endif /* _SNAPSET_SORT_H */
