/* SPDX-License-Identifier: GPL-2.0 */
/* The paper's Iterate. See protocol.h for the terms. */
#ifndef _SNAPSET_ITERATE_H
#define _SNAPSET_ITERATE_H

#include "core/collector.h"
#include "core/merge.h"

/**
 * struct snapset_iterator - one thread's part in one collector
 * @body: a body to which the caller has a reference
 * @range: the keys wanted
 * @count_only: only their number is wanted
 * @overflows: how many collectors in a row have run out of room for reports
 * @starving: while it is not 0, new collectors cover every key
 * @memory: pays for the working memory; the caller releases it afterwards
 * @entered: optional; called once there is a @collector. It may set @next and @merge,
 *	or give an error.
 * @next: NULL, or a successor to install if this thread closes @collector
 * @merge: NULL, or what to do in place of the merge; it must accept SNAPSET_NO_WALK
 * @collector: the collector, until the iterator has left
 * @list: its published list, likewise
 * @reports: the number of its reports
 * @joined: another iterator installed it for a snapshot of its own
 * @wider: it covers more than @range
 * @published: @list is this thread's own
 * @backoff: the caller should go on to snapset_reclaim_throttle()
 * @result: receives the snapshot, which ascends if the set's walks do
 *
 * The caller sets the members up to @entered, and zeroes the rest.
 */
struct snapset_iterator {
	struct snapset_body *body;
	const struct snapset_range *range;
	bool count_only;
	unsigned int overflows;
	const atomic_t *starving;
	struct snapset_budget memory;
	int (*entered)(struct snapset_iterator *it);
	struct snapset_collector *next;
	int (*merge)(struct snapset_iterator *it);
	struct snapset_collector *collector;
	const struct snapset_list *list;
	size_t reports;
	bool joined;
	bool wider;
	bool published;
	bool backoff;
	struct snapset_buffer *result;
};

int snapset_iterate(struct snapset_iterator *it);

#endif /* _SNAPSET_ITERATE_H */
