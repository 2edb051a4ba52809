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

TEST_F_TIMEOUT(lib, a_drain_counts_once_acknowledged, TIMEOUT)
{
	const uint64_t keys[] = { 1, 2 };
	struct snapset_keys snap;
	int drain;

	ASSERT_EQ(0, snapset_assign(self->set, keys, 2));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_drain(self->set, SNAPSET_VALUE_U64, 0));
	EXPECT_EQ(-EINVAL, snapset_drain(self->set, 0, ~0U));

	drain = snapset_drain(self->set, 0, 0);
	ASSERT_EQ(0, snapset_map(drain, &snap));
	close(drain);
	EXPECT_EQ(2U, snap.count);
	EXPECT_EQ(0, snapset_test(self->set, 1));
	snapset_unmap(&snap);
	EXPECT_EQ(1, snapset_test(self->set, 1));

	drain = snapset_drain(self->set, 0, 0);
	EXPECT_EQ(0, snapset_drain_ack(drain));
	close(drain);
	EXPECT_EQ(0, snapset_test(self->set, 1));
	EXPECT_EQ(-EBADF, snapset_drain_ack(drain));

	/* What a fetch returns never goes back. */
	ASSERT_EQ(0, snapset_assign(self->set, keys, 2));
	ASSERT_EQ(0, close(snapset_exchange(self->set, NULL, 0)));
	EXPECT_EQ(0, snapset_test(self->set, 1));
}

TEST_F_TIMEOUT(lib, limits, TIMEOUT)
{
	const uint64_t key = 1;
	uint32_t limit = ~0U;

	ASSERT_EQ(0, snapset_get_limit(self->set, &limit));
	EXPECT_EQ(SNAPSET_LIMIT_NONE, limit);
	ASSERT_EQ(-ENOMEM, snapset_assign(self->set, &key, 1U << 28));
	ASSERT_EQ(0, snapset_get_limit(self->set, &limit));
	EXPECT_EQ(SNAPSET_LIMIT_REPLACE_BYTES, limit);
}

/* Neither size is a multiple of 8, so entries have padding and arrays of values have none. */
#define SHAPE	(SNAPSET_KEY_BYTES(3) | SNAPSET_VALUE_BYTES(2))

struct entry {
	char key[8];
	char value[8];
};

FIXTURE(kv) {
	int dev;
	int set;
};

FIXTURE_SETUP(kv)
{
	self->dev = snapset_open_device(0);
	self->set = snapset_kv_open(self->dev, "kv", SHAPE, SNAPSET_OPEN_CREATE | SNAPSET_OPEN_EXCL,
				    0, 3);
	ASSERT_GE(self->set, 0);
}

FIXTURE_TEARDOWN(kv)
{
	EXPECT_EQ(0, snapset_unlink(self->dev, "kv"));
}

TEST_F_TIMEOUT(kv, other_shapes_are_refused, TIMEOUT)
{
	const uint32_t other = SNAPSET_KEY_BYTES(3);
	struct snapset_info info;
	const int set = self->set;

	ASSERT_EQ(0, snapset_get_info(snapset_kv_open(self->dev, "kv", 0, 0, 0, 0), &info));
	EXPECT_EQ(SHAPE, info.shape);
	EXPECT_EQ(-EMEDIUMTYPE, snapset_kv_open(self->dev, "kv", other, 0, 0, 0));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_kv_lookup(set, other, "abc", NULL));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_kv_replace(set, other, NULL, 0, 0));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_kv_take(set, other, NULL, NULL, 0, NULL));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_kv_update(set, SHAPE, SNAPSET_OP_ADD, "abc", "12", NULL));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_add(set, 1));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_take(set, 0, 1, 0));
	EXPECT_EQ(-EINVAL, snapset_kv_lookup(set, SNAPSET_KEY_BYTES(4000), "abc", NULL));
}

