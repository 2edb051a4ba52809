// SPDX-License-Identifier: GPL-2.0
/*
 * The unbalanced tree of Natarajan and Mittal, "Fast Concurrent Lock-Free Binary
 * Search Trees" (PPoPP 2014).
 *
 * Insertion is one cmpxchg. Removal flags the edge to the leaf, tags the edge to
 * its sibling, and then swings the nearest untagged edge above to the sibling.
 * Any thread that meets a flag or a tag can do the rest. Removals that overlap
 * form a path of tagged edges, all of which goes in one swing:
 *
 *	ancestor				ancestor
 *	    \					    \
 *	  successor				    kept
 *	  /      \\ tag			=>
 *	flag    parent
 *		/    \\ tag
 *	      flag   kept
 */
#include "sets/bst/bst.h"
#include "sets/tree/walk.h"

#define EDGE_FIXED	(SNAPSET_EDGE_FLAG | SNAPSET_EDGE_TAG)
#define FORK_SIZE	sizeof(struct snapset_fork)

static __always_inline int side_of(const struct snapset_fork *fork, const struct snapset_op *op)
{
	return snapset_fork_side(fork, FORK_SIZE, snapset_op_key(op), op->layout.tail);
}

static unsigned long *edge_toward(struct snapset_fork *fork, const struct snapset_op *op)
{
	return &fork->child[side_of(fork, op)];
}

/* The item at the end of a leaf edge, if it holds @key. */
static __always_inline struct snapset_item *match(unsigned long edge, struct snapset_key key,
						  unsigned int tail)
{
	struct snapset_item *item = snapset_edge_item(edge);

	return item ? snapset_item_match(item, item->key, key, tail) : NULL;
}

struct snapset_item *snapset_bst_find(void *root, u64 lead)
{
	const struct snapset_fork *top = root;
	unsigned long edge = snapset_load(&top->child[SNAPSET_RIGHT]);
	const struct snapset_key key = { lead };

	while (!snapset_edge_is_leaf(edge))
		edge = snapset_fork_step(snapset_edge_fork(edge), FORK_SIZE, key, 0);
	return match(edge, key, 0);
}

static __always_inline struct snapset_item *bst_seek(void *root, struct snapset_op *op,
						     unsigned int tail)
{
	struct snapset_fork *ancestor = NULL, *successor = NULL, *parent = root;
	unsigned long edge = snapset_load(&parent->child[SNAPSET_RIGHT]);
	const struct snapset_key key = snapset_op_key(op);

	/* The root is bottom's parent at most, so its edge is never tagged. */
	while (!snapset_edge_is_leaf(edge)) {
		struct snapset_fork *fork = snapset_edge_fork(edge);

		if (likely(!(edge & SNAPSET_EDGE_TAG))) {
			ancestor = parent;
			successor = fork;
		}
		parent = fork;
		edge = snapset_fork_step(fork, FORK_SIZE, key, tail);
	}
	op->path[SNAPSET_BST_ANCESTOR] = ancestor;
	op->path[SNAPSET_BST_SUCCESSOR] = successor;
	op->path[SNAPSET_BST_PARENT] = parent;
	op->word = edge;
	return match(edge, key, tail);
}

struct snapset_item *snapset_bst_seek(void *root, struct snapset_op *op)
{
	return op->layout.tail ? bst_seek(root, op, op->layout.tail) : bst_seek(root, op, 0);
}

/* Retire @fork and the flagged leaf that hangs on the other side than @kept. */
static void retire_fork(struct snapset_op *op, struct snapset_fork *fork, int kept)
{
	snapset_item_retire(op, snapset_edge_item(snapset_load(&fork->child[!kept])));
	snapset_retire(op, &fork->link, snapset_fork_bytes(op->layout, FORK_SIZE));
}

/*
 * Finish the removal that has put a flag or a tag on the edge which the seek
 * ended with. Returns whether this thread made the swing. The thread that does
 * retires that whole path, other threads' leaves included.
 */
static bool cleanup(struct snapset_op *op)
{
	struct snapset_fork *ancestor = op->path[SNAPSET_BST_ANCESTOR];
	struct snapset_fork *fork = op->path[SNAPSET_BST_SUCCESSOR];
	struct snapset_fork *parent = op->path[SNAPSET_BST_PARENT];
	unsigned long edge, successor = (unsigned long)fork;
	int kept = side_of(parent, op);

	if (snapset_load(&parent->child[kept]) & SNAPSET_EDGE_FLAG)
		kept = !kept;

	do {
		edge = snapset_load(&parent->child[kept]);
	} while (!(edge & SNAPSET_EDGE_TAG) &&
		 cmpxchg(&parent->child[kept], edge, edge | SNAPSET_EDGE_TAG) != edge);
	snapset_pause(SNAPSET_AT_BST_TAGGED, op->key);

	/* The kept child may be a flagged leaf itself, and stays one. */
	if (cmpxchg(edge_toward(ancestor, op), successor, edge & ~SNAPSET_EDGE_TAG) != successor)
		return false;

	while (fork != parent) {
		int side = side_of(fork, op);

		retire_fork(op, fork, side);
		fork = snapset_edge_fork(snapset_load(&fork->child[side]));
	}
	retire_fork(op, parent, kept);
	return true;
}

