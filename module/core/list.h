/* SPDX-License-Identifier: GPL-2.0 */
/* Walking a body into the paper's snapshot-list. This drives every walk, snapshot or not. */
#ifndef _SNAPSET_LIST_H
#define _SNAPSET_LIST_H

#include "core/body.h"

/* One block of a list. The blocks are linked in the order of the walk. */
struct snapset_list {
	struct snapset_list *next;
	size_t count;
	u64 records[];
};

/**
 * struct snapset_walker - a walk and its list
 * @walk: where it stands
 * @body: a body to which the caller has a reference
 * @budget: NULL, or is charged for the list
 * @insists: it gets memory however long that takes, and never fails
 * @list: what it has found, or NULL
 * @block: the last block of that
 * @bytes: the size of that block, or of the first
 */
struct snapset_walker {
	struct snapset_walk walk;
	struct snapset_body *body;
	struct snapset_budget *budget;
	bool insists;
	struct snapset_list *list;
	struct snapset_list *block;
	size_t bytes;
};

void snapset_walker_start(struct snapset_walker *walker, struct snapset_body *body,
			  const struct snapset_range *range, struct snapset_budget *budget);
int snapset_walker_grow(struct snapset_walker *walker);
int snapset_walker_step(struct snapset_walker *walker);
int snapset_walker_next(struct snapset_walker *walker, struct snapset_span *records);
void snapset_walker_stop(struct snapset_walker *walker);

size_t snapset_list_count(const struct snapset_list *list);
void snapset_list_free(struct snapset_list *list);

#endif /* _SNAPSET_LIST_H */
