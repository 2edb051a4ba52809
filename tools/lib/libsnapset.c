// SPDX-License-Identifier: GPL-2.0
/*
 * libsnapset: the ioctls of /dev/snapset as C functions.
 *
 * dev is a descriptor of /dev/snapset, set is that or one from
 * snapset_open_set(), and snapshot is one from snapset_take(), snapset_drain()
 * or snapset_exchange(). Calls that pass keys and take no shape are for shape 0.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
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
 * snapset_kv_open_timeout() - open or create a named set of any shape
 * @dev: the device
 * @name: the set's name
 * @shape: as in <linux/snapset.h>; unless 0, an existing set must match
 * @flags: SNAPSET_OPEN_*
 * @kind: SNAPSET_KIND_*; unless 0, an existing set must match
 * @max_keys: capacity of a new set, or 0 for the module's default
 * @timeout: 0, or with SNAPSET_EXPIRING the default life in a new set, in seconds
 *
 * Context: Any thread.
 * Return: A descriptor, -EMEDIUMTYPE, or an error of snapset_open_set().
 */
int snapset_kv_open_timeout(int dev, const char *name, uint32_t shape, uint32_t flags,
			    uint32_t kind, uint64_t max_keys, uint32_t timeout)
{
	struct snapset_open arg = { .kind = kind, .flags = flags, .max_keys = max_keys };
	int err = copy_name(arg.name, name);

	arg.shape = shape;
	arg.timeout = timeout;
	return err ? err : call(dev, SNAPSET_IOC_OPEN, &arg);
}

/**
 * snapset_kv_open() - as snapset_kv_open_timeout(), with no default life
 * @dev: the device
 * @name: the set's name
 * @shape: as for snapset_kv_open_timeout()
 * @flags: likewise
 * @kind: likewise
 * @max_keys: likewise
 *
 * Context: Any thread.
 * Return: As for snapset_kv_open_timeout().
 */
int snapset_kv_open(int dev, const char *name, uint32_t shape, uint32_t flags, uint32_t kind,
		    uint64_t max_keys)
{
	return snapset_kv_open_timeout(dev, name, shape, flags, kind, max_keys, 0);
}

/**
 * snapset_open_set() - open a named set, or create one of shape 0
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
	return snapset_kv_open(dev, name, 0, flags, kind, max_keys);
}

/**
 * snapset_unlink() - remove a set's name; the set goes with its last descriptor
 * @dev: the device
 * @name: the set's name
 *
 * Context: Any thread.
 * Return: 0; -ENOENT; -EPERM for "default"; -EBUSY while a firewall rule uses the set;
 * -EINVAL; -EBADF.
 */
int snapset_unlink(int dev, const char *name)
{
	struct snapset_name arg = {};
	int err = copy_name(arg.name, name);

	return err ? err : call(dev, SNAPSET_IOC_UNLINK, &arg);
}

/**
 * snapset_get_info() - read a set's name, kind, shape, capacity and size, without a walk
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
 * snapset_get_id() - read the number by which BPF programs name a set
 * @set: the set
 * @id: receives the number, which is never 0
 *
 * Context: Any thread.
 * Return: 0 or a negative errno.
 */
int snapset_get_id(int set, uint32_t *id)
{
	return call(set, SNAPSET_IOC_ID, id);
}

/**
 * snapset_get_limit() - learn which limit an update, replace or drain met
 * @set: the set
 * @limit: receives the SNAPSET_LIMIT_* behind the set's latest -ENOMEM, whoever got that
 *
 * Context: Any thread.
 * Return: 0; -ENOTTY if the module is older than release 1.2.
 */
