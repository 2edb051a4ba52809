/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Lock-free sets and maps with linearizable snapshots: the interface for other
 * modules. Each function has its kernel-doc at its definition; see also
 * docs/kernel-api.md. Shapes and entries are described in <uapi/linux/snapset.h>.
 */
#ifndef _LINUX_SNAPSET_H
#define _LINUX_SNAPSET_H

#include <linux/types.h>
#include <uapi/linux/snapset.h>

struct snapset;
struct snapset_feed;
struct wait_queue_head;

/**
 * struct snapset_view - the contents of a set as they were at one instant
 * @count: number of entries
 * @entries: the entries; NULL if @count is 0 or only a count was asked for
 * @keys: the same, for a set of shape 0
 * @shape: the set's
 * @changes: NULL, or from a feed what became of each entry: SNAPSET_ADDED to SNAPSET_RENEWED
 *
 * A view is immutable, belongs to its caller and outlives the set.
 */
struct snapset_view {
	size_t count;
	union {
		const u64 *keys;
		const void *entries;
	};
	u32 shape;
	const u8 *changes;
};

/**
 * struct snapset_stats - what a set knows of itself without a walk
 * @kind: SNAPSET_KIND_*
 * @shape: its shape
 * @timeout: the default life of its entries in seconds, or 0
 * @max_keys: capacity
 * @count: number of keys, exact when no update is in flight
 * @bytes: memory that the set holds
 * @snapshots: snapshots completed
 * @joins: times that a snapshot shared the collector of another
 * @reports: reports that snapshots have merged
 * @restarts: times that a snapshot began again because a report did not fit
 * @replaces: times that the contents were replaced
 * @refused: updates that failed with nobody to tell; see snapset_count_refusal()
 * @chained: snapshots that needed no walk
 * @chain_bytes: memory that is kept so that the next needs none
 */
struct snapset_stats {
	u32 kind;
	u32 shape;
	u32 timeout;
	u64 max_keys;
	u64 count;
	u64 bytes;
	u64 snapshots;
	u64 joins;
	u64 reports;
	u64 restarts;
	u64 replaces;
	u64 refused;
	u64 chained;
	u64 chain_bytes;
};

struct snapset *snapset_hold(struct snapset *set);
void snapset_put(struct snapset *set);
void snapset_read_stats(struct snapset *set, struct snapset_stats *stats);
void snapset_view_free(struct snapset_view *view);

/* For sets of u64 keys without values, which is shape 0. */
struct snapset *snapset_create(u32 kind, u64 max_keys);
struct snapset *snapset_get(const char *name);
int snapset_insert(struct snapset *set, u64 key, gfp_t gfp);
bool snapset_delete(struct snapset *set, u64 key, gfp_t gfp);
bool snapset_contains(struct snapset *set, u64 key);
int snapset_replace(struct snapset *set, u64 *keys, size_t count,
		    struct snapset_view **old);
struct snapset_view *snapset_snapshot(struct snapset *set, u64 first, u64 last,
				      u32 flags);

/* For any shape. Each fails with -EMEDIUMTYPE if the set has another than @shape. */
struct snapset *snapset_kv_create(u32 shape, u32 kind, u64 max_keys);
struct snapset *snapset_kv_get(const char *name, u32 shape);
int snapset_kv_lookup(struct snapset *set, u32 shape, const void *key, void *value);
int snapset_kv_update(struct snapset *set, u32 shape, u32 op, const void *key,
		      const void *value, void *old, gfp_t gfp);
int snapset_kv_replace(struct snapset *set, u32 shape, void *entries, size_t count,
		       struct snapset_view **old);
struct snapset_view *snapset_kv_snapshot(struct snapset *set, u32 shape, const void *first,
					 const void *last, u32 flags);

/* For SNAPSET_EXPIRING: a set with a default life, and an update with a life of its own. */
struct snapset *snapset_kv_create_timeout(u32 shape, u32 kind, u64 max_keys, u32 timeout);
int snapset_kv_update_timeout(struct snapset *set, u32 shape, u32 op, const void *key,
			      const void *value, void *old, u64 timeout, gfp_t gfp);

/* For SNAPSET_KEY_NET. */
int snapset_match(struct snapset *set, u32 shape, const struct snapset_net *net, void *entry);

/* For following the changes to a set of any shape. */
struct snapset_feed *snapset_feed_open(struct snapset *set);
struct snapset_view *snapset_feed_read(struct snapset_feed *feed);
bool snapset_feed_ready(const struct snapset_feed *feed);
struct wait_queue_head *snapset_feed_queue(const struct snapset_feed *feed);
void snapset_feed_close(struct snapset_feed *feed);

/* For any context, NMI included. */
int snapset_kv_peek(struct snapset *set, u32 shape, const void *key, void *value);
int snapset_match_peek(struct snapset *set, u32 shape, const struct snapset_net *net, void *entry);

/* For modules that act for user space on a named set of any shape, as firewall rules do. */
struct snapset *snapset_pin(const char *name);
void snapset_unpin(struct snapset *set);
struct snapset *snapset_by_id(u32 id);
u32 snapset_shape(const struct snapset *set);
void snapset_count_refusal(struct snapset *set);

/* Entry number @i of a view, which starts with its key. */
static inline const void *snapset_view_key(const struct snapset_view *view, size_t i)
{
	return view->entries + i * snapset_entry_size(view->shape);
}

static inline const void *snapset_view_value(const struct snapset_view *view, size_t i)
{
	return snapset_view_key(view, i) + snapset_value_offset(view->shape);
}

/**
 * snapset_view_for_each - loop over the keys of a view
 * @view: a view of shape 0, not one taken with SNAPSET_SNAPSHOT_COUNT_ONLY
 * @i: a size_t to use as the index
 * @key: a u64 that receives each key
 */
#define snapset_view_for_each(view, i, key) \
	for ((i) = 0; (i) < (view)->count && ((key) = (view)->keys[i], true); (i)++)

#endif /* _LINUX_SNAPSET_H */
