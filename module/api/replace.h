/* SPDX-License-Identifier: GPL-2.0 */
/* What drains need of replace. */
#ifndef _SNAPSET_REPLACE_H
#define _SNAPSET_REPLACE_H

#include "api/set.h"

int snapset_exchange_body(struct snapset *set, u32 shape, void *entries, size_t count,
			  struct snapset_view **old, long *charge);

#endif /* _SNAPSET_REPLACE_H */
