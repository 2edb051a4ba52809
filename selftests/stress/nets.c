// SPDX-License-Identifier: GPL-2.0
/* Longest-prefix match: against a scan of every prefix, and beside writers. */
#include <pthread.h>

#include "ext/net/prefixes.h"
#include "stress.h"

#define ROUTES		(SNAPSET_KEY_NET | SNAPSET_VALUE_U64)
#define TABLE		1500
#define QUERIES		4000
#define SPLITS		20000

struct route {
	struct snapset_net net;
	u64 value;
};

static bool bit_of(const struct snapset_net *net, unsigned int bit)
{
	return net->addr[bit / 8] >> (7 - bit % 8) & 1;
}

static bool covers(const struct snapset_net *outer, const struct snapset_net *inner)
{
	unsigned int bit;

	if (outer->family != inner->family || outer->length > inner->length)
		return false;
	for (bit = 0; bit < outer->length; bit++)
		if (bit_of(outer, bit) != bit_of(inner, bit))
			return false;
	return true;
}

/* Random in all its bytes, but for a start that it shares with one of @count routes. */
static struct snapset_net random_net(const struct route *near, size_t count)
{
	struct snapset_net net = { .family = random() % 2 ? SNAPSET_IPV4 : SNAPSET_IPV6 };
	unsigned int i;

	for (i = 0; i < sizeof(net.addr); i++)
		net.addr[i] = random();
	if (count) {
		near += random() % count;
		net.family = near->net.family;
		memcpy(net.addr, near->net.addr, random() % (net.family == SNAPSET_IPV4 ? 5 : 17));
	}
	net.length = net.family == SNAPSET_IPV4 ? 32 : 128;
	return net;
}

static int update(struct snapset *set, u32 op, const struct route *route)
{
	return snapset_kv_update(set, ROUTES, op, &route->net, &route->value, NULL, GFP_KERNEL);
}

static void check_matches(struct snapset *set, const struct route *routes, size_t count)
{
	unsigned int query, bit, hits = 0;
	size_t i;

	for (query = 0; query < QUERIES; query++) {
		struct snapset_net net = random_net(routes, query % 8 ? count : 0);
		const struct route *best = NULL;
		struct route found;

		if (query % 5 == 0)
			net.length = random() % (net.length + 1);
		for (i = 0; i < count; i++)
			if (covers(&routes[i].net, &net) &&
			    (!best || routes[i].net.length > best->net.length))
				best = &routes[i];
		CHECK((query % 2 ? snapset_match : snapset_match_peek)(set, ROUTES, &net, &found) ==
		      !!best);
		if (!best)
			continue;
		hits++;
		CHECK(found.value == best->value && found.net.length == best->net.length);
		CHECK(covers(&found.net, &net));
		for (bit = found.net.length; bit < 128; bit++)
			CHECK(!bit_of(&found.net, bit));
	}
	CHECK(hits > QUERIES / 10 && hits < QUERIES);
}

static void check_order(struct snapset *set, size_t count)
{
	struct snapset_view *view = snapset_kv_snapshot(set, ROUTES, NULL, NULL, 0);
	size_t i;

	CHECK(!IS_ERR(view) && view->count == count);
	for (i = 1; i < count; i++) {
		const struct snapset_net *a = snapset_view_key(view, i - 1);
		const struct snapset_net *b = snapset_view_key(view, i);

		CHECK((a->family - b->family ?: memcmp(a->addr, b->addr, sizeof(a->addr)) ?:
		       a->length - b->length) < 0);
	}
	snapset_view_free(view);
}

void test_match(u32 kind)
{
	struct snapset *set = must_create_kv(ROUTES, kind);
	static struct route routes[TABLE], copy[TABLE];
	size_t count = 0;

	srandom(kind);
	while (count < TABLE) {
		struct route *route = &routes[count];

		*route = (struct route){ random_net(routes, count % 2 ? count : 0), count };
		route->net.length = 7 + random() % (route->net.length - 6);
		count += update(set, SNAPSET_OP_INSERT, route) == SNAPSET_ADDED;
	}
	check_matches(set, routes, count);
	check_order(set, count);

	while (count > TABLE / 2)
		CHECK(update(set, SNAPSET_OP_DELETE, &routes[--count]) == 1);
	check_matches(set, routes, count);

	memcpy(copy, routes, sizeof(copy));
	CHECK(!snapset_kv_replace(set, ROUTES, copy, TABLE, NULL));
	check_matches(set, routes, TABLE);
	snapset_put(set);
}

