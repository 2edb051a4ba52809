// SPDX-License-Identifier: GPL-2.0
/*
 * Rebalancing the chromatic tree.
 *
 * In the diagrams, a:w(L, R) is a node with a's key, weight w and those children,
 * and a:w alone keeps the children it had. Capitals are subtrees that are left
 * alone. Each is drawn for d == SNAPSET_LEFT; its mirror image is the same code
 * with the other d. The variables have the names in the diagrams.
 */
#include "sets/chromatic/chromatic.h"

/* The children of a node that an LLX has read, on side d and on the other. */
static struct snapset_sub near(const struct snapset_llx *llx, int d)
{
	return snapset_llx_sub(llx, d);
}

static struct snapset_sub far(const struct snapset_llx *llx, int d)
{
	return snapset_llx_sub(llx, !d);
}

/* A new node with the key of @like. */
static struct snapset_sub make(struct snapset_edit *e, const struct snapset_llx *like,
			       u32 weight, int d, struct snapset_sub a, struct snapset_sub b)
{
	return snapset_edit_make(e, snapset_node_key(like->node), weight, d, a, b);
}

static struct snapset_sub lighter(struct snapset_edit *e, struct snapset_sub sub,
				  unsigned int depth)
{
	return snapset_edit_reweigh(e, sub, depth, sub.weight - 1);
}

/*
 * LLX the top of @sub and have the edit remove it. Weights are immutable and each
 * edge comes from an LLX, so the path sums rule out a leaf wherever this is used.
 */
static bool take(struct snapset_edit *e, struct snapset_sub sub, unsigned int depth,
		 struct snapset_llx *llx)
{
	if (WARN_ON_ONCE(snapset_edge_is_leaf(sub.edge)) ||
	    !snapset_llx(snapset_edge_node(sub.edge), llx))
		return false;
	snapset_edit_take(e, llx, depth);
	return true;
}

static int commit(struct snapset_edit *e, struct snapset_sub top,
		  enum snapset_step step, int d)
{
	int err = snapset_edit_commit(e, top);

	if (!err)
		snapset_pause(SNAPSET_AT_REBALANCED, 2 * step + d);
	return err;
}

/*
 * The red p, on side @d of the non-red g, has a red child on side @child. The
 * edit has taken g and p.
 */
static int fix_red(struct snapset_edit *e, const struct snapset_llx *g,
		   const struct snapset_llx *p, int d, int child)
{
	struct snapset_sub uncle = far(g, d), a, b;
	u32 w = g->node->weight;
	struct snapset_llx n;

	if (!uncle.weight) {
		/* g:w(p:0, u:0) => g:w-1(p:1, u:1) */
		a = make(e, p, 1, d, near(p, d), far(p, d));
		b = snapset_edit_reweigh(e, uncle, 2, 1);
		return commit(e, make(e, g, w - 1, d, a, b), SNAPSET_STEP_BLK, d);
	}
	if (child == d) {
		/* g:w(p:0(A, B), C) => p:w(A, g:0(B, C)) */
		b = make(e, g, 0, d, far(p, d), uncle);
		return commit(e, make(e, p, w, d, near(p, d), b), SNAPSET_STEP_RB1, d);
	}
	/* g:w(p:0(A, n:0(B, C)), D) => n:w(p:0(A, B), g:0(C, D)) */
	if (!take(e, far(p, d), 3, &n))
		return -EAGAIN;
	a = make(e, p, 0, d, near(p, d), near(&n, d));
	b = make(e, g, 0, d, far(&n, d), uncle);
	return commit(e, make(e, &n, w, d, a, b), SNAPSET_STEP_RB2, d);
}

/* p:1(n:x-1, @other), the part that most steps for an overweight n share */
static struct snapset_sub sink(struct snapset_edit *e, const struct snapset_llx *p, int d,
			       struct snapset_sub other)
{
	return make(e, p, 1, d, lighter(e, near(p, d), 2), other);
}

/* The overweight n has a black sibling. The edit has taken p and s. */
static int fix_beside_black(struct snapset_edit *e, const struct snapset_llx *p,
			    const struct snapset_llx *s, int d)
{
	u32 w = p->node->weight;
	struct snapset_sub a, b;
	struct snapset_llx c;

	if (!far(s, d).weight) {
		/* p:w(n:x, s:1(A, r:0)) => s:w(p:1(n:x-1, A), r:1) */
		a = sink(e, p, d, near(s, d));
		b = snapset_edit_reweigh(e, far(s, d), 3, 1);
		return commit(e, make(e, s, w, d, a, b), SNAPSET_STEP_W5, d);
	}
	if (!near(s, d).weight) {
		/* p:w(n:x, s:1(c:0(A, B), C)) => c:w(p:1(n:x-1, A), s:1(B, C)) */
		if (!take(e, near(s, d), 3, &c))
			return -EAGAIN;
		a = sink(e, p, d, near(&c, d));
		b = make(e, s, 1, d, far(&c, d), far(s, d));
		return commit(e, make(e, &c, w, d, a, b), SNAPSET_STEP_W6, d);
	}
	/* p:w(n:x, s:1) => p:w+1(n:x-1, s:0) */
	a = lighter(e, near(p, d), 2);
	b = make(e, s, 0, d, near(s, d), far(s, d));
	return commit(e, make(e, p, w + 1, d, a, b), SNAPSET_STEP_PUSH, d);
}

