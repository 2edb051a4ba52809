// SPDX-License-Identifier: GPL-2.0
/* Command numbers and layouts, and the errors that all commands share. */
#include <stddef.h>
#include <sys/stat.h>

#include "fixture.h"

static const unsigned long commands[] = {
	SNAPSET_IOC_OPEN, SNAPSET_IOC_UNLINK, SNAPSET_IOC_INFO, SNAPSET_IOC_INSERT,
	SNAPSET_IOC_DELETE, SNAPSET_IOC_LOOKUP, SNAPSET_IOC_BATCH, SNAPSET_IOC_REPLACE,
	SNAPSET_IOC_SNAPSHOT, SNAPSET_IOC_KV_BATCH, SNAPSET_IOC_ID, SNAPSET_IOC_MATCH,
	SNAPSET_IOC_FEED, SNAPSET_IOC_LIMIT, SNAPSET_IOC_DRAIN,
};

TEST(command_numbers)
{
	static const unsigned long numbers[] = {
		0x4040e701, 0x4020e702, 0x8060e703, 0x4008e710, 0x4008e711, 0x4008e712,
		0xc020e713, 0x4018e714, 0xc020e720, 0xc038e715, 0x8004e704, 0x4020e716,
		0x4008e721, 0x8004e705, 0x4008e722,
	};

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		EXPECT_EQ(numbers[i], commands[i]);
	EXPECT_EQ(0xe723, SNAPSET_IOC_ACK);
}

TEST(layouts)
{
	EXPECT_EQ(32, offsetof(struct snapset_open, kind));
	EXPECT_EQ(36, offsetof(struct snapset_open, flags));
	EXPECT_EQ(40, offsetof(struct snapset_open, max_keys));
	EXPECT_EQ(32, offsetof(struct snapset_info, kind));
	EXPECT_EQ(40, offsetof(struct snapset_info, max_keys));
	EXPECT_EQ(48, offsetof(struct snapset_info, count));
	EXPECT_EQ(56, offsetof(struct snapset_info, bytes));
	EXPECT_EQ(8, offsetof(struct snapset_batch, results));
	EXPECT_EQ(16, offsetof(struct snapset_batch, count));
	EXPECT_EQ(20, offsetof(struct snapset_batch, done));
	EXPECT_EQ(24, offsetof(struct snapset_batch, op));
	EXPECT_EQ(8, offsetof(struct snapset_replace, count));
	EXPECT_EQ(16, offsetof(struct snapset_replace, flags));
	EXPECT_EQ(8, offsetof(struct snapset_snapshot, last));
	EXPECT_EQ(16, offsetof(struct snapset_snapshot, count));
	EXPECT_EQ(24, offsetof(struct snapset_snapshot, flags));

	EXPECT_EQ(48, offsetof(struct snapset_open, shape));
	EXPECT_EQ(64, offsetof(struct snapset_info, shape));
	EXPECT_EQ(20, offsetof(struct snapset_replace, shape));
	EXPECT_EQ(28, offsetof(struct snapset_snapshot, shape));
	EXPECT_EQ(8, offsetof(struct snapset_kv_batch, old));
	EXPECT_EQ(16, offsetof(struct snapset_kv_batch, results));
	EXPECT_EQ(24, offsetof(struct snapset_kv_batch, count));
	EXPECT_EQ(28, offsetof(struct snapset_kv_batch, done));
	EXPECT_EQ(32, offsetof(struct snapset_kv_batch, op));
	EXPECT_EQ(36, offsetof(struct snapset_kv_batch, shape));

	EXPECT_EQ(52, offsetof(struct snapset_open, timeout));
	EXPECT_EQ(68, offsetof(struct snapset_info, timeout));
	EXPECT_EQ(8, offsetof(struct snapset_match, shape));
	EXPECT_EQ(12, offsetof(struct snapset_match, net.addr));
	EXPECT_EQ(28, offsetof(struct snapset_match, net.family));
	EXPECT_EQ(29, offsetof(struct snapset_match, net.length));
}

