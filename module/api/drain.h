/* SPDX-License-Identifier: GPL-2.0 */
/* Drains that must be acknowledged, and what they need of replace and of stores. */
#ifndef _SNAPSET_DRAIN_H
#define _SNAPSET_DRAIN_H

#include "core/body.h"

struct snapset_drained;

struct snapset_drained *snapset_drain(struct snapset *set, u32 shape, u32 flags,
				      struct snapset_view **view);
void snapset_drain_ack(struct snapset_drained *drained);
void snapset_drain_end(struct snapset_drained *drained);

int snapset_exchange_body(struct snapset *set, u32 shape, void *entries, size_t count,
			  struct snapset_view **old, long *charge);
void snapset_store_back(struct snapset *set, u32 op, const void *entry, u64 timeout);

#endif /* _SNAPSET_DRAIN_H */
