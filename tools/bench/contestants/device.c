// SPDX-License-Identifier: GPL-2.0
/* Our sets, through the ioctls of /dev/snapset. */
#include <libsnapset.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/contestant.h"

static int fd_of(const void *set)
{
	return *(const int *)set;
}

/* The name goes at once, so that the set lasts as long as its descriptor. */
static int open_nameless(u32 kind)
{
	int fd, dev = snapset_open_device(0);
	char name[SNAPSET_NAME_LEN];

	if (dev < 0)
		return dev;
	snprintf(name, sizeof(name), "bench-%d", getpid());
	fd = snapset_open_set(dev, name, SNAPSET_OPEN_CREATE | SNAPSET_OPEN_EXCL, kind, 0);
	if (fd >= 0)
		snapset_unlink(dev, name);
	close(dev);
	return fd;
}

static int dev_create(void **set, u32 kind, size_t range)
{
	int fd = open_nameless(kind);

	if (fd < 0)
		return fd;
	*set = malloc(sizeof(fd));
	if (!*set) {
		close(fd);
		return -ENOMEM;
	}
	*(int *)*set = fd;
	return 0;
}

static void dev_destroy(void *set)
{
	close(fd_of(set));
	free(set);
}

static int dev_insert(void *set, u64 key)
{
	return snapset_add(fd_of(set), key);
}

static int dev_delete(void *set, u64 key)
{
	return snapset_del(fd_of(set), key);
}

static int dev_lookup(void *set, u64 key)
{
	return snapset_test(fd_of(set), key);
}

static int dev_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, dev_insert, dev_delete, dev_lookup);
}

static int dev_batch(void *set, enum bench_op op, const u64 *keys, size_t count)
{
	size_t done;

	return snapset_apply(fd_of(set), op == BENCH_INSERT ? SNAPSET_OP_INSERT : SNAPSET_OP_DELETE,
			     (const uint64_t *)keys, count, NULL, &done);
}

/* Copied into the caller's buffer, as the BPF map's dump is. */
static int dev_dump(void *set, struct bench_dump *dump)
{
	int err, fd = snapset_take(fd_of(set), 0, UINT64_MAX, SNAPSET_SNAPSHOT_UNSORTED);
	ssize_t bytes;

	if (fd < 0)
		return fd;
	while ((bytes = read(fd, dump->buffer + dump->count,
			     (dump->room - dump->count) * sizeof(u64))) > 0)
		dump->count += bytes / sizeof(u64);
	err = bytes ? -errno : 0;
	close(fd);
	return err;
}

#define DEVICE_CONTESTANT(text, number) {					\
	.name = (text), .kind = (number), .consistent = true,			\
	.create = dev_create, .destroy = dev_destroy, .apply = dev_apply,	\
	.dump = dev_dump, .batch = dev_batch,					\
}

const struct bench_contestant bench_dev_bst = DEVICE_CONTESTANT("bst", SNAPSET_KIND_BST);
const struct bench_contestant bench_dev_hash = DEVICE_CONTESTANT("hash", SNAPSET_KIND_HASH);
const struct bench_contestant bench_dev_chromatic =
	DEVICE_CONTESTANT("chromatic", SNAPSET_KIND_CHROMATIC);
