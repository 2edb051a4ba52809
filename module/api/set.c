// SPDX-License-Identifier: GPL-2.0
/* Creating, sharing and inspecting sets. */
#include <linux/err.h>
#include <linux/memcontrol.h>

#include "api/shape.h"
#include "api/snapshot.h"
#include "core/body.h"
#include "ext/expiry.h"

/**
 * snapset_kv_create_timeout - make an empty set that has no name
 * @shape: SNAPSET_KEY_* | SNAPSET_VALUE_*, and perhaps SNAPSET_EXPIRING
 * @kind: SNAPSET_KIND_*; SNAPSET_KIND_DEFAULT gives a chromatic tree
 * @max_keys: its capacity, or 0 for the module's default
 * @timeout: 0, or with SNAPSET_EXPIRING the default life of an entry in seconds
 *
 * Context: Process context. May sleep.
 * Return: The set, to be released with snapset_put(), or ERR_PTR() of -EINVAL,
 * -ENOMEM, or -EINTR if the caller was killed.
 */
struct snapset *snapset_kv_create_timeout(u32 shape, u32 kind, u64 max_keys, u32 timeout)
{
	struct snapset_body *body;
	struct snapset *set;

	if (kind == SNAPSET_KIND_DEFAULT)
		kind = SNAPSET_KIND_CHROMATIC;
	if (!snapset_kind_get(kind) || !snapset_shape_valid(shape) ||
	    (timeout && !(shape & SNAPSET_EXPIRING)))
		return ERR_PTR(-EINVAL);

	set = kzalloc(sizeof(*set), SNAPSET_GFP);
	if (!set)
		return ERR_PTR(-ENOMEM);
	set->kind = kind;
	set->shape = shape;
	set->timeout = timeout;
	set->layout = snapset_shape_layout(shape);
	body = snapset_body_create(set, NULL, 0);
	if (IS_ERR(body)) {
		kfree(set);
		return ERR_CAST(body);
	}
	RCU_INIT_POINTER(set->body, body);
	set->max_keys = max_keys ?: READ_ONCE(snapset_limits.max_keys);
	set->memcg = get_mem_cgroup_from_mm(NULL);
	refcount_set(&set->refs, 1);
	return set;
}

/**
 * snapset_kv_create - make an empty set that has no name and no default life
 * @shape: as for snapset_kv_create_timeout()
 * @kind: likewise
 * @max_keys: likewise
 *
 * Context: Process context. May sleep.
 * Return: As for snapset_kv_create_timeout().
 */
struct snapset *snapset_kv_create(u32 shape, u32 kind, u64 max_keys)
{
	return snapset_kv_create_timeout(shape, kind, max_keys, 0);
}

/**
 * snapset_create - make an empty set of u64 keys that has no name
 * @kind: as for snapset_kv_create()
 * @max_keys: likewise
 *
 * Context: Process context. May sleep.
 * Return: As for snapset_kv_create().
 */
struct snapset *snapset_create(u32 kind, u64 max_keys)
{
	return snapset_kv_create(0, kind, max_keys);
}

/* If @err is for memory, note which limit it stands for (see quota.h), and return -ENOMEM. */
int snapset_refuse(struct snapset *set, int err)
{
	u32 limit;

	switch (err) {
	case -ENOMEM:
		limit = SNAPSET_LIMIT_MEMORY;
		break;
	case -EDQUOT:
		limit = SNAPSET_LIMIT_SET_BYTES;
		break;
	case -EFBIG:
		limit = SNAPSET_LIMIT_SNAPSHOT_BYTES;
		break;
	case -EBUSY:
		limit = SNAPSET_LIMIT_RETIRED_BYTES;
		break;
	case -E2BIG:
		limit = SNAPSET_LIMIT_REPLACE_BYTES;
		break;
	default:
		return err;
	}
	if (snapset_limit_met(set) != limit)
		WRITE_ONCE(set->limit, limit);
	return -ENOMEM;
}

u32 snapset_limit_met(const struct snapset *set)
{
	return READ_ONCE(set->limit);
}

/* Whether a call made for @shape may use @set: 0, -EMEDIUMTYPE or -EINVAL. */
int snapset_check_shape(const struct snapset *set, u32 shape)
{
	if (likely(set->shape == shape))
		return 0;
	return snapset_shape_valid(shape) ? -EMEDIUMTYPE : -EINVAL;
}

/* Likewise for one that does @op, and has or lacks a place for old values. */
int snapset_check_op(const struct snapset *set, u32 shape, u32 op, bool has_old)
{
	u32 value = shape & SNAPSET_VALUE_MASK;

	if (op < SNAPSET_OP_INSERT || op > SNAPSET_OP_RENEW ||
	    (op == SNAPSET_OP_PUT_IF_EQUAL && value && !has_old))
		return -EINVAL;
	if ((op >= SNAPSET_OP_PUT && op <= SNAPSET_OP_ADD && !value) ||
	    (op == SNAPSET_OP_ADD && value != SNAPSET_VALUE_U64))
		return snapset_check_shape(set, shape) ?: -EMEDIUMTYPE;
	return snapset_check_shape(set, shape);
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
	struct snapset_body *body;

	if (IS_ERR_OR_NULL(set) || !refcount_dec_and_test(&set->refs))
		return;
	body = rcu_dereference_protected(set->body, true);
	body->orphan = set;
	snapset_expiry_stop(body->expiry);
	snapset_body_put(body);
}

/**
 * snapset_shape - tell a set's shape
 * @set: the set
 *
 * Context: Any context.
 * Return: The shape, which never changes.
 */
u32 snapset_shape(const struct snapset *set)
{
	return set->shape;
}

/**
 * snapset_count_refusal - note in a set's statistics that an update was not made
 * @set: the set
 *
 * For callers that have nobody to return an error to, so that no loss is silent.
 * It cannot be traced, so a BPF program that is nested too deeply can still call it.
 *
 * Context: Any context.
 */
notrace void snapset_count_refusal(struct snapset *set)
{
	atomic_long_inc(&set->refused);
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
		.shape		= set->shape,
		.timeout	= set->timeout,
		.max_keys	= set->max_keys,
		.snapshots	= atomic64_read(&set->snapshots),
		.joins		= atomic64_read(&set->joins),
		.reports	= atomic64_read(&set->reports),
		.restarts	= atomic64_read(&set->restarts),
		.replaces	= atomic64_read(&set->replaces),
		.chained	= atomic64_read(&set->chained),
		.refused	= atomic_long_read(&set->refused),
	};
	rcu_read_lock();
	body = rcu_dereference(set->body);
	stats->count = snapset_body_count(body);
	stats->bytes = snapset_body_bytes(body);
	stats->chain_bytes = snapset_chain_bytes(body);
	rcu_read_unlock();
}
