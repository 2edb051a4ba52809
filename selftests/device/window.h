/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Each of LANES writers slides a window over its own scattered keys. A listing is
 * right if, for each lane, it shows the state after some number of steps that the
 * writer can have reached during the call. One more lane never changes.
 */
#ifndef SELFTESTS_WINDOW_H
#define SELFTESTS_WINDOW_H

#include "helpers.h"

#define LANES		2
#define MAX_WINDOW_KEYS	1800
#define MAX_LIVE_KEYS	((LANES + 1) * MAX_WINDOW_KEYS + LANES)

/* Keys in each lane. A test may change it before window_start(). */
extern size_t window_keys;

struct churn {
	struct worker writers[LANES];
};

/**
 * struct listing - what one call said of a range, and when
 * @first: lowest key asked for
 * @last: highest key asked for
 * @keys: the keys, or NULL if only counted
 * @count: their number
 * @before: steps that each writer had finished before the call
 * @after: steps that each can have begun by its end
 */
struct listing {
	uint64_t first, last;
	const uint64_t *keys;
	size_t count;
	unsigned long before[LANES + 1], after[LANES + 1];
};

void window_start(struct churn *churn, int set);
bool window_stop(struct churn *churn);
void listing_begin(struct listing *listing, struct churn *churn, uint64_t first,
		   uint64_t last);
bool listing_end(struct listing *listing, struct churn *churn);
bool listing_existed(const struct listing *listing);

#endif /* SELFTESTS_WINDOW_H */
