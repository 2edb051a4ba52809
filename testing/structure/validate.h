/* SPDX-License-Identifier: GPL-2.0 */
/* Checking the invariants of a set on which no call is in progress. */
#ifndef _SNAPSET_STRUCTURE_VALIDATE_H
#define _SNAPSET_STRUCTURE_VALIDATE_H

#include "structure/census.h"

#define VALID	"valid"

/* No update was kept from finishing its unlinking and rebalancing. */
#define VALIDATE_COMPLETE	BIT(30)
/* Check the ids, and the counts of keys, bytes and collectors too. */
#define VALIDATE_COUNTERS	BIT(31)

const char *first_broken(const struct census *census, unsigned long flags);

/* Each returns VALID, or the name of the first invariant that does not hold. */
const char *validate(struct snapset *set);
const char *validate_balanced(struct snapset *set);

#endif /* _SNAPSET_STRUCTURE_VALIDATE_H */
