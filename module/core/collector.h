/* SPDX-License-Identifier: GPL-2.0 */
/* The paper's snap-collector, which the iterators of one snapshot share. See protocol.h. */
#ifndef _SNAPSET_COLLECTOR_H
#define _SNAPSET_COLLECTOR_H

#include <linux/err.h>

#include "core/list.h"
#include "core/log.h"

/* Published in place of a list when a report found no room. */
#define SNAPSET_OVERFLOWED	ERR_PTR(-EAGAIN)
/* Published in place of a list by a successor that needs none. */
#define SNAPSET_NO_WALK		ERR_PTR(-EALREADY)

/**
 * struct snapset_collector - one snapshot in the making
 * @link: for snapset_retire()
 * @result: NULL while active; then a list, SNAPSET_NO_WALK or SNAPSET_OVERFLOWED
 * @next: NULL, or the successor that gets the reports which come too late for this one
 * @successor: it was made to be another's @next. Its reports then lead on from that one's
 *	snapshot, with no gap.
 * @no_walk: that snapshot is at hand, and serves in place of a list
 * @range: the keys that it covers
 * @logs: its reports
 * @users: its iterators; reporters rely on RCU instead
 * @budget: pays for its list, once the publisher has left
 * @bytes: the size of its allocation
 * @release: optional; called when the last user leaves
 */
struct snapset_collector {
	struct llist_node link;
	struct snapset_list *result;
	struct snapset_collector __rcu *next;
	bool successor;
	bool no_walk;
	struct snapset_range range;
	struct snapset_logs logs;
	refcount_t users;
	struct snapset_budget budget;
	size_t bytes;
	void (*release)(struct snapset_collector *collector);
};

static inline bool snapset_collector_active(const struct snapset_collector *collector)
{
	return !READ_ONCE(collector->result);
}

static inline bool snapset_collector_no_walk(const struct snapset_collector *collector)
{
	/* C2: pairs with the release by whoever has put that snapshot at hand. */
	return collector->successor && smp_load_acquire(&collector->no_walk);
}

static inline bool snapset_collector_needs_walk(const struct snapset_collector *collector)
{
	return snapset_collector_active(collector) && !snapset_collector_no_walk(collector);
}

/* The collector that an update must report to, or NULL. */
static __always_inline struct snapset_collector *snapset_collector_of(struct snapset_body *body)
{
	/*
	 * B11: does for a collector that is gone what B10 does for one that is
	 * inactive. Pairs with snapset_collector_swap(), which supplies the full barrier.
	 */
	struct snapset_collector __rcu *collector = smp_load_acquire(&body->collector);

	snapset_assert_section();
	return unrcu_pointer(collector);
}

struct snapset_collector *snapset_collector_alloc(const struct snapset_body *body, size_t size,
						  unsigned int overflows);
bool snapset_collector_swap(struct snapset_body *body, struct snapset_collector *old,
			    struct snapset_collector *new);
bool snapset_collector_leave(struct snapset_body *body, struct snapset_collector *collector,
			     struct snapset_budget *budget);

#endif /* _SNAPSET_COLLECTOR_H */
