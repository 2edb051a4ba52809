// SPDX-License-Identifier: GPL-2.0
/* What each sort of descriptor allows. */
#include <linux/capability.h>
#include <sched.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "fixture.h"

#define CREATE	SNAPSET_OPEN_CREATE
#define RDONLY	SNAPSET_OPEN_RDONLY
#define NOBODY	65534

/* Tries every set command on @fd, which refers to a set that holds the key 1 alone. */
static void expect_access(struct __test_metadata *_metadata, int fd, bool reads, bool writes)
{
	int on_read = reads ? 0 : -EBADF, on_write = writes ? 0 : -EBADF;
	uint64_t key = 1, other = 2, count;
	int snapshot;

	EXPECT_EQ(on_read, snapset_test(fd, other));
	EXPECT_EQ(on_read, snapset_apply(fd, SNAPSET_OP_LOOKUP, &key, 1, NULL, NULL));
	EXPECT_EQ(on_read, snapset_count(fd, 0, 9, &count));
	snapshot = snapset_take(fd, 0, 9, 0);
	EXPECT_TRUE(reads ? file_holds(snapshot, &key, 1) : snapshot == -EBADF);

	EXPECT_EQ(on_write, snapset_add(fd, key));
	EXPECT_EQ(on_write, snapset_del(fd, other));
	EXPECT_EQ(on_write, snapset_apply(fd, SNAPSET_OP_INSERT, &key, 1, NULL, NULL));
	EXPECT_EQ(on_write, snapset_apply(fd, SNAPSET_OP_DELETE, &other, 1, NULL, NULL));
	EXPECT_EQ(on_write, snapset_apply(fd, SNAPSET_OP_DELETE, NULL, 0, NULL, NULL));
	EXPECT_EQ(on_write, snapset_assign(fd, &key, 1));
	snapshot = snapset_exchange(fd, &key, 1);
	EXPECT_TRUE(reads && writes ? file_holds(snapshot, &key, 1) : snapshot == -EBADF);

	EXPECT_EQ(1, info_count(fd));
}

TEST_F(set, set_descriptors)
{
	int read_only = snapset_open_set(self->dev, OURS("test"), RDONLY, 0, 0);

	ASSERT_EQ(1, snapset_add(self->fd, 1));
	expect_access(_metadata, self->fd, true, true);
	expect_access(_metadata, read_only, true, false);

	EXPECT_EQ(-ENOTTY, snapset_open_set(self->fd, OURS("test"), 0, 0, 0));
	EXPECT_EQ(-ENOTTY, snapset_open_set(read_only, OURS("test"), RDONLY, 0, 0));
	EXPECT_EQ(-ENOTTY, snapset_unlink(self->fd, OURS("test")));
	EXPECT_EQ(-ENOTTY, snapset_unlink(read_only, OURS("test")));
}

TEST_F(set, read_only_device)
{
	int dev = open(SNAPSET_DEVICE, O_RDONLY);

	need_own_module(_metadata);
	ASSERT_EQ(1, snapset_add(self->dev, 1));
	ASSERT_EQ(1, snapset_add(self->fd, 1));
	expect_access(_metadata, dev, true, false);
	expect_access(_metadata, snapset_open_set(dev, OURS("test"), RDONLY, 0, 0), true, false);

	EXPECT_EQ(-EBADF, snapset_open_set(dev, OURS("test"), 0, 0, 0));
	EXPECT_EQ(-EBADF, snapset_open_set(dev, OURS("new"), CREATE, 0, 0));
	EXPECT_EQ(-EBADF, snapset_open_set(dev, OURS("new"), CREATE | RDONLY, 0, 0));
	EXPECT_EQ(-ENOENT, snapset_open_set(dev, OURS("new"), RDONLY, 0, 0));
	EXPECT_EQ(-EBADF, snapset_unlink(dev, OURS("test")));
}

TEST_F(set, write_only_device)
{
	int dev = open(SNAPSET_DEVICE, O_WRONLY);

	need_own_module(_metadata);
	ASSERT_EQ(1, snapset_add(self->dev, 1));
	ASSERT_EQ(1, snapset_add(self->fd, 1));
	expect_access(_metadata, dev, false, true);
	expect_access(_metadata, snapset_open_set(dev, OURS("test"), 0, 0, 0), false, true);
	EXPECT_EQ(-EBADF, snapset_open_set(dev, OURS("test"), RDONLY, 0, 0));
	EXPECT_EQ(0, snapset_unlink(dev, OURS("test")));
}

