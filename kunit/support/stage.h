/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The stage on which interleavings are played: a set of any kind that is walked in
 * the order A, MIDDLE, B, END. A and B come and go; the other two are always there.
 * A snapshot held midway is past A's place, and has not yet looked at B's.
 *
 * In a chained variant the stage starts with a chain, so no snapshot walks. One held
 * midway has then just entered, and learns of B, as of A, from reports alone.
 */
#ifndef _SNAPSET_KUNIT_STAGE_H
#define _SNAPSET_KUNIT_STAGE_H

#include "actor.h"
#include "fixture.h"

/* Each key is a bit, so that A | B stands for the set of both. */
enum { NEITHER = 0, A = 1, MIDDLE = 2, B = 4, END = 8 };

#define MIDWAY	(chains_on ? AT(ENTERED) : AT_KEY(WALK_BREAK, MIDDLE))

/* The second word of each key, where keys have two. */
#define STAGE_TAIL	U64_MAX

struct snapset *stage_bare(struct kunit *test, u32 shape);
void stage_ready(struct kunit *test, struct snapset *set);
struct snapset *stage_set(struct kunit *test, int keys);
int stage_keys(struct snapset_view *view);

/* Make a whole call in the case's own thread, and check its result. */
#define EXPECT_CALL(test, call, result)	KUNIT_EXPECT_EQ(test, call_now(call), result)

/* Let an actor end its call, and check the result or the snapshot. */
#define EXPECT_RESULT(test, actor, result) \
	KUNIT_EXPECT_EQ(test, actor_finish(test, actor), result)
#define EXPECT_SNAPSHOT(test, actor, keys) \
	KUNIT_EXPECT_EQ(test, stage_keys(actor_view(test, actor)), keys)

/* Check what a new snapshot finds. */
#define EXPECT_CONTENTS(test, set, keys) \
	KUNIT_EXPECT_EQ(test, stage_keys(set_list(set)), keys)

/* Check how many reports all snapshots so far have merged. */
#define EXPECT_REPORTS(test, set, count) \
	KUNIT_EXPECT_EQ(test, set_stats(set).reports, count)

static inline int call_now(struct call call)
{
	return call.fn(&call);
}

#endif /* _SNAPSET_KUNIT_STAGE_H */
