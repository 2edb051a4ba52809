/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The contract of a set. A set is a lock-free map from keys to items that knows nothing of
 * values, marks, reports or collectors. Adding one takes a &struct snapset_kind and a row
 * in the table in kinds.c; testing/structure/sorted_list.c is an example.
 *
 * A step that removes a node may flag its pointers, but must leave them pointing where they
 * did. No step may move an item other than by copying the pointer to it. Then a walk that
 * stands on a removed node still reaches every key that stays, which is the paper's local
 * consistency. Shared pointers are read with snapset_load() and changed with cmpxchg().
 *
 * The four functions of the fast path are called inside an RCU read-side section. The
 * first two must work in any context, NMI included, and write nothing but @op.
 *
 * find(root, key) returns the item that held @key, marked or not, at some
 * instant during the call, or NULL if at some instant none did. It is only
 * for plain sets.
 *
 * seek(root, op) does the same for @op's key, of any width, and notes in @op where
 * it ended. It must set the first two of @op->path, which the caller prefetches.
 *
 * link(root, op, item) follows a seek that found nothing. It returns 0 if it
 * added @item, -EAGAIN if the caller must seek again, or -ENOMEM. On success a
 * full barrier follows the step that added the item (B1 in docs/barriers.md). As a
 * seek helps nobody, a link must help any removal that is in its way.
 *
 * unlink(root, op, item) follows a seek that found @item, and removes that very
 * item, never a later one with the same key. Any number of threads may call it.
 * Once the item is unreachable it returns 1 to one of them and 0 to the rest.
 * With -ENOMEM the item may still be linked. Whichever thread makes an item
 * unreachable calls snapset_item_retire().
 *
 * Nodes come from snapset_alloc(), and go by snapset_retire() or, if never shared, by
 * snapset_discard(). That is how a set's memory is counted. See base/op.h for the flags.
 */
#ifndef _SNAPSET_SETS_SET_H
#define _SNAPSET_SETS_SET_H

#include <uapi/linux/snapset.h>

#include "base/walk.h"

/**
 * struct snapset_kind - a set's functions
 * @name: what users call it
 * @ordered: its walks go in ascending order of key
 * @init: optional; called once before any other
 * @exit: optional; undoes @init
 * @find: see above
 * @seek: see above
 * @link: see above
 * @unlink: see above
 * @expect: optional; start to load what searches for these keys will read first.
 *	Called inside a read-side section, and only for keys that have no tail.
 * @bytes: about the least memory that @create takes for so many keys, besides their items
 * @create: build a structure from entries with distinct ascending keys and return
 *	its root, or NULL if there is no memory or the caller was killed. Sleeps.
 *	It makes each item with snapset_item_preload().
 * @destroy: free a structure that no other thread can reach, and its items with
 *	snapset_item_free(). Sleeps.
 * @walk: make the next slice of a walk, inside a read-side section. It gives each item
 *	in the range to snapset_walk_take(), and stops if that has no room or after about
 *	SNAPSET_WALK_SLICE. It takes no key twice. See &struct snapset_walk for resuming.
 * @needs_rehash: optional; tell, inside a read-side section, whether @rehash has
 *	work to do in a structure with about so many keys
 * @rehash: do a round of housekeeping that needs to sleep, and return whether
 *	another may be of use. Correctness never depends on it.
 */
struct snapset_kind {
	const char *name;
	bool ordered;
	int (*init)(void);
	void (*exit)(void);
	struct snapset_item *(*find)(void *root, u64 key);
	struct snapset_item *(*seek)(void *root, struct snapset_op *op);
	int (*link)(void *root, struct snapset_op *op, struct snapset_item *item);
	int (*unlink)(void *root, struct snapset_op *op, struct snapset_item *item);
	void (*expect)(void *root, const u64 *keys, unsigned int count);
	size_t (*bytes)(struct snapset_layout layout, size_t count);
	void *(*create)(struct snapset_op *op, const u64 *entries, size_t count);
	void (*destroy)(void *root, struct snapset_layout layout);
	void (*walk)(void *root, struct snapset_walk *walk);
	bool (*needs_rehash)(void *root, unsigned long count);
	bool (*rehash)(void *root, struct snapset_op *op, unsigned long count);
};

/* A kind whose fast path kinds.h calls directly. */
#define SNAPSET_DECLARE_KIND(name)							\
	struct snapset_item *snapset_##name##_find(void *root, u64 key);		\
	struct snapset_item *snapset_##name##_seek(void *root, struct snapset_op *op);	\
	int snapset_##name##_link(void *root, struct snapset_op *op,			\
				  struct snapset_item *item);				\
	int snapset_##name##_unlink(void *root, struct snapset_op *op,			\
				    struct snapset_item *item);				\
	extern const struct snapset_kind snapset_##name##_kind

/* Load a word that may point to an object which another thread has linked. */
static __always_inline unsigned long snapset_load(const unsigned long *word)
{
	/* B6: pairs with the cmpxchg() that stored the word. */
	return smp_load_acquire(word);
}

#endif /* _SNAPSET_SETS_SET_H */
