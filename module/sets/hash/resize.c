// SPDX-License-Identifier: GPL-2.0
/* Growing and shrinking the hash set. See hash.h for the layout. */
#include <linux/minmax.h>
#include <linux/mm.h>

#include "sets/hash/hash.h"

/* Slots that snapset_hash_migrate_all() takes in one read-side section. Tests lower it. */
#ifndef SNAPSET_MIGRATE_SLICE
#define SNAPSET_MIGRATE_SLICE	512U
#endif

static bool above_three_quarters(unsigned long count, unsigned int bits)
{
	return bits < SNAPSET_HASH_MAX_BITS && count > (3UL << bits) / 4;
}

static bool below_one_eighth(unsigned long count, unsigned int bits)
{
	return bits > SNAPSET_HASH_MIN_BITS && count <= (1UL << bits) / 8;
}

static bool overloaded(unsigned long count, unsigned int bits)
{
	return count > 4UL << bits;
}

/* The size of table for a new set of @count keys. */
unsigned int snapset_hash_bits_for(unsigned long count)
{
	unsigned int bits = SNAPSET_HASH_MIN_BITS;

	while (above_three_quarters(count, bits))
		bits++;
	return bits;
}

/* Allocate a table with every slot unmigrated. Sleeps. */
struct snapset_table *snapset_table_alloc(unsigned int bits)
{
	struct snapset_table *table;
	size_t bytes = struct_size(table, slots, 1UL << bits);

	table = kvzalloc(bytes, SNAPSET_GFP);
	if (!table)
		return NULL;
	table->bits = bits;
	table->bytes = is_vmalloc_addr(table) ? PAGE_ALIGN(bytes) : kmalloc_size_roundup(bytes);
	return table;
}

static unsigned long freeze(unsigned long *slot)
{
	unsigned long bucket;

	do {
		bucket = snapset_load(slot);
	} while (!(bucket & SNAPSET_BUCKET_FROZEN) &&
		 cmpxchg(slot, bucket, bucket | SNAPSET_BUCKET_FROZEN) != bucket);
	return bucket;
}

/*
 * Count the items of the @old buckets that belong in slot @index of @table, and
 * add them to *@new if there is one. Marked items move like any other, so that
 * exactly one later update removes each.
 */
static unsigned int gather(const struct snapset_hash *hash,
			   const struct snapset_table *table, unsigned int index,
			   const unsigned long old[2], unsigned long *new)
{
	unsigned int half, i, count = 0;

	for (half = 0; half < 2; half++) {
		for (i = 0; i < snapset_bucket_count(old[half]); i++) {
			struct snapset_item *item = snapset_bucket_item(old[half], i);

			if (snapset_table_index(table, snapset_hash_item(hash, item)) != index)
				continue;
			if (new)
				snapset_bucket_add(new, item);
			count++;
		}
	}
	return count;
}

static int fill_slot(const struct snapset_hash *hash, struct snapset_op *op,
		     struct snapset_table *table, struct snapset_table *pred,
		     unsigned int index, gfp_t gfp)
{
	unsigned long new, old[2] = { SNAPSET_BUCKET_EMPTY, SNAPSET_BUCKET_EMPTY };
	unsigned int count;

	if (snapset_load(&table->slots[index]) != SNAPSET_BUCKET_UNMIGRATED)
		return 0;

	if (pred->bits < table->bits) {
		old[0] = freeze(&pred->slots[index / 2]);
	} else {
		old[0] = freeze(&pred->slots[2 * index]);
		old[1] = freeze(&pred->slots[2 * index + 1]);
	}
	snapset_pause(SNAPSET_AT_HASH_FROZEN, index);

	count = gather(hash, table, index, old, NULL);
	if (!snapset_bucket_start(op, &new, count, gfp))
		return -ENOMEM;
	if (count)
		gather(hash, table, index, old, &new);
	/* Win or lose, whatever relies on the fill next is a cmpxchg(), an xchg() or H2. */
	snapset_bucket_swap(op, &table->slots[index], SNAPSET_BUCKET_UNMIGRATED, new);
	return 0;
}

/**
 * snapset_hash_migrate - make a slot ready for updates
 * @hash: the set
 * @op: accounts for the memory
 * @table: the table
 * @index: the slot
 * @gfp: how to allocate, without sleeping
 *
 * After growth an old bucket feeds two slots, and this migrates both. So no item
 * of an old bucket is unlinked while either is unmigrated, and a thread that has
 * seen an unmigrated slot may follow every pointer in the old bucket until its
 * section ends.
 *
 * Context: Inside an RCU read-side section.
 * Return: 0 or -ENOMEM.
 */
int snapset_hash_migrate(struct snapset_hash *hash, struct snapset_op *op,
			 struct snapset_table *table, unsigned int index, gfp_t gfp)
{
	struct snapset_table *pred = snapset_table_pred(table);
	int err;

