// SPDX-License-Identifier: GPL-2.0
/* Changing a set behind the core's back, with its counters kept right. */
#include "forge.h"

/* Tell the core of the memory that @op has changed, and of so many more keys. */
void forge_account(struct snapset *set, struct snapset_op *op, long keys)
{
	guard(rcu)();
	snapset_body_add_count(set_body(set), op, keys);
	snapset_body_account(set_body(set), op);
}

/* A settled item, already counted, for the caller to link. */
struct snapset_item *forge_item(struct kunit *test, struct snapset *set, u64 key)
{
	struct snapset_op op = {};
	struct snapset_item *item = snapset_item_preload(&op, &key, 0);

	KUNIT_ASSERT_NOT_NULL(test, item);
	snapset_cell_init(&item->cell, this_cpu_add_return(set_body(set)->pcpu->id, nr_cpu_ids),
			  SNAPSET_SETTLED);
	forge_account(set, &op, 1);
	return item;
}

/*
 * Make an empty BST what inserting the keys from @first to @last would, but in
 * linear time: each search is known to end just below the newest fork.
 */
void forge_spine(struct kunit *test, struct snapset *set, u64 first, u64 last)
{
	struct snapset_fork *root = set_body(set)->root, *parent = root;
	struct snapset_op op = { .key = first };

	for (;; op.key += first < last ? 1 : -1) {
		struct snapset_item *item = forge_item(test, set, op.key);
		int err;

		rcu_read_lock();
		op.path[SNAPSET_BST_PARENT] = parent;
		op.word = parent->child[op.key >= parent->key];
		err = snapset_bst_link(root, &op, item);
		parent = snapset_edge_fork(parent->child[op.key >= parent->key]);
		rcu_read_unlock();

		KUNIT_ASSERT_EQ(test, err, 0);
		if (op.key == last)
			break;
		cond_resched();
	}
	forge_account(set, &op, 0);
}

/* Start to grow, for a @change of 1, or to shrink, for -1. */
int forge_resize(struct snapset *set, int change)
{
	struct snapset_op op = {};
	int err = snapset_hash_resize(set_body(set)->root, &op, set_table(set)->bits + change);

	forge_account(set, &op, 0);
	return err;
}

/* Does not sleep. */
int forge_migrate(struct snapset *set, unsigned int index)
{
	struct snapset_op op = {};
	int err;

	guard(rcu)();
	err = snapset_hash_migrate(set_body(set)->root, &op, set_table(set), index,
				   SNAPSET_GFP_NOW);
	forge_account(set, &op, 0);
	return err;
}

int forge_sweep(struct snapset *set)
{
	struct snapset_op op = {};
	int err = snapset_hash_migrate_all(set_body(set)->root, &op);

	forge_account(set, &op, 0);
	return err;
}

/* For an actor: migrate the slot whose index is the call's key. */
int call_migrate(struct call *call)
{
	return forge_migrate(call->set, call->key);
}
