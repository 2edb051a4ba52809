// SPDX-License-Identifier: GPL-2.0
/* DRAIN and ACK: what is not acknowledged goes back, whatever ends the consumer. */
#include <signal.h>
#include <sys/wait.h>

#include "shaped.h"

static int drain(int set, uint32_t shape, uint32_t flags)
{
	return call(set, SNAPSET_IOC_DRAIN, &(struct snapset_drain_args){ shape, flags });
}

static int ack(int drained)
{
	return call(drained, SNAPSET_IOC_ACK, NULL);
}

TEST_SHAPES(goes_back_unless_acknowledged, INSERT)
{
	const uint8_t *entries = load(fd, shape, 100, 1);
	int drained = drain(fd, shape, 0);

	EXPECT_TRUE(file_has(dup(drained), shape, entries, 100));
	EXPECT_TRUE(has(fd, shape, NULL, 0));
	close(drained);
	EXPECT_TRUE(has(fd, shape, entries, 100));

	drained = drain(fd, shape, 0);
	EXPECT_EQ(0, ack(drained));
	EXPECT_EQ(0, ack(drained));
	EXPECT_TRUE(file_has(drained, shape, entries, 100));
	EXPECT_TRUE(has(fd, shape, NULL, 0));
}

TEST_F(set, refusals_change_nothing)
{
	int reader = snapset_open_set(self->dev, OURS("test"), SNAPSET_OPEN_RDONLY, 0, 0);
	int writer = snapset_open_set(open(SNAPSET_DEVICE, O_WRONLY), OURS("test"), 0, 0, 0);
	uint64_t *keys = fill(self->fd, 1, 1, 10);

	EXPECT_EQ(-EBADF, drain(reader, 0, 0));
	EXPECT_EQ(-EBADF, drain(writer, 0, 0));
	EXPECT_EQ(-EINVAL, drain(self->fd, 0, 2));
	EXPECT_EQ(-EINVAL, drain(self->fd, 1, 0));
	EXPECT_EQ(-EMEDIUMTYPE, drain(self->fd, COUNTERS, 0));
	EXPECT_EQ(-ENOTTY, ack(self->fd));
	EXPECT_EQ(-ENOTTY, ack(take_all(self->fd)));
	allow_no_more_fds();
	EXPECT_EQ(-EMFILE, drain(self->fd, 0, 0));
	allow_more_fds();
	EXPECT_TRUE(holds(self->fd, keys, 10));
}

TEST_F(set, a_mapping_keeps_the_drain_open)
{
	uint64_t *keys = fill(self->fd, 1, 1, 10);
	int drained = drain(self->fd, 0, 0);
	void *map = mmap(NULL, 1, PROT_READ, MAP_SHARED, drained, 0);

	close(drained);
	EXPECT_TRUE(holds(self->fd, NULL, 0));
	ASSERT_EQ(0, munmap(map, 1));
	EXPECT_TRUE(holds(self->fd, keys, 10));
}

TEST_F(set, killed_consumer)
{
	const size_t count = 5000;
	uint64_t *keys = sequence(0, 1, count);
	int status;

	ASSERT_EQ(0, snapset_assign(self->fd, keys, count));
	if (!fork()) {
		if (drain(self->fd, 0, 0) >= 0 && !info_count(self->fd))
			raise(SIGKILL);
		_exit(1);
	}
	ASSERT_LT(0, wait(&status));
	EXPECT_EQ(SIGKILL, status);
	EXPECT_TRUE(holds(self->fd, keys, count));
}

TEST_F(set, no_limit_stops_the_way_back)
{
	int fd = snapset_open_set(self->dev, OURS("full"), SNAPSET_OPEN_CREATE, variant->kind, 500);
	int drained;

	need_own_module(_metadata);
	fill(fd, 0, 2, 500);
	drained = drain(fd, 0, 0);
	fill(fd, 1, 2, 500);
	ASSERT_EQ(0, set_parameter("max_set_bytes", 1));
	ASSERT_EQ(0, set_parameter("max_retired_bytes", 1024));
	close(drained);
	EXPECT_TRUE(holds(fd, sequence(0, 1, 1000), 1000));
}

