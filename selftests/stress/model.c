// SPDX-License-Identifier: GPL-2.0
/* Random calls on sets of many shapes, against an array. The seed is the shape. */
#include "sets/hash/hash.h"
#include "stress.h"
#include "../../testing/oracle/model.h"

#define KEYS		150
#define STEPS		25
#define BATCH		40
#define ENTRY_MAX	(SNAPSET_KEY_MAX + SNAPSET_VALUE_MAX)

/* Fills padding on the way in, and places that a call should leave alone. */
#define JUNK		0xa5

struct row {
	u8 key[SNAPSET_KEY_MAX];
	u8 value[SNAPSET_VALUE_MAX];
	bool present;
};

/* Every key that is ever used, in order. */
static struct row rows[KEYS];
static unsigned int row_count, key_size, value_size, entry_size;
static u32 shape;

static unsigned int below(unsigned int limit)
{
	return random() % limit;
}

static u64 number(const u8 *bytes)
{
	u64 n;

	memcpy(&n, bytes, sizeof(n));
	return n;
}

static int compare_keys(const void *a, const void *b)
{
	if (shape & SNAPSET_KEY_MASK)
		return memcmp(a, b, key_size);
	return (number(a) > number(b)) - (number(a) < number(b));
}

/* Most keys share 8, 56 or all but one of their bytes with others, and many end in 0 or 0xff. */
static void choose_key(u8 *key)
{
	const unsigned int shared[] = { 0, 7, 8, 56, key_size - 1 };
	static const u8 starts[] = { 0, 0x80, 0xff };
	unsigned int i = min(shared[below(ARRAY_SIZE(shared))], key_size - 1), end = below(3);

	memset(key, starts[below(ARRAY_SIZE(starts))], i);
	key[i] = below(2) ? below(3) : random();
	while (++i < key_size)
		key[i] = end == 2 ? random() : -end;
}

static void choose_rows(void)
{
	unsigned int i;

	memset(rows, 0, sizeof(rows));
	memset(rows[1].key, 0xff, key_size);
	for (i = 2; i < KEYS; i++)
		choose_key(rows[i].key);
	qsort(rows, KEYS, sizeof(*rows), compare_keys);
	for (row_count = i = 1; i < KEYS; i++)
		if (compare_keys(rows[row_count - 1].key, rows[i].key))
			rows[row_count++] = rows[i];
}

static u32 choose_op(void)
{
	if (!value_size)
		return 1 + below(SNAPSET_OP_LOOKUP);
	if ((shape & SNAPSET_VALUE_MASK) != SNAPSET_VALUE_U64)
		return 1 + below(SNAPSET_OP_PUT_IF_EQUAL);
	return 1 + below(SNAPSET_OP_ADD);
}

static u8 *value_of(void *entry)
{
	return entry + snapset_value_offset(shape);
}

/* Make an entry with any row's key and a new value, and return that row. */
static struct row *choose_entry(void *entry)
{
	struct row *row = &rows[below(row_count)];
	unsigned int i, byte = random();

	memset(entry, JUNK, entry_size);
	memcpy(entry, row->key, key_size);
	for (i = 0; i < value_size; i++)
		value_of(entry)[i] = byte + i;
	return row;
}

/* A condition holds half of the time, and otherwise fails by one bit. */
static void choose_old(u8 *old, u32 op, const struct row *row)
{
	memset(old, JUNK, value_size);
	if (op != SNAPSET_OP_PUT_IF_EQUAL)
		return;
	memcpy(old, row->value, value_size);
	old[below(2) ? value_size - 1 : below(value_size)] ^= below(2);
}

/* A copy at an odd address, past whose end the sanitizer allows no access. */
static u8 *awkward(const u8 *bytes, size_t size)
{
	u8 *block = malloc(1 + size);

	CHECK(block);
	return memcpy(block + 1, bytes, size);
}