TEST_F_TIMEOUT(kv, single_entries, TIMEOUT)
{
	const int set = self->set;
	char old[] = "???";

	EXPECT_EQ(0, snapset_kv_lookup(set, SHAPE, "abc", old));
	EXPECT_EQ(SNAPSET_UNCHANGED,
		  snapset_kv_update(set, SHAPE, SNAPSET_OP_PUT_IF_PRESENT, "abc", "v0", old));
	EXPECT_EQ(SNAPSET_ADDED, snapset_kv_update(set, SHAPE, SNAPSET_OP_PUT, "abc", "v1", old));
	EXPECT_STREQ("???", old);
	EXPECT_EQ(SNAPSET_UNCHANGED,
		  snapset_kv_update(set, SHAPE, SNAPSET_OP_PUT_IF_EQUAL, "abc", "v2", old));
	EXPECT_STREQ("v1?", old);
	EXPECT_EQ(SNAPSET_CHANGED,
		  snapset_kv_update(set, SHAPE, SNAPSET_OP_PUT_IF_EQUAL, "abc", "v2", old));
	EXPECT_EQ(1, snapset_kv_lookup(set, SHAPE, "abc", old));
	EXPECT_STREQ("v2?", old);
	EXPECT_EQ(SNAPSET_CHANGED,
		  snapset_kv_update(set, SHAPE, SNAPSET_OP_PUT, "abc", NULL, NULL));
	EXPECT_EQ(1, snapset_kv_update(set, SHAPE, SNAPSET_OP_DELETE, "abc", NULL, old));
	EXPECT_EQ(0, memcmp(old, "\0\0?", 3));
}

TEST_F_TIMEOUT(kv, batches, TIMEOUT)
{
	const struct entry entries[] = {
		{ "aaa", "v1" }, { "aaa", "v2" }, { "bbb", "v3" }, { "ccc", "v4" }, { "ddd", "v5" },
	};
	char old[] = "??????????";
	uint8_t results[5];
	size_t done;

	EXPECT_EQ(-ENOSPC, snapset_kv_apply(self->set, SHAPE, SNAPSET_OP_PUT, entries, 5, old,
					    results, &done));
	EXPECT_EQ(4U, done);
	EXPECT_EQ(0, memcmp(results, "\1\2\1\1", 4));
	EXPECT_STREQ("??v1??????", old);
	EXPECT_EQ(0, snapset_kv_apply(self->set, SHAPE, SNAPSET_OP_LOOKUP, entries, 5, old, NULL,
				      NULL));
	EXPECT_STREQ("v2v2v3v4??", old);
}

/* An addition made twice or not at all, or an old value put in the wrong place, would show. */
TEST_F_TIMEOUT(kv, batches_resume_after_signals, TIMEOUT)
{
	const struct itimerval every_ms = { { 0, 1000 }, { 0, 1000 } };
	const struct sigaction action = { .sa_handler = tick };
	static uint64_t entries[2000][2], old[ARRAY_SIZE(entries)];
	int set = snapset_kv_open(self->dev, "sum", SNAPSET_VALUE_U64, SNAPSET_OPEN_CREATE, 0, 0);
	uint64_t total = 0;

	ASSERT_EQ(0, snapset_unlink(self->dev, "sum"));
	for (size_t i = 0; i < ARRAY_SIZE(entries); i++)
		entries[i][1] = i;
	ASSERT_EQ(0, sigaction(SIGALRM, &action, NULL));
	ASSERT_EQ(0, setitimer(ITIMER_REAL, &every_ms, NULL));
	while (ticks < 20) {
		ASSERT_EQ(0, snapset_kv_apply(set, SNAPSET_VALUE_U64, SNAPSET_OP_ADD, entries,
					      ARRAY_SIZE(entries), old, NULL, NULL));
		for (size_t i = 0; i < ARRAY_SIZE(entries); total += i++)
			ASSERT_EQ(total, old[i]);
	}
}

TEST_F_TIMEOUT(kv, snapshots, TIMEOUT)
{
	const struct entry given[] = { { "bbb?", "v1?" }, { "aaa", "v2" }, { "bbb!", "v3!" } };
	const struct entry sorted[] = { { "aaa", "v2" }, { "bbb", "v3" } };
	struct snapset_entries snap;
	uint64_t count;
	int fd;

	ASSERT_EQ(0, snapset_kv_replace(self->set, SHAPE, given, 3, 0));
	EXPECT_EQ(0, snapset_kv_take(self->set, SHAPE, NULL, "bba", SNAPSET_SNAPSHOT_COUNT_ONLY,
				     &count));
	EXPECT_EQ(1U, count);
	EXPECT_EQ(-EINVAL, snapset_kv_take(self->set, SHAPE, "bbb", "aaa", 0, NULL));

	fd = snapset_kv_take(self->set, SHAPE, "aab", NULL, 0, NULL);
	ASSERT_EQ(0, snapset_kv_map(fd, SHAPE, &snap));
	ASSERT_EQ(1U, snap.count);
	EXPECT_EQ(0, memcmp(snap.entries, &sorted[1], sizeof(*sorted)));
	snapset_kv_unmap(&snap);

	fd = snapset_kv_replace(self->set, SHAPE, NULL, 0, SNAPSET_REPLACE_FETCH);
	EXPECT_EQ(-EMEDIUMTYPE, snapset_kv_map(fd, SNAPSET_KEY_BYTES(24), &snap));
	ASSERT_EQ(0, snapset_kv_map(fd, SHAPE, &snap));
	close(fd);
	ASSERT_EQ(2U, snap.count);
	ASSERT_EQ(sizeof(*sorted), snap.size);
	EXPECT_EQ(0, memcmp(snap.entries, sorted, sizeof(sorted)));
	snapset_kv_unmap(&snap);
	snapset_kv_unmap(&snap);
	EXPECT_EQ(NULL, snap.entries);
}