void test_bad_nets(u32 kind)
{
	const struct route all = { { {}, SNAPSET_IPV6, 0 }, 7 };
	struct route bad[] = {
		{ { {}, 0, 0 } },
		{ { {}, SNAPSET_IPV4, 33 } },
		{ { {}, SNAPSET_IPV6, 129 } },
		{ { { [10] = 0xff, 0xff, 192, 0, 2, 7 }, SNAPSET_IPV6, 128 } },
	};
	struct snapset *set = must_create_kv(ROUTES, kind), *plain = must_create(kind, 0);
	unsigned int i, done;

	CHECK(update(set, SNAPSET_OP_INSERT, &all) == SNAPSET_ADDED);
	for (i = 0; i < ARRAY_SIZE(bad); i++) {
		CHECK(update(set, SNAPSET_OP_PUT, &bad[i]) == -EINVAL);
		CHECK(update(set, SNAPSET_OP_DELETE, &bad[i]) == -EINVAL);
		CHECK(snapset_kv_lookup(set, ROUTES, &bad[i], NULL) == -EINVAL);
		CHECK(snapset_kv_peek(set, ROUTES, &bad[i], NULL) == -EINVAL);
		CHECK(snapset_apply(set, SNAPSET_OP_PUT, (u64 *)&bad[i], NULL, NULL, 1, &done) ==
		      -EINVAL && !done);
		CHECK(snapset_kv_snapshot(set, ROUTES, &bad[i], NULL, 0) == ERR_PTR(-EINVAL));
		CHECK(snapset_kv_replace(set, ROUTES, &bad[i], 1, NULL) == -EINVAL);
		/* A packet may claim the last as its source. */
		CHECK(snapset_match(set, ROUTES, &bad[i].net, NULL) == (i == 3 ? 1 : -EINVAL));
	}
	CHECK(stats_of(set).count == 1);
	CHECK(snapset_match(plain, 0, &all.net, NULL) == -EMEDIUMTYPE);
	CHECK(snapset_match(set, SNAPSET_KEY_NET, &all.net, NULL) == -EMEDIUMTYPE);
	snapset_put(plain);
	snapset_put(set);
}

static unsigned long filter_bits(struct snapset *set, unsigned long *used)
{
	const struct snapset_filter *filter;

	snapset_core_flush();
	filter = snapset_prefixes_of(set->body)->filter;
	*used = atomic_long_read(&filter->used);
	return BIT(64 - filter->shift);
}

/* Addresses that come and go, as a firewall adds them, must not fill the filter for good. */
void test_filter_follows(u32 kind)
{
	struct snapset *set = must_create_kv(ROUTES, kind);
	unsigned long i, used, grown;
	struct route route;

	for (srandom(1), i = 0; i < 4000; i++) {
		route.net = random_net(NULL, 0);
		CHECK(update(set, SNAPSET_OP_INSERT, &route) == SNAPSET_ADDED);
	}
	grown = filter_bits(set, &used);
	CHECK(used > 3000 && used <= grown / 16);

	for (srandom(1), i = 0; i < 30000; i++) {
		route.net = random_net(NULL, 0);
		CHECK(update(set, SNAPSET_OP_INSERT, &route) == (i >= 4000));
		CHECK(update(set, SNAPSET_OP_DELETE, &route) == 1);
	}
	CHECK(filter_bits(set, &used) < grown && used < 1000);
	snapset_put(set);
}

static const struct route halves[] = {
	{ { { 10, 1 }, SNAPSET_IPV4, 16 }, 16 },
	{ { { 10, 1, 2 }, SNAPSET_IPV4, 24 }, 24 },
};

static bool splitting;

static void *split_and_join(void *set)
{
	unsigned int i;

	shim_thread_enter();
	for (i = 0; i < SPLITS; i++) {
		CHECK(update(set, SNAPSET_OP_INSERT, &halves[!(i % 2)]) == SNAPSET_ADDED);
		CHECK(update(set, SNAPSET_OP_DELETE, &halves[i % 2]) == 1);
	}
	WRITE_ONCE(splitting, false);
	shim_thread_exit();
	return NULL;
}

void test_always_covered(u32 kind)
{
	const struct snapset_net address = { { 10, 1, 2, 3 }, SNAPSET_IPV4, 32 };
	struct snapset *set = must_create_kv(ROUTES, kind);
	struct route found;
	pthread_t writer;

	CHECK(update(set, SNAPSET_OP_INSERT, &halves[0]) == SNAPSET_ADDED);
	splitting = true;
	CHECK(!pthread_create(&writer, NULL, split_and_join, set));
	do {
		CHECK(snapset_match(set, ROUTES, &address, &found) == 1);
		CHECK(found.value == found.net.length);
	} while (READ_ONCE(splitting));
	pthread_join(writer, NULL);
	snapset_put(set);
}

static unsigned int spoiled;

/* Spoil each try of a match, for as long as deletions are not asked to give way. */
static void spoil(struct snapset *set)
{
	if (READ_ONCE(snapset_prefixes_of(set->body)->starving))
		return;
	spoiled++;
	CHECK(snapset_kv_update(set, ROUTES, SNAPSET_OP_INSERT, &halves[1], NULL, NULL,
				GFP_ATOMIC) == 1);
	CHECK(snapset_kv_update(set, ROUTES, SNAPSET_OP_DELETE, &halves[1], NULL, NULL,
				GFP_ATOMIC) == 1);
	at_point(SNAPSET_AT_OBSERVED, spoil, set);
}

void test_match_is_not_starved(u32 kind)
{
	struct snapset *set = must_create_kv(ROUTES, kind);
	struct snapset_prefixes *prefixes = snapset_prefixes_of(set->body);

	CHECK(update(set, SNAPSET_OP_INSERT, &halves[0]) == SNAPSET_ADDED);
	spoiled = 0;
	at_point(SNAPSET_AT_OBSERVED, spoil, set);
	CHECK(snapset_match(set, ROUTES, &halves[1].net, NULL) == 1);
	CHECK(spoiled == 3 && !prefixes->starving);

	/* A deletion waits out a match that has stalled, and spares the next one that. */
	prefixes->starving = true;
	CHECK(update(set, SNAPSET_OP_DELETE, &halves[0]) == 1 && !prefixes->starving);
	snapset_put(set);
}