	if (!pred)
		return 0;
	err = fill_slot(hash, op, table, pred, index, gfp);
	if (!err && pred->bits < table->bits)
		err = fill_slot(hash, op, table, pred, index ^ 1, gfp);
	return err;
}

/*
 * Migrate some more of the head. Returns 0 when it has no predecessor, -EAGAIN or
 * -ENOMEM. The one thread that detaches the predecessor gets it in *@detached.
 */
static int migrate_slice(struct snapset_hash *hash, struct snapset_op *op,
			 struct snapset_table **detached)
{
	struct snapset_table *table = rcu_dereference(hash->head);
	unsigned int index, end, size = 1U << table->bits;

	if (!snapset_table_pred(table))
		return 0;

	index = READ_ONCE(table->migrated);
	for (end = min(size, index + SNAPSET_MIGRATE_SLICE); index < end; index++)
		if (snapset_hash_migrate(hash, op, table, index, SNAPSET_GFP_TRY))
			return -ENOMEM;
	if (end < size) {
		/* H2: the migrations first; pairs with the xchg() below, in another thread. */
		smp_store_release(&table->migrated, end);
		return -EAGAIN;
	}

	/* H1: orders the migrations first; pairs with snapset_table_pred(). */
	*detached = unrcu_pointer(xchg(&table->pred, NULL));
	return 0;
}

/**
 * snapset_hash_migrate_all - migrate what updates have not, and drop the old table
 * @hash: the set
 * @op: accounts for the memory
 *
 * Context: Process context. May sleep.
 * Return: 0, -ENOMEM, or -EINTR if the caller was killed.
 */
int snapset_hash_migrate_all(struct snapset_hash *hash, struct snapset_op *op)
{
	struct snapset_table *old = NULL;
	unsigned int index;
	int err;

	for (;;) {
		rcu_read_lock();
		err = migrate_slice(hash, op, &old);
		rcu_read_unlock();
		if (err != -EAGAIN)
			break;
		if (fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
	if (!old)
		return err;

	/* It is ours until we retire it, and every bucket in it is frozen. */
	for (index = 0; index < 1U << old->bits; index++) {
		snapset_bucket_retire(op, snapset_load(&old->slots[index]));
		snapset_resched(index + 1);
	}
	snapset_retire(op, &old->link, old->bytes);
	return 0;
}

/**
 * snapset_hash_resize - put a new table in front, migrating nothing
 * @hash: the set
 * @op: accounts for the memory
 * @bits: one more or one less than the head has
 *
 * Context: Process context. May sleep.
 * Return: 0, -ENOMEM, or -EAGAIN if the head has another size or is not all migrated.
 */
int snapset_hash_resize(struct snapset_hash *hash, struct snapset_op *op,
			unsigned int bits)
{
	struct snapset_table *old, *new = snapset_table_alloc(bits);

	if (!new)
		return -ENOMEM;

	rcu_read_lock();
	old = rcu_dereference(hash->head);
	RCU_INIT_POINTER(new->pred, old);
	/* The cmpxchg() publishes the table to rcu_dereference(). */
	if ((old->bits + 1 == bits || old->bits - 1 == bits) && !snapset_table_pred(old) &&
	    unrcu_pointer(cmpxchg(&hash->head, RCU_INITIALIZER(old),
				  RCU_INITIALIZER(new))) == old) {
		op->bytes += new->bytes;
		new = NULL;
	}
	rcu_read_unlock();

	if (!new)
		return 0;
	kvfree(new);
	return -EAGAIN;
}

/* The size for the next table, or 0 if @table suits @count keys. */
static unsigned int next_bits(const struct snapset_table *table, unsigned long count)
{
	if (above_three_quarters(count, table->bits))
		return table->bits + 1;
	return below_one_eighth(count, table->bits) ? table->bits - 1 : 0;
}

/* Leave the work to a thread that is at it, unless that one is far behind. */
bool snapset_hash_needs_rehash(void *root, unsigned long count)
{
	struct snapset_hash *hash = root;
	struct snapset_table *table = rcu_dereference(hash->head);

	if (atomic_read(&hash->rehashers) && !overloaded(count, table->bits))
		return false;
	return rcu_access_pointer(table->pred) || next_bits(table, count);
}

bool snapset_hash_rehash(void *root, struct snapset_op *op, unsigned long count)
{
	struct snapset_hash *hash = root;
	unsigned int bits = 0;
	bool resized;

	atomic_inc(&hash->rehashers);
	if (!snapset_hash_migrate_all(hash, op)) {
		rcu_read_lock();
		bits = next_bits(rcu_dereference(hash->head), count);
		rcu_read_unlock();
	}
	resized = bits && !snapset_hash_resize(hash, op, bits);
	atomic_dec(&hash->rehashers);
	return resized;
}
