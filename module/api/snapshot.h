/* SPDX-License-Identifier: GPL-2.0 */
/* What the paper's Iterate, chained snapshots and feeds offer each other. */
#ifndef _SNAPSET_SNAPSHOT_H
#define _SNAPSET_SNAPSHOT_H

#include "ext/chain/image.h"

/**
 * struct snapset_request - a call for a snapshot
 * @set: the set
 * @range: the keys wanted
 * @flags: SNAPSET_SNAPSHOT_*
 * @for_feed: it wants a state, and a chain to follow it
 * @state: receives that, in place of a view
 * @deferrals: times that it had no memory for more than it had asked for
 */
struct snapset_request {
	struct snapset *set;
	struct snapset_range range;
	u32 flags;
	bool for_feed;
	struct snapset_state *state;
	unsigned int deferrals;
};

struct snapset_view *snapset_iterate(struct snapset_request *request);

bool snapset_chain_wanted(const struct snapset_request *request, struct snapset_body *body,
			  const struct snapset_collector *collector);
struct snapset_view *snapset_chain_collect(struct snapset_request *request,
					   struct snapset_body *body,
					   struct snapset_collector *collector,
					   struct snapset_budget *budget);
void snapset_chain_init(struct snapset_body *body);
void snapset_chain_let_go(struct snapset_body *body);
void snapset_chain_end(struct snapset_body *body);
size_t snapset_chain_bytes(const struct snapset_body *body);

#endif /* _SNAPSET_SNAPSHOT_H */