TEST(shapes_and_their_entries)
{
	const uint32_t odd = SNAPSET_KEY_BYTES(9) | SNAPSET_VALUE_BYTES(17);

	EXPECT_EQ(0x10111009, odd);
	EXPECT_EQ(16, snapset_value_offset(odd));
	EXPECT_EQ(40, snapset_entry_size(odd));
	EXPECT_EQ(0x20080000, SNAPSET_KEY_U64 | SNAPSET_VALUE_U64);
	EXPECT_EQ(16, snapset_entry_size(SNAPSET_VALUE_U64));
	EXPECT_EQ(8, snapset_entry_size(0));
	EXPECT_EQ(0x80003012, SNAPSET_KEY_NET | SNAPSET_EXPIRING);
	EXPECT_EQ(24, snapset_entry_size(SNAPSET_KEY_NET));
	EXPECT_EQ(40, snapset_timeout_offset(odd | SNAPSET_EXPIRING));
	EXPECT_EQ(48, snapset_entry_size(odd | SNAPSET_EXPIRING));
}

TEST(device_is_for_root)
{
	struct stat st;

	ASSERT_EQ(0, stat(SNAPSET_DEVICE, &st));
	EXPECT_EQ(S_IFCHR | 0600, st.st_mode);
	EXPECT_EQ(0, st.st_uid);
}

TEST_F(set, unknown_commands)
{
	static const unsigned long unknown[] = {
		_IO(SNAPSET_IOC_MAGIC, 0x00),
		_IOW(SNAPSET_IOC_MAGIC, 0x15, __u64),
		_IOW(SNAPSET_IOC_MAGIC, 0x10, __u32),
		_IOR(SNAPSET_IOC_MAGIC, 0x10, __u64),
		_IOW(SNAPSET_IOC_MAGIC + 1, 0x10, __u64),
	};
	int read_only = snapset_open_device(SNAPSET_OPEN_RDONLY);
	int snapshot = take_all(self->fd);
	uint64_t arg[16] = {};

	for (size_t i = 0; i < ARRAY_SIZE(unknown); i++) {
		EXPECT_EQ(-ENOTTY, call(self->dev, unknown[i], arg));
		EXPECT_EQ(-ENOTTY, call(self->fd, unknown[i], arg));
		EXPECT_EQ(-ENOTTY, call(read_only, unknown[i], arg));
	}
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		EXPECT_EQ(-ENOTTY, call(snapshot, commands[i], arg));
}

TEST_F(set, bad_arguments_fault)
{
	int fd = next_fd();

	need_own_module(_metadata);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		EXPECT_EQ(-EFAULT, call(self->dev, commands[i], NULL));
		EXPECT_EQ(-EFAULT, call(self->dev, commands[i], (void *)-4096L));
		EXPECT_EQ(-EFAULT, call(self->dev, commands[i],
					before_hole(_IOC_SIZE(commands[i]) - 1)));
	}
	EXPECT_EQ(fd, next_fd());
	EXPECT_TRUE(holds(self->dev, NULL, 0));
}

/* A 32-bit caller's addresses are 64 bits wide too, and must not be cut short. */
TEST_F(set, high_address_bits_count)
{
	uint64_t key = 1, address = (uintptr_t)&key | 1ULL << 55;
	struct snapset_batch batch = { .keys = address, .count = 1, .op = SNAPSET_OP_INSERT };
	struct snapset_replace replace = { .keys = address, .count = 1 };

	EXPECT_EQ(-EFAULT, call(self->fd, SNAPSET_IOC_BATCH, &batch));
	EXPECT_EQ(-EFAULT, call(self->fd, SNAPSET_IOC_REPLACE, &replace));
	batch.results = batch.keys;
	batch.keys = (uintptr_t)&key;
	EXPECT_EQ(-EFAULT, call(self->fd, SNAPSET_IOC_BATCH, &batch));
	EXPECT_TRUE(holds(self->fd, NULL, 0));
}

TEST_F(set, descriptors_close_on_exec)
{
	EXPECT_EQ(FD_CLOEXEC, fcntl(self->fd, F_GETFD));
	EXPECT_EQ(FD_CLOEXEC, fcntl(take_all(self->fd), F_GETFD));
	EXPECT_EQ(FD_CLOEXEC, fcntl(snapset_exchange(self->fd, NULL, 0), F_GETFD));
}

TEST_HARNESS_MAIN
