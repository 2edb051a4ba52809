// SPDX-License-Identifier: GPL-2.0
/* Local consistency of every atomic step of every set. See consistency.h. */
#include "support/consistency.h"
#include "support/shapes.h"

/* Even, so that there is a gap on each side of each. The order gives a BST zigzags. */
static const u64 keys[] = { 8, 6, 2, 4, 10 };

#define LAST_GAP	11

static void build_small(struct trial *trial)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(keys); i++)
		set_fill(trial->test, trial->set, keys[i], keys[i]);
}

static bool insert_key(struct trial *trial)
{
	return snapset_insert(trial->set, trial->key, GFP_ATOMIC) == 1;
}

static bool delete_key(struct trial *trial)
{
	return snapset_delete(trial->set, trial->key, GFP_ATOMIC);
}

/* Try an insertion at each gap, or a deletion of each key. */
static void try_updates(struct kunit *test, struct trial trial, bool insert)
{
	trial.step = insert ? insert_key : delete_key;
	trial.touches = true;
	for (trial.key = insert ? 1 : 2; trial.key <= LAST_GAP; trial.key += 2)
		EXPECT_CONSISTENT(test, trial);
}

/* Updates in a hook rebalance too, so this holds for the two in a row. */
static void insertion(struct kunit *test)
{
	try_updates(test, (struct trial){ case_kind(test), build_small }, true);
}

static void deletion(struct kunit *test)
{
	try_updates(test, (struct trial){ case_kind(test), build_small }, false);
}

static bool begin_delete(struct trial *trial)
{
	trial->held = actor_start(trial->test, DELETE(trial->set, trial->key),
				  *(const struct trap *)trial->data);
	return true;
}

static void try_half_a_deletion(struct kunit *test, u32 kind, struct trap end)
{
	struct trial trial = { kind, build_small, begin_delete, .threaded = true,
			       .touches = true, .key = 6, .data = &end };

	EXPECT_CONSISTENT(test, trial);
}

static void marking(struct kunit *test)
{
	try_half_a_deletion(test, case_kind(test), AT(MARKED));
}

static void bst_flagging(struct kunit *test)
{
	try_half_a_deletion(test, SNAPSET_KIND_BST, AT(BST_FLAGGED));
}

static void bst_tagging(struct kunit *test)
{
	try_half_a_deletion(test, SNAPSET_KIND_BST, AT(BST_TAGGED));
}

/* Leave the deletion of @key as if its thread had stopped just before the swing. */
static void stall_delete(struct snapset *set, u64 key)
{
	struct snapset_op op = { .key = key };
	struct snapset_fork *parent;
	struct snapset_item *item;
	int side;

	guard(rcu)();
	item = snapset_bst_seek(set_body(set)->root, &op);
	item->cell.state = snapset_in_phase(item->cell.state, SNAPSET_GONE);
	forge_account(set, &op, -1);

	parent = op.path[SNAPSET_BST_PARENT];
	side = key >= parent->key;
	parent->child[side] |= SNAPSET_EDGE_FLAG;
	parent->child[!side] |= SNAPSET_EDGE_TAG;
}

/* A spine over the keys 1 to 7, in the direction from *@trial->data, less 3, 4 and 5. */
static void build_chain(struct trial *trial)
{
	u64 key, first = *(const u64 *)trial->data;

	forge_spine(trial->test, trial->set, first, 8 - first);
	for (key = 3; key <= 5; key++)
		stall_delete(trial->set, key);
}

static bool clean_chain(struct trial *trial)
{
	return !snapset_delete(trial->set, trial->key, GFP_ATOMIC) && !set_links(trial->set, 3) &&
	       !set_links(trial->set, 4) && !set_links(trial->set, 5);
}

static void bst_chain_cleanup(struct kunit *test)
{
	struct trial trial = { SNAPSET_KIND_BST, build_chain, clean_chain };

	trial.data = &(const u64){ 1 };
	trial.key = 5;
	EXPECT_CONSISTENT(test, trial);
	trial.data = &(const u64){ 7 };
	trial.key = 3;
	EXPECT_CONSISTENT(test, trial);
}

