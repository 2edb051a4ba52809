// SPDX-License-Identifier: GPL-2.0
/* What libsnapset adds to the ioctls, against the real module. */
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>

#include <kselftest_harness.h>
#include <libsnapset.h>

#define TIMEOUT	300
#define NAME31	"a234567890123456789012345678901"

FIXTURE(lib) {
	int dev;
	int set;
};

FIXTURE_SETUP(lib)
{
	self->dev = snapset_open_device(0);
	ASSERT_GE(self->dev, 0);
	self->set = snapset_open_set(self->dev, NAME31, SNAPSET_OPEN_CREATE | SNAPSET_OPEN_EXCL,
				     SNAPSET_KIND_HASH, 3);
	ASSERT_GE(self->set, 0);
}

FIXTURE_TEARDOWN(lib)
{
	EXPECT_EQ(0, snapset_unlink(self->dev, NAME31));
}

TEST_F_TIMEOUT(lib, names_and_kinds, TIMEOUT)
{
	struct snapset_info info;

	EXPECT_EQ(-EINVAL, snapset_open_set(self->dev, NAME31 "x", 0, 0, 0));
	EXPECT_EQ(-EINVAL, snapset_unlink(self->dev, NAME31 "x"));
	EXPECT_EQ(-ENOENT, snapset_open_set(self->dev, "missing", 0, 0, 0));
	EXPECT_EQ(-EINVAL, snapset_check_name(""));
	EXPECT_EQ(-EINVAL, snapset_check_name(".a"));
	EXPECT_EQ(-EINVAL, snapset_check_name("a b"));

	ASSERT_EQ(0, snapset_get_info(self->set, &info));
	EXPECT_STREQ(NAME31, info.name);
	EXPECT_STREQ("hash", snapset_kind_name(info.kind));
	EXPECT_EQ(NULL, snapset_kind_name(SNAPSET_KIND_DEFAULT));
	EXPECT_EQ(NULL, snapset_kind_name(SNAPSET_KIND_CHROMATIC + 1));
	EXPECT_EQ(SNAPSET_KIND_BST, snapset_kind_from_name("bst"));
	EXPECT_EQ(-EINVAL, snapset_kind_from_name("tree"));
}

TEST_F_TIMEOUT(lib, single_keys, TIMEOUT)
{
	int reader = snapset_open_device(SNAPSET_OPEN_RDONLY);

	EXPECT_EQ(1, snapset_add(self->set, UINT64_MAX));
	EXPECT_EQ(0, snapset_add(self->set, UINT64_MAX));
	EXPECT_EQ(1, snapset_test(self->set, UINT64_MAX));
	EXPECT_EQ(1, snapset_del(self->set, UINT64_MAX));
	EXPECT_EQ(0, snapset_del(self->set, UINT64_MAX));

	EXPECT_EQ(0, snapset_test(reader, 1));
	EXPECT_EQ(-EBADF, snapset_add(reader, 1));
	EXPECT_EQ(FD_CLOEXEC, fcntl(reader, F_GETFD));
	EXPECT_EQ(-EINVAL, snapset_open_device(SNAPSET_OPEN_CREATE));
}

TEST_F_TIMEOUT(lib, apply_says_how_far_it_got, TIMEOUT)
{
	const uint64_t keys[] = { 1, 1, 2, 3, 4 };
	uint8_t results[] = { 9, 9, 9, 9, 9 };
	size_t done;

	EXPECT_EQ(-ENOSPC, snapset_apply(self->set, SNAPSET_OP_INSERT, keys, 5, results, &done));
	EXPECT_EQ(4U, done);
	EXPECT_EQ(0, memcmp(results, "\1\0\1\1", 4));
	EXPECT_EQ(0, snapset_apply(self->set, SNAPSET_OP_DELETE, NULL, 0, NULL, &done));
	EXPECT_EQ(0U, done);
	EXPECT_EQ(-EINVAL, snapset_apply(self->set, 0, keys, 1, NULL, NULL));
}

static atomic_int ticks;

static void tick(int sig __attribute__((__unused__)))
{
	ticks++;
}

/* A key applied twice, or not at all, would show in its result. */
TEST_F_TIMEOUT(lib, apply_resumes_after_signals, TIMEOUT)
{
	const struct itimerval every_ms = { { 0, 1000 }, { 0, 1000 } };
	const struct sigaction action = { .sa_handler = tick };
	static uint64_t keys[2000];
	static uint8_t results[ARRAY_SIZE(keys)];
	size_t done;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		keys[i] = i;
	ASSERT_EQ(0, sigaction(SIGALRM, &action, NULL));
	ASSERT_EQ(0, setitimer(ITIMER_REAL, &every_ms, NULL));
	while (ticks < 20) {
		for (uint32_t op = SNAPSET_OP_INSERT; op <= SNAPSET_OP_DELETE; op++) {
			memset(results, 0, sizeof(results));
			ASSERT_EQ(0, snapset_apply(self->dev, op, keys, ARRAY_SIZE(keys), results,
						   &done));
			ASSERT_EQ(ARRAY_SIZE(keys), done);
			ASSERT_EQ(NULL, memchr(results, 0, sizeof(results)));
		}
	}
}

TEST_F_TIMEOUT(lib, snapshots, TIMEOUT)
{
	const uint64_t keys[] = { 30, 10, 20, 40 };
	struct snapset_keys snap;
	uint64_t count;
	int old;

	ASSERT_EQ(0, snapset_assign(self->set, keys, 3));
	EXPECT_EQ(-ENOSPC, snapset_exchange(self->set, keys, 4));
	ASSERT_EQ(0, snapset_count(self->set, 20, 30, &count));
	EXPECT_EQ(2U, count);
	EXPECT_EQ(-EINVAL, snapset_take(self->set, 0, 9, SNAPSET_SNAPSHOT_COUNT_ONLY));

	old = snapset_exchange(self->set, NULL, 0);
	ASSERT_EQ(8, lseek(old, 8, SEEK_SET));
	ASSERT_EQ(0, snapset_map(old, &snap));
	EXPECT_EQ(8, lseek(old, 0, SEEK_CUR));
	close(old);
	ASSERT_EQ(3U, snap.count);
	EXPECT_EQ(10U, snap.keys[0]);
	EXPECT_EQ(30U, snap.keys[2]);
	snapset_unmap(&snap);
	snapset_unmap(&snap);

	snap.count = 1;
	EXPECT_EQ(-EINVAL, snapset_list(self->set, 2, 1, 0, &snap));
	EXPECT_EQ(0U, snap.count);
	EXPECT_EQ(0, snapset_list(self->set, 0, UINT64_MAX, 0, &snap));
	EXPECT_EQ(NULL, snap.keys);
	EXPECT_EQ(-EBADF, snapset_map(old, &snap));
}

TEST_HARNESS_MAIN
