/* SPDX-License-Identifier: GPL-2.0 */
/* The paper's snapshot-list, or "list" for short: what one iterator's walk found. */
#ifndef _SNAPSET_SNAPSHOT_LIST_H
#define _SNAPSET_SNAPSHOT_LIST_H

#include "base/account.h"
#include "core/body.h"

/* One block of a snapshot-list. The blocks are chained in the order of the walk. */
struct snapset_list {
	struct snapset_list *next;
	size_t count;
	struct snapset_record records[];
};

void snapset_walk_slice(struct snapset_body *body, struct snapset_walk *walk);
struct snapset_list *snapset_list_walk(struct snapset_body *body,
				       const struct snapset_collector *collector,
				       struct snapset_budget *budget);
size_t snapset_list_count(const struct snapset_list *list);
void snapset_list_free(struct snapset_list *list);

#endif /* _SNAPSET_SNAPSHOT_LIST_H */
