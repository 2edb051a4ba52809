// SPDX-License-Identifier: GPL-2.0
/*
 * An rbtree under a spinlock, which frees at once. Its dumps are whole, because
 * they keep the lock, and so keep out all writers.
 */
#include <linux/rbtree.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

#include "harness/contestant.h"

struct tree {
	spinlock_t lock;	/* protects @root and all entries */
	struct rb_root root;
};

struct entry {
	struct rb_node node;
	u64 key;
};

/* The link that holds @key's node, or would, and the node that it belongs to. */
static __always_inline struct rb_node **seek(struct tree *tree, u64 key, struct rb_node **parent)
{
	struct rb_node **link = &tree->root.rb_node;

	*parent = NULL;
	while (*link) {
		u64 here = rb_entry(*link, struct entry, node)->key;

		if (key == here)
			break;
		*parent = *link;
		link = key < here ? &(*link)->rb_left : &(*link)->rb_right;
	}
	return link;
}

static int tree_insert(void *set, u64 key)
{
	struct rb_node **link, *parent;
	struct tree *tree = set;
	int ret = 0;

	spin_lock(&tree->lock);
	link = seek(tree, key, &parent);
	if (!*link) {
		struct entry *entry = kmalloc(sizeof(*entry), GFP_ATOMIC);

		ret = entry ? 1 : -ENOMEM;
		if (entry) {
			entry->key = key;
			rb_link_node(&entry->node, parent, link);
			rb_insert_color(&entry->node, &tree->root);
		}
	}
	spin_unlock(&tree->lock);
	return ret;
}

static int tree_delete(void *set, u64 key)
{
	struct rb_node *node, *parent;
	struct tree *tree = set;

	spin_lock(&tree->lock);
	node = *seek(tree, key, &parent);
	if (node)
		rb_erase(node, &tree->root);
	spin_unlock(&tree->lock);
	if (!node)
		return 0;
	kfree(rb_entry(node, struct entry, node));
	return 1;
}

static int tree_lookup(void *set, u64 key)
{
	struct tree *tree = set;
	struct rb_node *parent;
	bool found;

	spin_lock(&tree->lock);
	found = *seek(tree, key, &parent);
	spin_unlock(&tree->lock);
	return found;
}

static int tree_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, tree_insert, tree_delete, tree_lookup);
}

static int tree_dump(void *set, struct bench_dump *dump)
{
	struct tree *tree = set;
	struct rb_node *node;

	spin_lock(&tree->lock);
	for (node = rb_first(&tree->root); node; node = rb_next(node))
		bench_dump_add(dump, rb_entry(node, struct entry, node)->key);
	spin_unlock(&tree->lock);
	return 0;
}

static int tree_create(void **set, u32 kind, size_t range)
{
	struct tree *tree = kmalloc(sizeof(*tree), GFP_KERNEL);

	if (!tree)
		return -ENOMEM;
	spin_lock_init(&tree->lock);
	tree->root = RB_ROOT;
	*set = tree;
	return 0;
}

static void tree_destroy(void *set)
{
	struct entry *entry, *next;
	struct tree *tree = set;

	rbtree_postorder_for_each_entry_safe(entry, next, &tree->root, node) {
		kfree(entry);
		cond_resched();
	}
	kfree(tree);
}

const struct bench_contestant bench_rbtree = {
	.name		= "rbtree",
	.consistent	= true,
	.create		= tree_create,
	.destroy	= tree_destroy,
	.apply		= tree_apply,
	.dump		= tree_dump,
};
