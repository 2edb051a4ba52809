/* SPDX-License-Identifier: GPL-2.0 */
/* Making views. */
#ifndef _SNAPSET_VIEW_H
#define _SNAPSET_VIEW_H

#include "base/array.h"
#include "core/collector.h"

/**
 * struct snapset_draft - a view as the core sees it
 * @view: what the caller gets
 * @entries: the memory behind @view.entries
 * @room: how many fit there
 * @account: the account that pays for it
 * @charged: how much
 */
struct snapset_draft {
	struct snapset_view view;
	u64 *entries;
	size_t room;
	struct snapset_account *account;
	size_t charged;
};

int snapset_view_charge(struct snapset_view *view, size_t bytes);
void snapset_view_uncharge(struct snapset_view *view, size_t bytes);
struct snapset_draft *snapset_draft_create(enum snapset_purpose purpose, u32 shape, size_t room);
void snapset_draft_force_room(struct snapset_draft *draft, size_t room);
struct snapset_view *snapset_draft_finish(struct snapset_draft *draft, size_t count);

size_t snapset_merge_bytes(size_t reports, struct snapset_layout layout);
ssize_t snapset_merge_reports(const struct snapset_collector *collector, size_t reports, u64 *rows);
struct snapset_view *snapset_merge(struct snapset_collector *collector,
				   const struct snapset_list *list, size_t reports,
				   bool ordered, u32 shape, const struct snapset_range *range,
				   u32 flags);

size_t snapset_sort_scratch(size_t count, struct snapset_layout layout);
size_t snapset_sort_bytes(size_t count, struct snapset_layout layout);
void snapset_sort_with(u64 *entries, size_t count, struct snapset_layout layout, void *scratch);
int snapset_sort(u64 *entries, size_t count, struct snapset_layout layout);

#endif /* _SNAPSET_VIEW_H */
