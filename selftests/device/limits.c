// SPDX-License-Identifier: GPL-2.0
/* The module's limits: a prompt error past each, and recovery afterwards. */
#include <sys/stat.h>

#include "shaped.h"

#define CREATE	SNAPSET_OPEN_CREATE
#define CGROUPS	"/sys/fs/cgroup"
#define GROUP	CGROUPS "/" OURS("snapset")

static uint32_t limit_met(int set)
{
	uint32_t limit = -1;

	require(!call(set, SNAPSET_IOC_LIMIT, &limit), "ask for the limit");
	return limit;
}

TEST_F(set, each_refusal_names_its_limit)
{
	const uint8_t *entries = many_entries(WIDEST, 1000);
	int fd = create_shaped(self->dev, variant->kind, WIDEST);

	EXPECT_EQ(SNAPSET_LIMIT_NONE, limit_met(fd));
	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", 100 * WIDEST_SIZE));
	EXPECT_EQ(-ENOMEM,
		  snapset_kv_apply(fd, WIDEST, SNAPSET_OP_PUT, entries, 1000, NULL, NULL, NULL));
	EXPECT_EQ(SNAPSET_LIMIT_SNAPSHOT_BYTES, limit_met(fd));

	ASSERT_EQ(0, set_parameter("max_set_bytes", 1));
	EXPECT_EQ(-ENOMEM, snapset_kv_replace(fd, WIDEST, entries, 1, 0));
	EXPECT_EQ(SNAPSET_LIMIT_SET_BYTES, limit_met(fd));
	EXPECT_EQ(-ENOMEM, snapset_add(self->fd, 1));
	EXPECT_EQ(SNAPSET_LIMIT_SET_BYTES, limit_met(self->fd));

	EXPECT_EQ(-ENOMEM, snapset_assign(self->fd, BAD_POINTER, 1 << 28));
	EXPECT_EQ(SNAPSET_LIMIT_REPLACE_BYTES, limit_met(self->fd));
}

TEST_F(set, parameters_refuse_nonsense)
{
	for (size_t i = 0; i < ARRAY_SIZE(limit_names); i++) {
		EXPECT_EQ(-EINVAL, set_parameter(limit_names[i], 0));
		EXPECT_EQ(self->limits[i], get_parameter(limit_names[i]));
	}
	EXPECT_EQ(-EINVAL, write_file(PARAMETERS "/max_sets", "-1"));
	EXPECT_EQ(-EINVAL, write_file(PARAMETERS "/max_sets", "many"));
	EXPECT_EQ(-ERANGE, write_file(PARAMETERS "/max_sets", "18446744073709551616"));
}

TEST_F(set, max_sets)
{
	ASSERT_EQ(0, set_parameter("max_sets", 3));
	EXPECT_LE(0, snapset_open_set(self->dev, OURS("third"), CREATE, variant->kind, 0));
	EXPECT_EQ(-ENOSPC, snapset_open_set(self->dev, OURS("fourth"), CREATE, variant->kind, 0));
	EXPECT_LE(0, snapset_open_set(self->dev, OURS("third"), CREATE, variant->kind, 0));

	ASSERT_EQ(0, snapset_unlink(self->dev, OURS("test")));
	EXPECT_EQ(-ENOSPC, snapset_open_set(self->dev, OURS("fourth"), CREATE, variant->kind, 0));
	close(self->fd);
	EXPECT_LE(0, snapset_open_set(self->dev, OURS("fourth"), CREATE, variant->kind, 0));
}

TEST_F(set, max_keys)
{
	int fd;

	ASSERT_EQ(0, set_parameter("max_keys", 5));
	fd = snapset_open_set(self->dev, OURS("new"), CREATE, variant->kind, 0);
	fill(fd, 0, 1, 5);
	EXPECT_EQ(-ENOSPC, snapset_add(fd, 5));
	EXPECT_TRUE(holds(self->fd, fill(self->fd, 0, 1, 6), 6));
}

TEST_F(set, max_set_bytes)
{
	const size_t count = 100000;
	uint64_t *keys = sequence(0, SCATTER, count);
	size_t done;

	ASSERT_EQ(0, set_parameter("max_set_bytes", usage("set_bytes") + 100000));
	ASSERT_EQ(-ENOMEM, snapset_apply(self->fd, SNAPSET_OP_INSERT, keys, count, NULL, &done));
	ASSERT_LT(0, done);
	EXPECT_EQ(-ENOMEM, snapset_assign(self->fd, sequence(0, 1, count), count));
	sort_keys(keys, done);
	EXPECT_TRUE(holds(self->fd, keys, done));

	/* Whatever frees memory works at any limit. */
	ASSERT_EQ(0, set_parameter("max_set_bytes", 1));
	EXPECT_EQ(0, snapset_add(self->fd, keys[0]));
	EXPECT_EQ(0, snapset_apply(self->fd, SNAPSET_OP_DELETE, keys, done / 2, NULL, NULL));
	EXPECT_TRUE(holds(self->fd, keys + done / 2, done - done / 2));
	EXPECT_EQ(0, snapset_assign(self->fd, NULL, 0));
	EXPECT_TRUE(holds(self->fd, NULL, 0));
}

