// SPDX-License-Identifier: GPL-2.0
/*
 * libsnapset: the ioctls of /dev/snapset as C functions.
 *
 * dev is a descriptor of /dev/snapset, set is that or one from
 * snapset_open_set(), and snapshot is one from snapset_take() or
 * snapset_exchange().
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "libsnapset.h"

#define NAME_CHARS	"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.-"

static const char *const kind_names[] = {
	[SNAPSET_KIND_BST] = "bst",
	[SNAPSET_KIND_HASH] = "hash",
	[SNAPSET_KIND_CHROMATIC] = "chromatic",
};

/* An interrupted call has changed nothing, so it can be repeated. Not BATCH. */
static int call(int fd, unsigned long cmd, void *arg)
{
	int ret;

	do {
		ret = ioctl(fd, cmd, arg);
	} while (ret < 0 && errno == EINTR);
	return ret < 0 ? -errno : ret;
}

/**
 * snapset_open_device() - open /dev/snapset
 * @flags: 0 or SNAPSET_OPEN_RDONLY
 *
 * Context: Any thread.
 * Return: A close-on-exec descriptor, which also refers to the set "default";
 * -ENOENT if the module is not loaded; -EACCES; -EINVAL for other flags.
 */
int snapset_open_device(uint32_t flags)
{
	int fd;

	if (flags & ~SNAPSET_OPEN_RDONLY)
		return -EINVAL;
	fd = open(SNAPSET_DEVICE, (flags ? O_RDONLY : O_RDWR) | O_CLOEXEC);
	return fd < 0 ? -errno : fd;
}

/**
 * snapset_check_name() - tell whether a string can name a set
 * @name: the string
 *
 * Context: Any thread.
 * Return: 0 for 1 to 31 of [A-Za-z0-9_.-] not starting with '.', else -EINVAL.
 */
int snapset_check_name(const char *name)
{
	size_t len = strspn(name, NAME_CHARS);

	if (!len || len >= SNAPSET_NAME_LEN || name[len] || name[0] == '.')
		return -EINVAL;
	return 0;
}

/* A long name is refused: cut short, it could be the name of another set. */
static int copy_name(char dst[SNAPSET_NAME_LEN], const char *name)
{
	int err = snapset_check_name(name);

	if (!err)
		memcpy(dst, name, strlen(name) + 1);
	return err;
}

/**
 * snapset_open_set() - open or create a named set
 * @dev: the device
 * @name: the set's name
 * @flags: SNAPSET_OPEN_*
 * @kind: SNAPSET_KIND_*; unless 0, an existing set must match
 * @max_keys: capacity of a new set, or 0 for the module's default
 *
 * Context: Any thread.
 * Return: A descriptor; -ENOENT; -EEXIST; -EINVAL; -EBADF if @dev is read-only
 * and the request is not; -ENOSPC if there are too many sets; -ENOMEM.
 */
int snapset_open_set(int dev, const char *name, uint32_t flags, uint32_t kind,
		     uint64_t max_keys)
{
	struct snapset_open arg = { .kind = kind, .flags = flags, .max_keys = max_keys };
	int err = copy_name(arg.name, name);

	return err ? err : call(dev, SNAPSET_IOC_OPEN, &arg);
}

/**
 * snapset_unlink() - remove a set's name; the set goes with its last descriptor
 * @dev: the device
 * @name: the set's name
 *
 * Context: Any thread.
 * Return: 0; -ENOENT; -EPERM for "default"; -EINVAL; -EBADF.
 */
int snapset_unlink(int dev, const char *name)
{
	struct snapset_name arg = {};
	int err = copy_name(arg.name, name);

	return err ? err : call(dev, SNAPSET_IOC_UNLINK, &arg);
}

/**
 * snapset_get_info() - read a set's name, kind, capacity and size, without a walk
 * @set: the set
 * @info: receives the answer
 *
 * Context: Any thread.
 * Return: 0 or a negative errno.
 */
int snapset_get_info(int set, struct snapset_info *info)
{
	return call(set, SNAPSET_IOC_INFO, info);
}

