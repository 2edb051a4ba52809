// SPDX-License-Identifier: GPL-2.0
/* What random calls on small sets do not show of shapes: misuse, long walks and hashing. */
#include "sets/hash/hash.h"
#include "stress.h"

#define COUNTERS	(SNAPSET_KEY_BYTES(16) | SNAPSET_VALUE_U64)
#define WIDEST		SNAPSET_KEY_BYTES(SNAPSET_KEY_MAX)
#define LONG_WALK	(SNAPSET_WALK_SLICE + 100)
#define SPREAD		1024

static u64 zeros[(SNAPSET_KEY_MAX + SNAPSET_VALUE_MAX) / sizeof(u64)];

/* A set that has just the key of zeros. */
static struct snapset *one_entry(u32 shape, u32 kind)
{
	struct snapset *set = must_create_kv(shape, kind);

	CHECK(snapset_kv_update(set, shape, SNAPSET_OP_INSERT, zeros, NULL, NULL, GFP_KERNEL) == 1);
	return set;
}

static void check_untouched(struct snapset *set)
{
	struct snapset_view *view = snapset_kv_snapshot(set, set->shape, NULL, NULL, 0);

	CHECK(!IS_ERR(view) && view->count == 1);
	CHECK(!memcmp(view->entries, zeros, snapset_entry_size(set->shape)));
	snapset_view_free(view);
	snapset_put(set);
}

static void check_shape_refused(struct snapset *set, u32 shape, int err)
{
	u64 value = 7, old = 7;
	u32 op;

	for (op = SNAPSET_OP_INSERT; op <= SNAPSET_OP_ADD; op++)
		CHECK(snapset_kv_update(set, shape, op, zeros, &value, &old, GFP_KERNEL) == err);
	CHECK(snapset_kv_lookup(set, shape, zeros, &old) == err && old == 7);
	CHECK(snapset_kv_replace(set, shape, NULL, 0, NULL) == err);
	CHECK(snapset_kv_snapshot(set, shape, NULL, NULL, 0) == ERR_PTR(err));
}

void test_wrong_shapes(u32 kind)
{
	static const u32 others[] = {
		0, SNAPSET_VALUE_U64, SNAPSET_KEY_BYTES(16),
		SNAPSET_KEY_BYTES(15) | SNAPSET_VALUE_U64,
		SNAPSET_KEY_BYTES(16) | SNAPSET_VALUE_BYTES(8),
	};
	static const u32 unknown[] = {
		8, SNAPSET_KEY_BYTES(0), SNAPSET_KEY_BYTES(SNAPSET_KEY_MAX + 1), 8 << 16,
		SNAPSET_VALUE_BYTES(0), SNAPSET_VALUE_BYTES(SNAPSET_VALUE_MAX + 1),
		SNAPSET_VALUE_U64 + (1 << 16), U32_MAX,
	};
	struct snapset *set = one_entry(COUNTERS, kind);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(others); i++)
		check_shape_refused(set, others[i], -EMEDIUMTYPE);
	for (i = 0; i < ARRAY_SIZE(unknown); i++) {
		check_shape_refused(set, unknown[i], -EINVAL);
		CHECK(snapset_kv_create(unknown[i], kind, 0) == ERR_PTR(-EINVAL));
	}
	check_untouched(set);

	/* Its keys are one word too, so only the shape tells it from a plain set. */
	set = one_entry(SNAPSET_KEY_BYTES(8), kind);
	CHECK(snapset_insert(set, 1, GFP_KERNEL) == -EMEDIUMTYPE);
	CHECK(!snapset_contains(set, 0) && !snapset_delete(set, 0, GFP_KERNEL));
	CHECK(snapset_replace(set, NULL, 0, NULL) == -EMEDIUMTYPE);
	CHECK(whole(set) == ERR_PTR(-EMEDIUMTYPE));
	check_untouched(set);
}

static void check_op_refused(u32 shape, u32 kind, u32 op, u64 *old, int err)
{
	struct snapset *set = one_entry(shape, kind);
	const u64 entry[] = { 0, 7 };
	unsigned int done;

	CHECK(snapset_kv_update(set, shape, op, entry, entry + 1, old, GFP_KERNEL) == err);
	CHECK(snapset_apply(set, op, entry, old, NULL, 1, &done) == err && !done);
	check_untouched(set);
}