TEST_F(set, max_set_bytes_covers_keys_and_values)
{
	const size_t count = 1000, room = 100000;
	const uint8_t *entries = many_entries(WIDEST, count);
	int fd = create_shaped(self->dev, variant->kind, WIDEST);
	struct snapset_info info;
	size_t done;

	ASSERT_EQ(0, snapset_kv_replace(fd, WIDEST, entries, count, 0));
	ASSERT_EQ(0, snapset_get_info(fd, &info));
	EXPECT_LE(count * WIDEST_SIZE, info.bytes);
	EXPECT_LE(count * WIDEST_SIZE, usage("set_bytes"));

	/* An overwrite gives back what it takes. */
	ASSERT_EQ(0,
		  snapset_kv_apply(fd, WIDEST, SNAPSET_OP_PUT, entries, count, NULL, NULL, NULL));
	EXPECT_GT(info.bytes + count * SNAPSET_VALUE_MAX / 4, read_field(SHAPED_STATS, "bytes"));
	ASSERT_EQ(0, snapset_kv_replace(fd, WIDEST, NULL, 0, 0));

	/* The old contents count until a worker has freed them. */
	while (usage("set_bytes") > room)
		usleep(10000);
	ASSERT_EQ(0, set_parameter("max_set_bytes", usage("set_bytes") + room));
	EXPECT_EQ(-ENOMEM, snapset_kv_replace(fd, WIDEST, entries, count, 0));
	ASSERT_EQ(-ENOMEM,
		  snapset_kv_apply(fd, WIDEST, SNAPSET_OP_PUT, entries, count, NULL, NULL, &done));
	ASSERT_LT(1, done);
	EXPECT_TRUE(has(fd, WIDEST, entries, done));

	/* Whatever needs no memory works at any limit. */
	ASSERT_EQ(0, set_parameter("max_set_bytes", 1));
	EXPECT_EQ(0, snapset_kv_update(fd, WIDEST, SNAPSET_OP_INSERT, entries, NULL, NULL));
	EXPECT_EQ(0, snapset_kv_apply(fd, WIDEST, SNAPSET_OP_DELETE, entries, done - 1,
				      make_values(WIDEST, done, 0), NULL, NULL));
	EXPECT_TRUE(has(fd, WIDEST, entries + (done - 1) * WIDEST_SIZE, 1));
}

TEST_F(set, max_snapshot_bytes_covers_keys_and_values)
{
	const size_t count = 100, bytes = count * WIDEST_SIZE;
	int fd = create_shaped(self->dev, variant->kind, WIDEST);
	const uint8_t *entries = load(fd, WIDEST, count, 1);
	int snapshot = snapset_kv_take(fd, WIDEST, NULL, NULL, 0, NULL);

	EXPECT_LE(bytes, usage("snapshot_bytes"));
	EXPECT_GT(2 * bytes, usage("snapshot_bytes"));
	close(snapshot);

	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", bytes - 1));
	EXPECT_EQ(-ENOBUFS, snapset_kv_take(fd, WIDEST, NULL, NULL, 0, NULL));
	EXPECT_EQ(-ENOBUFS, result(open(SHAPED_KEYS, O_RDONLY)));
	EXPECT_EQ(-ENOBUFS, snapset_kv_replace(fd, WIDEST, zeros(bytes), count, 0));
	EXPECT_EQ(-ENOBUFS, snapset_kv_replace(fd, WIDEST, NULL, 0, SNAPSET_REPLACE_FETCH));
	EXPECT_EQ(0, snapset_kv_take(fd, WIDEST, NULL, NULL, SNAPSET_SNAPSHOT_COUNT_ONLY, NULL));
	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", 2 * bytes));
	EXPECT_TRUE(has(fd, WIDEST, entries, count));
}

TEST_F(set, max_snapshot_bytes)
{
	const size_t limit = 256 << 10, count = 2000;
	uint64_t *keys = fill(self->fd, 0, SCATTER, count);
	int first = next_fd(), held = 0, fd;

	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", limit));
	while ((fd = snapset_take(self->fd, 0, UINT64_MAX, 0)) >= 0)
		ASSERT_GE(limit, ++held * count * sizeof(*keys));
	EXPECT_EQ(-ENOBUFS, fd);
	ASSERT_LT(1, held);
	EXPECT_GE(limit, usage("snapshot_bytes"));
	EXPECT_EQ(-ENOBUFS, result(open(PROC_KEYS, O_RDONLY)));
	EXPECT_EQ(-ENOBUFS, snapset_assign(self->fd, zeros(2 * limit), limit / sizeof(*keys) + 1));
	/* A drain with nowhere to put the keys must leave them in the set. */
	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", count * sizeof(*keys) - 1));
	EXPECT_EQ(-ENOBUFS, snapset_exchange(self->fd, NULL, 0));
	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", limit));

	/* Updates, and the snapshots already taken, do not suffer. */
	EXPECT_EQ(1, snapset_del(self->fd, keys[count - 1]));
	EXPECT_TRUE(file_holds(first, keys, count));
	while (held--)
		close(first + held);
	EXPECT_TRUE(holds(self->fd, keys, count - 1));
}

