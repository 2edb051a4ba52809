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

/**
 * struct snapset_quota - what limits one set
 * @max_keys: its capacity
 * @drained: entries that drains may yet put back
 */
struct snapset_quota {
	u64 max_keys;
	atomic_long_t drained;
};

/* A set that no view could hold could be neither listed nor drained, so it stops short. */
static __always_inline bool snapset_outgrows_views(u64 keys, struct snapset_layout layout)
{
	return keys * snapset_entry_bytes(layout) > READ_ONCE(snapset_limits.view_bytes) / 8 * 7 &&
	       (!snapset_is_plain(layout) ||
		keys * SNAPSET_ASSURED_KEY_BYTES > READ_ONCE(snapset_limits.set_bytes));
}

/* Whether there is room for one more key: 0, -ENOSPC, or the code of a limit. */
static __always_inline int snapset_admit(const struct snapset_quota *quota,
					 const struct snapset_body *body,
					 struct snapset_layout layout)
{
	long bytes = atomic_long_read(&snapset_set_bytes);
	u64 most = (u64)snapset_body_estimate(body) + SNAPSET_COUNT_BATCH * nr_cpu_ids;
	u64 drained = atomic_long_read(&quota->drained);

	if (unlikely(most >= quota->max_keys) && snapset_body_count(body) >= quota->max_keys)
		return -ENOSPC;
	if (unlikely(bytes > 0 && bytes > READ_ONCE(snapset_limits.set_bytes)))
		return -EDQUOT;
	if (unlikely(snapset_outgrows_views(most + drained, layout)) &&
	    snapset_outgrows_views(snapset_body_count(body) + drained, layout))
		return -EFBIG;
	return unlikely(snapset_reclaim_flooded()) ? -EBUSY : 0;
}

#endif /* _SNAPSET_QUOTA_H */
