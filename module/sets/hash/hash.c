// SPDX-License-Identifier: GPL-2.0
/* The hash set's searches, updates and walk. See hash.h for the layout. */
#include <linux/mm.h>

#include "sets/hash/hash.h"

/* A bucket this long suggests that the table is too small. */
#define LONG_BUCKET	8

/* Slots between the one that a walk reads and the one that it prefetches. */
#define LOOK_AHEAD	32

/*
 * Read the bucket that covers @hash, without migrating it. *@table is the table
 * to start from, and becomes the one that held the bucket. A frozen bucket will
 * do: it was current at some time after the caller read the head.
 */
static __always_inline unsigned long read_bucket(struct snapset_table **table, u32 hash)
{
	const unsigned long *slot = &(*table)->slots[snapset_table_index(*table, hash)];
	unsigned long bucket = snapset_load(slot);
	struct snapset_table *pred;

	if (likely(bucket != SNAPSET_BUCKET_UNMIGRATED))
		return bucket;
	pred = snapset_table_pred(*table);
	if (pred) {
		*table = pred;
		slot = &pred->slots[snapset_table_index(pred, hash)];
	}
	return snapset_load(slot);
}

static __always_inline struct snapset_item *search(unsigned long bucket, struct snapset_key key,
						   unsigned int tail)
{
	const struct snapset_array *array = snapset_bucket_array(bucket);
	struct snapset_item *item = (void *)(bucket & ~SNAPSET_BUCKET_BITS);
	unsigned int i;

	if (!array)
		return item ? snapset_item_match(item, item->key, key, tail) : NULL;
	item = NULL;
	for (i = 0; i < array->count; i++) {
		struct snapset_item *next = array->items[i];

		if (!tail)
			item = next->key == key.lead ? next : item;
		else if (snapset_item_match(next, next->key, key, tail))
			return next;
	}
	return item;
}

struct snapset_item *snapset_hash_find(void *root, u64 lead)
{
	const struct snapset_key key = { lead };
	struct snapset_hash *hash = root;
	u32 value = snapset_hash_of(hash, key, 0);
	struct snapset_table *table = rcu_dereference(hash->head);

	return search(read_bucket(&table, value), key, 0);
}

static __always_inline struct snapset_item *hash_seek(struct snapset_hash *hash,
						      struct snapset_op *op, unsigned int tail)
{
	const struct snapset_key key = snapset_op_key(op);
	u32 value = snapset_hash_of(hash, key, tail);
	struct snapset_table *table = rcu_dereference(hash->head);
	void *slot = &table->slots[snapset_table_index(table, value)];

	op->path[SNAPSET_HASH_TABLE] = table;
	op->path[SNAPSET_HASH_SLOT] = slot;
	op->word = read_bucket(&table, value);
	op->path[SNAPSET_HASH_ARRAY] = snapset_bucket_array(op->word) ?: slot;
	return search(op->word, key, tail);
}

struct snapset_item *snapset_hash_seek(void *root, struct snapset_op *op)
{
	return op->layout.tail ? hash_seek(root, op, op->layout.tail) : hash_seek(root, op, 0);
}

/*
 * Get ready to replace the bucket that the seek read. Returns 0, -EAGAIN or -ENOMEM.
 * If the seek read it in the predecessor, the swap will succeed only where the
 * migrated bucket is the same word, and so has the same contents.
 */
static __always_inline int prepare(struct snapset_hash *hash, struct snapset_op *op)
{
	struct snapset_table *table = op->path[SNAPSET_HASH_TABLE];
	const unsigned long *slot = op->path[SNAPSET_HASH_SLOT];

	if (unlikely(snapset_table_pred(table)) &&
	    snapset_hash_migrate(hash, op, table, slot - table->slots, SNAPSET_GFP_NOW))
		return -ENOMEM;
	return unlikely(op->word & SNAPSET_BUCKET_FROZEN) ? -EAGAIN : 0;
}

static __always_inline int commit(struct snapset_op *op, unsigned long new)
{
	return snapset_bucket_swap(op, op->path[SNAPSET_HASH_SLOT], op->word, new) ? 0 : -EAGAIN;
}

/* Make *@new a copy of @old, which has @count items, with @item added. */
static __always_inline bool copy_with(struct snapset_op *op, unsigned long *new, unsigned long old,
				      unsigned int count, struct snapset_item *item, gfp_t gfp)
{
	unsigned int i;

	if (!snapset_bucket_start(op, new, count + 1, gfp))
		return false;
	for (i = 0; i < count; i++)
		snapset_bucket_add(new, snapset_bucket_item(old, i));
	snapset_bucket_add(new, item);
	return true;
}