static void update_one(struct snapset *set)
{
	static const u8 zeros[SNAPSET_VALUE_MAX];
	u8 entry[ENTRY_MAX], expected[SNAPSET_VALUE_MAX], *key, *value, *old;
	struct row *row = choose_entry(entry);
	u32 op = choose_op();
	bool has_value = below(8), has_old = below(8) || op == SNAPSET_OP_PUT_IF_EQUAL;

	choose_old(expected, op, row);
	key = awkward(entry, key_size);
	value = awkward(value_of(entry), value_size);
	old = awkward(expected, value_size);
	CHECK(snapset_kv_update(set, shape, op, key, has_value ? value : NULL, has_old ? old : NULL,
				GFP_KERNEL) ==
	      model_update(shape, op, &row->present, row->value, has_value ? value : zeros,
			   expected, value_size));
	CHECK(!has_old || !memcmp(old, expected, value_size));
	CHECK(snapset_kv_lookup(set, shape, key, old) == row->present);
	CHECK(!row->present || !memcmp(old, row->value, value_size));
	free(key - 1);
	free(value - 1);
	free(old - 1);
}

static void update_some(struct snapset *set)
{
	unsigned int count = below(BATCH);

	while (count--)
		update_one(set);
}

static void update_batch(struct snapset *set)
{
	u8 old[BATCH * SNAPSET_VALUE_MAX], expected[sizeof(old)], results[BATCH], wanted[BATCH];
	unsigned int i, done, count = 1 + below(BATCH);
	void *entries = calloc(count, entry_size);
	u32 op = choose_op();

	CHECK(entries);
	for (i = 0; i < count; i++) {
		struct row *row = choose_entry(entries + i * entry_size);

		choose_old(old + i * value_size, op, row);
		memcpy(expected + i * value_size, old + i * value_size, value_size);
		wanted[i] = model_update(shape, op, &row->present, row->value,
					 value_of(entries + i * entry_size),
					 expected + i * value_size, value_size);
	}
	CHECK(!snapset_apply(set, op, entries, old, results, count, &done) && done == count);
	CHECK(!memcmp(results, wanted, count) && !memcmp(old, expected, count * value_size));
	free(entries);
}

/* Check that @view has the rows from @first to @last, padded with zeros, and free it. */
static void check_view(struct snapset_view *view, const struct row *first, const struct row *last,
		       u32 flags)
{
	size_t count = 0;

	CHECK(!IS_ERR(view) && view->shape == shape);
	if (flags == SNAPSET_SNAPSHOT_UNSORTED && view->count)
		qsort((void *)view->entries, view->count, entry_size, compare_keys);
	for (; first <= last; first++) {
		u8 entry[ENTRY_MAX] = {};

		count += first->present;
		if (!first->present || flags == SNAPSET_SNAPSHOT_COUNT_ONLY)
			continue;
		memcpy(entry, first->key, key_size);
		memcpy(value_of(entry), first->value, value_size);
		CHECK(count <= view->count);
		CHECK(!memcmp(snapset_view_key(view, count - 1), entry, entry_size));
	}
	CHECK(count == view->count);
	snapset_view_free(view);
}

/* Updates made before the walk are both walked and reported, and later ones only reported. */
static void list_range(struct snapset *set)
{
	unsigned int first = below(3) ? below(row_count) : 0;
	unsigned int last = below(3) ? first + below(row_count - first) : row_count - 1;
	u8 *low = awkward(rows[first].key, key_size), *high = awkward(rows[last].key, key_size);
	u32 flags = below(2) ? 0 : 1 + below(2);
	struct snapset_view *view;

	if (below(3))
		at_point(below(3) ? SNAPSET_AT_WALKED : SNAPSET_AT_ENTERED, update_some, set);
	view = snapset_kv_snapshot(set, shape, first || below(2) ? low : NULL,
				   last < row_count - 1 || below(2) ? high : NULL, flags);
	check_view(view, &rows[first], &rows[last], flags);
	if (first < last)
		CHECK(snapset_kv_snapshot(set, shape, high, low, flags) == ERR_PTR(-EINVAL));
	free(low - 1);
	free(high - 1);
}

