// SPDX-License-Identifier: GPL-2.0
/* Walking, building and freeing the chromatic tree. See chromatic.h. */
#include <linux/string.h>

#include "sets/chromatic/chromatic.h"
#include "sets/tree/walk.h"

static __always_inline void look_ahead(unsigned long found, unsigned long before)
{
	const struct snapset_leaf *leaf = snapset_edge_leaf(before);
	unsigned int i;

	snapset_leaf_prefetch(snapset_edge_leaf(found));
	for (i = 0; leaf && i < leaf->count; i++)
		prefetch(snapset_leaf_items(leaf)[i]);
}

static __always_inline bool visit(struct snapset_iter *iter, const void *target)
{
	const struct snapset_leaf *leaf = target;
	struct snapset_item *const *items = snapset_leaf_items(leaf);
	unsigned int i, count = leaf->count;

	for (i = !items[0]; i < count; i++)
		if (!snapset_iter_pass(iter, leaf->keys[i], items[i]))
			return false;
	return true;
}

static void chromatic_walk(void *root, struct snapset_walk *walk)
{
	snapset_tree_walk(root, sizeof(struct snapset_node), walk, look_ahead, visit);
}

static void free_leaf(const void *object, struct snapset_layout layout)
{
	const struct snapset_leaf *leaf = object;
	unsigned int i;

	for (i = 0; leaf && i < leaf->count; i++)
		snapset_item_free(snapset_leaf_items(leaf)[i], layout);
	kfree(leaf);
}

static unsigned long make_leaf(struct snapset_op *op, const u64 *entries, size_t first,
			       unsigned int count)
{
	struct snapset_leaf *leaf = snapset_leaf_alloc(op, count, SNAPSET_GFP);
	struct snapset_item **items;
	unsigned int i;

	if (!leaf)
		return 0;
	items = memset(snapset_leaf_items(leaf), 0, count * sizeof(*items));
	leaf->keys[0] = 0;
	for (i = !first; i < count; i++) {
		items[i] = snapset_item_preload(op, entries, first + i - 1);
		if (!items[i]) {
			free_leaf(leaf, op->layout);
			return 0;
		}
		leaf->keys[i] = items[i]->key;
	}
	return snapset_leaf_edge(leaf);
}

static struct snapset_fork *make_fork(struct snapset_op *op, struct snapset_key key, bool red)
{
	struct snapset_node *node = snapset_fork_alloc(op, sizeof(*node), key, SNAPSET_GFP);

	if (!node)
		return NULL;
	snapset_node_init(node, !red);
	node->leaf_weight[SNAPSET_LEFT] = 1;
	node->leaf_weight[SNAPSET_RIGHT] = 1;
	return &node->fork;
}

static const struct snapset_tree_ops ops = {
	.roots		= 2,
	.make_leaf	= make_leaf,
	.make_fork	= make_fork,
	.free_leaf	= free_leaf,
};

static size_t chromatic_bytes(struct snapset_layout layout, size_t count)
{
	return array_size(count / SNAPSET_LEAF_AMPLE,
			  snapset_leaf_bytes(SNAPSET_LEAF_AMPLE) +
			  snapset_fork_bytes(layout, sizeof(struct snapset_node)));
}

static void *chromatic_create(struct snapset_op *op, const u64 *entries, size_t count)
{
	struct snapset_fork *root = snapset_tree_build(&ops, op, entries, count,
						       SNAPSET_LEAF_AMPLE);

	/* The tree code frees a node, and points to it, by way of its fork. */
	BUILD_BUG_ON(offsetof(struct snapset_node, fork));

	if (root) {
		snapset_edge_node((unsigned long)root)->sentinel = true;
		snapset_edge_node(root->child[SNAPSET_RIGHT])->sentinel = true;
	}
	return root;
}

static void chromatic_destroy(void *root, struct snapset_layout layout)
{
	snapset_tree_destroy(&ops, root, layout);
}

const struct snapset_kind snapset_chromatic_kind = {
	.name		= "chromatic",
	.ordered	= true,
	.init		= snapset_scx_init,
	.exit		= snapset_scx_exit,
	.find		= snapset_chromatic_find,
	.seek		= snapset_chromatic_seek,
	.link		= snapset_chromatic_link,
	.unlink		= snapset_chromatic_unlink,
	.bytes		= chromatic_bytes,
	.create		= chromatic_create,
	.destroy	= chromatic_destroy,
	.walk		= chromatic_walk,
};
