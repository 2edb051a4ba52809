/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * snapset: sets and maps that can be listed as they were at one instant.
 *
 * A descriptor from open("/dev/snapset") refers to the set "default";
 * SNAPSET_IOC_OPEN gives one for any named set. A read-only descriptor allows
 * INFO, ID, LIMIT, LOOKUP, MATCH, lookup batches, SNAPSHOT and FEED; all else gives EBADF.
 *
 * A set has a shape: SNAPSET_KEY_* | SNAPSET_VALUE_*, and perhaps SNAPSET_EXPIRING.
 * Shape 0 has __u64 keys and no values. Each call that passes keys names the shape
 * that it was made for, which is 0 where it has no field for one, and a set of
 * another gives EMEDIUMTYPE.
 *
 * An entry is a key and then its value, each padded to a multiple of 8 bytes.
 * Padding is ignored on the way in, and zero on the way out. Numbers are
 * native-endian and ordered by value; bytes are ordered as by memcmp().
 *
 * With SNAPSET_EXPIRING, an entry ends with a __u64 timeout. On the way in that is its
 * life in seconds, below 2^32, or 0 for the set's default. On the way out it is the
 * seconds left, rounded up, and at least 1. Either way it may be SNAPSET_FOREVER. Each
 * store starts the life anew, except that SNAPSET_OP_ADD with 0 leaves it as it is.
 *
 * 32- and 64-bit callers share one layout. Unknown commands give ENOTTY;
 * unknown flags, kinds, shapes and ops, and non-zero reserved fields, give EINVAL.
 * A call that fails changes nothing, except as a batch reports. Descriptors that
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

#define SNAPSET_KEY_MAX			64
#define SNAPSET_VALUE_MAX		256

#define SNAPSET_KEY_U64			0U
#define SNAPSET_KEY_BYTES(n)		(0x1000U | (n))
#define SNAPSET_KEY_NET			(0x3000U | 18)	/* struct snapset_net */
#define SNAPSET_KEY_MASK		0x0000ffffU
#define SNAPSET_VALUE_NONE		0U
#define SNAPSET_VALUE_BYTES(n)		((0x1000U | (n)) << 16)
#define SNAPSET_VALUE_U64		((0x2000U | 8) << 16)
#define SNAPSET_VALUE_MASK		0x7fff0000U
#define SNAPSET_EXPIRING		0x80000000U

/* Bytes that hold any entry. */
#define SNAPSET_ENTRY_MAX		(SNAPSET_KEY_MAX + SNAPSET_VALUE_MAX + 8)

#define SNAPSET_FOREVER			(~(__u64)0)

#define SNAPSET_IPV4			4
#define SNAPSET_IPV6			6

#define SNAPSET_OPEN_CREATE		0x1
#define SNAPSET_OPEN_EXCL		0x2
#define SNAPSET_OPEN_RDONLY		0x4

#define SNAPSET_OP_INSERT		1	/* store, if the key is absent */
#define SNAPSET_OP_DELETE		2
#define SNAPSET_OP_LOOKUP		3
/* These four need a shape with values, and the last SNAPSET_VALUE_U64. */
#define SNAPSET_OP_PUT			4	/* store */
#define SNAPSET_OP_PUT_IF_PRESENT	5
#define SNAPSET_OP_PUT_IF_EQUAL		6	/* if the key has the value in "old" */
#define SNAPSET_OP_ADD			7	/* modulo 2^64; an absent key counts as 0 */
/* As INSERT, but a key that is there keeps its value and, if it expires, gets a new life. */
#define SNAPSET_OP_RENEW		8

/* What a store did. A lookup or a delete gives 1 if it found the key, and otherwise 0. */
#define SNAPSET_UNCHANGED		0	/* its condition failed */
#define SNAPSET_ADDED			1
#define SNAPSET_CHANGED			2	/* the key was there */
/* A feed has those two, and these. */
#define SNAPSET_REMOVED			3
#define SNAPSET_RENEWED			4	/* only its life has changed */

