// SPDX-License-Identifier: GPL-2.0
/* The files under /proc/snapset. */
#include <inttypes.h>
#include <sys/stat.h>

#include "fixture.h"
#include "window.h"

#define TEXT_SIZE	(MAX_LIVE_KEYS * 21 + 64)

static char expected[TEXT_SIZE], found[TEXT_SIZE];

static size_t render(const uint64_t *keys, size_t count)
{
	size_t len = 0;

	expected[0] = '\0';
	for (size_t i = 0; i < count; i++)
		len += sprintf(expected + len, "%" PRIu64 "\n", keys[i]);
	return len;
}

/* Reads to the end, at most @step bytes at a time, and returns the text. */
static const char *read_text(int fd, size_t step)
{
	size_t len = 0;
	ssize_t got;

	do {
		size_t room = sizeof(found) - 1 - len, want = step - random() % step / 2;

		got = read(fd, found + len, want < room ? want : room);
		require(got >= 0, "read a /proc file");
		len += got;
	} while (got);
	found[len] = '\0';
	return found;
}

/* Inserts keys on both sides of each change of length, and renders them. */
static size_t fill_all_lengths(int set)
{
	uint64_t keys[40] = { 0 }, power = 1;
	size_t count = 1;

	for (int digits = 1; digits < 20; digits++) {
		power *= 10;
		/* Leave gaps: no key has 5 or 6 digits. */
		if (digits != 5 && digits != 6)
			keys[count++] = power - 1;
		if (digits != 4 && digits != 5)
			keys[count++] = power;
	}
	keys[count++] = UINT64_MAX;
	require(!snapset_apply(set, SNAPSET_OP_INSERT, keys, count, NULL, NULL), "fill a set");
	return render(keys, count);
}

TEST_F(set, empty)
{
	int fd = open(PROC_KEYS, O_RDONLY);

	EXPECT_STREQ("", read_text(fd, 100));
	EXPECT_EQ(0, lseek(fd, 0, SEEK_END));
}

TEST_F(set, one_decimal_key_a_line)
{
	render(fill(self->fd, 0, SCATTER, 1000), 1000);
	EXPECT_EQ(0, strcmp(expected, read_text(open(PROC_KEYS, O_RDONLY), TEXT_SIZE)));
}

TEST_F(set, default_has_two_files)
{
	need_own_module(_metadata);
	fill_all_lengths(self->dev);
	EXPECT_STREQ(expected, read_text(open(PROC_ROOT "/snapshot", O_RDONLY), 4096));
	EXPECT_STREQ(expected, read_text(open(PROC_SETS "/default/snapshot", O_RDONLY), 1));
}

TEST_F(set, every_offset_of_the_snapshot_taken_at_open)
{
	size_t size = fill_all_lengths(self->fd);
	int fd = open(PROC_KEYS, O_RDONLY);

	ASSERT_EQ(0, snapset_assign(self->fd, sequence(5, 1, 3), 3));
	for (size_t pos = size + 1; pos--;) {
		size_t len = size - pos < 30 ? size - pos : 30;

		ASSERT_EQ(len, pread(fd, found, 30, pos));
		ASSERT_EQ(0, memcmp(expected + pos, found, len));
	}
	EXPECT_EQ(0, pread(fd, found, 30, 1LL << 32));
	EXPECT_EQ(size - 21, lseek(fd, -21, SEEK_END));
	EXPECT_STREQ("18446744073709551615\n", read_text(fd, 7));
	EXPECT_EQ(-EINVAL, result(lseek(fd, -1, SEEK_SET)));
	EXPECT_EQ(0, lseek(fd, 0, SEEK_SET));
	EXPECT_EQ(-EFAULT, result(read(fd, zeros(8), 8)));
	EXPECT_STREQ(expected, read_text(fd, 100));
}

TEST_F(set, a_few_bytes_at_a_time_during_changes)
{
	uint64_t keys[MAX_LIVE_KEYS + 1];
	struct listing listing;
	struct churn churn;

	window_start(&churn, self->fd);
	for (int round = 0; round < 2; round++) {
		const char *line;
		int fd;

		listing_begin(&listing, &churn, 0, UINT64_MAX);
		fd = open(PROC_KEYS, O_RDONLY);
		listing_end(&listing, &churn);

		listing.keys = keys;
		for (line = read_text(fd, 13); *line; line = strchr(line, '\n') + 1) {
			ASSERT_GT(ARRAY_SIZE(keys), listing.count);
			ASSERT_NE(NULL, strchr(line, '\n'));
			keys[listing.count++] = strtoull(line, NULL, 10);
		}
		EXPECT_TRUE(listing_existed(&listing));
		render(keys, listing.count);
		EXPECT_EQ(0, strcmp(expected, found));
	}
	EXPECT_TRUE(window_stop(&churn));
}

TEST_F(set, stats)
{
	struct snapset_info info;

	ASSERT_EQ(0, snapset_assign(self->fd, sequence(0, 1, 100), 100));
	close(take_all(self->fd));
	close(open(PROC_KEYS, O_RDONLY));
	ASSERT_EQ(0, snapset_get_info(self->fd, &info));
	sprintf(expected,
		"kind: %s\ncount: 100\nmax_keys: %llu\nbytes: %llu\nsnapshots: 2\n"
		"joins: 0\nreports: 0\nrestarts: 0\nreplaces: 1\n",
		snapset_kind_name(variant->kind), info.max_keys, info.bytes);
	EXPECT_STREQ(expected, read_text(open(PROC_STATS, O_RDONLY), 5));
}

TEST_F(set, files_are_read_only_and_for_root)
{
	static const char *const paths[] = {
		PROC_KEYS, PROC_STATS, PROC_ROOT "/snapshot", PROC_USAGE,
	};
	struct stat st;

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		ASSERT_EQ(0, stat(paths[i], &st));
		EXPECT_EQ(S_IFREG | 0400, st.st_mode);
		EXPECT_EQ(0, st.st_uid);
		EXPECT_GT(0, write_file(paths[i], "1\n"));
	}
}

/* A reader must see an error, never a short listing or the next set's keys. */
TEST_F(set, unlink_does_not_wait_for_open_files)
{
	int keys, stats, new;

	need_own_module(_metadata);
	fill(self->fd, 0, 1, 100);
	keys = open(PROC_KEYS, O_RDONLY);
	stats = open(PROC_STATS, O_RDONLY);
	EXPECT_EQ(4, read(keys, found, 4));
	ASSERT_EQ(0, snapset_unlink(self->dev, OURS("test")));
	EXPECT_EQ(0, usage("snapshot_bytes"));

	new = snapset_open_set(self->dev, OURS("test"), SNAPSET_OPEN_CREATE, variant->kind, 0);
	EXPECT_EQ(1, snapset_add(new, 777));
	EXPECT_EQ(-EIO, result(read(keys, found, 4)));
	EXPECT_EQ(-EIO, result(read(stats, found, 4)));
	EXPECT_STREQ("777\n", read_text(open(PROC_KEYS, O_RDONLY), 100));
}

TEST_F(set, fdinfo)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", self->fd);
	EXPECT_NE(NULL, strstr(read_text(open(path, O_RDONLY), 4096),
			       "\nset:\t" OURS("test") "\n"));
	fill(self->fd, 0, 1, 12);
	snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", take_all(self->fd));
	EXPECT_EQ(12, read_field(path, "count"));
}

TEST_HARNESS_MAIN