/* Deeper to the left than a walk's stack, which then forgets the forks at the top. */
#define SPINE	68

static void build_spine(struct trial *trial)
{
	forge_spine(trial->test, trial->set, SPINE, 1);
}

static void bst_insertion_beyond_the_stack_of_the_walk(struct kunit *test)
{
	struct trial trial = { SNAPSET_KIND_BST, build_spine, insert_key, .undo = delete_key,
			       .touches = true, .key = SPINE + 1 };

	EXPECT_CONSISTENT(test, trial);
}

/* Leaves of two keys and of one, so that a deletion from the longer merges them. */
static void build_thin_leaves(struct trial *trial)
{
	u64 keys[] = { 2, 4, 6, 8, 10, 12, 14 };

	KUNIT_ASSERT_EQ(trial->test, snapset_replace(trial->set, keys, ARRAY_SIZE(keys), NULL), 0);
	KUNIT_ASSERT_TRUE(trial->test, snapset_delete(trial->set, 2, GFP_KERNEL));
	KUNIT_ASSERT_TRUE(trial->test, snapset_delete(trial->set, 14, GFP_KERNEL));
}

static bool merge_leaves(struct trial *trial)
{
	u64 bytes = set_stats(trial->set).bytes;

	return delete_key(trial) &&
	       set_stats(trial->set).bytes < bytes - sizeof(struct snapset_node) -
					     sizeof(struct snapset_item);
}

static void chromatic_merging_of_leaves(struct kunit *test)
{
	struct trial trial = { SNAPSET_KIND_CHROMATIC, build_thin_leaves, merge_leaves,
			       .touches = true };

	knob_leaf_entries = 3;
	for (trial.key = 4; trial.key <= 10; trial.key += 2)
		EXPECT_CONSISTENT(test, trial);
}

static void build_shape(struct trial *trial)
{
	trial->key = shape_build(trial->test, trial->set, trial->data);
}

static bool rebalance(struct trial *trial)
{
	return !shape_step(trial->set, trial->key);
}

static void chromatic_rebalancing(struct kunit *test)
{
	struct trial trial = { SNAPSET_KIND_CHROMATIC, build_shape, rebalance,
			       .data = test->param_value };

	EXPECT_CONSISTENT(test, trial);
}

/* g(p(A, B), C) => p(A, g(B, C)) at the top of a BST, reusing both forks. */
static bool rotate_in_place(struct trial *trial)
{
	struct snapset_fork *root = set_body(trial->set)->root;
	struct snapset_fork *g = snapset_edge_fork(root->child[SNAPSET_RIGHT]);
	struct snapset_fork *p = snapset_edge_fork(g->child[SNAPSET_LEFT]);

	g->child[SNAPSET_LEFT] = p->child[SNAPSET_RIGHT];
	p->child[SNAPSET_RIGHT] = (unsigned long)g;
	root->child[SNAPSET_RIGHT] = (unsigned long)p;
	return true;
}

/* The paper's example of a step that leaves a valid tree, and is not consistent. */
static void rotation_in_place_fails_the_check(struct kunit *test)
{
	struct trial trial = { SNAPSET_KIND_BST, build_small, rotate_in_place };
	const char *verdict = trial_run(test, trial);

	KUNIT_EXPECT_TRUE_MSG(test, strstarts(verdict, "the walk lost key 2,"), "%s", verdict);
}

/* How a hash set is to stand: at rest with 8 slots, or half way to 4 or 16. */
static const int shrinking = -1, resting, growing = 1;

static void build_hash(struct trial *trial)
{
	const int *change = trial->data;
	struct snapset *set = trial->set;

	while (set_table(set)->bits < 3)
		KUNIT_ASSERT_EQ(trial->test, forge_resize(set, 1) ?: forge_sweep(set), 0);
	build_small(trial);
	if (*change)
		KUNIT_ASSERT_EQ(trial->test, forge_resize(set, *change) ?: forge_migrate(set, 1),
				0);
}

