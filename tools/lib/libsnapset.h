/* SPDX-License-Identifier: GPL-2.0 */
/*
 * libsnapset: the ioctls of /dev/snapset as C functions.
 *
 * Sets and snapshots are file descriptors, released with close(). Functions
 * that can fail return a negative errno. The library keeps no state, so any
 * thread may call it. Each function has its kernel-doc at its definition; see
 * also libsnapset(3).
 */
#ifndef LIBSNAPSET_H
#define LIBSNAPSET_H

#include <stddef.h>
#include <stdint.h>

#include <linux/snapset.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SNAPSET_DEVICE	"/dev/snapset"

/**
 * struct snapset_keys - a snapshot mapped into memory
 * @keys: the keys; NULL if @count is 0
 * @count: number of keys
 */
struct snapset_keys {
	const uint64_t *keys;
	size_t count;
};

/**
 * struct snapset_entries - a snapshot of any shape, mapped into memory
 * @entries: the entries; NULL if @count is 0
 * @count: number of entries
 * @size: bytes in each, which is snapset_entry_size() of the shape
 */
struct snapset_entries {
	const void *entries;
	size_t count;
	size_t size;
};

/**
 * struct snapset_changes - one difference from a feed; zero it before its first use
 * @records: each a uint64_t, SNAPSET_ADDED to SNAPSET_RENEWED, and then an entry. The next
 *	read reuses the memory, which is for free() in the end.
 * @count: number of records
 * @size: bytes in each
 * @unread: private
 */
struct snapset_changes {
	void *records;
	size_t count;
	size_t size;
	uint64_t unread;
};

int snapset_open_device(uint32_t flags);
int snapset_open_set(int dev, const char *name, uint32_t flags, uint32_t kind,
		     uint64_t max_keys);
int snapset_unlink(int dev, const char *name);
int snapset_check_name(const char *name);
int snapset_get_info(int set, struct snapset_info *info);
int snapset_get_id(int set, uint32_t *id);
int snapset_get_limit(int set, uint32_t *limit);

const char *snapset_kind_name(uint32_t kind);
int snapset_kind_from_name(const char *name);

int snapset_add(int set, uint64_t key);
int snapset_del(int set, uint64_t key);
int snapset_test(int set, uint64_t key);
int snapset_apply(int set, uint32_t op, const uint64_t *keys, size_t count,
		  uint8_t *results, size_t *done);

int snapset_assign(int set, const uint64_t *keys, size_t count);
int snapset_exchange(int set, const uint64_t *keys, size_t count);

int snapset_take(int set, uint64_t first, uint64_t last, uint32_t flags);
int snapset_count(int set, uint64_t first, uint64_t last, uint64_t *count);
int snapset_map(int snapshot, struct snapset_keys *keys);
int snapset_list(int set, uint64_t first, uint64_t last, uint32_t flags,
		 struct snapset_keys *keys);
void snapset_unmap(struct snapset_keys *keys);

/* For any shape. Each fails with -EMEDIUMTYPE if the set has another than @shape. */
int snapset_kv_open(int dev, const char *name, uint32_t shape, uint32_t flags, uint32_t kind,
		    uint64_t max_keys);
int snapset_kv_lookup(int set, uint32_t shape, const void *key, void *value);
int snapset_kv_update(int set, uint32_t shape, uint32_t op, const void *key, const void *value,
		      void *old);
int snapset_kv_apply(int set, uint32_t shape, uint32_t op, const void *entries, size_t count,
		     void *old, uint8_t *results, size_t *done);
int snapset_kv_replace(int set, uint32_t shape, const void *entries, size_t count,
		       uint32_t flags);
int snapset_kv_take(int set, uint32_t shape, const void *first, const void *last,
		    uint32_t flags, uint64_t *count);
int snapset_kv_map(int snapshot, uint32_t shape, struct snapset_entries *entries);
void snapset_kv_unmap(struct snapset_entries *entries);
int snapset_kv_open_timeout(int dev, const char *name, uint32_t shape, uint32_t flags,
			    uint32_t kind, uint64_t max_keys, uint32_t timeout);
int snapset_kv_match(int set, uint32_t shape, const struct snapset_net *net, void *entry);
int snapset_drain(int set, uint32_t shape, uint32_t flags);
int snapset_drain_ack(int drain);
int snapset_feed_open(int set, uint32_t shape, uint32_t flags);
int snapset_feed_read(int feed, uint32_t shape, struct snapset_changes *changes);

#ifdef __cplusplus
}
#endif

#endif /* LIBSNAPSET_H */
