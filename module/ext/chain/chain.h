/* SPDX-License-Identifier: GPL-2.0 */
/* Chained snapshots, which walk nothing. See chain.c. */
#ifndef _SNAPSET_CHAIN_H
#define _SNAPSET_CHAIN_H

#include "core/iterate.h"
#include "ext/chain/image.h"

/**
 * struct snapset_chain - what is known of a body's repeated snapshots
 * @body: the body
 * @kept: NULL, or a reference to the collector that awaits the next
 * @listed: when the last of all keys was taken
 * @rests: how many must walk before another chain starts
 * @idle: ends the chain once they stop
 */
struct snapset_chain {
	struct snapset_body *body;
	struct snapset_collector *kept;
	unsigned long listed;
	unsigned int rests;
	struct delayed_work idle;
};

/**
 * struct snapset_chain_iterator - an iterator that may start or continue a chain
 * @it: the iterator, all but @it.entered
 * @chain: that of its body
 * @waiters: where the set's feeds wait
 * @for_feed: it wants @image in place of @it.result, and a chain to follow that
 * @frugal: it has lacked memory before, and starts no chain
 * @chained: it did take part in a chain, so @it.result ascends
 * @skipped_walk: and it needed no walk
 * @image: receives a reference to the snapshot
 */
struct snapset_chain_iterator {
	struct snapset_iterator it;
	struct snapset_chain *chain;
	struct snapset_waiters *waiters;
	bool for_feed;
	bool frugal;
	bool chained;
	bool skipped_walk;
	struct snapset_image *image;
};

void snapset_chain_init(struct snapset_chain *chain, struct snapset_body *body);
int snapset_chain_iterate(struct snapset_chain_iterator *ci);
void snapset_chain_let_go(struct snapset_chain *chain);
void snapset_chain_end(struct snapset_chain *chain);
size_t snapset_chain_bytes(const struct snapset_body *body);
bool snapset_chain_rests_at(const struct snapset_body *body, const struct snapset_image *image);

#endif /* _SNAPSET_CHAIN_H */
