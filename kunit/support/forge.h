/* SPDX-License-Identifier: GPL-2.0 */
/* Bringing a set into a state that its operations would reach only by luck, or slowly. */
#ifndef _SNAPSET_KUNIT_FORGE_H
#define _SNAPSET_KUNIT_FORGE_H

#include "actor.h"
#include "fixture.h"
#include "structure/census.h"

struct snapset_item *forge_item(struct kunit *test, struct snapset *set, u64 key);
void forge_account(struct snapset *set, struct snapset_op *op, long keys);
void forge_spine(struct kunit *test, struct snapset *set, u64 first, u64 last);

/* The steps of a hash set's resizing, which return what the set's own functions do. */
int forge_resize(struct snapset *set, int change);
int forge_migrate(struct snapset *set, unsigned int index);
int forge_sweep(struct snapset *set);
int call_migrate(struct call *call);

#endif /* _SNAPSET_KUNIT_FORGE_H */