void test_wrong_ops(u32 kind)
{
	u64 old = 0;
	u32 op;

	for (op = SNAPSET_OP_PUT; op <= SNAPSET_OP_ADD; op++)
		check_op_refused(SNAPSET_VALUE_NONE, kind, op, &old, -EMEDIUMTYPE);
	check_op_refused(SNAPSET_VALUE_BYTES(8), kind, SNAPSET_OP_ADD, &old, -EMEDIUMTYPE);
	check_op_refused(SNAPSET_VALUE_U64, kind, SNAPSET_OP_PUT_IF_EQUAL, NULL, -EINVAL);
	check_op_refused(SNAPSET_VALUE_U64, kind, 0, &old, -EINVAL);
	check_op_refused(SNAPSET_VALUE_U64, kind, SNAPSET_OP_RENEW + 1, &old, -EINVAL);
}

/* In turn the lowest and the highest key of each lead. */
static void *extreme_key(u64 *key, unsigned int n)
{
	memset(key, n % 2 ? 0xff : 0, SNAPSET_KEY_MAX);
	key[0] = n / 2;
	cpu_to_be64s(key);
	return key;
}

/* Of two walks that start a key apart, one resumes after a tail of ones, and must carry. */
void test_resumed_walks(u32 kind)
{
	struct snapset *set = must_create_kv(WIDEST, kind);
	static u64 keys[LONG_WALK][SNAPSET_KEY_WORDS];
	u64 key[SNAPSET_KEY_WORDS];
	unsigned int first, i;

	for (i = 0; i < LONG_WALK; i++)
		extreme_key(keys[i], i);
	CHECK(!snapset_kv_replace(set, WIDEST, keys, LONG_WALK, NULL));
	for (first = 0; first < 2; first++) {
		struct snapset_view *view;

		view = snapset_kv_snapshot(set, WIDEST, extreme_key(key, first), NULL, 0);
		CHECK(!IS_ERR(view) && view->count == LONG_WALK - first);
		for (i = 0; i < view->count; i++)
			CHECK(!memcmp(snapset_view_key(view, i), extreme_key(key, first + i),
				      sizeof(key)));
		snapset_view_free(view);
	}
	snapset_put(set);
}

/* The slots taken by keys that are zero but for a number at byte @at, and again at @again. */
static unsigned int slots_taken(unsigned int at, unsigned int again)
{
	struct snapset *set = must_create_kv(WIDEST, SNAPSET_KIND_HASH);
	static u64 keys[SPREAD][SNAPSET_KEY_WORDS];
	const struct snapset_table *table;
	const struct snapset_hash *hash;
	unsigned int i, taken = 0;
	u16 n;

	memset(keys, 0, sizeof(keys));
	for (n = 0; n < SPREAD; n++) {
		u16 rest = SPREAD - n;

		memcpy((u8 *)keys[n] + again, &rest, sizeof(rest));
		memcpy((u8 *)keys[n] + at, &n, sizeof(n));
	}
	CHECK(!snapset_kv_replace(set, WIDEST, keys, SPREAD, NULL));
	hash = rcu_access_pointer(set->body)->root;
	table = rcu_access_pointer(hash->head);
	for (i = 0; i < 1U << table->bits; i++)
		taken += !!snapset_bucket_count(table->slots[i]);
	snapset_put(set);
	return taken;
}

/* A random function takes 63% of SPREAD slots, give or take 1%, and more of a larger table. */
void test_spread(u32 kind)
{
	unsigned int at;

	for (at = 0; at < SNAPSET_KEY_MAX; at += sizeof(u64)) {
		CHECK(slots_taken(at, at) > SPREAD / 2);
		CHECK(slots_taken(at + 6, at + 6) > SPREAD / 2);
		/* Two words with a constant sum, which one secret for all words would merge. */
		CHECK(slots_taken(at, (at + sizeof(u64)) % SNAPSET_KEY_MAX) > SPREAD / 2);
	}
}