int snapset_get_limit(int set, uint32_t *limit)
{
	return call(set, SNAPSET_IOC_LIMIT, limit);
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

/**
 * snapset_kv_apply() - do one operation on each of many entries, in order
 * @set: the set
 * @shape: its shape
 * @op: SNAPSET_OP_*
 * @entries: the entries, each an operation of its own
 * @count: number of entries
 * @old: NULL, or @count values without padding, each as for snapset_kv_update()
 * @results: NULL, or @count bytes that receive each operation's result
 * @done: NULL, or receives the number of entries applied, on errors too
 *
 * After a handled signal the call goes on from the entry that it had reached.
 *
 * Context: Any thread.
 * Return: 0, or the error of entry number *@done.
 */
int snapset_kv_apply(int set, uint32_t shape, uint32_t op, const void *entries, size_t count,
		     void *old, uint8_t *results, size_t *done)
{
	size_t pos = 0;
	int err;

	/* So that an upgraded program still works while an older module is loaded. */
	if (!shape && op <= SNAPSET_OP_LOOKUP)
		return snapset_apply(set, op, entries, count, results, done);
	do {
		struct snapset_kv_batch arg = {
			.entries = (uintptr_t)entries + pos * snapset_entry_size(shape),
			.old = old ? (uintptr_t)old + pos * snapset_value_size(shape) : 0,
			.results = results ? (uintptr_t)(results + pos) : 0,
			.count = count - pos < UINT32_MAX ? count - pos : UINT32_MAX,
			.op = op,
			.shape = shape,
		};

		err = ioctl(set, SNAPSET_IOC_KV_BATCH, &arg) < 0 ? -errno : 0;
		pos += arg.done;
	} while (err == -EINTR || (!err && pos < count));

	if (done)
		*done = pos;
	return err;
}

/**
 * snapset_kv_update() - store, add to or delete one entry
 * @set: the set
 * @shape: its shape
 * @op: SNAPSET_OP_*
 * @key: the key
 * @value: the value to store or add; NULL stands for zeros
 * @old: NULL, or receives the value that the key had, if it was there.
 *	SNAPSET_OP_PUT_IF_EQUAL first reads here the value that it expects.
 *
 * An entry that expires gets the set's default life; snapset_kv_apply() can give another.
 *
 * Context: Any thread.
 * Return: SNAPSET_ADDED, SNAPSET_CHANGED, or SNAPSET_UNCHANGED if the condition
 * failed; for a delete, whether the key was there. -ENOSPC if the set is full;
 * -ENOMEM; -EBADF; -EINVAL; -EMEDIUMTYPE, also if @op does not suit @shape.
 */
int snapset_kv_update(int set, uint32_t shape, uint32_t op, const void *key, const void *value,
		      void *old)
{
	uint64_t entry[SNAPSET_ENTRY_MAX / sizeof(uint64_t)] = {};
	uint8_t result = 0;
	int err;

	if (snapset_key_size(shape) > SNAPSET_KEY_MAX ||
	    snapset_value_size(shape) > SNAPSET_VALUE_MAX)
		return -EINVAL;
	memcpy(entry, key, snapset_key_size(shape));
	if (value)
		memcpy((char *)entry + snapset_value_offset(shape), value,
		       snapset_value_size(shape));
	err = snapset_kv_apply(set, shape, op, entry, 1, old, &result, NULL);
	return err ? err : result;
}

/**
 * snapset_kv_lookup() - look a key up, and get its value
 * @set: the set
 * @shape: its shape
 * @key: the key
 * @value: NULL, or receives the value if the key is there
 *
 * Context: Any thread.
 * Return: 1 if there, 0 if not, or a negative errno.
 */
int snapset_kv_lookup(int set, uint32_t shape, const void *key, void *value)
{
	return snapset_kv_update(set, shape, SNAPSET_OP_LOOKUP, key, NULL, value);
}

/**
 * snapset_kv_match() - find the longest prefix that covers an address, at one instant
 * @set: a set of networks
 * @shape: its shape
 * @net: the address; or a network, all of which must be covered
 * @entry: NULL, or receives the whole entry if there is one
 *
 * Context: Any thread.
 * Return: 1 if @net is covered, 0 if not, or a negative errno.
 */
int snapset_kv_match(int set, uint32_t shape, const struct snapset_net *net, void *entry)
{
	struct snapset_match arg = { .entry = (uintptr_t)entry, .shape = shape, .net = *net };

	return call(set, SNAPSET_IOC_MATCH, &arg);
}

/**
 * snapset_kv_replace() - replace a set's entries in one atomic step
 * @set: the set
 * @shape: its shape
 * @entries: the new contents, in any order; of those with one key, the last counts
 * @count: number of entries; 0 clears the set
 * @flags: 0, or SNAPSET_REPLACE_FETCH to get the old contents
 *
 * Context: Any thread.
 * Return: A snapshot descriptor if one was asked for, else 0; or, with the set
 * unchanged, -EMEDIUMTYPE or an error of snapset_exchange().
 */
int snapset_kv_replace(int set, uint32_t shape, const void *entries, size_t count,
		       uint32_t flags)
{
	struct snapset_replace arg = {
		.keys = (uintptr_t)entries, .count = count, .flags = flags, .shape = shape
	};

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
	return snapset_kv_replace(set, 0, keys, count, 0);
}

/**
 * snapset_exchange() - as snapset_assign(), and return the old contents
 * @set: the set
 * @keys: the new contents
 * @count: number of keys; 0 clears the set
 *
 * The snapshot is the only copy of the old contents. Compare snapset_drain().
 *
 * Context: Any thread.
 * Return: A snapshot descriptor; or, with the set unchanged, -ENOBUFS at the
 * limit on snapshot memory or an error of snapset_assign().
 */
int snapset_exchange(int set, const uint64_t *keys, size_t count)
{
	return snapset_kv_replace(set, 0, keys, count, SNAPSET_REPLACE_FETCH);
}

/**
 * snapset_drain() - empty a set in one atomic step, in a way that loses nothing
 * @set: the set, open for reading and writing
 * @shape: its shape
 * @flags: 0 or SNAPSET_DRAIN_KEEP_NEWER
 *
 * Without snapset_drain_ack(), the entries go back when the snapshot is last closed or
 * unmapped, as by the caller's death. <linux/snapset.h> says how values then merge.
 *
 * Context: Any thread.
 * Return: A snapshot descriptor; or, with the set unchanged, -ENOBUFS at the limit on
 * snapshot memory, -ENOMEM, -EMEDIUMTYPE, -EINVAL, -EBADF, or -ENOTTY if the module is
 * older than release 1.2.
 */
int snapset_drain(int set, uint32_t shape, uint32_t flags)
{
	struct snapset_drain_args arg = { shape, flags };

	return call(set, SNAPSET_IOC_DRAIN, &arg);
}

/**
 * snapset_drain_ack() - say that drained entries are safe, and must not go back
 * @drain: from snapset_drain(); it can still be read, and is still to be closed
 *
 * Context: Any thread.
 * Return: 0 or a negative errno.
 */
int snapset_drain_ack(int drain)
{
	return call(drain, SNAPSET_IOC_ACK, NULL);
}

/* A bound as the ioctl wants it: a number itself, or the address of bytes. */
static uint64_t bound(uint32_t shape, const void *key, uint64_t none)
{
	if (shape & SNAPSET_KEY_MASK)
		return (uintptr_t)key;
	if (key)
		memcpy(&none, key, sizeof(none));
	return none;
}

/**
 * snapset_kv_take() - take a snapshot of a set of any shape, or just count it
 * @set: the set
 * @shape: its shape
 * @first: lowest key wanted, or NULL for no bound
 * @last: highest key wanted, or NULL for no bound
 * @flags: SNAPSET_SNAPSHOT_*
 * @count: NULL, or receives the number of entries
 *
 * Context: Any thread.
 * Return: A snapshot descriptor, or 0 with SNAPSET_SNAPSHOT_COUNT_ONLY;
 * -EMEDIUMTYPE, or an error of snapset_take().
 */
int snapset_kv_take(int set, uint32_t shape, const void *first, const void *last,
		    uint32_t flags, uint64_t *count)
{
	struct snapset_snapshot arg = {
		.first = bound(shape, first, 0),
		.last = bound(shape, last, UINT64_MAX),
		.flags = flags,
		.shape = shape,
	};
	int ret = call(set, SNAPSET_IOC_SNAPSHOT, &arg);

	if (ret >= 0 && count)
		*count = arg.count;
	return ret;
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
	/* Its result, 0, would pass for a descriptor. */
	if (flags & SNAPSET_SNAPSHOT_COUNT_ONLY)
		return -EINVAL;
	return snapset_kv_take(set, 0, &first, &last, flags, NULL);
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
	return snapset_kv_take(set, 0, &first, &last, SNAPSET_SNAPSHOT_COUNT_ONLY, count);
}

/**
 * snapset_kv_map() - map a snapshot of any shape into memory
 * @snapshot: the snapshot; it keeps its file position and may then be closed
 * @shape: that of the call which returned @snapshot
 * @entries: receives the mapping, or no entries on error
 *
 * Context: Any thread, while no other moves the position of @snapshot.
 * Return: 0 or a negative errno.
 */
int snapset_kv_map(int snapshot, uint32_t shape, struct snapset_entries *entries)
{
	off_t pos, size;
	void *addr;

	*entries = (struct snapset_entries){ .size = snapset_entry_size(shape) };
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
	if (!entries->size || size % entries->size)
		return -EMEDIUMTYPE;

	addr = mmap(NULL, size, PROT_READ, MAP_SHARED, snapshot, 0);
	if (addr == MAP_FAILED)
		return -errno;
	entries->entries = addr;
	entries->count = size / entries->size;
	return 0;
}

/**
 * snapset_kv_unmap() - release a mapping and leave it empty
 * @entries: from snapset_kv_map(), or zeroed
 *
 * Context: Any thread.
 */
void snapset_kv_unmap(struct snapset_entries *entries)
{
	if (entries->count)
		munmap((void *)entries->entries, entries->count * entries->size);
	entries->entries = NULL;
	entries->count = 0;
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
	struct snapset_entries mapped;
	int err = snapset_kv_map(snapshot, 0, &mapped);

	*keys = (struct snapset_keys){ mapped.entries, mapped.count };
	return err;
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

/**
 * snapset_feed_open() - start to follow a set's changes
 * @set: the set
 * @shape: its shape
 * @flags: 0 or SNAPSET_FEED_NONBLOCK
 *
 * Context: Any thread.
 * Return: A descriptor for snapset_feed_read() and poll(), or a negative errno.
 */
int snapset_feed_open(int set, uint32_t shape, uint32_t flags)
{
	struct snapset_follow arg = { shape, flags };

	return call(set, SNAPSET_IOC_FEED, &arg);
}

/**
 * snapset_feed_read() - read what has changed since the last read, or at first everything
 * @feed: the feed, which has one reader
 * @shape: that of the call which returned @feed
 * @changes: the same for each read of @feed; receives the records, or none on error
 *
 * Context: Any thread.
 * Return: 0; or, with nothing lost, -EAGAIN or -EINTR while there is no change, -ENOMEM,
 * or -ENOBUFS at the limit on snapshot memory.
 */
int snapset_feed_read(int feed, uint32_t shape, struct snapset_changes *changes)
{
	size_t bytes, got = 0;
	void *records;

	changes->count = 0;
	changes->size = sizeof(uint64_t) + snapset_entry_size(shape);
	if (!changes->unread && read(feed, &changes->unread, sizeof(changes->unread)) < 0)
		return -errno;
	if (!changes->unread)
		return 0;
	if (changes->unread > SIZE_MAX / changes->size)
		return -ENOMEM;
	bytes = changes->unread * changes->size;
	records = realloc(changes->records, bytes);
	if (!records)
		return -ENOMEM;
	changes->records = records;
	while (got < bytes) {
		ssize_t ret = read(feed, (char *)records + got, bytes - got);

		if (!ret || (ret < 0 && errno != EINTR))
			return ret ? -errno : -EIO;
		got += ret > 0 ? ret : 0;
	}
	changes->count = changes->unread;
	changes->unread = 0;
	return 0;
}