static void check_all(struct snapset_view *view)
{
	check_view(view, rows, &rows[row_count - 1], 0);
}

static void replace_all(struct snapset *set, unsigned int count, bool fetch)
{
	void *entries = calloc(count, entry_size), *scratch = calloc(count, entry_size);
	struct snapset_view *old;
	unsigned int i;

	CHECK(entries && scratch);
	for (i = 0; i < count; i++)
		choose_entry(entries + i * entry_size);
	memcpy(scratch, entries, count * entry_size);
	CHECK(!snapset_kv_replace(set, shape, scratch, count, fetch ? &old : NULL));
	if (fetch)
		check_all(old);

	for (i = 0; i < row_count; i++)
		rows[i].present = false;
	for (i = 0; i < count; i++) {
		void *entry = entries + i * entry_size;
		struct row *row = bsearch(entry, rows, row_count, sizeof(*rows), compare_keys);

		memcpy(row->value, value_of(entry), value_size);
		row->present = true;
	}
	check_all(snapset_kv_snapshot(set, shape, NULL, NULL, 0));
	free(entries);
	free(scratch);
}

/* A hash table does not shrink all the way back, so this leaves it out. */
static u64 bytes_of(struct snapset *set)
{
	const struct snapset_hash *hash = rcu_access_pointer(set->body)->root;

	return stats_of(set).bytes -
	       (set->kind == SNAPSET_KIND_HASH ? rcu_access_pointer(hash->head)->bytes : 0);
}

static void take_steps(struct snapset *set)
{
	unsigned int i;

	for (i = 0; i < STEPS; i++) {
		if (below(2))
			update_batch(set);
		else
			update_some(set);
		list_range(set);
	}
}

static void delete_all(struct snapset *set)
{
	unsigned int i, count = 0;

	for (i = 0; i < row_count; i++)
		count += rows[i].present;
	CHECK(stats_of(set).count == count);
	for (i = 0; i < row_count; i++) {
		CHECK(snapset_kv_update(set, shape, SNAPSET_OP_DELETE, rows[i].key, NULL, NULL,
					GFP_KERNEL) == rows[i].present);
		rows[i].present = false;
	}
}

static void follow_model(u32 kind)
{
	struct snapset *set = must_create_kv(shape, kind);
	u64 empty_bytes = bytes_of(set);

	srandom(shape);
	choose_rows();
	take_steps(set);
	delete_all(set);
	CHECK(bytes_of(set) == empty_bytes);

	/* Few entries and many take different sorts. */
	replace_all(set, 1 + below(20), false);
	replace_all(set, 2 * KEYS, false);
	take_steps(set);
	replace_all(set, 10 * KEYS, true);
	delete_all(set);
	CHECK(bytes_of(set) == empty_bytes);
	CHECK(stats_of(set).reports && stats_of(set).shape == shape);
	snapset_put(set);
}

void test_model(u32 kind)
{
	static const u32 keys[] = {
		SNAPSET_KEY_U64, SNAPSET_KEY_BYTES(1), SNAPSET_KEY_BYTES(6), SNAPSET_KEY_BYTES(8),
		SNAPSET_KEY_BYTES(9), SNAPSET_KEY_BYTES(16), SNAPSET_KEY_BYTES(64),
	};
	static const u32 values[] = {
		SNAPSET_VALUE_NONE, SNAPSET_VALUE_U64, SNAPSET_VALUE_BYTES(1),
		SNAPSET_VALUE_BYTES(9), SNAPSET_VALUE_BYTES(256),
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(keys) * ARRAY_SIZE(values); i++) {
		shape = keys[i / ARRAY_SIZE(values)] | values[i % ARRAY_SIZE(values)];
		key_size = snapset_key_size(shape);
		value_size = snapset_value_size(shape);
		entry_size = snapset_entry_size(shape);
		follow_model(kind);
	}
}
