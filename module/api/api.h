/* SPDX-License-Identifier: GPL-2.0 */
/* What the device and /proc get beyond <linux/snapset.h>. */
#ifndef _SNAPSET_API_H
#define _SNAPSET_API_H

#include <linux/snapset.h>

#include "base/array.h"
#include "base/buffer.h"
#include "sets/kinds.h"

struct snapset_drained;

/* init.c */
int snapset_core_init(void);
void snapset_core_exit(void);
void snapset_core_flush(void);
void snapset_read_usage(struct snapset_usage *usage);

/* shape.c */
bool snapset_shape_valid(u32 shape);

/* set.c */
int snapset_check_shape(const struct snapset *set, u32 shape);
int snapset_check_op(const struct snapset *set, u32 shape, u32 op, bool has_old);
int snapset_refuse(struct snapset *set, int err);
u32 snapset_limit_met(const struct snapset *set);
struct snapset *snapset_add_pin(struct snapset *set);
bool snapset_is_pinned(const struct snapset *set);

/* batch.c */
int snapset_apply(struct snapset *set, u32 op, const u64 *entries, void *old, u8 *results,
		  unsigned int count, unsigned int *done);

/* drain.c */
struct snapset_drained *snapset_drain(struct snapset *set, u32 shape, u32 flags,
				      struct snapset_view **view);
void snapset_drain_ack(struct snapset_drained *drained);
void snapset_drain_end(struct snapset_drained *drained);

#endif /* _SNAPSET_API_H */
