// SPDX-License-Identifier: GPL-2.0
/*
 * Our sets with the framework compiled out: the same structures, limits, counters
 * and reclamation, but no marks, ids or reports; and a walk with no collector.
 *
 * Both sides of the comparison share the helpers in core/body.h.
 */
#include <asm/byteorder.h>
#include <linux/mm.h>
#include <linux/sizes.h>

#include "api/set.h"
#include "contestants/ours.h"

/* Not inlined, because the functions that these stand against cannot be. */
static noinline int bare_try_insert(void *handle, u64 key)
{
	struct snapset_op op __uninitialized;
	struct snapset_item *item = NULL;
	struct snapset *set = handle;
	struct snapset_body *body;
	int ret;

	snapset_op_init(&op, SNAPSET_PLAIN, (struct snapset_key){ key });
	rcu_read_lock();
	body = rcu_dereference(set->body);
	do {
		ret = 0;
		if (snapset_body_seek(body, &op))
			break;
		snapset_op_prefetch(&op);
		ret = snapset_admit(&set->quota, body, SNAPSET_PLAIN);
		if (unlikely(ret))
			break;
		op.gfp = SNAPSET_GFP_TRY;
		if (!item)
			item = snapset_kmalloc(snapset_item_bytes(SNAPSET_PLAIN), op.gfp);
		if (unlikely(!item)) {
			ret = -ENOMEM;
			break;
		}
		/* Settled, so that the framework can take over the same set. */
		snapset_item_init(item, NULL, SNAPSET_PLAIN, snapset_op_key(&op), 0,
				  SNAPSET_SETTLED);
		ret = snapset_call(body, link, &op, item);
		if (likely(!ret)) {
			snapset_body_add_count(body, &op, 1);
			op.bytes += snapset_item_bytes(SNAPSET_PLAIN);
			item = NULL;
			ret = 1;
		}
	} while (unlikely(ret == -EAGAIN));
	snapset_body_unlock(body, &op, GFP_KERNEL);
	if (unlikely(item))
		kfree(item);
	return ret;
}

static __always_inline int bare_insert(void *set, u64 key)
{
	int ret;

	do {
		ret = bare_try_insert(set, key);
	} while (unlikely(ret == -EBUSY) && snapset_nap());
	return ret;
}

static noinline int bare_delete(void *handle, u64 key)
{
	struct snapset_op op __uninitialized;
	struct snapset *set = handle;
	struct snapset_body *body;
	struct snapset_item *item;
	int ret;

	snapset_op_init(&op, SNAPSET_PLAIN, (struct snapset_key){ key });
	rcu_read_lock();
	body = rcu_dereference(set->body);
	item = snapset_body_seek(body, &op);
	if (item)
		snapset_op_prefetch(&op);
	ret = item ? snapset_call(body, unlink, &op, item) : 0;
	if (ret > 0)
		snapset_body_add_count(body, &op, -1);
	snapset_body_unlock(body, &op, GFP_KERNEL);
	return ret;
}

static noinline int bare_lookup(void *handle, u64 key)
{
	struct snapset *set = handle;
	struct snapset_body *body;
	bool found;

	rcu_read_lock();
	body = rcu_dereference(set->body);
	found = snapset_call(body, find, key);
	rcu_read_unlock();
	return found;
}

static int bare_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, bare_insert, bare_delete, bare_lookup);
}

/*
 * The least that gives an array of keys, or of entries with @values: the walk's slices,
 * into the caller's buffer.
 */
static __always_inline int walk_set(struct snapset *set, struct bench_dump *dump, bool values)
{
	const struct snapset_layout layout = values ? set->layout : SNAPSET_PLAIN;
	struct snapset_body *body = snapset_get_body(set);
	struct snapset_walker walker;
	struct snapset_span records;
	u64 *to = dump->buffer;
	const u64 *words;
	int err;

	snapset_walker_start(&walker, body, &SNAPSET_ALL_KEYS, NULL);
	/* Few enough records at a time to stay in the cache. */
	walker.bytes = SZ_16K;
	do {
		err = snapset_walker_next(&walker, &records);
		while (dump->count < dump->room && (words = snapset_span_next(&records, layout))) {
			to = snapset_copy_words(to, words, values ? 3 : 1);
			if (values) {
				/* Bytes again; see api/shape.h. */
				cpu_to_be64s(&to[-3]);
				cpu_to_be64s(&to[-2]);
			}
			dump->count++;
		}
	} while (!err && !walker.walk.done);
	snapset_walker_stop(&walker);
	snapset_body_put(body);
	return err;
}

static int bare_walk(void *set, struct bench_dump *dump)
{
	return walk_set(set, dump, false);
}

static int bare_kv_walk(void *set, struct bench_dump *dump)
{
	return walk_set(set, dump, true);
}

#define WALKER(text, number, ...) {							\
	.name = (text), .kind = (number), .create = bench_ours_create,			\
	.destroy = bench_ours_destroy, .dump = bare_walk, __VA_ARGS__			\
}

#define BARE(text, number)	WALKER(text, number, .apply = bare_apply, .spoils_snapshots = true)
#define WALK(text, number)	WALKER(text, number, .apply = bench_ours_apply)

const struct bench_contestant bench_bst_bare = BARE("bst-bare", SNAPSET_KIND_BST);
const struct bench_contestant bench_hash_bare = BARE("hash-bare", SNAPSET_KIND_HASH);
const struct bench_contestant bench_chromatic_bare = BARE("chromatic-bare", SNAPSET_KIND_CHROMATIC);
const struct bench_contestant bench_bst_walk = WALK("bst-walk", SNAPSET_KIND_BST);
const struct bench_contestant bench_hash_walk = WALK("hash-walk", SNAPSET_KIND_HASH);
const struct bench_contestant bench_chromatic_walk = WALK("chromatic-walk", SNAPSET_KIND_CHROMATIC);

const struct bench_contestant bench_hash_kv_walk = {
	.name		= "hash-kv-walk",
	.kind		= SNAPSET_KIND_HASH,
	.values		= true,
	.create		= bench_ours_kv_create,
	.destroy	= bench_ours_destroy,
	.apply		= bench_ours_kv_apply,
	.dump		= bare_kv_walk,
};