TEST_F(set, created_read_only)
{
	int fd = snapset_open_set(self->dev, OURS("new"), CREATE | RDONLY, variant->kind, 0);

	ASSERT_EQ(1, snapset_add(snapset_open_set(self->dev, OURS("new"), 0, 0, 0), 1));
	expect_access(_metadata, fd, true, false);
}

TEST_F(set, read_only_cannot_be_widened)
{
	int fd = snapset_open_set(self->dev, OURS("test"), RDONLY, 0, 0);
	char path[64];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	EXPECT_EQ(-1, open(path, O_RDWR));
	fcntl(fd, F_SETFL, O_RDWR);
	EXPECT_EQ(-EBADF, snapset_add(fd, 1));
}

TEST_F(set, other_users_have_only_what_they_are_given)
{
	ASSERT_EQ(0, setresuid(NOBODY, NOBODY, NOBODY));
	EXPECT_EQ(-EACCES, snapset_open_device(RDONLY));
	EXPECT_EQ(-EACCES, result(open(PROC_ROOT "/snapshot", O_RDONLY)));
	EXPECT_EQ(-EACCES, result(open(PROC_USAGE, O_RDONLY)));
	EXPECT_EQ(-EACCES, result(open(PROC_SETS, O_RDONLY)));
	EXPECT_EQ(-EACCES, result(open(PROC_KEYS, O_RDONLY)));
	EXPECT_EQ(-EACCES, result(open(PROC_STATS, O_RDONLY)));

	ASSERT_EQ(1, snapset_add(self->fd, 1));
	expect_access(_metadata, self->fd, true, true);
}

/* How many files of /proc root can open in those new @namespaces, with just those @powers. */
static int opens_in(int namespaces, uint32_t powers)
{
	static const char *const paths[] = { PROC_ROOT "/snapshot", PROC_USAGE, PROC_KEYS,
					     PROC_STATS };
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct caps[2] = { { powers, powers } };
	int status, opened = 0;

	if (fork()) {
		require(wait(&status) > 0, "wait");
		return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
	}
	require(!unshare(namespaces), "make namespaces");
	if (fork())
		_exit(wait(&status) > 0 && WIFEXITED(status) ? WEXITSTATUS(status) : 255);
	require(!syscall(SYS_capset, &header, caps), "drop capabilities");
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		int fd = result(open(paths[i], O_RDONLY));

		require(fd >= 0 || fd == -EACCES, "get a file or EACCES");
		opened += fd >= 0;
	}
	_exit(opened);
}

TEST_F(set, proc_is_closed_to_containers)
{
	const int container = CLONE_NEWPID | CLONE_NEWNET | CLONE_NEWNS;

	EXPECT_EQ(0, opens_in(container, 0));
	EXPECT_EQ(0, opens_in(container, 1 << CAP_DAC_OVERRIDE | 1 << CAP_NET_ADMIN));
	EXPECT_EQ(0, opens_in(container & ~CLONE_NEWNET, 1 << CAP_DAC_OVERRIDE));
	EXPECT_EQ(0, opens_in(container | CLONE_NEWUSER, 1 << CAP_SYS_ADMIN));

	EXPECT_EQ(4, opens_in(container, 1 << CAP_SYS_ADMIN));
	EXPECT_EQ(4, opens_in(container & ~CLONE_NEWNET, 1 << CAP_NET_ADMIN));
	/* A service that the host confines. */
	EXPECT_EQ(4, opens_in(container & ~CLONE_NEWPID, 0));
}

TEST_F(set, shared_with_another_process)
{
	int status;

	if (!fork())
		_exit(snapset_add(self->fd, 5));
	ASSERT_LT(0, wait(&status));
	EXPECT_EQ(W_EXITCODE(1, 0), status);
	EXPECT_EQ(1, snapset_test(self->fd, 5));
}

TEST_HARNESS_MAIN