/**
 * snapset_kind_name() - name a kind of set
 * @kind: SNAPSET_KIND_*
 *
 * Context: Any thread.
 * Return: "bst", "hash" or "chromatic"; NULL for any other value.
 */
const char *snapset_kind_name(uint32_t kind)
{
	return kind <= SNAPSET_KIND_CHROMATIC ? kind_names[kind] : NULL;
}

/**
 * snapset_kind_from_name() - the inverse of snapset_kind_name()
 * @name: "bst", "hash" or "chromatic"
 *
 * Context: Any thread.
 * Return: SNAPSET_KIND_*, or -EINVAL.
 */
int snapset_kind_from_name(const char *name)
{
	for (int kind = SNAPSET_KIND_BST; kind <= SNAPSET_KIND_CHROMATIC; kind++) {
		if (!strcmp(name, kind_names[kind]))
			return kind;
	}
	return -EINVAL;
}

/**
 * snapset_add() - insert a key
 * @set: the set
 * @key: the key
 *
 * Context: Any thread.
 * Return: 1 if added, 0 if already there; -ENOSPC if full; -ENOMEM; -EBADF.
 */
int snapset_add(int set, uint64_t key)
{
	return call(set, SNAPSET_IOC_INSERT, &key);
}

/**
 * snapset_del() - delete a key
 * @set: the set
 * @key: the key
 *
 * Context: Any thread.
 * Return: 1 if removed, 0 if not there; -EBADF.
 */
int snapset_del(int set, uint64_t key)
{
	return call(set, SNAPSET_IOC_DELETE, &key);
}

/**
 * snapset_test() - look a key up
 * @set: the set
 * @key: the key
 *
 * Context: Any thread.
 * Return: 1 if there, 0 if not, or a negative errno.
 */
int snapset_test(int set, uint64_t key)
{
	return call(set, SNAPSET_IOC_LOOKUP, &key);
}

/**
 * snapset_apply() - insert, delete or look up many keys, in order
 * @set: the set
 * @op: SNAPSET_OP_*
 * @keys: the keys, each an operation of its own
 * @count: number of keys
 * @results: NULL, or @count bytes that receive each operation's 0 or 1
 * @done: NULL, or receives the number of keys applied, on errors too
 *
 * After a handled signal the call goes on from the key that it had reached.
 *
 * Context: Any thread.
 * Return: 0, or the error of key number *@done.
 */
int snapset_apply(int set, uint32_t op, const uint64_t *keys, size_t count,
		  uint8_t *results, size_t *done)
{
	size_t pos = 0;
	int err;

	do {
		struct snapset_batch arg = {
			.keys = (uintptr_t)keys + pos * sizeof(*keys),
			.results = results ? (uintptr_t)(results + pos) : 0,
			.count = count - pos < UINT32_MAX ? count - pos : UINT32_MAX,
			.op = op,
		};

		err = ioctl(set, SNAPSET_IOC_BATCH, &arg) < 0 ? -errno : 0;
		pos += arg.done;
	} while (err == -EINTR || (!err && pos < count));

	if (done)
		*done = pos;
	return err;
}

static int replace(int set, const uint64_t *keys, size_t count, uint32_t flags)
{
	struct snapset_replace arg = { .keys = (uintptr_t)keys, .count = count, .flags = flags };

	return call(set, SNAPSET_IOC_REPLACE, &arg);
}

/**
 * snapset_assign() - replace a set's contents in one atomic step
 * @set: the set
 * @keys: the new contents, in any order, repeats allowed
 * @count: number of keys; 0 clears the set
 *
 * Context: Any thread.
 * Return: 0; or, with the set unchanged, -ENOSPC, -ENOMEM or -EBADF.
 */
int snapset_assign(int set, const uint64_t *keys, size_t count)
{
	return replace(set, keys, count, 0);
}

