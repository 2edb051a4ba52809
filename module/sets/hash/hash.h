/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The resizable hash set of Liu, Zhang and Spear, "Dynamic-Sized Nonblocking
 * Hash Tables" (PODC 2014).
 *
 * A table is an array of slots, indexed by the top bits of the hash. A slot holds
 * a bucket, which is an immutable value that updates replace by cmpxchg:
 *
 *	SNAPSET_BUCKET_UNMIGRATED	the items are still in the predecessor
 *	SNAPSET_BUCKET_EMPTY
 *	an item's address		that item alone
 *	an array's address + _ARRAY	two items or more
 *
 * A resize puts a table of unmigrated slots in front of the old one. A slot is
 * migrated by freezing the old buckets that feed it, after which no update can
 * change them, and copying their items over.
 */
#ifndef _SNAPSET_HASH_H
#define _SNAPSET_HASH_H

#include <linux/log2.h>
#include <linux/overflow.h>
#include <linux/rcupdate.h>

#include "sets/hash/mix.h"
#include "sets/set.h"

#define SNAPSET_BUCKET_UNMIGRATED	0UL
#define SNAPSET_BUCKET_FROZEN		1UL
#define SNAPSET_BUCKET_ARRAY		2UL
#define SNAPSET_BUCKET_EMPTY		SNAPSET_BUCKET_ARRAY
#define SNAPSET_BUCKET_BITS		3UL

/* Tests lower the minimum, to as little as 1. The maximum is kvmalloc()'s. */
#ifndef SNAPSET_HASH_MIN_BITS
#define SNAPSET_HASH_MIN_BITS		6
#endif
#define SNAPSET_HASH_MAX_BITS		27

struct snapset_array {
	struct llist_node link;
	unsigned int count;
	struct snapset_item *items[];
};

/**
 * struct snapset_table - one size of the hash table
 * @link: for snapset_retire()
 * @pred: the table of half or twice the size that came before, until every slot
 *	here is migrated. It has no unmigrated slot itself.
 * @bits: log2 of the number of slots
 * @migrated: a hint: no slot below this one is unmigrated
 * @bytes: size of the allocation
 * @slots: the buckets
 */
struct snapset_table {
	struct llist_node link;
	struct snapset_table __rcu *pred;
	unsigned int bits;
	unsigned int migrated;
	size_t bytes;
	unsigned long slots[];
};

/**
 * struct snapset_hash - the root of a hash set
 * @head: the newest table
 * @seed: the secret that keeps users from choosing keys that collide
 * @rehashers: a hint that keeps threads from all allocating the same next table
 * @tail: words in a key after its lead
 * @tail_seeds: two more secrets for each of them
 */
struct snapset_hash {
	struct snapset_table __rcu *head;
	struct snapset_seed seed;
	atomic_t rehashers;
	unsigned int tail;
	u64 tail_seeds[];
};

/* What a seek leaves in op->path. op->word is the bucket that it searched. */
enum {
	SNAPSET_HASH_SLOT,
	SNAPSET_HASH_ARRAY,	/* or the slot again */
	SNAPSET_HASH_TABLE,
};

static __always_inline u32 snapset_hash_of(const struct snapset_hash *hash, struct snapset_key key,
					   unsigned int tail)
{
	u64 word = tail ? snapset_pack(hash->tail_seeds, key, tail) : key.lead;

	return snapset_mix(&hash->seed, word);
}

static inline u32 snapset_hash_item(const struct snapset_hash *hash,
				    const struct snapset_item *item)
{
	return snapset_hash_of(hash, snapset_item_key(item), hash->tail);
}

static inline unsigned int snapset_table_index(const struct snapset_table *table,
					       u32 hash)
{
	return hash >> (32 - table->bits);
}

/* The predecessor; NULL only if the caller will find every slot migrated. */
static inline struct snapset_table *snapset_table_pred(struct snapset_table *table)
{
	struct snapset_table *pred = rcu_dereference(table->pred);

	/* H1: pairs with the xchg() in migrate_slice(). */
	smp_rmb();
	return pred;
}

static inline struct snapset_array *snapset_bucket_array(unsigned long bucket)
{
	unsigned long mask = -(bucket & SNAPSET_BUCKET_ARRAY) & ~SNAPSET_BUCKET_BITS;

	return (struct snapset_array *)(bucket & mask);
}

static inline unsigned int snapset_bucket_count(unsigned long bucket)
{
	const struct snapset_array *array = snapset_bucket_array(bucket);

	return array ? array->count : !(bucket & SNAPSET_BUCKET_ARRAY);
}

static inline struct snapset_item *snapset_bucket_item(unsigned long bucket,
						       unsigned int i)
{
	if (bucket & SNAPSET_BUCKET_ARRAY)
		return snapset_bucket_array(bucket)->items[i];
	return (struct snapset_item *)(bucket & ~SNAPSET_BUCKET_BITS);
}

static __always_inline size_t snapset_bucket_bytes(unsigned int count)
{
	const struct snapset_array *array = NULL;

	return roundup_pow_of_two(struct_size(array, items, count));
}

/* Start a bucket for exactly @count items. Returns false if there is no memory. */
static __always_inline bool snapset_bucket_start(struct snapset_op *op, unsigned long *bucket,
						 unsigned int count, gfp_t gfp)
{
	struct snapset_array *array = NULL;

	if (count > 1) {
		array = snapset_alloc(op, snapset_bucket_bytes(count), gfp);
		if (unlikely(!array))
			return false;
		array->count = 0;
	}
	*bucket = (unsigned long)array | SNAPSET_BUCKET_ARRAY;
	return true;
}

/* Add an item to a bucket that was started and is not yet published. */
static inline void snapset_bucket_add(unsigned long *bucket, struct snapset_item *item)
{
	struct snapset_array *array = snapset_bucket_array(*bucket);

	if (array)
		array->items[array->count++] = item;
	else
		*bucket = (unsigned long)item;
}

/* Retire a bucket's array, if it has one, but not its items. */
static inline void snapset_bucket_retire(struct snapset_op *op, unsigned long bucket)
{
	struct snapset_array *array = snapset_bucket_array(bucket);

	if (array)
		snapset_retire(op, &array->link, snapset_bucket_bytes(array->count));
}

/* Change *@slot from @old to @new, and dispose of the one that is left over. */
static __always_inline bool snapset_bucket_swap(struct snapset_op *op, unsigned long *slot,
						unsigned long old, unsigned long new)
{
	struct snapset_array *array = snapset_bucket_array(new);

	/* Publishes the array and its items (B6), and is the barrier B1. */
	if (likely(cmpxchg(slot, old, new) == old)) {
		snapset_bucket_retire(op, old);
		return true;
	}
	if (array)
		snapset_discard(op, array, snapset_bucket_bytes(array->count));
	return false;
}

struct snapset_table *snapset_table_alloc(unsigned int bits);
unsigned int snapset_hash_bits_for(unsigned long count);
int snapset_hash_migrate(struct snapset_hash *hash, struct snapset_op *op,
			 struct snapset_table *table, unsigned int index, gfp_t gfp);
int snapset_hash_migrate_all(struct snapset_hash *hash, struct snapset_op *op);
int snapset_hash_resize(struct snapset_hash *hash, struct snapset_op *op,
			unsigned int bits);
bool snapset_hash_needs_rehash(void *root, unsigned long count);
bool snapset_hash_rehash(void *root, struct snapset_op *op, unsigned long count);

SNAPSET_DECLARE_KIND(hash);

#endif /* _SNAPSET_HASH_H */
