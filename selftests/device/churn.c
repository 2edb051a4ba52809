// SPDX-License-Identifier: GPL-2.0
/* Snapshots of a changing set, checked for states that never existed. */
#include "fixture.h"
#include "window.h"

/* Each test goes on until this many of its snapshots have overlapped updates. */
#define OVERLAPS	60

enum sort { WHOLE, UNSORTED, RANGE, COUNT, RANGE_COUNT, NR_SORTS };

static struct churn churn;
static atomic_uint overlaps;

static uint64_t random_key(void)
{
	return random() * SCATTER;
}

/* Not through the library, which would hide an EINTR. */
static bool check_one(int set, enum sort sort)
{
	struct snapset_snapshot arg = { .last = UINT64_MAX };
	uint64_t keys[MAX_LIVE_KEYS + 1];
	struct listing listing;
	int fd;

	if (sort == RANGE || sort == RANGE_COUNT) {
		arg.first = random_key() / 2;
		arg.last = arg.first + (random_key() >> (1 + random() % 6));
	}
	if (sort == UNSORTED)
		arg.flags = SNAPSET_SNAPSHOT_UNSORTED;
	if (sort == COUNT || sort == RANGE_COUNT)
		arg.flags = SNAPSET_SNAPSHOT_COUNT_ONLY;

	listing_begin(&listing, &churn, arg.first, arg.last);
	fd = call(set, SNAPSET_IOC_SNAPSHOT, &arg);
	overlaps += listing_end(&listing, &churn);
	require(fd >= 0, "take a snapshot");

	listing.count = arg.count;
	if (!(arg.flags & SNAPSET_SNAPSHOT_COUNT_ONLY)) {
		ssize_t bytes = read(fd, keys, sizeof(keys));

		close(fd);
		if (bytes < 0 || (uint64_t)bytes != arg.count * sizeof(*keys))
			return false;
		if (sort == UNSORTED)
			sort_keys(keys, arg.count);
		listing.keys = keys;
	}
	return listing_existed(&listing);
}

static bool check_step(struct worker *worker)
{
	return check_one(worker->set, worker->id == NR_SORTS ? random() % NR_SORTS : worker->id);
}

/* Runs @count iterators beside the writers. NR_SORTS means a mixture. */
static void iterate(struct __test_metadata *_metadata, int set, enum sort sort, int count)
{
	struct worker iterators[3];
	bool failed = false;

	window_start(&churn, set);
	for (int i = 0; i < count; i++)
		start_worker(&iterators[i], check_step, set, sort);
	while (overlaps < OVERLAPS * count && !failed) {
		usleep(10000);
		for (int i = 0; i < count; i++)
			failed |= iterators[i].failed;
	}
	for (int i = 0; i < count; i++)
		EXPECT_TRUE(stop_worker(&iterators[i]));
	EXPECT_TRUE(window_stop(&churn));
}

TEST_F(set, whole)
{
	iterate(_metadata, self->fd, WHOLE, 1);
}

TEST_F(set, range)
{
	iterate(_metadata, self->fd, RANGE, 1);
}

TEST_F(set, count)
{
	iterate(_metadata, self->fd, COUNT, 1);
}

TEST_F(set, all_sorts_at_once)
{
	iterate(_metadata, self->fd, NR_SORTS, 3);
}

/* A walk leaves its read-side section every 4096 keys, and has to find its place again. */
TEST_F(set, walks_that_pause)
{
	window_keys = MAX_WINDOW_KEYS;
	iterate(_metadata, self->fd, WHOLE, 1);
}

TEST_F(set, with_no_memory_to_spare)
{
	need_own_module(_metadata);
	ASSERT_EQ(0, set_parameter("max_work_bytes", 1));
	ASSERT_EQ(0, set_parameter("max_log_bytes", 1));
	iterate(_metadata, self->fd, NR_SORTS, 2);
}

TEST_F(set, under_a_stream_of_signals)
{
	window_start(&churn, self->fd);
	signal_every(1000);
	while (overlaps < OVERLAPS / 3 || signals_seen() < 50)
		ASSERT_TRUE(check_one(self->fd, WHOLE));
	signal_every(0);
	EXPECT_TRUE(window_stop(&churn));
}

/* A listing glued together from two instants is what the checks must catch. */
TEST_F(set, torn_listing_is_caught)
{
	uint64_t keys[2 * MAX_LIVE_KEYS];
	struct listing listing;
	ssize_t low, high;
	unsigned long start;

	window_start(&churn, self->fd);
	listing_begin(&listing, &churn, 0, UINT64_MAX);
	low = read(snapset_take(self->fd, 0, INT64_MAX, 0), keys, sizeof(keys) / 2);
	start = churn.writers[0].steps;
	while (churn.writers[0].steps < start + 100 && !churn.writers[0].failed)
		usleep(1000);
	ASSERT_LT(0, low);
	high = read(snapset_take(self->fd, 1ULL << 63, UINT64_MAX, 0), (char *)keys + low,
		    sizeof(keys) / 2);
	ASSERT_LT(0, high);
	listing_end(&listing, &churn);

	listing.keys = keys;
	listing.count = (low + high) / sizeof(*keys);
	EXPECT_FALSE(listing_existed(&listing));
	EXPECT_TRUE(window_stop(&churn));
}

TEST_HARNESS_MAIN
