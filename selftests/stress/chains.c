// SPDX-License-Identifier: GPL-2.0
/* Chains and feeds: when they start and end, and what they give over many rounds. */
#include "api/shape.h"
#include "stress.h"

#define KEYS		3000
#define ROUNDS		120

static void list(struct snapset *set, u32 count, unsigned int times)
{
	while (times--)
		check_filled(whole(set), count);
}

static size_t kept(void)
{
	struct snapset_usage usage;

	snapset_read_usage(&usage);
	return usage.chain_bytes;
}

static void fire_timer(struct snapset *set)
{
	queue_work(NULL, &snapset_features(set->body)->chain.idle.work);
	flush_workqueue(NULL);
}

void test_chain_life(u32 kind)
{
	struct snapset *set = must_create(kind, 0);

	snapset_limits.chain_bytes = SZ_1M;
	fill(set, 0, KEYS, GFP_KERNEL);

	/* Neither rare snapshots nor ranges start one. */
	list(set, KEYS, 1);
	shim_ticks += 10 * HZ;
	snapset_view_free(snapset_snapshot(set, 1, U64_MAX, 0));
	list(set, KEYS, 1);
	CHECK(!kept());

	list(set, KEYS, 3);
	CHECK(stats_of(set).chained == 2 && !stats_of(set).joins);
	CHECK(kept() >= KEYS * 2 * sizeof(u64) && kept() == stats_of(set).chain_bytes);
	fire_timer(set);
	CHECK(!kept() && !rcu_access_pointer(rcu_access_pointer(set->body)->collector));

	/* Past the limit, they walk. */
	list(set, KEYS, 1);
	snapset_limits.chain_bytes = KEYS;
	list(set, KEYS, 3);
	CHECK(stats_of(set).chained == 3 && !kept());

	/* More reports than a walk is worth end it, and for a while no other is tried. */
	snapset_limits.chain_bytes = SZ_32M;
	list(set, KEYS, 1);
	fill(set, KEYS, 20 * KEYS, GFP_KERNEL);
	list(set, 20 * KEYS, 8);
	CHECK(stats_of(set).chained == 3 && !stats_of(set).restarts && !kept());
	list(set, 20 * KEYS, 2);
	CHECK(stats_of(set).chained == 4);
	snapset_put(set);
}

void test_chain_without_memory(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	struct snapset_view *view;
	unsigned int from = 1;

	snapset_limits.chain_bytes = SZ_1M;
	for (;; from++) {
		fill(set, from - 1, from, GFP_KERNEL);
		list(set, from, 2);
		CHECK(snapset_delete(set, filler(0), GFP_KERNEL));
		fill(set, 0, 1, GFP_KERNEL);
		shim_fail_from = from;
		view = whole(set);
		shim_fail_from = 0;
		if (!IS_ERR(view))
			break;
		CHECK(view == ERR_PTR(-ENOMEM));
	}
	check_filled(view, from);
	CHECK(from > 5);
	snapset_put(set);
}

/* An entry for each key, where 0 is absent. The last word of a key is its number. */
static u64 truth[KEYS], mirror[KEYS];

static const void *key_for(u32 shape, unsigned int n, u64 key[2])
{
	key[0] = shape & SNAPSET_KEY_MASK ? n / 8 : n;
	key[1] = n;
	snapset_entry_export(shape & SNAPSET_KEY_MASK, key, 0);
	return key;
}

static unsigned int number_at(const struct snapset_view *view, size_t i)
{
	const u64 *key = snapset_view_key(view, i);

	return view->shape & SNAPSET_KEY_MASK ? be64_to_cpu(key[1]) : key[0];
}

static u64 value_at(const struct snapset_view *view, size_t i)
{
	return view->shape ? *(const u64 *)snapset_view_value(view, i) : 1;
}

static void change_some(struct snapset *set, unsigned int count)
{
	while (count--) {
		unsigned int n = random() % KEYS;
		u64 key[2], value = random() % (set->shape ? 3 : 2);
		u32 op = !value ? SNAPSET_OP_DELETE :
			 set->shape ? SNAPSET_OP_PUT : SNAPSET_OP_INSERT;

		CHECK(snapset_kv_update(set, set->shape, op, key_for(set->shape, n, key), &value,
					NULL, GFP_KERNEL) >= 0);
		truth[n] = value;
	}
}

static void check_range(struct snapset *set, unsigned int first, unsigned int last)
{
	struct snapset_view *view, *counted;
	u64 low[2], high[2];
	size_t i = 0;

	key_for(set->shape, first, low);
	key_for(set->shape, last, high);
	view = snapset_kv_snapshot(set, set->shape, low, high, 0);
	counted = snapset_kv_snapshot(set, set->shape, low, high, SNAPSET_SNAPSHOT_COUNT_ONLY);
	CHECK(!IS_ERR(view) && !IS_ERR(counted));
	for (; first <= last; i += !!truth[first++])
		CHECK(!truth[first] || (i < view->count && number_at(view, i) == first &&
					value_at(view, i) == truth[first]));
	CHECK(view->count == i && counted->count == i);
	snapset_view_free(view);
	snapset_view_free(counted);
}

