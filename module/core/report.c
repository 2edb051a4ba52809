// SPDX-License-Identifier: GPL-2.0
/*
 * Lookups for NMI, and for under the allocator's or the scheduler's locks.
 *
 * They cannot append to a log. So when one meets an update that still owes an active
 * collector its report, it waits briefly for another CPU to make that, and then gives up.
 */
#include "core/protocol.h"

#ifndef SNAPSET_PEEK_SPINS
#define SNAPSET_PEEK_SPINS	100
#endif

/* Whether a report is now needless. If so, this orders as making it would. */
static bool nobody_collects(struct snapset_body *body)
{
	const struct snapset_collector *collector;

	/* B2: as in snapset_help_report(). */
	smp_mb();
	collector = snapset_collector_of(body);
	if (!collector)
		return true;
	if (snapset_collector_active(collector))
		return false;
	/* B10: as in snapset_collector_report(). */
	smp_mb();
	return !rcu_access_pointer(collector->next);
}

/* As observe(), or ERR_PTR(-EBUSY). */
struct snapset_cell *snapset_peek_cell(struct snapset_body *body, struct snapset_item *item)
{
	unsigned int spins;

	if (!item)
		return NULL;
	for (spins = 0; spins < SNAPSET_PEEK_SPINS; spins++, cpu_relax()) {
		unsigned long word = snapset_item_word(item, body->layout);
		struct snapset_cell *cell = snapset_word_cell(word, body->layout);
		unsigned long state = snapset_cell_state(cell);
		bool marked = snapset_is_marked(word, state, body->layout);

		if (marked ? snapset_phase(state) == SNAPSET_GONE :
			     snapset_phase(state) != SNAPSET_FRESH)
			return marked ? NULL : cell;
		if (!nobody_collects(body))
			continue;
		if (marked)
			set_reported(body, item, cell);
		else
			set_settled(cell);
		return marked ? NULL : cell;
	}
	return ERR_PTR(-EBUSY);
}

/**
 * snapset_kv_peek - snapset_kv_lookup() for where nothing may be allocated
 * @set: as for snapset_kv_lookup()
 * @shape: likewise
 * @key: likewise
 * @value: likewise
 *
 * An answer is as linearizable as any other, and no snapshot is disturbed.
 *
 * Context: Any context in which RCU is watching, NMI included.
 * Return: As for snapset_kv_lookup(), or -EBUSY if an update of that very key is in
 * progress and does not move on, while the set has a snapshot, a chain or a feed.
 */
int snapset_kv_peek(struct snapset *set, u32 shape, const void *key, void *value)
{
	u64 words[SNAPSET_KEY_WORDS];
	struct snapset_body *body;
	struct snapset_cell *cell;

	if (set->shape != shape || !snapset_key_valid(shape, key))
		return snapset_check_shape(set, shape) ?: -EINVAL;
	rcu_read_lock();
	body = rcu_dereference(set->body);
	cell = snapset_peek_cell(body, find_item(body, set->layout,
						 snapset_key_import(shape, words, key)));
	if (!IS_ERR(cell))
		read_value(value, set->layout, cell);
	rcu_read_unlock();
	return IS_ERR(cell) ? PTR_ERR(cell) : !!cell;
}
