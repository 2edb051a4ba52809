/* SPDX-License-Identifier: GPL-2.0 */
/* Naming one of the pauses that a thread will pass. */
#ifndef _SNAPSET_KUNIT_TRAP_H
#define _SNAPSET_KUNIT_TRAP_H

#include <linux/bits.h>

#include "base/pause.h"

#define POINT(name)	BIT_ULL(SNAPSET_AT_##name)

/**
 * struct trap - picks one pause out of those that a thread passes
 * @points: the POINT()s that count; none once the trap has sprung
 * @keyed: count only pauses whose argument is @key
 * @key: that argument
 * @skip: how many to let pass first
 */
struct trap {
	u64 points;
	bool keyed;
	u64 key;
	unsigned int skip;
};

#define AT(name)		((struct trap){ .points = POINT(name) })
#define AT_KEY(name, arg)	((struct trap){ .points = POINT(name), .keyed = true, .key = arg })
#define AT_NTH(mask, n)		((struct trap){ .points = mask, .skip = n })
#define NOWHERE			((struct trap){})

static inline bool trap_springs(struct trap *trap, enum snapset_point point, u64 arg)
{
	if (!(trap->points & BIT_ULL(point)) || (trap->keyed && trap->key != arg) || trap->skip--)
		return false;
	trap->points = 0;
	return true;
}

#endif /* _SNAPSET_KUNIT_TRAP_H */