/* Make a parent for the existing @leaf and @item, or return NULL. */
static struct snapset_fork *split(struct snapset_op *op, unsigned long leaf,
				  const struct snapset_item *item)
{
	const struct snapset_item *old = snapset_edge_item(leaf);
	int side = !old || snapset_key_less(snapset_item_key(old), snapset_op_key(op),
					    op->layout.tail);
	struct snapset_fork *fork;

	fork = snapset_fork_alloc(op, FORK_SIZE, snapset_item_key(side ? item : old),
				  SNAPSET_GFP_NOW);
	if (likely(fork)) {
		fork->child[side] = snapset_leaf_edge(item);
		fork->child[!side] = leaf;
	}
	return fork;
}

int snapset_bst_link(void *root, struct snapset_op *op, struct snapset_item *item)
{
	unsigned long leaf = op->word;
	struct snapset_fork *fork;

	if (unlikely(leaf & EDGE_FIXED)) {
		cleanup(op);
		return -EAGAIN;
	}

	fork = split(op, leaf, item);
	if (unlikely(!fork))
		return -ENOMEM;

	/* Publishes the fork and the item (B6), and is the barrier B1. */
	if (likely(cmpxchg(edge_toward(op->path[SNAPSET_BST_PARENT], op), leaf,
			   (unsigned long)fork) == leaf))
		return 0;
	snapset_discard(op, fork, snapset_fork_bytes(op->layout, FORK_SIZE));
	return -EAGAIN;
}

int snapset_bst_unlink(void *root, struct snapset_op *op, struct snapset_item *item)
{
	bool flagged = false;

	do {
		unsigned long leaf = op->word;

		if (likely(!(leaf & EDGE_FIXED))) {
			if (cmpxchg(edge_toward(op->path[SNAPSET_BST_PARENT], op),
				    leaf, leaf | SNAPSET_EDGE_FLAG) != leaf)
				continue;
			leaf |= SNAPSET_EDGE_FLAG;
			flagged = true;
			snapset_pause(SNAPSET_AT_BST_FLAGGED, op->key);
		}
		/* With a tag alone, it is the sibling that this removes. */
		if (cleanup(op) && (leaf & SNAPSET_EDGE_FLAG))
			break;
	} while (snapset_bst_seek(root, op) == item);
	return flagged;
}

static __always_inline bool visit(struct snapset_iter *iter, const void *target)
{
	const struct snapset_item *item = target;

	return snapset_iter_pass(iter, item->key, item);
}

static void bst_walk(void *root, struct snapset_walk *walk)
{
	snapset_tree_walk(root, FORK_SIZE, walk, NULL, visit);
}

static unsigned long make_leaf(struct snapset_op *op, const u64 *entries, size_t first,
			       unsigned int count)
{
	struct snapset_item *item = first ? snapset_item_preload(op, entries, first - 1) : NULL;

	return item || !first ? snapset_leaf_edge(item) : 0;
}

static struct snapset_fork *make_fork(struct snapset_op *op, struct snapset_key key, bool red)
{
	return snapset_fork_alloc(op, FORK_SIZE, key, SNAPSET_GFP);
}

static void free_leaf(const void *leaf, struct snapset_layout layout)
{
	snapset_item_free(leaf, layout);
}

static const struct snapset_tree_ops ops = {
	.roots		= 1,
	.make_leaf	= make_leaf,
	.make_fork	= make_fork,
	.free_leaf	= free_leaf,
};

static size_t bst_bytes(struct snapset_layout layout, size_t count)
{
	return array_size(count, snapset_fork_bytes(layout, FORK_SIZE));
}

static void *bst_create(struct snapset_op *op, const u64 *entries, size_t count)
{
	return snapset_tree_build(&ops, op, entries, count, 1);
}

static void bst_destroy(void *root, struct snapset_layout layout)
{
	snapset_tree_destroy(&ops, root, layout);
}

const struct snapset_kind snapset_bst_kind = {
	.name		= "bst",
	.ordered	= true,
	.find		= snapset_bst_find,
	.seek		= snapset_bst_seek,
	.link		= snapset_bst_link,
	.unlink		= snapset_bst_unlink,
	.bytes		= bst_bytes,
	.create		= bst_create,
	.destroy	= bst_destroy,
	.walk		= bst_walk,
};