static struct trial hash_trial(const int *change, bool (*step)(struct trial *), bool threaded)
{
	return (struct trial){ SNAPSET_KIND_HASH, build_hash, step, threaded, .data = change };
}

static void hash_insertion_during_a_resize(struct kunit *test)
{
	try_updates(test, hash_trial(&growing, NULL, false), true);
	try_updates(test, hash_trial(&shrinking, NULL, false), true);
}

static void hash_deletion_during_a_resize(struct kunit *test)
{
	try_updates(test, hash_trial(&growing, NULL, false), false);
	try_updates(test, hash_trial(&shrinking, NULL, false), false);
}

static bool migrate_slot(struct trial *trial)
{
	return !forge_migrate(trial->set, trial->key);
}

static void hash_bucket_migration(struct kunit *test)
{
	struct trial trial = hash_trial(&shrinking, migrate_slot, false);

	for (trial.key = 0; trial.key < 4; trial.key++)
		EXPECT_CONSISTENT(test, trial);

	/* After growth, slots are migrated in pairs. */
	trial.data = &growing;
	for (trial.key = 2; trial.key < 16; trial.key += 2)
		EXPECT_CONSISTENT(test, trial);
}

static bool freeze_bucket(struct trial *trial)
{
	trial->held = actor_start(trial->test, (struct call){ call_migrate, trial->set, 3 },
				  AT(HASH_FROZEN));
	return true;
}

static void hash_bucket_freezing(struct kunit *test)
{
	EXPECT_CONSISTENT(test, hash_trial(&growing, freeze_bucket, true));
	EXPECT_CONSISTENT(test, hash_trial(&shrinking, freeze_bucket, true));
}

static bool grow(struct trial *trial)
{
	return !forge_resize(trial->set, 1);
}

static bool shrink(struct trial *trial)
{
	return !forge_resize(trial->set, -1);
}

static bool sweep(struct trial *trial)
{
	return !forge_sweep(trial->set);
}

/* The walk then goes on in a table that has nothing to do with its first. */
static bool shrink_twice(struct trial *trial)
{
	return shrink(trial) && sweep(trial) && shrink(trial) && sweep(trial);
}

static void hash_growth(struct kunit *test)
{
	EXPECT_CONSISTENT(test, hash_trial(&resting, grow, true));
}

static void hash_shrinkage(struct kunit *test)
{
	EXPECT_CONSISTENT(test, hash_trial(&resting, shrink, true));
	EXPECT_CONSISTENT(test, hash_trial(&resting, shrink_twice, true));
}

static void hash_dropping_the_old_table(struct kunit *test)
{
	EXPECT_CONSISTENT(test, hash_trial(&growing, sweep, true));
	EXPECT_CONSISTENT(test, hash_trial(&shrinking, sweep, true));
}

static struct kunit_case cases[] = {
	EACH_KIND(insertion),
	EACH_KIND(marking),
	EACH_KIND(deletion),
	KUNIT_CASE(bst_flagging),
	KUNIT_CASE(bst_tagging),
	KUNIT_CASE(bst_chain_cleanup),
	KUNIT_CASE(bst_insertion_beyond_the_stack_of_the_walk),
	KUNIT_CASE(chromatic_merging_of_leaves),
	EACH_STEP(chromatic_rebalancing),
	KUNIT_CASE(rotation_in_place_fails_the_check),
	KUNIT_CASE(hash_insertion_during_a_resize),
	KUNIT_CASE(hash_deletion_during_a_resize),
	KUNIT_CASE(hash_bucket_migration),
	KUNIT_CASE(hash_bucket_freezing),
	KUNIT_CASE(hash_growth),
	KUNIT_CASE(hash_shrinkage),
	KUNIT_CASE(hash_dropping_the_old_table),
	{}
};

SNAPSET_SUITE(local_consistency, cases);
