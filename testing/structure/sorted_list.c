// SPDX-License-Identifier: GPL-2.0
/*
 * A sorted lock-free list, after Harris and Michael. A removal flags the node's own
 * pointer, so that nothing can be linked behind it, and then swings the pointer to it.
 * Searches may write nothing, so they pass flagged nodes, and updates remove those.
 */
#include <linux/overflow.h>

#include "structure/sorted_list.h"

/* What a seek leaves in @op->path. */
enum {
	BEFORE,		/* the last node with a lower key that was not flagged */
	AFTER,		/* what that pointed to; a flagged node, unless it is FOUND */
	FOUND,		/* the first node whose key is not lower, or NULL */
};

static struct snapset_item *sorted_seek(void *root, struct snapset_op *op)
{
	const struct snapset_key key = snapset_op_key(op);
	struct sorted_node *node = root;

	do {
		unsigned long next = snapset_load(&node->next);

		if (!(next & SORTED_LIST_FLAG)) {
			op->path[BEFORE] = node;
			op->path[AFTER] = sorted_node_at(next);
		}
		node = sorted_node_at(next);
	} while (node && snapset_key_less(snapset_item_key(node->item), key, op->layout.tail));
	op->path[FOUND] = node;
	return node ? snapset_item_match(node->item, node->item->key, key, op->layout.tail) : NULL;
}

static struct snapset_item *sorted_find(void *root, u64 key)
{
	struct snapset_op op = { .key = key };

	return sorted_seek(root, &op);
}

/* Put @new in the place of AFTER. It is the barrier B1, and pairs with snapset_load(). */
static bool swing(struct snapset_op *op, struct sorted_node *new)
{
	struct sorted_node *before = op->path[BEFORE];
	unsigned long old = (unsigned long)op->path[AFTER];

	return cmpxchg(&before->next, old, (unsigned long)new) == old;
}

/* Remove AFTER, which is flagged, unless the list has changed there. */
static void remove_flagged(struct snapset_op *op)
{
	struct sorted_node *node = op->path[AFTER];

	if (swing(op, sorted_node_at(snapset_load(&node->next)))) {
		snapset_item_retire(op, node->item);
		snapset_retire(op, &node->link, sizeof(*node));
	}
}

static struct sorted_node *make_node(struct snapset_op *op, struct snapset_item *item,
				     struct sorted_node *next, gfp_t gfp)
{
	struct sorted_node *node = snapset_alloc(op, sizeof(*node), gfp);

	if (node)
		*node = (struct sorted_node){ .next = (unsigned long)next, .item = item };
	return node;
}

static int sorted_link(void *root, struct snapset_op *op, struct snapset_item *item)
{
	struct sorted_node *node;

	if (op->path[AFTER] != op->path[FOUND]) {
		remove_flagged(op);
		return -EAGAIN;
	}
	node = make_node(op, item, op->path[FOUND], SNAPSET_GFP_NOW);
	if (!node)
		return -ENOMEM;
	if (swing(op, node))
		return 0;
	snapset_discard(op, node, sizeof(*node));
	return -EAGAIN;
}

static int sorted_unlink(void *root, struct snapset_op *op, struct snapset_item *item)
{
	struct sorted_node *node = op->path[FOUND];
	unsigned long next;

	do {
		next = snapset_load(&node->next);
	} while (!(next & SORTED_LIST_FLAG) &&
		 cmpxchg(&node->next, next, next | SORTED_LIST_FLAG) != next);
	do {
		remove_flagged(op);
	} while (sorted_seek(root, op) == item);
	return !(next & SORTED_LIST_FLAG);
}

/* Each slice starts again at the root, and passes the keys below the range. */
static void sorted_walk(void *root, struct snapset_walk *walk)
{
	unsigned int tail = walk->layout.tail, left = SNAPSET_WALK_SLICE;
	struct snapset_range *range = &walk->range;
	const struct sorted_node *node = root;

	while ((node = sorted_node_at(snapset_load(&node->next)))) {
		const struct snapset_key key = snapset_item_key(node->item);

		snapset_pause(SNAPSET_AT_WALK_STEP, key.lead);
		if (snapset_key_less(key, snapset_range_first(range), tail))
			continue;
		if (snapset_key_less(snapset_range_last(range), key, tail))
			break;
		if (!snapset_walk_take(walk, walk->layout, node->item))
			return;
		if (!snapset_key_less(key, snapset_range_last(range), tail))
			break;
		snapset_range_pass(range, key, tail);
		if (!--left)
			return;
	}
	walk->done = true;
}

static size_t sorted_bytes(struct snapset_layout layout, size_t count)
{
	return array_size(count, sizeof(struct sorted_node));
}

static void sorted_destroy(void *root, struct snapset_layout layout)
{
	struct sorted_node *node, *next;
	size_t freed = 0;

	for (node = root; node; node = next) {
		next = sorted_node_at(node->next);
		snapset_item_free(node->item, layout);
		kfree(node);
		snapset_resched(++freed);
	}
}

static void *sorted_create(struct snapset_op *op, const u64 *entries, size_t count)
{
	struct sorted_node *root = make_node(op, NULL, NULL, SNAPSET_GFP), *last = root;
	size_t i;

	for (i = 0; last && i < count; i++) {
		struct snapset_item *item = snapset_item_preload(op, entries, i);
		struct sorted_node *node = item ? make_node(op, item, NULL, SNAPSET_GFP) : NULL;

		if (!node)
			snapset_item_free(item, op->layout);
		last->next = (unsigned long)node;
		last = node;
	}
	if (last)
		return root;
	sorted_destroy(root, op->layout);
	return NULL;
}

const struct snapset_kind sorted_list_kind = {
	.name		= "list",
	.ordered	= true,
	.find		= sorted_find,
	.seek		= sorted_seek,
	.link		= sorted_link,
	.unlink		= sorted_unlink,
	.bytes		= sorted_bytes,
	.create		= sorted_create,
	.destroy	= sorted_destroy,
	.walk		= sorted_walk,
};