TEST_F_TIMEOUT(lib, networks_that_expire, TIMEOUT)
{
	const uint32_t shape = SNAPSET_KEY_NET | SNAPSET_VALUE_U64 | SNAPSET_EXPIRING;
	const struct snapset_net net = { { 10, 9 }, SNAPSET_IPV4, 8 };
	const struct snapset_net inside = { { 10, 1, 2, 3 }, SNAPSET_IPV4, 32 };
	const struct snapset_net outside = { { 10, 1, 2, 3 }, SNAPSET_IPV6, 128 };
	const struct snapset_net bad = { { 10 }, SNAPSET_IPV4, 33 };
	const uint32_t flags = SNAPSET_OPEN_CREATE;
	int set = snapset_kv_open_timeout(self->dev, "nets", shape, flags, 0, 0, 9000);
	struct {
		struct snapset_net key;
		__aligned_u64 value;
		uint64_t timeout;
	} entry;
	struct snapset_info info;

	ASSERT_EQ(0, snapset_unlink(self->dev, "nets"));
	ASSERT_EQ(sizeof(entry), snapset_entry_size(shape));
	EXPECT_EQ(-EINVAL, snapset_kv_open_timeout(self->dev, "x", 0, flags, 0, 0, 1));
	ASSERT_EQ(0, snapset_get_info(set, &info));
	EXPECT_EQ(9000U, info.timeout);

	ASSERT_EQ(SNAPSET_ADDED,
		  snapset_kv_update(set, shape, SNAPSET_OP_PUT, &net, &(uint64_t){ 7 }, NULL));
	EXPECT_EQ(0, snapset_kv_lookup(set, shape, &inside, NULL));
	EXPECT_EQ(0, snapset_kv_match(set, shape, &outside, NULL));
	EXPECT_EQ(-EINVAL, snapset_kv_match(set, shape, &bad, NULL));
	EXPECT_EQ(-EMEDIUMTYPE, snapset_kv_match(set, SNAPSET_KEY_NET, &inside, NULL));
	ASSERT_EQ(1, snapset_kv_match(set, shape, &inside, &entry));
	EXPECT_EQ(8, entry.key.length);
	EXPECT_EQ(0, entry.key.addr[1]);
	EXPECT_TRUE(entry.timeout <= 9000 && entry.timeout >= 9000 - TIMEOUT);

	entry.value = 0;
	entry.timeout = SNAPSET_FOREVER;
	ASSERT_EQ(0, snapset_kv_apply(set, shape, SNAPSET_OP_RENEW, &entry, 1, NULL, NULL, NULL));
	entry.timeout = 0;
	ASSERT_EQ(1, snapset_kv_match(set, shape, &inside, &entry));
	EXPECT_EQ(7U, entry.value);
	EXPECT_EQ(SNAPSET_FOREVER, entry.timeout);
}

TEST_F_TIMEOUT(lib, ids, TIMEOUT)
{
	int reader = snapset_open_set(self->dev, NAME31, SNAPSET_OPEN_RDONLY, 0, 0);
	uint32_t id = 0, same = 0, other = 0;

	ASSERT_EQ(0, snapset_get_id(self->set, &id));
	ASSERT_EQ(0, snapset_get_id(reader, &same));
	ASSERT_EQ(0, snapset_get_id(self->dev, &other));
	EXPECT_NE(0U, id);
	EXPECT_EQ(id, same);
	EXPECT_NE(id, other);
	EXPECT_EQ(-EBADF, snapset_get_id(-1, &id));
}

TEST_HARNESS_MAIN
