/* SPDX-License-Identifier: GPL-2.0 */
/* A haul is what one iterator's walk found: the paper's snapshot-list. */
#ifndef _SNAPSET_HAUL_H
#define _SNAPSET_HAUL_H

#include "core/body.h"
#include "core/budget.h"

/* One block of a haul, which is a list of them in the order of the walk. */
struct snapset_haul {
	struct snapset_haul *next;
	size_t count;
	struct snapset_record records[];
};

void snapset_walk_slice(struct snapset_body *body, struct snapset_walk *walk);
struct snapset_haul *snapset_haul_walk(struct snapset_body *body, u64 first, u64 last,
				       struct snapset_haul *const *published,
				       struct snapset_budget *budget);
void snapset_haul_free(struct snapset_haul *haul);

#endif /* _SNAPSET_HAUL_H */
