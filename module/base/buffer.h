/* SPDX-License-Identifier: GPL-2.0 */
/* The memory behind a view. */
#ifndef _SNAPSET_BUFFER_H
#define _SNAPSET_BUFFER_H

#include <linux/snapset.h>

#include "base/account.h"
#include "base/op.h"

/**
 * struct snapset_buffer - entries that count against the limit on views
 * @view: what a caller gets in the end; until then only its count is set
 * @entries: the memory, or NULL
 * @room: how many entries fit there
 * @charge: what it counts
 * @exported: the time from which its entries' lives are counted, once they are a caller's
 */
struct snapset_buffer {
	struct snapset_view view;
	u64 *entries;
	size_t room;
	struct snapset_charge charge;
	u64 exported;
};

struct snapset_buffer *snapset_buffer_create(enum snapset_purpose purpose, size_t size,
					     size_t room);
struct snapset_buffer *snapset_buffer_filled(struct snapset_buffer *buffer, ssize_t count);
void snapset_buffer_free(struct snapset_buffer *buffer);
int snapset_view_charge(struct snapset_view *view, size_t bytes);

#endif /* _SNAPSET_BUFFER_H */
