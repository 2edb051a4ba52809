/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Whether a set may grow. What a set admits must also fit in a listing.
 *
 * Callers get -ENOMEM for every limit on memory. Inside, each has a code of its own until
 * snapset_refuse() has noted it: -EDQUOT for the limit on sets, -EFBIG for that on views,
 * -EBUSY for that on retired memory, and -E2BIG for the size of one replace.
 */
#ifndef _SNAPSET_QUOTA_H
#define _SNAPSET_QUOTA_H

#include <linux/cpumask.h>

#include "core/body.h"

/* A plain set may have a key for so many bytes of the limit on sets, even if no view fits. */
#define SNAPSET_ASSURED_KEY_BYTES	48

/* A set that no view could hold could be neither listed nor drained, so it stops short. */
static __always_inline bool outgrows_views(const struct snapset *set,
					   const struct snapset_body *body,
					   struct snapset_layout layout)
{
	u64 keys = snapset_body_estimate(body) + atomic_long_read(&set->drained);

	return keys * snapset_entry_words(layout) * sizeof(u64) >
	       READ_ONCE(snapset_limits.view_bytes) / 8 * 7 &&
	       (!snapset_is_plain(layout) ||
		keys * SNAPSET_ASSURED_KEY_BYTES > READ_ONCE(snapset_limits.set_bytes));
}

/* Whether there is room for one more key: 0, -ENOSPC, or the code of a limit. */
static __always_inline int admit(const struct snapset *set, const struct snapset_body *body,
				 struct snapset_layout layout)
{
	u64 most = (u64)snapset_body_estimate(body) + SNAPSET_COUNT_BATCH * nr_cpu_ids;

	if (unlikely(most >= set->max_keys) && snapset_body_count(body) >= set->max_keys)
		return -ENOSPC;
	if (unlikely(snapset_over_quota()))
		return -EDQUOT;
	if (unlikely(outgrows_views(set, body, layout)))
		return -EFBIG;
	return unlikely(snapset_reclaim_flooded()) ? -EBUSY : 0;
}

#endif /* _SNAPSET_QUOTA_H */
