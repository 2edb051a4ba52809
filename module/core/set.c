// SPDX-License-Identifier: GPL-2.0
/* Creating, sharing and inspecting sets. */
#include <linux/err.h>

#include "core/body.h"

/**
 * snapset_create - make an empty set that has no name
 * @kind: SNAPSET_KIND_*; SNAPSET_KIND_DEFAULT gives a chromatic tree
 * @max_keys: its capacity, or 0 for the module's default
 *
 * Context: Process context. May sleep.
 * Return: The set, to be released with snapset_put(), or ERR_PTR() of -EINVAL for
 * an unknown kind, -ENOMEM, or -EINTR if the caller was killed.
 */
struct snapset *snapset_create(u32 kind, u64 max_keys)
{
	struct snapset_body *body;
	struct snapset *set;

	if (kind == SNAPSET_KIND_DEFAULT)
		kind = SNAPSET_KIND_CHROMATIC;
	if (!snapset_kind_get(kind))
		return ERR_PTR(-EINVAL);

	set = kzalloc(sizeof(*set), SNAPSET_GFP);
	if (!set)
		return ERR_PTR(-ENOMEM);
	body = snapset_body_create(kind, NULL, 0);
	if (IS_ERR(body)) {
		kfree(set);
		return ERR_CAST(body);
	}
	RCU_INIT_POINTER(set->body, body);
	set->kind = kind;
	set->max_keys = max_keys ?: READ_ONCE(snapset_limits.max_keys);
	refcount_set(&set->refs, 1);
	return set;
}

/**
 * snapset_hold - take another reference to a set
 * @set: a set to which the caller has one
 *
 * Context: Any context.
 * Return: @set.
 */
struct snapset *snapset_hold(struct snapset *set)
{
	refcount_inc(&set->refs);
	return set;
}

/**
 * snapset_put - drop a reference to a set
 * @set: the set; NULL and error pointers are ignored
 *
 * Every call on the set needs a reference for as long as it runs. After the last
 * is dropped, the keys are freed in the background.
 *
 * Context: Any context in which kfree() may be called.
 */
void snapset_put(struct snapset *set)
{
	if (IS_ERR_OR_NULL(set) || !refcount_dec_and_test(&set->refs))
		return;
	snapset_body_put(rcu_dereference_protected(set->body, true));
	kfree(set);
}

/**
 * snapset_read_stats - read a set's counters, without walking it
 * @set: the set
 * @stats: receives them
 *
 * Context: Any context but NMI.
 */
void snapset_read_stats(struct snapset *set, struct snapset_stats *stats)
{
	const struct snapset_body *body;

	*stats = (struct snapset_stats){
		.kind		= set->kind,
		.max_keys	= set->max_keys,
		.snapshots	= atomic64_read(&set->snapshots),
		.joins		= atomic64_read(&set->joins),
		.reports	= atomic64_read(&set->reports),
		.restarts	= atomic64_read(&set->restarts),
		.replaces	= atomic64_read(&set->replaces),
	};
	rcu_read_lock();
	body = rcu_dereference(set->body);
	stats->count = snapset_body_count(body);
	stats->bytes = snapset_body_bytes(body);
	rcu_read_unlock();
}