int snapset_hash_link(void *root, struct snapset_op *op, struct snapset_item *item)
{
	const struct snapset_array *array = snapset_bucket_array(op->word);
	int err = prepare(root, op);
	unsigned long new;
	bool copied;

	if (unlikely(err))
		return err;
	if (op->word == SNAPSET_BUCKET_EMPTY)
		return commit(op, (unsigned long)item);

	/* With a constant count there is no loop, and kmalloc() need not look for a cache. */
	if (likely(!array)) {
		copied = copy_with(op, &new, op->word, 1, item, op->gfp);
	} else {
		copied = copy_with(op, &new, op->word, array->count, item, op->gfp);
		op->needs_rehash |= array->count >= LONG_BUCKET;
	}
	return likely(copied) ? commit(op, new) : -ENOMEM;
}

static int remove_item(struct snapset_hash *hash, struct snapset_op *op,
		       const struct snapset_item *item)
{
	const struct snapset_array *array = snapset_bucket_array(op->word);
	int err = prepare(hash, op);
	unsigned long new;
	unsigned int i;

	if (unlikely(err))
		return err;
	if (!array)
		return commit(op, SNAPSET_BUCKET_EMPTY);
	if (likely(array->count == 2))
		return commit(op, (unsigned long)array->items[array->items[0] == item]);

	if (!snapset_bucket_start(op, &new, array->count - 1, SNAPSET_GFP_NOW))
		return -ENOMEM;
	for (i = 0; i < array->count; i++)
		if (array->items[i] != item)
			snapset_bucket_add(&new, array->items[i]);
	return commit(op, new);
}

int snapset_hash_unlink(void *root, struct snapset_op *op, struct snapset_item *item)
{
	do {
		int err = remove_item(root, op, item);

		if (likely(!err)) {
			snapset_item_retire(op, item);
			return 1;
		}
		if (err != -EAGAIN)
			return err;
	} while (snapset_hash_seek(root, op) == item);
	return 0;
}

/* This makes a batch 1.1 times as fast at 2^16 keys, and 1.4 at 2^20. */
static void hash_expect(void *root, const u64 *keys, unsigned int count)
{
	const struct snapset_hash *hash = root;
	const struct snapset_table *table = rcu_dereference(hash->head);

	while (count--) {
		u32 value = snapset_hash_of(hash, snapset_key_at(keys++), 0);

		prefetch(&table->slots[snapset_table_index(table, value)]);
	}
}

/* Take all of a bucket's wanted items whose hash is at least @from, or none. */
static __always_inline bool walk_bucket(const struct snapset_hash *hash,
					struct snapset_walk *walk, struct snapset_layout layout,
					unsigned long bucket, u32 from)
{
	unsigned int i, count = snapset_bucket_count(bucket);
	u64 *start = walk->next;

	for (i = 0; i < count; i++) {
		const struct snapset_item *item = snapset_bucket_item(bucket, i);

		if (!snapset_range_has(&walk->range, snapset_item_key(item), layout.tail))
			continue;
		if (unlikely(from) && snapset_hash_item(hash, item) < from)
			continue;
		if (!snapset_walk_take(walk, layout, item)) {
			walk->next = start;
			return false;
		}
	}
	return true;
}

/* Start to load the item or array of a bucket that the walk will soon reach. */
static __always_inline void look_ahead(const struct snapset_table *table, u32 from)
{
	unsigned int index = snapset_table_index(table, from) + LOOK_AHEAD;

	/* Its low bits do not take the word out of the object's first cache line. */
	if (index < 1U << table->bits)
		prefetch((const void *)READ_ONCE(table->slots[index]));
}

/*
 * Walk in order of hash. walk->resume is the lowest hash not yet passed, which
 * means the same in a table of any size. It falls inside a bucket only where the
 * walk goes from a larger table to a smaller one.
 */
static __always_inline void hash_slice(struct snapset_hash *hash, struct snapset_walk *walk,
				       struct snapset_layout layout)
{
	struct snapset_table *head = rcu_dereference(hash->head);
	unsigned int left = SNAPSET_WALK_SLICE;
	u64 from = walk->resume;

	while (from <= U32_MAX && left--) {
		struct snapset_table *table = head;
		unsigned long bucket;
		u32 within;

		snapset_pause(SNAPSET_AT_WALK_STEP, from);
		look_ahead(head, from);
		bucket = read_bucket(&table, from);
		within = U32_MAX >> table->bits;
		if (!walk_bucket(hash, walk, layout, bucket, from & within ? from : 0))
			break;
		from = (from | within) + 1;
	}
	walk->resume = from;
	walk->done = from > U32_MAX;
}