#define SNAPSET_FEED_NONBLOCK		0x1

#define SNAPSET_REPLACE_FETCH		0x1

#define SNAPSET_DRAIN_KEEP_NEWER	0x1

/* What an update or a replace that failed with ENOMEM had met. */
#define SNAPSET_LIMIT_NONE		0	/* none has failed so */
#define SNAPSET_LIMIT_MEMORY		1	/* the machine's, or a memory cgroup's */
#define SNAPSET_LIMIT_SET_BYTES		2	/* the parameter max_set_bytes */
#define SNAPSET_LIMIT_SNAPSHOT_BYTES	3	/* max_snapshot_bytes: no listing would fit */
#define SNAPSET_LIMIT_RETIRED_BYTES	4	/* max_retired_bytes */
#define SNAPSET_LIMIT_REPLACE_BYTES	5	/* a replace takes less than 2 GiB of entries */

#define SNAPSET_SNAPSHOT_UNSORTED	0x1
#define SNAPSET_SNAPSHOT_COUNT_ONLY	0x2

static __inline__ __u32 snapset_key_size(__u32 shape)
{
	return shape & SNAPSET_KEY_MASK ? shape & 0xfff : 8;
}

static __inline__ __u32 snapset_value_size(__u32 shape)
{
	return shape >> 16 & 0xfff;
}

/* Where in an entry its value starts. */
static __inline__ __u32 snapset_value_offset(__u32 shape)
{
	return (snapset_key_size(shape) + 7) & ~7U;
}

/* Where its timeout is, if it has one. */
static __inline__ __u32 snapset_timeout_offset(__u32 shape)
{
	return (snapset_value_offset(shape) + snapset_value_size(shape) + 7) & ~7U;
}

static __inline__ __u32 snapset_entry_size(__u32 shape)
{
	return snapset_timeout_offset(shape) + (shape & SNAPSET_EXPIRING ? 8 : 0);
}

/**
 * struct snapset_net - a key of SNAPSET_KEY_NET
 * @addr: in network order; IPv4 has the first four bytes. Bits past @length are
 *	ignored on the way in, and zero on the way out.
 * @family: SNAPSET_IPV4 or SNAPSET_IPV6
 * @length: of the prefix; 32 or 128 for an address
 *
 * Keys are ordered by @family, @addr and @length. Another family or too great a length
 * gives EINVAL. So does a key within ::ffff:0:0/96, which text could not tell from IPv4;
 * such an address can still be matched, as IPv6.
 */
struct snapset_net {
	__u8 addr[16];
	__u8 family;
	__u8 length;
};

/* The anonymous unions are C11, and programs in strict C99 include this too. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic"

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
 * @shape: of a new set; if non-zero, an existing set must match (EMEDIUMTYPE)
 * @timeout: the default life in a new set of SNAPSET_EXPIRING, in seconds; 0 is for ever
 * @reserved: zero, but for @shape and @timeout
 */
struct snapset_open {
	char name[SNAPSET_NAME_LEN];
	__u32 kind;
	__u32 flags;
	__u64 max_keys;
	union {
		__u64 reserved[2];
		struct {
			__u32 shape;
			__u32 timeout;
		};
	};
};

/**
 * struct snapset_info - result of SNAPSET_IOC_INFO
 * @name: the name under which the set was created
 * @kind: SNAPSET_KIND_*, never SNAPSET_KIND_DEFAULT
 * @flags: none are defined
 * @max_keys: capacity
 * @count: number of keys, exact when no update is in flight
 * @bytes: memory that the set holds
 * @shape: the shape
 * @timeout: as in &struct snapset_open
 * @reserved: zero, but for @shape and @timeout
 */
struct snapset_info {
	char name[SNAPSET_NAME_LEN];
	__u32 kind;
	__u32 flags;
	__u64 max_keys;
	__u64 count;
	__u64 bytes;
	union {
		__u64 reserved[4];
		struct {
			__u32 shape;
			__u32 timeout;
		};
	};
};

