// SPDX-License-Identifier: GPL-2.0
/* Churn whose every state is known: see window.h. */
#include "window.h"

size_t window_keys = 256;

static uint64_t key_at(unsigned int lane, uint64_t position)
{
	return (position * (LANES + 1) + lane) * SCATTER;
}

/* After @steps steps a lane holds the positions from tail() up to head(), exclusive. */
static uint64_t tail(unsigned long steps)
{
	return steps / 2;
}

static uint64_t head(unsigned long steps)
{
	return window_keys + (steps + 1) / 2;
}

/* The key that the next step inserts, if @steps is even, or else deletes. */
static uint64_t next_key(unsigned int lane, unsigned long steps)
{
	return key_at(lane, steps & 1 ? tail(steps) : head(steps));
}

static bool slide(struct worker *writer)
{
	unsigned long steps = writer->steps;
	uint64_t key = next_key(writer->id, steps);

	return (steps & 1 ? snapset_del(writer->set, key) : snapset_add(writer->set, key)) == 1;
}

void window_start(struct window *window, int set)
{
	free(fill(set, 0, SCATTER, (LANES + 1) * window_keys));
	for (unsigned int lane = 0; lane < LANES; lane++)
		start_worker(&window->writers[lane], slide, set, lane);
}

/* Returns whether every update found the set as expected. */
bool window_stop(struct window *window)
{
	bool ok = true;

	for (unsigned int lane = 0; lane < LANES; lane++)
		ok &= stop_worker(&window->writers[lane]);
	return ok;
}

void listing_begin(struct listing *listing, struct window *window, uint64_t first,
		   uint64_t last)
{
	*listing = (struct listing){ .first = first, .last = last };
	for (unsigned int lane = 0; lane < LANES; lane++)
		listing->before[lane] = window->writers[lane].steps;
}

/* Returns whether the set changed during the call. */
bool listing_end(struct listing *listing, struct window *window)
{
	bool changed = false;

	for (unsigned int lane = 0; lane < LANES; lane++) {
		require(!window->writers[lane].failed, "slide the window");
		listing->after[lane] = window->writers[lane].steps + 1;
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
	unsigned long steps = listing->before[lane];
	size_t found = 0, live = 0, low = SIZE_MAX, high = 0;
	uint64_t oldest = UINT64_MAX, newest = 0;
	bool matched = false;

	for (size_t i = 0; listing->keys && i < listing->count; i++) {
		uint64_t number = listing->keys[i] * GATHER, position = number / (LANES + 1);

		if (number % (LANES + 1) != lane)
			continue;
		found++;
		oldest = position < oldest ? position : oldest;
		newest = position > newest ? position : newest;
	}
	for (uint64_t position = tail(steps); position < head(steps); position++)
		live += in_range(listing, key_at(lane, position));

	for (; steps <= listing->after[lane]; steps++) {
		matched |= found == live && oldest >= tail(steps) && newest < head(steps);
		low = live < low ? live : low;
		high = live > high ? live : high;
		if (in_range(listing, next_key(lane, steps)))
			live += steps & 1 ? -1 : 1;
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
