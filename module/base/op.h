/* SPDX-License-Identifier: GPL-2.0 */
/* The state of one operation, and the memory that it takes and gives back. */
#ifndef _SNAPSET_OP_H
#define _SNAPSET_OP_H

#include <linux/gfp.h>
#include <linux/llist.h>
#include <linux/prefetch.h>
#include <linux/slab.h>

#include "base/key.h"

/*
 * For callers that may sleep: reclaim, but fail rather than kill a task. That does not
 * reach the page tables of vmalloc(), or the pages that back per-CPU memory.
 */
#define SNAPSET_GFP	(GFP_KERNEL_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN)

/* For growth inside a read-side section: stays within the cgroup's limit. */
#define SNAPSET_GFP_TRY	(GFP_NOWAIT | __GFP_ACCOUNT | __GFP_NOWARN)

/*
 * For an update under way, which goes uncharged if the cgroup is at its limit, as
 * otherwise such a cgroup could not shrink its sets. That cannot run away: there
 * are at most a node and a share of a leaf or bucket for each item, and items are
 * charged.
 */
#define SNAPSET_GFP_NOW	(GFP_ATOMIC | __GFP_ACCOUNT | __GFP_NOWARN)

/**
 * struct snapset_layout - the sizes that follow from a set's shape
 * @tail: words in a key after its lead; all that a set looks at
 * @value: words in a value, and in its deadline if it has one
 * @value_size: bytes in the caller's value
 * @item_bytes: what the allocator gives an item; see snapset_item_bytes()
 * @cell_bytes: what it gives a cell with its value, or 0
 *
 * An entry is a key's words and then its value's. The layout of one word alone is
 * "plain", and all zeros.
 */
struct snapset_layout {
	u8 tail;
	u8 value;
	u16 value_size;
	u16 item_bytes;
	u16 cell_bytes;
};

#define SNAPSET_PLAIN	((struct snapset_layout){})

static __always_inline bool snapset_is_plain(struct snapset_layout layout)
{
	return !layout.tail && !layout.value;
}

static __always_inline unsigned int snapset_entry_words(struct snapset_layout layout)
{
	return 1 + layout.tail + layout.value;
}

static __always_inline size_t snapset_entry_bytes(struct snapset_layout layout)
{
	return snapset_entry_words(layout) * sizeof(u64);
}

/**
 * struct snapset_op - one operation, on its caller's stack
 * @key: the lead of the key sought
 * @tail: its tail
 * @layout: the set's
 * @path: left by a set's seek for its link or unlink; valid until the read-side
 *	section ends. The first two point to what an update will probably write.
 * @word: likewise
 * @gfp: for an insertion's copy of a leaf or bucket. An uncharged copy would free a
 *	charged one, and so pay for further insertions past the cgroup's limit.
 * @bytes: change in the memory that the set holds
 * @retired: objects made unreachable, to be freed after a grace period
 * @retired_tail: the last of them
 * @retired_bytes: their size
 * @needs_rehash: the set asks for a call to its rehash()
 * @backoff: the caller should slow down, if it may sleep
 * @pace: microseconds for which any caller should pause after its section
 */
struct snapset_op {
	u64 key;
	const u64 *tail;
	struct snapset_layout layout;
	void *path[4];
	unsigned long word;
	gfp_t gfp;
	long bytes;
	struct llist_node *retired;
	struct llist_node *retired_tail;
	size_t retired_bytes;
	bool needs_rehash;
	bool backoff;
	unsigned int pace;
};

/*
 * Zeroing a structure of this size compiles to a string instruction, which costs
 * as much as half a hash update. So the fast paths exempt theirs from
 * CONFIG_INIT_STACK_ALL_ZERO, and set just the members that they read.
 */
#ifndef __uninitialized
#define __uninitialized
#endif

static __always_inline void snapset_op_init(struct snapset_op *op, struct snapset_layout layout,
					    struct snapset_key key)
{
	op->key = key.lead;
	op->tail = key.tail;
	op->layout = layout;
	op->bytes = 0;
	op->retired = NULL;
	op->retired_bytes = 0;
	op->needs_rehash = false;
	op->backoff = false;
	op->pace = 0;
}

static __always_inline struct snapset_key snapset_op_key(const struct snapset_op *op)
{
	return (struct snapset_key){ op->key, op->tail };
}

/*
 * Ask for the cache lines that an update will write. Other CPUs have probably read
 * them, and each atomic instruction would otherwise wait for its own in turn.
 */
static __always_inline void snapset_op_prefetch(const struct snapset_op *op)
{
	prefetchw(op->path[0]);
	prefetchw(op->path[1]);
}

/*
 * With __GFP_HIGH, a charge would be forced past the cgroup's limit a page at a
 * time, and what is left of the page would pay for allocations that ought to fail.
 * So reserves and charges are never asked for together.
 */
static __always_inline void *snapset_kmalloc(size_t size, gfp_t gfp)
{
	void *object = kmalloc(size, gfp & ~__GFP_HIGH);

	if (unlikely(!object) && (gfp & __GFP_HIGH))
		object = kmalloc(size, gfp & ~__GFP_ACCOUNT);
	return object;
}

static __always_inline void *snapset_alloc(struct snapset_op *op, size_t size,
					   gfp_t gfp)
{
	void *object = snapset_kmalloc(size, gfp);

	if (likely(object))
		op->bytes += size;
	return object;
}

/* Free an object that no other thread has seen. */
static inline void snapset_discard(struct snapset_op *op, void *object,
				   size_t size)
{
	op->bytes -= size;
	kfree(object);
}

/*
 * Free an object after a grace period. @link is its first member, which readers
 * ignore, but see cell.h. Only the thread whose step made it unreachable may call this.
 */
static inline void snapset_retire(struct snapset_op *op, struct llist_node *link,
				  size_t size)
{
	if (!op->retired)
		op->retired_tail = link;
	WRITE_ONCE(link->next, op->retired);
	op->retired = link;
	op->retired_bytes += size;
	op->bytes -= size;
}

#endif /* _SNAPSET_OP_H */