/**
 * struct snapset_batch - argument of SNAPSET_IOC_BATCH
 * @keys: address of @count keys, applied in order, each an operation of its own
 * @results: address of @count bytes that receive each operation's 0 or 1, or 0
 * @count: number of keys
 * @done: out, on errors and EINTR too: how many keys were applied
 * @op: SNAPSET_OP_INSERT, SNAPSET_OP_DELETE or SNAPSET_OP_LOOKUP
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
 * struct snapset_kv_batch - argument of SNAPSET_IOC_KV_BATCH
 * @entries: address of @count entries, applied in order, each an operation of its
 *	own. Lookups and deletes ignore their values and timeouts.
 * @old: address of @count values, without padding, or 0. Each receives the value
 *	that the operation found, and is left alone if the key was absent.
 *	SNAPSET_OP_PUT_IF_EQUAL first reads there the value that it expects.
 * @results: address of @count bytes that receive each operation's result, or 0
 * @count: number of entries
 * @done: out, on errors and EINTR too: how many entries were applied
 * @op: SNAPSET_OP_*
 * @shape: the set's
 * @reserved: zero
 *
 * Using @old needs a descriptor that may read. SNAPSET_OP_PUT_IF_EQUAL without @old
 * gives EINVAL, and an op that does not suit the shape EMEDIUMTYPE.
 */
struct snapset_kv_batch {
	__u64 entries;
	__u64 old;
	__u64 results;
	__u32 count;
	__u32 done;
	__u32 op;
	__u32 shape;
	__u64 reserved[2];
};

/**
 * struct snapset_match - argument of SNAPSET_IOC_MATCH
 * @entry: 0, or the address that receives the longest entry which covers @net
 * @shape: the set's, with SNAPSET_KEY_NET
 * @net: an address; or a network, all of which must be covered
 * @reserved: zero
 */
struct snapset_match {
	__u64 entry;
	__u32 shape;
	struct snapset_net net;
	__u16 reserved;
};

/**
 * struct snapset_replace - argument of SNAPSET_IOC_REPLACE
 * @keys: address of the new entries, in any order; of those with one key, the last counts
 * @count: number of entries; 0 clears the set
 * @flags: SNAPSET_REPLACE_FETCH returns the old contents as a snapshot
 * @shape: the set's
 * @reserved: another name for @shape
 */
struct snapset_replace {
	__u64 keys;
	__u64 count;
	__u32 flags;
	union {
		__u32 reserved;
		__u32 shape;
	};
};

/**
 * struct snapset_drain_args - argument of SNAPSET_IOC_DRAIN
 * @shape: the set's
 * @flags: SNAPSET_DRAIN_*
 *
 * This empties the set in one step, and returns its contents as a snapshot descriptor.
 * Unless that has had SNAPSET_IOC_ACK, the entries go back when it is last closed or
 * unmapped, whatever the limits say. A key that has come back meanwhile keeps its newer
 * life and value. But its two values of SNAPSET_VALUE_U64 are summed, unless
 * SNAPSET_DRAIN_KEEP_NEWER is given. Of two drains, the entries of the one closed first
 * count as the newer. A life goes on meanwhile, to within a second.
 */
struct snapset_drain_args {
	__u32 shape;
	__u32 flags;
};

/**
 * struct snapset_snapshot - argument of SNAPSET_IOC_SNAPSHOT
 * @first: lowest key wanted; unless keys are numbers, its address, or 0 for no bound
 * @last: highest key wanted, at least @first; likewise
 * @count: out: number of keys in the snapshot
 * @flags: SNAPSET_SNAPSHOT_*
 * @shape: the set's
 * @reserved: another name for @shape
 *
 * The descriptor returned is an immutable file of @count entries, whose keys
 * ascend unless SNAPSET_SNAPSHOT_UNSORTED. It supports read, pread, lseek
 * and read-only mmap, and outlives the set.
 */
