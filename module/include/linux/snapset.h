/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Lock-free sets of 64-bit keys with linearizable snapshots: the interface for
 * other modules. Each function has its kernel-doc at its definition; see also
 * docs/kernel-api.md.
 */
#ifndef _LINUX_SNAPSET_H
#define _LINUX_SNAPSET_H

#include <linux/types.h>
#include <uapi/linux/snapset.h>

struct snapset;

/**
 * struct snapset_view - the keys of a set as they were at one instant
 * @count: number of keys
 * @keys: the keys; NULL if @count is 0 or only a count was asked for
 *
 * A view is immutable, belongs to its caller and outlives the set.
 */
struct snapset_view {
	size_t count;
	const u64 *keys;
};

/**
 * struct snapset_stats - what a set knows of itself without a walk
 * @kind: SNAPSET_KIND_*
 * @max_keys: capacity
 * @count: number of keys, exact when no update is in flight
 * @bytes: memory that the set holds
 * @snapshots: snapshots completed
 * @joins: times that a snapshot shared the collector of another
 * @reports: reports that snapshots have merged
 * @restarts: times that a snapshot began again because a report did not fit
 * @replaces: times that the contents were replaced
 */
struct snapset_stats {
	u32 kind;
	u64 max_keys;
	u64 count;
	u64 bytes;
	u64 snapshots;
	u64 joins;
	u64 reports;
	u64 restarts;
	u64 replaces;
};

struct snapset *snapset_create(u32 kind, u64 max_keys);
struct snapset *snapset_get(const char *name);
struct snapset *snapset_hold(struct snapset *set);
void snapset_put(struct snapset *set);
void snapset_read_stats(struct snapset *set, struct snapset_stats *stats);

int snapset_insert(struct snapset *set, u64 key, gfp_t gfp);
bool snapset_delete(struct snapset *set, u64 key, gfp_t gfp);
bool snapset_contains(struct snapset *set, u64 key);

int snapset_replace(struct snapset *set, u64 *keys, size_t count,
		    struct snapset_view **old);

struct snapset_view *snapset_snapshot(struct snapset *set, u64 first, u64 last,
				      u32 flags);
void snapset_view_free(struct snapset_view *view);

/**
 * snapset_view_for_each - loop over the keys of a view
 * @view: the view, not one taken with SNAPSET_SNAPSHOT_COUNT_ONLY
 * @i: a size_t to use as the index
 * @key: a u64 that receives each key
 */
#define snapset_view_for_each(view, i, key) \
	for ((i) = 0; (i) < (view)->count && ((key) = (view)->keys[i], true); (i)++)

#endif /* _LINUX_SNAPSET_H */