static void catch_up(struct snapset_feed *feed)
{
	struct snapset_view *view = snapset_feed_read(feed);
	size_t i;

	CHECK(!IS_ERR(view));
	for (i = 0; i < view->count; i++) {
		unsigned int n = number_at(view, i);

		CHECK(!i || n > number_at(view, i - 1));
		CHECK(mirror[n] != truth[n] && value_at(view, i) == (truth[n] ?: mirror[n]));
		CHECK(view->changes[i] == (!mirror[n] ? SNAPSET_ADDED :
					   truth[n] ? SNAPSET_CHANGED : SNAPSET_REMOVED));
		mirror[n] = truth[n];
	}
	CHECK(!memcmp(mirror, truth, sizeof(truth)) && !snapset_feed_ready(feed));
	snapset_view_free(view);
}

static void follow(u32 shape, u32 kind)
{
	struct snapset *set = must_create_kv(shape, kind);
	struct snapset_feed *feed = snapset_feed_open(set);
	unsigned int round;

	memset(truth, 0, sizeof(truth));
	memset(mirror, 0, sizeof(mirror));
	for (round = 0; round < ROUNDS; round++) {
		unsigned int first = random() % KEYS;

		/* A few times, more than a chain has room for, or a replace. */
		change_some(set, round % 50 == 0 ? 10 * KEYS : random() % 100);
		if (round % 50 == 40) {
			CHECK(!snapset_kv_replace(set, shape, NULL, 0, NULL));
			memset(truth, 0, sizeof(truth));
		}
		if (random() % 2)
			check_range(set, first, first + random() % (KEYS - first));
		if (round % 50 < 30 || random() % 4 == 0)
			catch_up(feed);
	}
	CHECK(stats_of(set).chained > ROUNDS);
	snapset_feed_close(feed);
	snapset_put(set);
}

void test_feed_mirror(u32 kind)
{
	snapset_limits.chain_bytes = SZ_32M;
	srandom(kind);
	follow(0, kind);
	follow(SNAPSET_VALUE_U64, kind);
	follow(SNAPSET_KEY_BYTES(16) | SNAPSET_VALUE_U64, kind);
}

static size_t changes(struct snapset_feed *feed)
{
	struct snapset_view *view = snapset_feed_read(feed);
	size_t count;

	CHECK(!IS_ERR(view));
	count = view->count;
	snapset_view_free(view);
	return count;
}

void test_feed_limits(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	struct snapset_feed *feed = snapset_feed_open(set);
	struct snapset_usage usage;

	fill(set, 0, KEYS, GFP_KERNEL);
	CHECK(changes(feed) == KEYS);
	snapset_read_usage(&usage);
	CHECK(usage.view_bytes >= KEYS * 2 * sizeof(u64));

	/* It needs no room among the chains, and its own outlasts the timer. */
	fire_timer(set);
	CHECK(!snapset_feed_ready(feed) && !changes(feed) && stats_of(set).chained == 1);
	snapset_view_free(snapset_snapshot(set, 0, 1, 0));
	CHECK(!snapset_feed_ready(feed) && !kept());

	/* A read that fails loses nothing, and leaves nothing that nobody pays for. */
	fill(set, KEYS, 2 * KEYS, GFP_KERNEL);
	snapset_limits.view_bytes = usage.view_bytes;
	CHECK(snapset_feed_read(feed) == ERR_PTR(-ENOBUFS) && snapset_feed_ready(feed));
	CHECK(!snapset_features(set->body)->chain.kept);
	snapset_limits.view_bytes = SZ_32M;
	CHECK(changes(feed) == KEYS);

	snapset_feed_close(feed);
	CHECK(!snapset_features(set->body)->chain.kept);
	snapset_put(set);
}

/* Even while a stalled iterator keeps the old contents, and with them the feed's collector. */
void test_replace_wakes_feeds(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	struct snapset_feed *feed = snapset_feed_open(set);
	struct wait_queue_head *queue = snapset_feed_queue(feed);
	struct snapset_body *old = snapset_get_body(set);

	CHECK(!changes(feed));
	queue->waiting = 1;
	CHECK(!snapset_replace(set, NULL, 0, NULL));
	flush_workqueue(NULL);
	CHECK(queue->wakes == 1 && snapset_feed_ready(feed));
	snapset_body_put(old);
	snapset_feed_close(feed);
	snapset_put(set);
}

void test_range_revives_no_chain(u32 kind)
{
	struct snapset *set = must_create(kind, 0);

	snapset_limits.chain_bytes = SZ_1M;
	list(set, 0, 2);
	at_point(SNAPSET_AT_ENTERED, fire_timer, set);
	check_filled(snapset_snapshot(set, 0, 1, 0), 0);
	CHECK(stats_of(set).chained == 1 && !kept());
	snapset_put(set);
}

/* With the overdraft taken, there is working memory for a walk, but not for a chain too. */
void test_chain_needs_no_overdraft(u32 kind)
{
	struct snapset_account *account = snapset_current_account(SNAPSET_FOR_SNAPSHOT);
	struct snapset *set = must_create(kind, 0);
	unsigned long start = jiffies;
	int i;

	snapset_limits.chain_bytes = SZ_1M;
	snapset_limits.work_bytes = SZ_64K;
	fill(set, 0, KEYS, GFP_KERNEL);
	account->overdrawn = 1;
	for (i = 0; i < 2; i++) {
		struct snapset_view *view;

		view = snapset_snapshot(set, 0, U64_MAX, SNAPSET_SNAPSHOT_UNSORTED);
		CHECK(!IS_ERR(view) && view->count == KEYS);
		snapset_view_free(view);
	}
	CHECK(jiffies - start == 1 && !kept());
	account->overdrawn = 0;
	snapset_put(set);
}
