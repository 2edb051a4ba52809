/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cell: a number, and the phase that the protocol has reached with an item or a value.
 *
 *	FRESH ---> SETTLED ---> MARKED ---> GONE
 *
 * An item with a value has its mark elsewhere, so its last cell goes from SETTLED to GONE.
 * Each arrow is a cmpxchg, which a late helper loses.
 *
 * GONE is 0, as the low bits of a pointer are. So what starts with a cell needs no
 * word for snapset_retire(): the link overwrites the cell, which then reads as GONE.
 * The number is lost with that, so it must come from a load that finds another phase.
 */
#ifndef _SNAPSET_CELL_H
#define _SNAPSET_CELL_H

#include <linux/atomic.h>
#include <linux/llist.h>

enum snapset_phase {
	SNAPSET_GONE,		/* retired, or its deletion has been reported */
	SNAPSET_MARKED,		/* logically deleted */
	SNAPSET_FRESH,		/* linked or swapped in */
	SNAPSET_SETTLED,	/* reported to any collector that needs it */
};

#define SNAPSET_PHASE_BITS	2
#define SNAPSET_PHASE_MASK	3UL

/**
 * struct snapset_cell - a number below 2^62, and a phase
 * @state: the phase, below the low bits of the number
 * @link: for snapset_retire()
 * @number: the whole number, where @state is too short for it
 */
struct snapset_cell {
	union {
		unsigned long state;
		struct llist_node link;
	};
#if BITS_PER_LONG == 32
	u64 number;
#endif
};

static __always_inline void snapset_cell_init(struct snapset_cell *cell, u64 number,
					      enum snapset_phase phase)
{
	cell->state = number << SNAPSET_PHASE_BITS | phase;
#if BITS_PER_LONG == 32
	cell->number = number;
#endif
}

static __always_inline u64 snapset_cell_number(const struct snapset_cell *cell, unsigned long state)
{
#if BITS_PER_LONG == 32
	return cell->number;
#else
	return state >> SNAPSET_PHASE_BITS;
#endif
}

/* The value that follows a cell which is not an item's own. It is padded with zeros. */
static __always_inline u64 *snapset_cell_value(const struct snapset_cell *cell)
{
	return (u64 *)(cell + 1);
}

static __always_inline enum snapset_phase snapset_phase(unsigned long state)
{
	return state & SNAPSET_PHASE_MASK;
}

static __always_inline unsigned long snapset_in_phase(unsigned long state, enum snapset_phase phase)
{
	return (state & ~SNAPSET_PHASE_MASK) | phase;
}

static __always_inline unsigned long snapset_cell_state(const struct snapset_cell *cell)
{
	/* B7: pairs with snapset_cell_advance(), and with the cmpxchg() before retiring. */
	return smp_load_acquire(&cell->state);
}

/* Say that a report has been made, unless @cell is past the phase that called for it. */
static __always_inline void snapset_cell_advance(struct snapset_cell *cell, enum snapset_phase from,
						 enum snapset_phase to)
{
	unsigned long state = READ_ONCE(cell->state);

	if (unlikely(snapset_phase(state) != from))
		return;
	/* B7: the report before the phase; pairs with snapset_cell_state(). */
	cmpxchg_release(&cell->state, state, snapset_in_phase(state, to));
}

#endif /* _SNAPSET_CELL_H */
