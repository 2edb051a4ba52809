// SPDX-License-Identifier: GPL-2.0
/* Creating, sharing and inspecting sets. */
#include <linux/err.h>
#include <linux/memcontrol.h>

#include "api/set.h"
#include "api/shape.h"
#include "ext/net/prefixes.h"

static void release_features(struct snapset_body *body)
{
	struct snapset_features *features = snapset_features(body);

	snapset_expiry_free(features->expiry);
	snapset_chain_end(&features->chain);
	snapset_prefixes_free(body);
	if (features->orphan)
		mem_cgroup_put(features->orphan->memcg);
	kfree(features->orphan);
}

static struct snapset_body *try_make_body(const struct snapset *set, const u64 *entries,
					  size_t count)
{
	struct snapset_features *features;
	struct snapset_body *body;
	struct snapset_op op = {};
	int err = 0;

	body = snapset_body_create(set->kind, set->layout, sizeof(*features), entries, count);
	if (IS_ERR(body))
		return body;
	features = snapset_features(body);
	body->release = release_features;
	snapset_chain_init(&features->chain, body);
	if (snapset_is_net(set->shape))
		err = snapset_prefixes_create(body, &op, entries, count);
	if (!err && set->shape & SNAPSET_EXPIRING) {
		features->expiry = snapset_expiry_create(body, &op, entries, count);
		err = features->expiry ? 0 : -ENOMEM;
	}
	snapset_body_account(body, &op);
	if (!err)
		return body;
	snapset_body_put(body);
	return ERR_PTR(err);
}

/* Build a body from distinct ascending @entries. Sleeps. Fails with -EDQUOT, -ENOMEM or -EINTR. */
struct snapset_body *snapset_make_body(const struct snapset *set, const u64 *entries, size_t count)
{
	struct snapset_body *body = try_make_body(set, entries, count);

	if (IS_ERR(body) && snapset_wait_for_memory())
		body = try_make_body(set, entries, count);
	return IS_ERR(body) && fatal_signal_pending(current) ? ERR_PTR(-EINTR) : body;
}

/* Take a reference to the body that @set has at some instant during the call. */
struct snapset_body *snapset_get_body(struct snapset *set)
{
	struct snapset_body *body;

	rcu_read_lock();
	do {
		body = rcu_dereference(set->body);
	} while (!refcount_inc_not_zero(&body->refs));
	rcu_read_unlock();
	return body;
}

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
	body = snapset_make_body(set, NULL, 0);
	if (IS_ERR(body)) {
		kfree(set);
		return ERR_CAST(body);
	}
	RCU_INIT_POINTER(set->body, body);
	set->quota.max_keys = max_keys ?: READ_ONCE(snapset_limits.max_keys);
	set->memcg = get_mem_cgroup_from_mm(NULL);
	refcount_set(&set->refs, 1);
	return set;
}

/**
 * snapset_kv_create - make an empty set that has no name and no default life
 * @shape: SNAPSET_KEY_* | SNAPSET_VALUE_*, and perhaps SNAPSET_EXPIRING
 * @kind: SNAPSET_KIND_*
 * @max_keys: its capacity, or 0 for the module's default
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
 * @kind: SNAPSET_KIND_*
 * @max_keys: its capacity, or 0 for the module's default
 *
 * Context: Process context. May sleep.
 * Return: As for snapset_kv_create().
 */
struct snapset *snapset_create(u32 kind, u64 max_keys)
{
	return snapset_kv_create(0, kind, max_keys);
}

/* If @err is for memory, note the limit that it stands for (core/quota.h), and give -ENOMEM. */
int snapset_refuse(struct snapset *set, int err)
{
	static const int codes[] = {
		[SNAPSET_LIMIT_MEMORY]		= -ENOMEM,
		[SNAPSET_LIMIT_SET_BYTES]	= -EDQUOT,
		[SNAPSET_LIMIT_SNAPSHOT_BYTES]	= -EFBIG,
		[SNAPSET_LIMIT_RETIRED_BYTES]	= -EBUSY,
		[SNAPSET_LIMIT_REPLACE_BYTES]	= -E2BIG,
	};
	u32 limit = ARRAY_SIZE(codes) - 1;

	while (limit && codes[limit] != err)
		limit--;
	if (limit && snapset_limit_met(set) != limit)
		WRITE_ONCE(set->limit, limit);
	return limit ? -ENOMEM : err;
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
	body = rcu_dereference_protected(set->body, !refcount_read(&set->refs));
	snapset_features(body)->orphan = set;
	snapset_expiry_stop(snapset_features(body)->expiry);
	snapset_body_put(body);
}

/* Take a reference that snapset_is_pinned() shows, for snapset_unpin(). */
struct snapset *snapset_add_pin(struct snapset *set)
{
	atomic_inc(&set->pins);
	return snapset_hold(set);
}

bool snapset_is_pinned(const struct snapset *set)
{
	return atomic_read(&set->pins);
}

/**
 * snapset_unpin - undo snapset_pin()
 * @set: the set
 *
 * Context: As for snapset_put().
 */
void snapset_unpin(struct snapset *set)
{
	atomic_dec(&set->pins);
	snapset_put(set);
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
		.max_keys	= set->quota.max_keys,
		.snapshots	= atomic64_read(&set->stats.snapshots),
		.joins		= atomic64_read(&set->stats.joins),
		.reports	= atomic64_read(&set->stats.reports),
		.restarts	= atomic64_read(&set->stats.restarts),
		.replaces	= atomic64_read(&set->stats.replaces),
		.chained	= atomic64_read(&set->stats.chained),
		.refused	= atomic_long_read(&set->refused),
	};
	rcu_read_lock();
	body = rcu_dereference(set->body);
	stats->count = snapset_body_count(body);
	stats->bytes = snapset_body_bytes(body);
	stats->chain_bytes = snapset_chain_bytes(body);
	rcu_read_unlock();
}