static void hash_walk(void *root, struct snapset_walk *walk)
{
	if (snapset_is_plain(walk->layout))
		hash_slice(root, walk, SNAPSET_PLAIN);
	else
		hash_slice(root, walk, walk->layout);
}

/* Free a table and its arrays, and the items that @newer has not taken over. */
static void free_table(const struct snapset_hash *hash, struct snapset_table *table,
		       const struct snapset_table *newer, struct snapset_layout layout)
{
	unsigned int index, i;

	for (index = 0; index < 1U << table->bits; index++) {
		unsigned long bucket = table->slots[index];
		bool owned = !newer;

		snapset_resched(index + 1);
		if (bucket == SNAPSET_BUCKET_UNMIGRATED)
			continue;

		/* Once all the slots that it feeds are migrated, its items may be gone. */
		if (newer && newer->bits < table->bits)
			owned = !newer->slots[index / 2];
		else if (newer)
			owned = !newer->slots[2 * index] || !newer->slots[2 * index + 1];

		for (i = 0; owned && i < snapset_bucket_count(bucket); i++) {
			struct snapset_item *item = snapset_bucket_item(bucket, i);

			if (!newer ||
			    !newer->slots[snapset_table_index(newer,
							      snapset_hash_item(hash, item))])
				snapset_item_free(item, layout);
		}
		kfree(snapset_bucket_array(bucket));
	}
	kvfree(table);
}

static void hash_destroy(void *root, struct snapset_layout layout)
{
	struct snapset_hash *hash = root;
	struct snapset_table *head = rcu_dereference_protected(hash->head, true);
	struct snapset_table *pred = rcu_dereference_protected(head->pred, true);

	if (pred)
		free_table(hash, pred, head, layout);
	free_table(hash, head, NULL, layout);
	kfree(hash);
}

/* Add an item to a table that no other thread can see. */
static bool preload(struct snapset_hash *hash, struct snapset_table *table,
		    struct snapset_op *op, struct snapset_item *item)
{
	unsigned long *slot, new;
	struct snapset_array *array;
	unsigned int count;

	slot = &table->slots[snapset_table_index(table, snapset_hash_item(hash, item))];
	count = snapset_bucket_count(*slot);
	if (!copy_with(op, &new, *slot, count, item, SNAPSET_GFP))
		return false;

	array = snapset_bucket_array(*slot);
	if (array)
		snapset_discard(op, array, snapset_bucket_bytes(count));
	*slot = new;
	return true;
}

/* With L keys a slot, the arrays of those that share one take about 1.5 L words a key. */
static size_t hash_bytes(struct snapset_layout layout, size_t count)
{
	unsigned int bits = snapset_hash_bits_for(count);
	size_t arrays = (u64)count * min_t(u64, count, BIT(bits)) * 3 / 2 >> bits;

	return array_size(BIT(bits) + arrays, sizeof(long));
}

static void *hash_create(struct snapset_op *op, const u64 *entries, size_t count)
{
	size_t seed_bytes = 2 * op->layout.tail * sizeof(u64);
	struct snapset_hash *hash = snapset_alloc(op, sizeof(*hash) + seed_bytes, SNAPSET_GFP);
	struct snapset_table *table = snapset_table_alloc(snapset_hash_bits_for(count));
	size_t i;

	if (!hash || !table) {
		kvfree(table);
		kfree(hash);
		return NULL;
	}
	op->bytes += table->bytes;
	snapset_seed_init(&hash->seed);
	hash->tail = op->layout.tail;
	get_random_bytes(hash->tail_seeds, seed_bytes);
	atomic_set(&hash->rehashers, 0);
	RCU_INIT_POINTER(hash->head, table);
	for (i = 0; i < 1UL << table->bits; i++) {
		table->slots[i] = SNAPSET_BUCKET_EMPTY;
		snapset_resched(i + 1);
	}

	for (i = 0; i < count; i++) {
		struct snapset_item *item = snapset_item_preload(op, entries, i);

		if (!item || !preload(hash, table, op, item)) {
			snapset_item_free(item, op->layout);
			hash_destroy(hash, op->layout);
			return NULL;
		}
	}
	return hash;
}

const struct snapset_kind snapset_hash_kind = {
	.name		= "hash",
	.find		= snapset_hash_find,
	.seek		= snapset_hash_seek,
	.link		= snapset_hash_link,
	.unlink		= snapset_hash_unlink,
	.expect		= hash_expect,
	.bytes		= hash_bytes,
	.create		= hash_create,
	.destroy	= hash_destroy,
	.walk		= hash_walk,
	.needs_rehash	= snapset_hash_needs_rehash,
	.rehash		= snapset_hash_rehash,
};
