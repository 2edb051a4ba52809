/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A set is a handle that points to a body: one structure, with its counters and
 * its collector. Replacing a set's contents swings that pointer to another body.
 */
#ifndef _SNAPSET_BODY_H
#define _SNAPSET_BODY_H

#include <linux/cache.h>
#include <linux/percpu.h>
#include <linux/rcupdate.h>
#include <linux/refcount.h>

#include "api/api.h"
#include "base/reclaim.h"
#include "sets/kinds.h"

/* How far a CPU's counters may drift before it adds them to the shared ones. */
#define SNAPSET_COUNT_BATCH	64
#define SNAPSET_BYTES_BATCH	8192

struct mem_cgroup;
struct snapset_collector;
struct snapset_expiry;
struct snapset_prefixes;

/**
 * struct snapset_pcpu - one CPU's share of a body's counters
 * @id: the last item id given out here; each CPU has its own residue class
 * @count: keys added less keys removed
 * @count_folded: the part of @count that is in the body's estimate
 * @bytes: memory taken less memory retired
 * @bytes_folded: the part of @bytes that is in snapset_set_bytes
 */
struct snapset_pcpu {
	u64 id;
	long count;
	long count_folded;
	long bytes;
	long bytes_folded;
};

/**
 * struct snapset_chain - what a body knows of its repeated snapshots; see chain.c
 * @kept: NULL, or a reference to the collector that awaits the next
 * @listed: when the last of all keys was taken
 * @rests: how many must walk before another chain starts
 * @idle: ends the chain once they stop
 */
struct snapset_chain {
	struct snapset_collector *kept;
	unsigned long listed;
	unsigned int rests;
	struct delayed_work idle;
};

/**
 * struct snapset_body - the contents of a set
 * @kind: SNAPSET_KIND_*
 * @layout: the set's
 * @root: the structure
 * @pcpu: the counters
 * @collector: the one collector that may be active, or NULL
 * @ops: the functions of @kind
 * @prefixes: NULL unless its keys are networks
 * @expiry: NULL unless its entries expire
 * @estimate: the number of keys, within SNAPSET_COUNT_BATCH for each CPU
 * @reserved: what it counts in snapset_set_bytes besides the memory that it has
 * @refs: held by the set, and by whoever uses the body outside a section
 * @orphan: the set, if this was its last body. Whoever found that by its id relies on RCU.
 * @chain: its chain
 * @rehash_work: rehashes on behalf of writers that may not sleep
 * @free_work: frees the body a grace period after the last reference
 */
struct snapset_body {
	u32 kind;
	struct snapset_layout layout;
	void *root;
	struct snapset_pcpu __percpu *pcpu;
	struct snapset_collector __rcu *collector;
	const struct snapset_kind *ops;
	struct snapset_prefixes *prefixes;
	struct snapset_expiry *expiry;

	atomic_long_t estimate ____cacheline_aligned;
	long reserved;

	refcount_t refs ____cacheline_aligned;
	struct snapset *orphan;
	struct snapset_chain chain;
	struct work_struct rehash_work;
	struct rcu_work free_work;
};

/**
 * struct snapset - a set
 * @body: its contents
 * @max_keys: its capacity
 * @kind: SNAPSET_KIND_*
 * @shape: its shape
 * @layout: follows from @shape
 * @timeout: the default life of its entries in seconds, or 0
 * @memcg: its creator's memory cgroup, to which it has a reference
 * @drained: entries that drains may yet put back
 * @refs: its users
 * @pins: those of them that keep its name from being unlinked
 * @limit: the SNAPSET_LIMIT_* that its latest -ENOMEM was for
 * @starving: snapshots that keep finding a collector for some other range
 * @overflows: how many collectors in a row have run out of room for reports
 * @snapshots: see &struct snapset_stats
 * @joins: likewise
 * @reports: likewise
 * @restarts: likewise
 * @replaces: likewise
 * @chained: likewise
 * @refused: likewise
 */
struct snapset {
	struct snapset_body __rcu *body;
	u64 max_keys;
	u32 kind;
	u32 shape;
	struct snapset_layout layout;
	u32 timeout;
	struct mem_cgroup *memcg;
	atomic_long_t drained;

	refcount_t refs ____cacheline_aligned;
	atomic_t pins;
	u32 limit;
	atomic_t starving;
	unsigned int overflows;
	atomic64_t snapshots;
	atomic64_t joins;
	atomic64_t reports;
	atomic64_t restarts;
	atomic64_t replaces;
	atomic64_t chained;
	atomic_long_t refused;
};

/* The memory of all bodies, less each CPU's drift. */
extern atomic_long_t snapset_set_bytes;

struct snapset_body *snapset_body_create(const struct snapset *set, const u64 *entries,
					 size_t count);
struct snapset_body *snapset_body_get(struct snapset *set);
void snapset_body_put(struct snapset_body *body);
unsigned long snapset_body_count(const struct snapset_body *body);
unsigned long snapset_body_bytes(const struct snapset_body *body);
long snapset_body_take_charge(struct snapset_body *body);
void snapset_body_fold_count(struct snapset_body *body, struct snapset_op *op);
void snapset_body_fold_bytes(struct snapset_body *body);
struct snapset_body *snapset_body_plan_rehash(struct snapset_body *body, bool may_sleep);
bool snapset_body_rehash(struct snapset_body *body);
bool snapset_bodies_dying(void);
bool snapset_wait_for_memory(void);

static inline unsigned long snapset_body_estimate(const struct snapset_body *body)
{
	long count = atomic_long_read(&body->estimate);

	return count > 0 ? count : 0;
}

static inline bool snapset_over_quota(void)
{
	long bytes = atomic_long_read(&snapset_set_bytes);

	return bytes > 0 && bytes > READ_ONCE(snapset_limits.set_bytes);
}

/* Count a key in or out, within the read-side section that added or marked it. */
static __always_inline void snapset_body_add_count(struct snapset_body *body,
						   struct snapset_op *op, long change)
{
	long drift = this_cpu_add_return(body->pcpu->count, change);

	/* A migration here mixes two CPUs' figures, which only moves the fold a little. */
	drift -= this_cpu_read(body->pcpu->count_folded);
	if (unlikely(abs(drift) >= SNAPSET_COUNT_BATCH))
		snapset_body_fold_count(body, op);
}

/* Account for the memory that @op has taken and retired so far. */
static __always_inline void snapset_body_account(struct snapset_body *body,
						 struct snapset_op *op)
{
	if (op->bytes) {
		long drift = this_cpu_add_return(body->pcpu->bytes, op->bytes);

		drift -= this_cpu_read(body->pcpu->bytes_folded);
		if (unlikely(abs(drift) >= SNAPSET_BYTES_BATCH))
			snapset_body_fold_bytes(body);
		op->bytes = 0;
	}
	if (op->retired)
		snapset_reclaim(op);
}

#endif /* _SNAPSET_BODY_H */
