// SPDX-License-Identifier: GPL-2.0
/* Loading and unloading. Each test begins and ends with the module loaded. */
#include "entries.h"
#include "fixture.h"
#include "window.h"

static uint32_t kind_of(const char *name)
{
	int dev = snapset_open_device(0);
	int fd = snapset_open_set(dev, name, SNAPSET_OPEN_CREATE, 0, 0);
	struct snapset_info info;

	require(!snapset_get_info(fd, &info), "get a set's information");
	close(fd);
	close(dev);
	return info.kind;
}

TEST(bad_parameters_load_nothing)
{
	ASSERT_EQ(0, unload_module());
	EXPECT_EQ(-EINVAL, load_module("kind=oak"));
	EXPECT_EQ(-EINVAL, load_module("kind="));
	EXPECT_EQ(-EINVAL, load_module("kind"));
	EXPECT_EQ(-EINVAL, load_module("max_sets=0"));
	EXPECT_EQ(-ENOENT, result(access(SNAPSET_DEVICE, F_OK)));
	EXPECT_EQ(-ENOENT, result(access(PROC_ROOT, F_OK)));
	ASSERT_EQ(0, load_module(""));
	EXPECT_EQ(SNAPSET_KIND_CHROMATIC, kind_of("default"));
}

TEST_F(set, parameters)
{
	char parameters[64];

	close(self->fd);
	close(self->dev);
	ASSERT_EQ(0, unload_module());
	sprintf(parameters, "kind=%s max_keys=77", snapset_kind_name(variant->kind));
	ASSERT_EQ(0, load_module(parameters));
	EXPECT_EQ(variant->kind, kind_of("default"));
	EXPECT_EQ(variant->kind, kind_of(OURS("new")));
	EXPECT_EQ(77, read_field(PROC_SETS "/default/stats", "max_keys"));
}

TEST_F(set, descriptors_and_mappings_pin_the_module)
{
	uint64_t *keys = fill(self->fd, 0, 1, 100);
	struct snapset_keys map;
	int fd;

	close(self->fd);
	EXPECT_EQ(-EWOULDBLOCK, unload_module());
	self->fd = snapset_open_set(self->dev, OURS("test"), 0, 0, 0);
	close(self->dev);
	EXPECT_EQ(-EWOULDBLOCK, unload_module());
	fd = take_all(self->fd);
	close(self->fd);
	EXPECT_EQ(-EWOULDBLOCK, unload_module());
	ASSERT_EQ(0, snapset_map(fd, &map));
	close(fd);
	EXPECT_EQ(-EWOULDBLOCK, unload_module());
	EXPECT_EQ(0, memcmp(keys, map.keys, 100 * sizeof(*keys)));
	snapset_unmap(&map);
	EXPECT_EQ(0, unload_module());
	ASSERT_EQ(0, load_module(""));
}

TEST_F(set, open_proc_files_fail_after_unload)
{
	static const char *const paths[] = {
		PROC_KEYS, PROC_STATS, PROC_ROOT "/snapshot", PROC_USAGE,
	};
	int fds[ARRAY_SIZE(paths)];
	char text[4];

	fill(self->fd, 0, 1, 100);
	fill(self->dev, 0, 1, 100);
	close(self->fd);
	close(self->dev);
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		fds[i] = open(paths[i], O_RDONLY);
		EXPECT_EQ(sizeof(text), read(fds[i], text, sizeof(text)));
	}
	ASSERT_EQ(0, unload_module());
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		EXPECT_EQ(-EIO, result(read(fds[i], text, sizeof(text))));
		EXPECT_EQ(0, close(fds[i]));
	}
	ASSERT_EQ(0, load_module(""));
}

static bool list_through_proc(struct worker *worker)
{
	int fd = open(PROC_KEYS, O_RDONLY);

	return fd < 0 ? errno == ENOENT : !close(fd);
}

/* The lister pins nothing, so it runs on through the unload. */
TEST_F(set, unload_straight_after_heavy_load)
{
	struct worker lister;
	struct churn churn;

	EXPECT_EQ(0, snapset_assign(self->dev, sequence(0, 1, 2000), 2000));
	window_start(&churn, self->fd);
	start_worker(&lister, list_through_proc, -1, 0);
	usleep(300000);
	EXPECT_TRUE(window_stop(&churn));
	EXPECT_EQ(0, snapset_assign(self->dev, NULL, 0));
	close(self->fd);
	close(self->dev);
	EXPECT_EQ(0, unload_module());
	EXPECT_TRUE(stop_worker(&lister));

	ASSERT_EQ(0, load_module(""));
	EXPECT_EQ(0, read_field(PROC_SETS "/default/stats", "count"));
	EXPECT_EQ(-ENOENT, result(access(PROC_KEYS, F_OK)));
}

/* Makes a set in which @count entries have @life, and one more lives for an hour. */
static int create_expiring(int dev, const char *name, uint32_t kind, size_t count, uint64_t life)
{
	int fd = snapset_kv_open(dev, name, SNAPSET_EXPIRING, SNAPSET_OPEN_CREATE, kind, 0);
	uint64_t *entries = sequence(0, 1, 2 * (count + 1));

	for (size_t i = 0; i <= count; i++)
		entries[2 * i + 1] = i ? life : 3600;
	require(!snapset_kv_replace(fd, SNAPSET_EXPIRING, entries, count + 1, 0), "fill a set");
	return fd;
}

/* Under emulation, a sweep of so many takes several steps. */
TEST(sets_end_with_timers_pending_and_amid_sweeps)
{
	static const char *const names[] = { OURS("destroyed"), OURS("drained"), OURS("unloaded") };
	const size_t count = 600;
	int dev = snapset_open_device(0), fds[ARRAY_SIZE(names)], drained;
	struct snapset_entries map;

	close(create_expiring(dev, OURS("waiting"), 0, 1, 1));
	EXPECT_EQ(0, snapset_unlink(dev, OURS("waiting")));
	close(create_expiring(dev, OURS("waiting"), 0, 1, 3600));
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		fds[i] = create_expiring(dev, names[i], SNAPSET_KIND_BST + (i + 2) % 3, count, 1);

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		for (double end = now() + 120; info_count(fds[i]) > count; usleep(1000))
			ASSERT_TRUE(now() < end);
		if (i == 0)
			EXPECT_EQ(0, snapset_unlink(dev, names[i]));
		if (i == 1) {
			drained = snapset_kv_replace(fds[i], SNAPSET_EXPIRING, NULL, 0,
						     SNAPSET_REPLACE_FETCH);
			ASSERT_EQ(0, snapset_kv_map(drained, SNAPSET_EXPIRING, &map));
			ASSERT_LE(1, map.count);
			EXPECT_GE(count, map.count);
			EXPECT_LT(3000, *timeout_of(SNAPSET_EXPIRING, map.entries));
			snapset_kv_unmap(&map);
			close(drained);
		}
		close(fds[i]);
	}
	close(dev);
	EXPECT_EQ(0, unload_module());
	ASSERT_EQ(0, load_module(""));
}

int main(int argc, char **argv)
{
	return run_tests(argc, argv, true);
}