/* The overweight n has a red sibling and a non-red parent. The edit has both. */
static int fix_beside_red(struct snapset_edit *e, const struct snapset_llx *p,
			  const struct snapset_llx *s, int d)
{
	struct snapset_sub nephew = near(s, d), a, b;
	u32 w = p->node->weight;
	struct snapset_llx c, r;

	if (!nephew.weight)
		return fix_red(e, p, s, !d, d);
	if (nephew.weight > 1) {
		/* p:w(n:x, s:0(c:y, A)) => s:w(p:1(n:x-1, c:y-1), A) */
		a = sink(e, p, d, lighter(e, nephew, 3));
		return commit(e, make(e, s, w, d, a, far(s, d)), SNAPSET_STEP_W1, d);
	}

	if (!take(e, nephew, 3, &c))
		return -EAGAIN;
	if (!far(&c, d).weight) {
		/* p:w(n:x, s:0(c:1(A, r:0), B)) => c:w(p:1(n:x-1, A), s:0(r:1, B)) */
		a = sink(e, p, d, near(&c, d));
		b = make(e, s, 0, d, snapset_edit_reweigh(e, far(&c, d), 4, 1), far(s, d));
		return commit(e, make(e, &c, w, d, a, b), SNAPSET_STEP_W4, d);
	}
	if (!near(&c, d).weight) {
		/*
		 * p:w(n:x, s:0(c:1(r:0(A, B), C), D)) =>
		 * s:w(r:0(p:1(n:x-1, A), c:1(B, C)), D)
		 */
		if (!take(e, near(&c, d), 4, &r))
			return -EAGAIN;
		a = sink(e, p, d, near(&r, d));
		b = make(e, &c, 1, d, far(&r, d), far(&c, d));
		a = make(e, &r, 0, d, a, b);
		return commit(e, make(e, s, w, d, a, far(s, d)), SNAPSET_STEP_W3, d);
	}
	/* p:w(n:x, s:0(c:1, A)) => s:w(p:1(n:x-1, c:0), A) */
	a = sink(e, p, d, make(e, &c, 0, d, near(&c, d), far(&c, d)));
	return commit(e, make(e, s, w, d, a, far(s, d)), SNAPSET_STEP_W2, d);
}

/* The child on side @d of p is overweight. The edit has taken p. */
static int fix_overweight(struct snapset_edit *e, const struct snapset_llx *p, int d)
{
	struct snapset_sub sibling = far(p, d), a, b;
	struct snapset_llx s;

	if (sibling.weight > 1) {
		/* p:w(n:x, s:y) => p:w+1(n:x-1, s:y-1) */
		a = lighter(e, near(p, d), 2);
		b = lighter(e, sibling, 2);
		return commit(e, make(e, p, p->node->weight + 1, d, a, b), SNAPSET_STEP_W7, d);
	}
	if (!take(e, sibling, 2, &s))
		return -EAGAIN;
	return sibling.weight ? fix_beside_black(e, p, &s, d) : fix_beside_red(e, p, &s, d);
}

/* Take one step against the violation at @edge, the first on op->key's path. */
static int fix(struct snapset_op *op, struct snapset_node *great,
	       struct snapset_node *grandparent, struct snapset_node *parent,
	       unsigned long edge)
{
	int d = snapset_node_side(parent, op), red;
	struct snapset_edit e __uninitialized;
	struct snapset_llx gg, g, p;

	if (!snapset_llx_toward(grandparent, op, (unsigned long)parent, &g) ||
	    !snapset_llx_toward(parent, op, edge, &p))
		return -EAGAIN;

	/* A red sibling under a red parent goes before the overweight itself. */
	red = near(&p, d).weight ? !d : d;
	if (parent->weight || near(&p, red).weight) {
		snapset_edit_start(&e, op, &g);
		snapset_edit_take(&e, &p, 1);
		return fix_overweight(&e, &p, d);
	}

	if (!snapset_llx_toward(great, op, (unsigned long)grandparent, &gg))
		return -EAGAIN;
	snapset_edit_start(&e, op, &gg);
	snapset_edit_take(&e, &g, 1);
	snapset_edit_take(&e, &p, 2);
	return fix_red(&e, &g, &p, snapset_node_side(grandparent, op), red);
}

/**
 * snapset_chromatic_step - try one rebalancing step on the path to op->key
 * @root: the tree
 * @op: the operation
 *
 * Context: Inside an RCU read-side section.
 * Return: 0 if it took a step, -ENOENT if the path has no violation, -EAGAIN if
 * another thread got in the way, or -ENOMEM.
 */
int snapset_chromatic_step(void *root, struct snapset_op *op)
{
	struct snapset_node *great = NULL, *grandparent = NULL, *parent = root;

	for (;;) {
		unsigned long edge = snapset_fork_step(&parent->fork, sizeof(*parent),
						       snapset_op_key(op), op->layout.tail);
		int side = snapset_node_side(parent, op);

		/* The lower sentinel and the top are black, so three ancestors exist. */
		if (snapset_violates(parent, snapset_node_sub(parent, side, edge).weight))
			return fix(op, great, grandparent, parent, edge);
		if (snapset_edge_is_leaf(edge))
			return -ENOENT;
		great = grandparent;
		grandparent = parent;
		parent = snapset_edge_node(edge);
	}
}

/**
 * snapset_chromatic_cleanup - remove the violation that an update has made
 * @root: the tree
 * @op: the update
 *
 * Every step keeps a violation on the search path of the key whose update made
 * it, so it is enough to clear that path. Giving up for lack of memory costs
 * balance only, and the next cleanup that passes by makes up for it.
 *
 * Context: Inside an RCU read-side section.
 */
void snapset_chromatic_cleanup(void *root, struct snapset_op *op)
{
	int err;

	if (snapset_pause(SNAPSET_AT_CLEANUP, op->key))
		return;
	do {
		err = snapset_chromatic_step(root, op);
	} while (!err || err == -EAGAIN);
}
