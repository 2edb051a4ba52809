/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Entries that expire. A deadline is the last word of a value, and expiring is an
 * ordinary deletion that a worker makes. So no clock enters the protocol, and an
 * overdue entry is there for everyone until it is gone for everyone.
 */
#ifndef _SNAPSET_EXPIRY_H
#define _SNAPSET_EXPIRY_H

#include "core/list.h"

/**
 * struct snapset_expiry - the part of a body that only expiring entries need
 * @due: no later than any deadline, except those that a sweep in progress has yet to see
 * @stopped: the body is no longer any set's
 * @body: the body
 * @work: sweeps, a step at a time, and owns the rest
 * @sweeping: a sweep is in progress
 * @busy: it is counted as at a step or resting
 * @rested: when its rest ends
 * @started: when the last sweep did
 * @walker: the sweep's walk
 * @left: the records of its latest slice that are yet to be dealt with
 */
struct snapset_expiry {
	atomic64_t due;
	bool stopped;
	struct snapset_body *body;
	struct delayed_work work;
	bool sweeping ____cacheline_aligned;
	bool busy;
	u64 rested;
	u64 started;
	struct snapset_walker walker;
	struct snapset_span left;
};

static __always_inline u64 snapset_cell_deadline(const struct snapset_cell *cell,
						 struct snapset_layout layout)
{
	return snapset_cell_value(cell)[layout.value - 1];
}

/* A grace period after this, the sweeper changes nothing and queues no other work. */
static inline void snapset_expiry_stop(struct snapset_expiry *expiry)
{
	if (expiry)
		WRITE_ONCE(expiry->stopped, true);
}

struct snapset_expiry *snapset_expiry_create(struct snapset_body *body, struct snapset_op *op,
					     const u64 *entries, size_t count);
void snapset_expiry_free(struct snapset_expiry *expiry);
void snapset_expiry_expect(struct snapset_expiry *expiry, u64 deadline);
bool snapset_expire_key(struct snapset_expiry *expiry, struct snapset_key key, u64 now);

#endif /* _SNAPSET_EXPIRY_H */
