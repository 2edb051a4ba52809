/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * snapset: sets of 64-bit keys that can be listed as they were at one instant.
 *
 * A descriptor from open("/dev/snapset") refers to the set "default";
 * SNAPSET_IOC_OPEN gives one for any named set. Every __u64 is a valid key.
 * A read-only descriptor allows INFO, LOOKUP, lookup batches and SNAPSHOT, and
 * answers all else with EBADF.
 *
 * 32- and 64-bit callers share one layout. Unknown commands give ENOTTY;
 * unknown flags, kinds and ops, and non-zero reserved fields, give EINVAL.
 * A call that fails changes nothing, except as BATCH reports. Descriptors that
 * the module returns are close-on-exec.
 */
#ifndef _UAPI_LINUX_SNAPSET_H
#define _UAPI_LINUX_SNAPSET_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define SNAPSET_NAME_LEN		32

#define SNAPSET_KIND_DEFAULT		0
#define SNAPSET_KIND_BST		1
#define SNAPSET_KIND_HASH		2
#define SNAPSET_KIND_CHROMATIC		3

#define SNAPSET_OPEN_CREATE		0x1
#define SNAPSET_OPEN_EXCL		0x2
#define SNAPSET_OPEN_RDONLY		0x4

#define SNAPSET_OP_INSERT		1
#define SNAPSET_OP_DELETE		2
#define SNAPSET_OP_LOOKUP		3

#define SNAPSET_REPLACE_FETCH		0x1

#define SNAPSET_SNAPSHOT_UNSORTED	0x1
#define SNAPSET_SNAPSHOT_COUNT_ONLY	0x2

/**
 * struct snapset_name - argument of SNAPSET_IOC_UNLINK
 * @name: 1 to 31 of [A-Za-z0-9_.-], not starting with '.', NUL-terminated
 */
struct snapset_name {
	char name[SNAPSET_NAME_LEN];
};

/**
 * struct snapset_open - argument of SNAPSET_IOC_OPEN
 * @name: as in &struct snapset_name
 * @kind: SNAPSET_KIND_*; if non-zero, an existing set must match (EEXIST)
 * @flags: SNAPSET_OPEN_*
 * @max_keys: capacity of a new set, or 0 for the module's default
 * @reserved: zero
 */
struct snapset_open {
	char name[SNAPSET_NAME_LEN];
	__u32 kind;
	__u32 flags;
	__u64 max_keys;
	__u64 reserved[2];
};

/**
 * struct snapset_info - result of SNAPSET_IOC_INFO
 * @name: the name under which the set was created
 * @kind: SNAPSET_KIND_*, never SNAPSET_KIND_DEFAULT
 * @flags: none are defined
 * @max_keys: capacity
 * @count: number of keys, exact when no update is in flight
 * @bytes: memory that the set holds
 * @reserved: zero
 */
struct snapset_info {
	char name[SNAPSET_NAME_LEN];
	__u32 kind;
	__u32 flags;
	__u64 max_keys;
	__u64 count;
	__u64 bytes;
	__u64 reserved[4];
};

/**
 * struct snapset_batch - argument of SNAPSET_IOC_BATCH
 * @keys: address of @count keys, applied in order, each an operation of its own
 * @results: address of @count bytes that receive each operation's 0 or 1, or 0
 * @count: number of keys
 * @done: out, on errors and EINTR too: how many keys were applied
 * @op: SNAPSET_OP_*
 * @flags: zero
 */
struct snapset_batch {
	__u64 keys;
	__u64 results;
	__u32 count;
	__u32 done;
	__u32 op;
	__u32 flags;
};

/**
 * struct snapset_replace - argument of SNAPSET_IOC_REPLACE
 * @keys: address of the new contents, in any order, repeats allowed
 * @count: number of keys; 0 clears the set
 * @flags: SNAPSET_REPLACE_FETCH returns the old contents as a snapshot
 * @reserved: zero
 */
struct snapset_replace {
	__u64 keys;
	__u64 count;
	__u32 flags;
	__u32 reserved;
};

/**
 * struct snapset_snapshot - argument of SNAPSET_IOC_SNAPSHOT
 * @first: lowest key wanted
 * @last: highest key wanted, at least @first
 * @count: out: number of keys in the snapshot
 * @flags: SNAPSET_SNAPSHOT_*
 * @reserved: zero
 *
 * The descriptor returned is an immutable file of @count native-endian __u64,
 * ascending unless SNAPSET_SNAPSHOT_UNSORTED. It supports read, pread, lseek
 * and read-only mmap, and outlives the set.
 */
struct snapset_snapshot {
	__u64 first;
	__u64 last;
	__u64 count;
	__u32 flags;
	__u32 reserved;
};

#define SNAPSET_IOC_MAGIC	0xE7

/* On /dev/snapset descriptors only. OPEN returns a set descriptor. */
#define SNAPSET_IOC_OPEN	_IOW(SNAPSET_IOC_MAGIC, 0x01, struct snapset_open)
#define SNAPSET_IOC_UNLINK	_IOW(SNAPSET_IOC_MAGIC, 0x02, struct snapset_name)

#define SNAPSET_IOC_INFO	_IOR(SNAPSET_IOC_MAGIC, 0x03, struct snapset_info)

/* These return 1 if the key was added, removed or found, and otherwise 0. */
#define SNAPSET_IOC_INSERT	_IOW(SNAPSET_IOC_MAGIC, 0x10, __u64)
#define SNAPSET_IOC_DELETE	_IOW(SNAPSET_IOC_MAGIC, 0x11, __u64)
#define SNAPSET_IOC_LOOKUP	_IOW(SNAPSET_IOC_MAGIC, 0x12, __u64)

#define SNAPSET_IOC_BATCH	_IOWR(SNAPSET_IOC_MAGIC, 0x13, struct snapset_batch)

/* These return a snapshot descriptor, or 0 where none was asked for. */
#define SNAPSET_IOC_REPLACE	_IOW(SNAPSET_IOC_MAGIC, 0x14, struct snapset_replace)
#define SNAPSET_IOC_SNAPSHOT	_IOWR(SNAPSET_IOC_MAGIC, 0x20, struct snapset_snapshot)

#endif /* _UAPI_LINUX_SNAPSET_H */
