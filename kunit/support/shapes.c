// SPDX-License-Identifier: GPL-2.0
/*
 * A shape is built with keys on both sides of it, under black nodes:
 *
 *	1(1(bottom, key), 1(SHAPE, key))
 *
 * The three leaves around it weigh whatever makes the path sums equal.
 */
#include "shapes.h"

#define SHAPE(step, how, side, before, after) \
	{ #step how, SNAPSET_STEP_##step, SNAPSET_##side, before, after }, \
	{ #step how, SNAPSET_STEP_##step, !SNAPSET_##side, before, after, .mirrored = true }

const struct shape step_shapes[] = {
	SHAPE(BLK,  "", LEFT, "1(0(0(*1,1),1),0(1,1))",	"0(1(0(1,1),1),1(1,1))"),
	SHAPE(RB1,  "", LEFT, "1(0(0(*1,1),1),1)",	"1(0(1,1),0(1,1))"),
	SHAPE(RB2,  "", LEFT, "1(0(1,0(*1,1)),1)",	"1(0(1,1),0(1,1))"),
	SHAPE(PUSH, "", LEFT, "1(*2,1(1,1))",		"2(1,0(1,1))"),
	SHAPE(W1,   "", LEFT, "1(*2,0(2,2))",		"1(1(1,1),2)"),
	SHAPE(W2,   "", LEFT, "1(*2,0(1(1,1),2))",	"1(1(1,0(1,1)),2)"),
	SHAPE(W3,   "", LEFT, "1(*2,0(1(0(1,1),1),2))",	"1(0(1(1,1),1(1,1)),2)"),
	SHAPE(W4,   "", LEFT, "1(*2,0(1(1,0(1,1)),2))",	"1(1(1,1),0(1(1,1),2))"),
	SHAPE(W5,   "", LEFT, "1(*2,1(1,0(1,1)))",	"1(1(1,1),1(1,1))"),
	SHAPE(W6,   "", LEFT, "1(*2,1(0(1,1),1))",	"1(1(1,1),1(1,1))"),
	SHAPE(W7,   "", LEFT, "1(*2,2)",		"2(1,1)"),

	/* Two reds beside an overweight node are mended first. */
	SHAPE(RB1, " at a red sibling", LEFT, "1(0(0(2,2),*2),2)", "1(0(2,2),0(2,2))"),
	SHAPE(RB2, " at a red nephew", RIGHT, "1(*2,0(0(2,2),2))", "1(0(2,2),0(2,2))"),
};

struct builder {
	struct kunit *test;
	struct snapset *set;
	const struct shape *shape;
	const char *text;
	struct snapset_item *starred;
	u64 next_key;
};

static struct snapset_sub leaf(struct builder *p, u32 weight)
{
	struct snapset_op op = {};
	struct snapset_leaf *leaf = snapset_leaf_alloc(&op, 1, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(p->test, leaf);
	leaf->keys[0] = 0;
	snapset_leaf_items(leaf)[0] = forge_item(p->test, p->set, 0);
	forge_account(p->set, &op, 0);
	return (struct snapset_sub){ snapset_leaf_edge(leaf), weight };
}

static struct snapset_item *only_item(unsigned long edge)
{
	return snapset_leaf_items(snapset_edge_leaf(edge))[0];
}

static u64 *only_key(unsigned long edge)
{
	return snapset_edge_leaf(edge)->keys;
}

static struct snapset_sub node(struct builder *p, u32 weight, struct snapset_sub left,
			       struct snapset_sub right)
{
	struct snapset_op op = {};
	struct snapset_edit edit = { .op = &op };
	struct snapset_sub sub = snapset_edit_make(&edit, snapset_op_key(&op), weight,
						   SNAPSET_LEFT, left, right);

	KUNIT_ASSERT_EQ(p->test, edit.err, 0);
	forge_account(p->set, &op, 0);
	return sub;
}

static struct snapset_sub parse(struct builder *p)
{
	bool starred = *p->text == '*';
	struct snapset_sub first, second;
	u32 weight;

	p->text += starred;
	weight = *p->text++ - '0';
	if (*p->text != '(') {
		first = leaf(p, p->shape->grown ? 1 : weight);
		if (starred)
			p->starred = only_item(first.edge);
		return p->shape->grown ? node(p, weight, first, leaf(p, 1)) : first;
	}

	p->text++;
	first = parse(p);
	KUNIT_ASSERT_EQ(p->test, *p->text++, ',');
	second = parse(p);
	KUNIT_ASSERT_EQ(p->test, *p->text++, ')');
	if (p->shape->mirrored)
		swap(first, second);
	return node(p, weight, first, second);
}

/* Give the leaves the keys 1, 2, 3 and so on, and the nodes theirs. */
static void number(struct builder *p, unsigned long edge)
{
	struct snapset_fork *fork = snapset_edge_fork(edge);

	if (!snapset_edge_is_leaf(edge)) {
		number(p, fork->child[SNAPSET_LEFT]);
		fork->key = p->next_key;
		number(p, fork->child[SNAPSET_RIGHT]);
	} else if (only_item(edge)) {
		*only_key(edge) = p->next_key++;
		only_item(edge)->key = *only_key(edge);
	}
}

static struct snapset_sub below(const struct snapset_node *parent, int side)
{
	return snapset_node_sub(parent, side, parent->fork.child[side]);
}

static u32 path_weight(struct snapset_sub sub)
{
	u32 sum = sub.weight;

	for (; !snapset_edge_is_leaf(sub.edge); sum += sub.weight)
		sub = below(snapset_edge_node(sub.edge), SNAPSET_LEFT);
	return sum;
}

static struct snapset_node *right_of(const struct snapset_node *parent)
{
	return snapset_edge_node(parent->fork.child[SNAPSET_RIGHT]);
}

static u64 build(struct kunit *test, struct snapset *set, const struct shape *shape,
		 const char *text)
{
	struct builder p = { test, set, shape, text, .next_key = 1 };
	struct snapset_sub middle = parse(&p), top;
	unsigned long *edge = &right_of(set_body(set)->root)->fork.child[SNAPSET_RIGHT];
	u32 sum = path_weight(middle);

	top = node(&p, 1, node(&p, 1, (struct snapset_sub){ *edge, sum }, leaf(&p, sum)),
		   node(&p, 1, middle, leaf(&p, sum)));
	number(&p, top.edge);
	*edge = top.edge;
	return p.starred ? p.starred->key : 0;
}

/* Build a shape in an empty chromatic tree, and return the starred key. */
u64 shape_build(struct kunit *test, struct snapset *set, const struct shape *shape)
{
	return build(test, set, shape, shape->before);
}

/* The node under which a shape was built. */
struct snapset_node *shape_parent(const struct snapset *set)
{
	return right_of(right_of(right_of(set_body(set)->root)));
}

static bool same_tree(struct snapset_sub a, struct snapset_sub b)
{
	const struct snapset_node *x = snapset_edge_node(a.edge), *y = snapset_edge_node(b.edge);

	if (a.weight != b.weight || snapset_edge_is_leaf(a.edge) != snapset_edge_is_leaf(b.edge))
		return false;
	if (snapset_edge_is_leaf(a.edge))
		return *only_key(a.edge) == *only_key(b.edge);
	return x->fork.key == y->fork.key &&
	       same_tree(below(x, SNAPSET_LEFT), below(y, SNAPSET_LEFT)) &&
	       same_tree(below(x, SNAPSET_RIGHT), below(y, SNAPSET_RIGHT));
}

/* Whether a built shape has become what its step should make of it. */
bool shape_reached(struct kunit *test, struct snapset *set, const struct shape *shape)
{
	struct snapset *goal = set_make(test, SNAPSET_KIND_CHROMATIC);
	bool same;

	build(test, goal, shape, shape->after);
	same = same_tree(below(shape_parent(set), SNAPSET_LEFT),
			 below(shape_parent(goal), SNAPSET_LEFT));
	set_drop(test, goal);
	return same;
}

/* Try one rebalancing step on the path to @key. Does not sleep. */
int shape_step(struct snapset *set, u64 key)
{
	struct snapset_op op = { .key = key };
	int err;

	guard(rcu)();
	err = snapset_chromatic_step(set_body(set)->root, &op);
	forge_account(set, &op, 0);
	return err;
}
