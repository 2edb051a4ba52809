/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A set is a handle that points to a body. Replacing its contents swings that pointer to
 * another body. Each body comes with the features that the set's shape calls for.
 */
#ifndef _SNAPSET_API_SET_H
#define _SNAPSET_API_SET_H

#include "api/api.h"
#include "core/quota.h"
#include "ext/chain/chain.h"
#include "ext/expiry.h"

struct mem_cgroup;

/**
 * struct snapset_features - a body and its features
 * @body: the body. If its keys are networks, its watcher is their &struct snapset_prefixes.
 * @expiry: NULL unless its entries expire
 * @chain: its repeated snapshots
 * @orphan: the set, if this was its last body. Whoever found that by its id relies on RCU.
 */
struct snapset_features {
	struct snapset_body body;
	struct snapset_expiry *expiry;
	struct snapset_chain chain;
	struct snapset *orphan;
};

/**
 * struct snapset - a set
 * @body: its contents
 * @quota: what limits it
 * @kind: SNAPSET_KIND_*
 * @shape: its shape
 * @layout: follows from @shape
 * @timeout: the default life of its entries in seconds, or 0
 * @memcg: its creator's memory cgroup, to which it has a reference
 * @refs: its users
 * @pins: those of them that keep its name from being unlinked
 * @limit: the SNAPSET_LIMIT_* that its latest -ENOMEM was for
 * @starving: snapshots that keep finding a collector for some other range
 * @overflows: how many collectors in a row have run out of room for reports
 * @stats: the counters of &struct snapset_stats
 * @refused: one more of those, which must be safe to raise in NMI
 */
struct snapset {
	struct snapset_body __rcu *body;
	struct snapset_quota quota;
	u32 kind;
	u32 shape;
	struct snapset_layout layout;
	u32 timeout;
	struct mem_cgroup *memcg;

	refcount_t refs ____cacheline_aligned;
	atomic_t pins;
	u32 limit;
	atomic_t starving;
	unsigned int overflows;
	struct {
		atomic64_t snapshots, joins, reports, restarts, replaces, chained;
	} stats;
	atomic_long_t refused;
};

/* What old contents still count in their set's quota and in snapset_set_bytes. */
struct snapset_debt {
	long keys;
	long bytes;
};

static __always_inline struct snapset_features *snapset_features(const struct snapset_body *body)
{
	return container_of(body, struct snapset_features, body);
}

struct snapset_body *snapset_make_body(const struct snapset *set, const u64 *entries, size_t count);
struct snapset_body *snapset_get_body(struct snapset *set);
struct snapset_image *snapset_take_image(struct snapset *set);
int snapset_exchange_body(struct snapset *set, u32 shape, void *entries, size_t count,
			  struct snapset_view **old, struct snapset_debt *debt);

#endif /* _SNAPSET_API_SET_H */