struct snapset_snapshot {
	__u64 first;
	__u64 last;
	__u64 count;
	__u32 flags;
	union {
		__u32 reserved;
		__u32 shape;
	};
};

/**
 * struct snapset_follow - argument of SNAPSET_IOC_FEED
 * @shape: the set's
 * @flags: SNAPSET_FEED_NONBLOCK sets O_NONBLOCK
 *
 * The descriptor returned is a stream of differences. Each is a __u64 count and so many
 * records, whose keys ascend. A record is a __u64, SNAPSET_ADDED to SNAPSET_RENEWED, and
 * an entry: the new one, or for a removal the old. The first difference leads from an
 * empty set to the instant of the first read, and each later one, which is never empty,
 * from there to the instant of the read that starts it. A read may be of any size, and
 * stops at the end of a difference. It waits for one, or gives EAGAIN. poll() may also
 * say that there is one where changes have cancelled out. A read that fails loses nothing.
 */
struct snapset_follow {
	__u32 shape;
	__u32 flags;
};

#pragma GCC diagnostic pop

#define SNAPSET_IOC_MAGIC	0xE7

/*
 * On /dev/snapset descriptors only. OPEN returns a set descriptor.
 * UNLINK gives EBUSY while a firewall rule uses the set.
 */
#define SNAPSET_IOC_OPEN	_IOW(SNAPSET_IOC_MAGIC, 0x01, struct snapset_open)
#define SNAPSET_IOC_UNLINK	_IOW(SNAPSET_IOC_MAGIC, 0x02, struct snapset_name)

#define SNAPSET_IOC_INFO	_IOR(SNAPSET_IOC_MAGIC, 0x03, struct snapset_info)
/* The number by which BPF programs name the set; never reused while the module is loaded. */
#define SNAPSET_IOC_ID		_IOR(SNAPSET_IOC_MAGIC, 0x04, __u32)
/* The SNAPSET_LIMIT_* behind the set's latest ENOMEM, whoever got that. */
#define SNAPSET_IOC_LIMIT	_IOR(SNAPSET_IOC_MAGIC, 0x05, __u32)

/* These return 1 if the key was added, removed or found, and otherwise 0. */
#define SNAPSET_IOC_INSERT	_IOW(SNAPSET_IOC_MAGIC, 0x10, __u64)
#define SNAPSET_IOC_DELETE	_IOW(SNAPSET_IOC_MAGIC, 0x11, __u64)
#define SNAPSET_IOC_LOOKUP	_IOW(SNAPSET_IOC_MAGIC, 0x12, __u64)
#define SNAPSET_IOC_MATCH	_IOW(SNAPSET_IOC_MAGIC, 0x16, struct snapset_match)

#define SNAPSET_IOC_BATCH	_IOWR(SNAPSET_IOC_MAGIC, 0x13, struct snapset_batch)
#define SNAPSET_IOC_KV_BATCH	_IOWR(SNAPSET_IOC_MAGIC, 0x15, struct snapset_kv_batch)

/* These return a snapshot descriptor, or 0 where none was asked for. */
#define SNAPSET_IOC_REPLACE	_IOW(SNAPSET_IOC_MAGIC, 0x14, struct snapset_replace)
#define SNAPSET_IOC_SNAPSHOT	_IOWR(SNAPSET_IOC_MAGIC, 0x20, struct snapset_snapshot)

#define SNAPSET_IOC_FEED	_IOW(SNAPSET_IOC_MAGIC, 0x21, struct snapset_follow)

/* DRAIN needs a descriptor that may read and write. ACK is for the one that it returns. */
#define SNAPSET_IOC_DRAIN	_IOW(SNAPSET_IOC_MAGIC, 0x22, struct snapset_drain_args)
#define SNAPSET_IOC_ACK		_IO(SNAPSET_IOC_MAGIC, 0x23)

#endif /* _UAPI_LINUX_SNAPSET_H */