TEST_F(set, hoarded_snapshots_starve_neither_writers_nor_root)
{
	const size_t count = 2000;
	const uid_t users[] = { 65534, 0 };
	uint64_t *keys = fill(self->fd, 0, SCATTER, count);
	int reader = snapset_open_set(self->dev, OURS("test"), SNAPSET_OPEN_RDONLY, 0, 0);

	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", 64 << 10));
	for (size_t i = 0; i < ARRAY_SIZE(users); i++) {
		int held = 0, fd;

		ASSERT_EQ(0, seteuid(users[i]));
		while ((fd = snapset_take(reader, 0, UINT64_MAX, 0)) >= 0)
			ASSERT_GE(4, ++held);
		EXPECT_EQ(-ENOBUFS, fd);
		EXPECT_EQ(4, held);

		fd = snapset_exchange(self->fd, NULL, 0);
		ASSERT_LE(0, fd);
		EXPECT_NE(MAP_FAILED, mmap(NULL, 1, PROT_READ, MAP_SHARED, fd, 0));
		EXPECT_TRUE(file_holds(fd, keys, count));
		EXPECT_EQ(0, snapset_assign(self->fd, keys, count));
	}
}

/* Several times what a snapshot may use without being counted. */
#define LARGE_KEYS	3000

static const uint64_t *large_keys;

static bool list_large(struct worker *worker)
{
	return holds(worker->set, large_keys, LARGE_KEYS);
}

TEST_F(set, max_work_bytes_starves_no_snapshot)
{
	int other = snapset_open_set(self->dev, OURS("other"), CREATE, variant->kind, 0);
	struct worker workers[6];

	large_keys = sequence(0, 1, LARGE_KEYS);
	ASSERT_EQ(0, snapset_assign(self->fd, large_keys, LARGE_KEYS));
	ASSERT_EQ(0, snapset_assign(other, large_keys, LARGE_KEYS));
	ASSERT_EQ(0, set_parameter("max_work_bytes", 1));
	for (size_t i = 0; i < ARRAY_SIZE(workers); i++)
		start_worker(&workers[i], list_large, i % 2 ? self->fd : other, i);
	for (size_t i = 0; i < ARRAY_SIZE(workers); i++) {
		while (workers[i].steps < 3 && !workers[i].failed)
			usleep(10000);
	}
	for (size_t i = 0; i < ARRAY_SIZE(workers); i++)
		EXPECT_TRUE(stop_worker(&workers[i]));
}

TEST_F(set, copies_for_mmap_count_as_snapshot_memory)
{
	struct snapset_keys map;
	int fd;

	fill(self->fd, 0, 1, 10);
	fd = take_all(self->fd);
	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", usage("snapshot_bytes")));
	EXPECT_EQ(-ENOBUFS, snapset_map(fd, &map));
	ASSERT_EQ(0, set_parameter("max_snapshot_bytes", 1 << 20));
	ASSERT_EQ(0, snapset_map(fd, &map));
	EXPECT_EQ(9, map.keys[9]);
}

TEST_F(set, replace_beyond_the_cgroup_limit_kills_no_one)
{
	const size_t bytes = 32 << 20;
	uint64_t *keys = fill(self->fd, 1, 1, 10);
	int way_out;

	if (access(CGROUPS "/cgroup.subtree_control", W_OK))
		SKIP(return, "needs cgroup v2");
	ASSERT_EQ(0, mkdir(GROUP, 0700));
	if (access(GROUP "/memory.max", F_OK)) {
		EXPECT_EQ(0, rmdir(GROUP));
		SKIP(return, "needs the memory controller");
	}
	/* A failed vmalloc() may leave the cgroup full for a moment, when open() would kill. */
	way_out = open(CGROUPS "/cgroup.procs", O_WRONLY);
	EXPECT_EQ(0, write_file(GROUP "/memory.max", "4M"));
	EXPECT_EQ(0, write_file(GROUP "/cgroup.procs", "0"));

	EXPECT_EQ(-ENOMEM, snapset_assign(self->fd, zeros(bytes), bytes / sizeof(*keys)));
	EXPECT_EQ(SNAPSET_LIMIT_MEMORY, limit_met(self->fd));

	EXPECT_EQ(1, write(way_out, "0", 1));
	EXPECT_EQ(0, rmdir(GROUP));
	EXPECT_TRUE(holds(self->fd, keys, 10));
}

int main(int argc, char **argv)
{
	return run_tests(argc, argv, true);
}
