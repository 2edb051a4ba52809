// SPDX-License-Identifier: GPL-2.0
/*
 * Matches of one address, held between their probes. A call's key is the length of a
 * prefix of that address, and so is a match's result, which is 0 if there is none.
 */
#include "ext/net/prefixes.h"
#include "support/stage.h"

#define NET	SNAPSET_KEY_NET

/* The lead of the address's prefix of @length, which pause points name. */
static u64 lead_of(unsigned int length)
{
	return (0xc0000207 & GENMASK_ULL(31, 32 - length)) << 8 | length;
}

static struct snapset_net net_of(unsigned int length)
{
	return (struct snapset_net){ { 192, 0, 2, 7 }, SNAPSET_IPV4, length };
}

static int call_net_update(struct call *call)
{
	struct snapset_net net = net_of(call->key);

	return snapset_kv_update(call->set, NET, call->op, &net, NULL, NULL, GFP_NOWAIT);
}

static int call_match(struct call *call)
{
	struct snapset_net net = net_of(32);
	u64 entry[SNAPSET_NET_WORDS];
	int ret = (call->value ? snapset_match_peek : snapset_match)(call->set, NET, &net, entry);

	return ret == 1 ? ((struct snapset_net *)entry)->length : ret;
}

static int call_count(struct call *call)
{
	struct snapset_view *view = snapset_kv_snapshot(call->set, NET, NULL, NULL, 0);
	int count = PTR_ERR_OR_ZERO(view) ?: view->count;

	snapset_view_free(view);
	return count;
}

#define NET_ADD(set, length) \
	((struct call){ call_net_update, set, length, .op = SNAPSET_OP_INSERT })
#define NET_DEL(set, length) \
	((struct call){ call_net_update, set, length, .op = SNAPSET_OP_DELETE })
#define MATCH(set)	((struct call){ call_match, set })
#define MATCH_PEEK(set)	((struct call){ call_match, set, .value = true })
#define COUNT(set)	((struct call){ call_count, set })

/* A set with the prefix of length @there, whose filter also has that of length @gone. */
static struct snapset *net_stage(struct kunit *test, unsigned int there, unsigned int gone)
{
	struct snapset *set = case_set_kv(test, NET, case_kind(test));

	EXPECT_CALL(test, NET_ADD(set, there), 1);
	EXPECT_CALL(test, NET_ADD(set, gone), 1);
	EXPECT_CALL(test, NET_DEL(set, gone), 1);
	return set;
}

/* The match has sought the longer of the two, and then @new takes the place of @old. */
static void move_cover(struct kunit *test, unsigned int old, unsigned int new)
{
	for (int peek = 0; peek < 2; peek++) {
		struct snapset *set = net_stage(test, old, new);
		struct actor *matcher = actor_start(test, peek ? MATCH_PEEK(set) : MATCH(set),
						    AT_KEY(SOUGHT, lead_of(max(old, new))));
		int length;

		EXPECT_CALL(test, NET_ADD(set, new), 1);
		EXPECT_CALL(test, NET_DEL(set, old), 1);
		length = actor_finish(test, matcher);
		KUNIT_EXPECT_TRUE_MSG(test, length == old || length == new, "got %d", length);
	}
}

static void a_split_lets_nothing_through(struct kunit *test)
{
	move_cover(test, 16, 24);
}

static void a_join_lets_nothing_through(struct kunit *test)
{
	move_cover(test, 24, 16);
}

/* Prefixes that short have a count of their own. */
static void nor_does_a_split_of_short_prefixes(struct kunit *test)
{
	move_cover(test, 4, 8);
}

/* The deleter has not counted its deletion, so the match must. */
static void a_match_counts_a_pending_deletion(struct kunit *test)
{
	for (int peek = 0; peek < 2; peek++) {
		struct snapset *set = net_stage(test, 16, 24);
		struct actor *matcher = actor_start(test, peek ? MATCH_PEEK(set) : MATCH(set),
						    AT_KEY(SOUGHT, lead_of(24)));
		struct actor *deleter;

		EXPECT_CALL(test, NET_ADD(set, 24), 1);
		deleter = actor_start(test, NET_DEL(set, 16), AT(MARKED));
		EXPECT_RESULT(test, matcher, 24);
		EXPECT_RESULT(test, deleter, 1);
	}
}

/*
 * The /17 comes after the /18, so it is never the longest. One read of the filter has both.
 * The match seeks the /17, the /16 and the /8, and then the /16 again on its way up.
 */
static void the_filter_is_read_again_after_a_hit(struct kunit *test)
{
	for (unsigned int position = 0; position < 4; position++) {
		struct snapset *set = net_stage(test, 8, 17);
		struct actor *matcher;

		EXPECT_CALL(test, NET_ADD(set, 16), 1);
		EXPECT_CALL(test, NET_DEL(set, 16), 1);
		matcher = actor_start(test, MATCH(set), AT_NTH(POINT(SOUGHT), position));
		EXPECT_CALL(test, NET_ADD(set, 18), 1);
		EXPECT_CALL(test, NET_ADD(set, 17), 1);
		EXPECT_RESULT(test, matcher, 18);
	}
}

static void a_match_reports_where_a_peek_gives_up(struct kunit *test)
{
	struct snapset *set = net_stage(test, 16, 24);
	struct actor *iterator = actor_start(test, COUNT(set), AT(WALKED));
	struct actor *inserter = actor_start(test, NET_ADD(set, 24), AT(LINKED));

	EXPECT_CALL(test, MATCH_PEEK(set), -EBUSY);
	EXPECT_CALL(test, MATCH(set), 24);
	EXPECT_CALL(test, MATCH_PEEK(set), 24);
	EXPECT_RESULT(test, iterator, 2);
	EXPECT_RESULT(test, inserter, 1);
}

static bool delete_beside(void *set, enum snapset_point point, u64 arg)
{
	if (point == SNAPSET_AT_SOUGHT && arg == lead_of(24)) {
		call_now(NET_ADD(set, 24));
		call_now(NET_DEL(set, 24));
	}
	return false;
}

static void a_peek_does_not_restart_for_ever(struct kunit *test)
{
	struct snapset *set = net_stage(test, 16, 24);
	int ret;

	hook_always(delete_beside, set);
	ret = call_now(MATCH_PEEK(set));
	hook_clear();
	KUNIT_EXPECT_EQ(test, ret, -EBUSY);
	KUNIT_EXPECT_FALSE(test, snapset_prefixes_of(set_body(set))->starving);
}

static struct kunit_case cases[] = {
	EACH_KIND(a_split_lets_nothing_through),
	EACH_KIND(a_join_lets_nothing_through),
	EACH_KIND(nor_does_a_split_of_short_prefixes),
	EACH_KIND(a_match_counts_a_pending_deletion),
	EACH_KIND(the_filter_is_read_again_after_a_hit),
	EACH_KIND(a_match_reports_where_a_peek_gives_up),
	EACH_KIND(a_peek_does_not_restart_for_ever),
	{}
};

SNAPSET_SUITE(match, cases);
