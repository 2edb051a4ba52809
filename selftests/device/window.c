// SPDX-License-Identifier: GPL-2.0
/* Churn whose every state is known: see window.h. */
#include "../../testing/oracle/window.h"
#include "window.h"

size_t window_keys = 256;

static uint64_t key_at(unsigned int lane, uint64_t position)
{
	return (position * (LANES + 1) + lane) * SCATTER;
}

static bool slide(struct worker *writer)
{
	const struct window window = { window_keys, 1 };
	bool insert;
	uint64_t key = key_at(writer->id, window_next(window, writer->steps, &insert));

	return (insert ? snapset_add(writer->set, key) : snapset_del(writer->set, key)) == 1;
}

void window_start(struct churn *churn, int set)
{
	free(fill(set, 0, SCATTER, (LANES + 1) * window_keys));
	for (unsigned int lane = 0; lane < LANES; lane++)
		start_worker(&churn->writers[lane], slide, set, lane);
}

/* Returns whether every update found the set as expected. */
bool window_stop(struct churn *churn)
{
	bool ok = true;

	for (unsigned int lane = 0; lane < LANES; lane++)
		ok &= stop_worker(&churn->writers[lane]);
	return ok;
}

void listing_begin(struct listing *listing, struct churn *churn, uint64_t first,
		   uint64_t last)
{
	*listing = (struct listing){ .first = first, .last = last };
	for (unsigned int lane = 0; lane < LANES; lane++)
		listing->before[lane] = churn->writers[lane].steps;
}

/* Returns whether the set changed during the call. */
bool listing_end(struct listing *listing, struct churn *churn)
{
	bool changed = false;

	for (unsigned int lane = 0; lane < LANES; lane++) {
		require(!churn->writers[lane].failed, "slide the window");
		listing->after[lane] = churn->writers[lane].steps + 1;
		changed |= listing->after[lane] > listing->before[lane] + 2;
	}
	return changed;
}

static bool in_range(const struct listing *listing, uint64_t key)
{
	return key >= listing->first && key <= listing->last;
}

/*
 * Goes through the states that @lane can have had. Widens the bounds on the
 * count by them, and returns whether one of them is what the keys show.
 */
static bool check_lane(const struct listing *listing, unsigned int lane, size_t *fewest,
		       size_t *most)
{
	const struct window window = { window_keys, 1 };
	unsigned long steps = listing->before[lane];
	size_t live = 0, low = SIZE_MAX, high = 0;
	bool matched = false, insert;
	struct run run = {};

	for (size_t i = 0; listing->keys && i < listing->count; i++) {
		uint64_t number = listing->keys[i] * GATHER;

		if (number % (LANES + 1) == lane)
			run_add(&run, number / (LANES + 1));
	}
	for (uint64_t at = window_tail(window, steps); at < window_head(window, steps); at++)
		live += in_range(listing, key_at(lane, at));

	for (; steps <= listing->after[lane]; steps++) {
		matched |= run.count == live && window_has(window, steps, &run);
		low = live < low ? live : low;
		high = live > high ? live : high;
		if (in_range(listing, key_at(lane, window_next(window, steps, &insert))))
			live += insert ? 1 : -1;
	}
	*fewest += low;
	*most += high;
	return matched || !listing->keys;
}

bool listing_existed(const struct listing *listing)
{
	size_t fewest = 0, most = 0;

	for (size_t i = 0; listing->keys && i < listing->count; i++) {
		if (!in_range(listing, listing->keys[i]) ||
		    (i && listing->keys[i] <= listing->keys[i - 1]))
			return false;
	}
	for (unsigned int lane = 0; lane <= LANES; lane++) {
		if (!check_lane(listing, lane, &fewest, &most))
			return false;
	}
	return listing->count >= fewest && listing->count <= most;
}