/**
 * snapset_exchange() - as snapset_assign(), and return the old contents
 * @set: the set
 * @keys: the new contents
 * @count: number of keys; 0 drains the set
 *
 * Context: Any thread.
 * Return: A snapshot descriptor; or, with the set unchanged, -ENOBUFS at the
 * limit on snapshot memory or an error of snapset_assign().
 */
int snapset_exchange(int set, const uint64_t *keys, size_t count)
{
	return replace(set, keys, count, SNAPSET_REPLACE_FETCH);
}

/**
 * snapset_take() - take a snapshot
 * @set: the set
 * @first: lowest key wanted
 * @last: highest key wanted
 * @flags: 0 or SNAPSET_SNAPSHOT_UNSORTED
 *
 * Context: Any thread.
 * Return: A snapshot descriptor; -EINVAL; -ENOBUFS at the limit on snapshot
 * memory; -ENOMEM.
 */
int snapset_take(int set, uint64_t first, uint64_t last, uint32_t flags)
{
	struct snapset_snapshot arg = { .first = first, .last = last, .flags = flags };

	/* Its result, 0, would pass for a descriptor. */
	if (flags & SNAPSET_SNAPSHOT_COUNT_ONLY)
		return -EINVAL;
	return call(set, SNAPSET_IOC_SNAPSHOT, &arg);
}

/**
 * snapset_count() - count the keys that a range held at one instant
 * @set: the set
 * @first: lowest key counted
 * @last: highest key counted
 * @count: receives the number
 *
 * Context: Any thread.
 * Return: 0, or an error of snapset_take().
 */
int snapset_count(int set, uint64_t first, uint64_t last, uint64_t *count)
{
	struct snapset_snapshot arg = {
		.first = first,
		.last = last,
		.flags = SNAPSET_SNAPSHOT_COUNT_ONLY,
	};
	int err = call(set, SNAPSET_IOC_SNAPSHOT, &arg);

	if (!err)
		*count = arg.count;
	return err;
}

/**
 * snapset_map() - map a snapshot into memory
 * @snapshot: the snapshot; it keeps its file position and may then be closed
 * @keys: receives the mapping, or no keys on error
 *
 * Context: Any thread, while no other moves the position of @snapshot.
 * Return: 0 or a negative errno.
 */
int snapset_map(int snapshot, struct snapset_keys *keys)
{
	off_t pos, size;
	void *addr;

	*keys = (struct snapset_keys){};
	pos = lseek(snapshot, 0, SEEK_CUR);
	if (pos < 0)
		return -errno;
	size = lseek(snapshot, 0, SEEK_END);
	if (size < 0 || lseek(snapshot, pos, SEEK_SET) < 0)
		return -errno;
	if (!size)
		return 0;
	if (size > PTRDIFF_MAX)
		return -ENOMEM;

	addr = mmap(NULL, size, PROT_READ, MAP_SHARED, snapshot, 0);
	if (addr == MAP_FAILED)
		return -errno;
	keys->keys = addr;
	keys->count = size / sizeof(*keys->keys);
	return 0;
}

/**
 * snapset_list() - take a snapshot and map it
 * @set: the set
 * @first: lowest key wanted
 * @last: highest key wanted
 * @flags: 0 or SNAPSET_SNAPSHOT_UNSORTED
 * @keys: receives the mapping, or no keys on error
 *
 * Context: Any thread.
 * Return: 0, or an error of snapset_take() or snapset_map().
 */
int snapset_list(int set, uint64_t first, uint64_t last, uint32_t flags,
		 struct snapset_keys *keys)
{
	int snapshot = snapset_take(set, first, last, flags);
	int err;

	*keys = (struct snapset_keys){};
	if (snapshot < 0)
		return snapshot;
	err = snapset_map(snapshot, keys);
	close(snapshot);
	return err;
}

/**
 * snapset_unmap() - release a mapping and leave it empty
 * @keys: from snapset_map() or snapset_list(), or zeroed
 *
 * Context: Any thread.
 */
void snapset_unmap(struct snapset_keys *keys)
{
	if (keys->count)
		munmap((void *)keys->keys, keys->count * sizeof(*keys->keys));
	*keys = (struct snapset_keys){};
}