/* Otherwise draining, filling and closing in turn would pass every limit without end. */
TEST_F(set, entries_count_until_they_are_acknowledged)
{
	const size_t count = 1000;
	const uint8_t *entries = many_entries(WIDEST, 2 * count);
	const uint8_t *more = entries + count * WIDEST_SIZE;
	int fd = create_shaped(self->dev, variant->kind, WIDEST), drained;
	size_t done;

	need_own_module(_metadata);
	ASSERT_EQ(0, snapset_kv_replace(fd, WIDEST, entries, count, 0));
	drained = drain(fd, WIDEST, 0);
	ASSERT_EQ(0, set_parameter("max_set_bytes", count * WIDEST_SIZE));
	EXPECT_EQ(-ENOMEM, snapset_kv_replace(fd, WIDEST, more, 1, 0));
	ASSERT_EQ(0, ack(drained));
	EXPECT_EQ(0, snapset_kv_replace(fd, WIDEST, more, 1, 0));
	close(drained);

	ASSERT_EQ(0, set_parameter("max_set_bytes", 100 * count * WIDEST_SIZE));
	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", count * 3 / 2 * WIDEST_SIZE));
	ASSERT_EQ(0, snapset_kv_replace(fd, WIDEST, entries, count, 0));
	drained = drain(fd, WIDEST, 0);
	EXPECT_EQ(-ENOMEM,
		  snapset_kv_apply(fd, WIDEST, SNAPSET_OP_PUT, more, count, NULL, NULL, &done));
	close(drained);
	EXPECT_TRUE(has(fd, WIDEST, entries, count + done));
}

TEST_F(set, values_and_lives_merge)
{
	const uint32_t shape = SNAPSET_VALUE_U64 | SNAPSET_EXPIRING;
	const uint64_t old[][3] = { { 1, 10, SNAPSET_FOREVER }, { 2, 20, 5000 }, { 3, 30, 5000 } };
	const uint64_t new[][3] = { { 1, 1, 9000 }, { 2, 2, SNAPSET_FOREVER } };
	int fd = create_shaped(self->dev, variant->kind, shape);

	for (uint32_t flags = 0; flags <= SNAPSET_DRAIN_KEEP_NEWER; flags++) {
		uint64_t got[4][3];
		int drained;

		ASSERT_EQ(0, snapset_kv_replace(fd, shape, old, 3, 0));
		drained = drain(fd, shape, flags);
		ASSERT_EQ(0, snapset_kv_apply(fd, shape, SNAPSET_OP_PUT, new, 2, NULL, NULL, NULL));
		close(drained);
		ASSERT_EQ(sizeof(old),
			  read(snapset_kv_take(fd, shape, NULL, NULL, 0, NULL), got, sizeof(got)));
		EXPECT_EQ(flags ? 1 : 11, got[0][1]);
		EXPECT_EQ(flags ? 2 : 22, got[1][1]);
		EXPECT_EQ(30, got[2][1]);
		EXPECT_TRUE(got[0][2] > 8000 && got[0][2] <= 9000);
		EXPECT_EQ(SNAPSET_FOREVER, got[1][2]);
		EXPECT_TRUE(got[2][2] > 4000 && got[2][2] <= 5000);
	}
}

TEST_SHAPES_ONCE(newer_bytes_stay, PUT)
{
	const uint8_t *newer;
	int drained;

	load(fd, shape, 50, 1);
	drained = drain(fd, shape, (shape & SNAPSET_VALUE_MASK) == SNAPSET_VALUE_U64 ?
				   SNAPSET_DRAIN_KEEP_NEWER : 0);
	newer = load(fd, shape, 50, 2);
	close(drained);
	EXPECT_TRUE(has(fd, shape, newer, 50));
}

static bool count_one(struct worker *worker)
{
	const uint64_t key = worker->steps % 16, one = 1;

	return snapset_kv_update(worker->set, SNAPSET_VALUE_U64, SNAPSET_OP_ADD, &key, &one,
				 NULL) > 0;
}

static uint64_t sum_of(int drained)
{
	uint64_t entry[2], sum = 0;

	while (read(drained, entry, sizeof(entry)) == sizeof(entry))
		sum += entry[1];
	return sum;
}

/* Two drains overlap, and one of them fails each time. */
TEST_F(set, every_count_arrives_once)
{
	int fd = create_shaped(self->dev, variant->kind, SNAPSET_VALUE_U64);
	struct worker counter;
	uint64_t sum = 0;

	start_worker(&counter, count_one, fd, 0);
	for (int round = 0; round < 20 || counter.steps < 100; round++) {
		int failing = drain(fd, SNAPSET_VALUE_U64, 0);
		int good = drain(fd, SNAPSET_VALUE_U64, 0);

		ASSERT_EQ(0, close(failing));
		sum += sum_of(good);
		ASSERT_EQ(0, ack(good));
		close(good);
	}
	ASSERT_TRUE(stop_worker(&counter));
	EXPECT_EQ(counter.steps, sum + sum_of(drain(fd, SNAPSET_VALUE_U64, 0)));
}

TEST_HARNESS_MAIN
