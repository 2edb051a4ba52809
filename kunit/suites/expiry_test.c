// SPDX-License-Identifier: GPL-2.0
/*
 * Renewals against the sweeper's deletion of one key. Lives are so long that the real
 * sweeper sleeps on, and an actor plays it at a time between the old life and the new.
 */
#include "api/shape.h"
#include "support/map.h"

#define LEASES		(SNAPSET_VALUE_U64 | SNAPSET_EXPIRING)
#define OLD_LIFE	100000
#define SWEEP_TIME	200000
#define NEW_LIFE	300000

static int call_lease(struct call *call)
{
	int ret = snapset_kv_update_timeout(call->set, LEASES, call->op, &call->key, &call->value,
					    &call->old, call->last, GFP_KERNEL);

	return ret < 0 ? ret : OUTCOME(ret, call->old);
}

static int call_expire(struct call *call)
{
	return snapset_expire_key(snapset_features(call->data)->expiry, snapset_key_at(&call->key),
				  snapset_deadline(SWEEP_TIME, 0));
}

static int call_replace(struct call *call)
{
	return snapset_kv_replace(call->set, LEASES, NULL, 0, &call->view);
}

#define LEASE(set, name, new, life) \
	((struct call){ call_lease, set, A, life, .op = SNAPSET_OP_##name, .value = new })
#define LOOK(set)	LEASE(set, LOOKUP, 0, 0)
#define EXPIRE(body)	((struct call){ call_expire, .key = A, .data = body })

static struct snapset *overdue(struct kunit *test)
{
	struct snapset *set = case_set_kv(test, LEASES, case_kind(test));

	EXPECT_CALL(test, LEASE(set, INSERT, 10, OLD_LIFE), ADDED);
	return set;
}

static void a_renewal_before_the_mark_wins(struct kunit *test)
{
	struct snapset *set = overdue(test);
	struct actor *sweeper = actor_start(test, EXPIRE(set_body(set)), AT(OBSERVED));

	EXPECT_CALL(test, LEASE(set, RENEW, 20, NEW_LIFE), CHANGED(10));
	EXPECT_RESULT(test, sweeper, false);
	EXPECT_CALL(test, LOOK(set), FOUND(10));
}

static void a_renewal_after_the_mark_adds_the_key_again(struct kunit *test)
{
	struct snapset *set = overdue(test);
	struct actor *renewer = actor_start(test, LEASE(set, RENEW, 20, NEW_LIFE), AT(OBSERVED));
	struct actor *sweeper = actor_start(test, EXPIRE(set_body(set)), AT(MARKED));

	EXPECT_RESULT(test, renewer, ADDED);
	EXPECT_RESULT(test, sweeper, true);
	EXPECT_CALL(test, EXPIRE(set_body(set)), false);
	EXPECT_CALL(test, LOOK(set), FOUND(20));
}

static void an_add_that_keeps_the_life_does_not_save_the_key(struct kunit *test)
{
	struct snapset *set = overdue(test);
	struct actor *sweeper = actor_start(test, EXPIRE(set_body(set)), AT(OBSERVED));

	EXPECT_CALL(test, LEASE(set, ADD, 5, 0), CHANGED(10));
	EXPECT_RESULT(test, sweeper, true);
	EXPECT_CALL(test, LOOK(set), ABSENT);
}

/* A drain reads the old body as if nothing could change it. */
static void a_drained_body_is_swept_no_more(struct kunit *test)
{
	struct snapset *set = overdue(test);
	struct snapset_body *body = set_body(set);
	struct actor *drainer = actor_start(test, (struct call){ call_replace, set }, AT(REPLACED));
	struct snapset_view *view;

	EXPECT_CALL(test, EXPIRE(body), false);
	view = actor_view(test, drainer);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, view);
	KUNIT_EXPECT_EQ(test, view->count, 1);
	snapset_view_free(view);
}

/* Or the sweeper could queue a rehash behind the back of snapset_core_exit(). */
static void nor_is_that_of_a_set_that_has_ended(struct kunit *test)
{
	struct snapset *set = set_make_kv(test, LEASES, case_kind(test));
	struct snapset_body *body = snapset_get_body(set);

	EXPECT_CALL(test, LEASE(set, INSERT, 10, OLD_LIFE), ADDED);
	snapset_put(set);
	EXPECT_CALL(test, EXPIRE(body), false);
	snapset_body_put(body);
}

/* What an error path leaks is found by kmemleak, and by the counters at the unload. */
static void a_replace_fails_cleanly_at_each_allocation(struct kunit *test)
{
	const u32 shape = SNAPSET_KEY_NET | SNAPSET_EXPIRING;
	struct snapset *set = case_set_kv(test, shape, case_kind(test));
	const struct snapset_net net = { { 10 }, SNAPSET_IPV4, 8 };
	bool failed = true;

	for (unsigned int nth = 0; failed; nth++) {
		u64 entry[] = { 0, 0, 0, OLD_LIFE };
		struct snapset_view *old = NULL;
		int err;

		memcpy(entry, &net, sizeof(net));
		fail_allocs_from(nth);
		err = snapset_kv_replace(set, shape, entry, 1, &old);
		failed = fail_allocs_end();
		snapset_view_free(old);
		KUNIT_EXPECT_EQ(test, err, failed ? -ENOMEM : 0);
		KUNIT_EXPECT_EQ(test, snapset_match(set, shape, &net, NULL), !failed);
	}
}

static struct kunit_case cases[] = {
	EACH_KIND(a_renewal_before_the_mark_wins),
	EACH_KIND(a_renewal_after_the_mark_adds_the_key_again),
	EACH_KIND(an_add_that_keeps_the_life_does_not_save_the_key),
	EACH_KIND(a_drained_body_is_swept_no_more),
	EACH_KIND(nor_is_that_of_a_set_that_has_ended),
	EACH_KIND(a_replace_fails_cleanly_at_each_allocation),
	{}
};

SNAPSET_SUITE(expiry, cases);
