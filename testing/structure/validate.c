// SPDX-License-Identifier: GPL-2.0
/* The sets' invariants, one function each. */
#include "base/sort.h"
#include "structure/validate.h"

static bool key_less(const struct census *census, struct snapset_key a, struct snapset_key b)
{
	return snapset_key_less(a, b, census->set->layout.tail);
}

static struct snapset_reading read_item(const struct census *census, size_t i)
{
	return snapset_item_read(census->items[i], census->set->layout);
}

static bool sentinels_stand(const struct census *census)
{
	const struct snapset_fork *root = census->body->root, *lower = census->edges->parent;

	return !root->key && root->child[SNAPSET_LEFT] == SNAPSET_EDGE_BOTTOM &&
	       !lower->key && lower->child[SNAPSET_LEFT] == SNAPSET_EDGE_BOTTOM;
}

static bool only_the_leftmost_leaf_is_bottom(const struct census *census)
{
	const struct edge *edge;

	for_each_edge(edge, census) {
		const struct snapset_leaf *leaf = edge_leaf(census, edge);
		bool bottom = leaf ? !snapset_leaf_items(leaf)[0] :
				     edge->word == SNAPSET_EDGE_BOTTOM;

		if (snapset_edge_is_leaf(edge->word) && bottom != !edge->low)
			return false;
	}
	return true;
}

static bool leaves_are_sorted_and_match_their_items(const struct census *census)
{
	const struct edge *edge;
	unsigned int i;

	for_each_edge(edge, census) {
		const struct snapset_leaf *leaf = edge_leaf(census, edge);

		if (snapset_edge_is_leaf(edge->word) &&
		    (!leaf || !leaf->count || leaf->count > SNAPSET_LEAF_ENTRIES))
			return false;
		for (i = 0; leaf && i < leaf->count; i++) {
			struct snapset_item **item = &snapset_leaf_items(leaf)[i];

			if (leaf->keys[i] != (*item ? (*item)->key : 0))
				return false;
			if (i && !*item)
				return false;
			if (i && item[-1] &&
			    !key_less(census, snapset_item_key(item[-1]), snapset_item_key(*item)))
				return false;
		}
	}
	return true;
}

static bool belongs_at(const struct census *census, const struct edge *edge, struct snapset_key key)
{
	size_t size = fork_size(census);

	return (!edge->low || !key_less(census, key, snapset_fork_key(edge->low, size))) &&
	       (!edge->high || key_less(census, key, snapset_fork_key(edge->high, size)));
}

static bool keys_are_in_search_order(const struct census *census)
{
	const struct edge *edge;
	unsigned int i;

	for_each_edge(edge, census) {
		const struct snapset_leaf *leaf = edge_leaf(census, edge);
		const struct snapset_fork *fork = snapset_edge_fork(edge->word);
		const struct snapset_item *item = snapset_edge_item(edge->word);

		if (!snapset_edge_is_leaf(edge->word)) {
			if (!belongs_at(census, edge, snapset_fork_key(fork, fork_size(census))))
				return false;
		} else if (leaf) {
			for (i = !snapset_leaf_items(leaf)[0]; i < leaf->count; i++)
				if (!belongs_at(census, edge,
						snapset_item_key(snapset_leaf_items(leaf)[i])))
					return false;
		} else if (item && !belongs_at(census, edge, snapset_item_key(item))) {
			return false;
		}
	}
	return true;
}

static bool no_edge_is_flagged_or_tagged(const struct census *census)
{
	const struct edge *edge;

	for_each_edge(edge, census)
		if (edge->word & (SNAPSET_EDGE_FLAG | SNAPSET_EDGE_TAG))
			return false;
	return true;
}

static bool only_sentinels_say_they_are(const struct census *census)
{
	const struct edge *edge;

	for_each_edge(edge, census)
		if (fork_node(edge->parent)->sentinel != !edge->depth)
			return false;
	return fork_node(census->body->root)->sentinel;
}

static bool the_top_is_black(const struct census *census)
{
	return census->edges->weight == 1 && fork_node(census->edges->parent)->weight == 1;
}

static bool no_leaf_is_red(const struct census *census)
{
	const struct edge *edge;

	for_each_edge(edge, census)
		if (snapset_edge_is_leaf(edge->word) && !edge->weight)
			return false;
	return true;
}

static bool all_paths_weigh_the_same(const struct census *census)
{
	const struct edge *edge, *a_leaf = &census->edges[census->edge_count - 1];

	for_each_edge(edge, census)
		if (snapset_edge_is_leaf(edge->word) && edge->path_weight != a_leaf->path_weight)
			return false;
	return true;
}

static bool no_node_is_frozen_or_finalized(const struct census *census)
{
	const struct edge *edge;
	struct snapset_llx llx;
	bool usable;

	rcu_read_lock();
	usable = snapset_llx(census->body->root, &llx);
	/* The first edge leaves a sentinel, and the others come in pairs. */
	for_each_edge(edge, census)
		if ((edge - census->edges) % 2 == 0)
			usable &= snapset_llx(snapset_edge_node((unsigned long)edge->parent), &llx);
	rcu_read_unlock();
	return usable;
}

static bool no_violation_is_left(const struct census *census)
{
	const struct edge *edge;

	for_each_edge(edge, census)
		if (edge->weight > 1 || (!edge->weight && !fork_node(edge->parent)->weight))
			return false;
	return true;
}

static bool the_predecessor_is_whole_and_one_size_off(const struct census *census)
{
	const struct snapset_table *pred = census->pred;
	unsigned int index;

	if (!pred)
		return true;
	for (index = 0; index < 1U << pred->bits; index++)
		if (pred->slots[index] == SNAPSET_BUCKET_UNMIGRATED)
			return false;
	return !rcu_access_pointer(pred->pred) &&
	       (pred->bits == census->head->bits + 1 || pred->bits + 1 == census->head->bits);
}

static bool unmigrated_slots_have_a_predecessor(const struct census *census)
{
	const struct snapset_table *head = census->head;
	unsigned int index;

	for (index = 0; index < 1U << head->bits; index++)
		if (head->slots[index] == SNAPSET_BUCKET_UNMIGRATED &&
		    (!census->pred || index < head->migrated))
			return false;
	return true;
}

static bool migrated_slots_come_from_frozen_buckets(const struct census *census)
{
	const struct snapset_table *head = census->head, *pred = census->pred;
	unsigned int index, bits = pred ? max(head->bits, pred->bits) : 0;

	for (index = 0; pred && index < 1U << bits; index++)
		if (head->slots[index >> (bits - head->bits)] != SNAPSET_BUCKET_UNMIGRATED &&
		    !(pred->slots[index >> (bits - pred->bits)] & SNAPSET_BUCKET_FROZEN))
			return false;
	return true;
}

static bool the_head_is_not_frozen(const struct census *census)
{
	unsigned int index;

	for (index = 0; index < 1U << census->head->bits; index++)
		if (census->head->slots[index] & SNAPSET_BUCKET_FROZEN)
			return false;
	return true;
}

static bool arrays_hold_two_items_or_more(const struct census *census)
{
	unsigned int index;

	for (index = 0; index < 1U << census->head->bits; index++) {
		unsigned long bucket = census->head->slots[index];

		if (snapset_bucket_array(bucket) && snapset_bucket_count(bucket) < 2)
			return false;
	}
	return true;
}

static bool items_are_where_their_hash_leads(const struct census *census)
{
	size_t i;

	for (i = 0; i < census->count; i++)
		if (set_item(census->set, snapset_item_key(census->items[i])) != census->items[i])
			return false;
	return !census->misplaced;
}

static bool the_list_ascends(const struct census *census)
{
	size_t i;

	for (i = 1; i < census->count; i++)
		if (!key_less(census, snapset_item_key(census->items[i - 1]),
			      snapset_item_key(census->items[i])))
			return false;
	return true;
}

static bool no_list_node_is_flagged(const struct census *census)
{
	const struct sorted_node *node;

	for (node = census->body->root; node; node = sorted_node_at(node->next))
		if (node->next & SORTED_LIST_FLAG)
			return false;
	return true;
}

static bool ids_are_distinct(const struct census *census)
{
	size_t i;

	for (i = 0; i < census->count; i++)
		census->scratch[i] = number_of(&census->items[i]->cell);
	if (snapset_sort(census->scratch, census->count, SNAPSET_PLAIN))
		return false;
	for (i = 1; i < census->count; i++)
		if (census->scratch[i - 1] >= census->scratch[i])
			return false;
	return true;
}

static bool no_report_is_owed(const struct census *census)
{
	size_t i;

	for (i = 0; i < census->count; i++) {
		struct snapset_reading read = read_item(census, i);

		if (snapset_phase(read.state) != (read.marked ? SNAPSET_GONE : SNAPSET_SETTLED))
			return false;
	}
	return true;
}

static bool no_marked_item_is_linked(const struct census *census)
{
	size_t i;

	for (i = 0; i < census->count; i++)
		if (read_item(census, i).marked)
			return false;
	return true;
}

static bool the_sweeper_is_due_by_each_deadline(const struct census *census)
{
	const struct snapset_expiry *expiry = set_features(census->set)->expiry;
	size_t i;

	for (i = 0; expiry && !expiry->sweeping && i < census->count; i++) {
		struct snapset_reading read = read_item(census, i);
		u64 due = atomic64_read(&expiry->due);

		if (!read.marked && due > snapset_cell_deadline(read.cell, census->set->layout))
			return false;
	}
	return true;
}

static bool the_count_is_exact(const struct census *census)
{
	size_t i, present = 0;

	for (i = 0; i < census->count; i++)
		present += !read_item(census, i).marked;
	return set_stats(census->set).count == present;
}

static bool the_estimate_is_near(const struct census *census)
{
	long error = snapset_body_estimate(census->body) - snapset_body_count(census->body);

	return abs(error) <= SNAPSET_COUNT_BATCH * nr_cpu_ids;
}

static bool the_bytes_are_exact(const struct census *census)
{
	return set_stats(census->set).bytes == census->bytes;
}

static bool no_collector_is_left(const struct census *census)
{
	return !set_collector(census->set);
}

static bool no_snapshot_is_starving(const struct census *census)
{
	return !atomic_read(&census->set->starving);
}

#define BST		BIT(SNAPSET_KIND_BST)
#define HASH		BIT(SNAPSET_KIND_HASH)
#define CHROMATIC	BIT(SNAPSET_KIND_CHROMATIC)
#define LIST		BIT(SORTED_LIST_KIND)
#define EVERY_KIND	(BST | HASH | CHROMATIC | LIST)
#define FLAGS		(VALIDATE_COMPLETE | VALIDATE_COUNTERS)

#define INVARIANT(sets, holds)	{ sets, holds, #holds }

/* Each holds for any of the kinds in @sets, given all of the flags there. */
static const struct invariant {
	unsigned long sets;
	bool (*holds)(const struct census *census);
	const char *name;
} invariants[] = {
	INVARIANT(BST | CHROMATIC, sentinels_stand),
	INVARIANT(CHROMATIC, leaves_are_sorted_and_match_their_items),
	INVARIANT(BST | CHROMATIC, only_the_leftmost_leaf_is_bottom),
	INVARIANT(BST | CHROMATIC, keys_are_in_search_order),
	INVARIANT(BST | CHROMATIC, no_edge_is_flagged_or_tagged),
	INVARIANT(CHROMATIC, only_sentinels_say_they_are),
	INVARIANT(CHROMATIC, the_top_is_black),
	INVARIANT(CHROMATIC, no_leaf_is_red),
	INVARIANT(CHROMATIC, all_paths_weigh_the_same),
	INVARIANT(CHROMATIC, no_node_is_frozen_or_finalized),
	INVARIANT(CHROMATIC | VALIDATE_COMPLETE, no_violation_is_left),
	INVARIANT(HASH, the_predecessor_is_whole_and_one_size_off),
	INVARIANT(HASH, unmigrated_slots_have_a_predecessor),
	INVARIANT(HASH, migrated_slots_come_from_frozen_buckets),
	INVARIANT(HASH, the_head_is_not_frozen),
	INVARIANT(HASH, arrays_hold_two_items_or_more),
	INVARIANT(HASH, items_are_where_their_hash_leads),
	INVARIANT(LIST, the_list_ascends),
	INVARIANT(LIST, no_list_node_is_flagged),
	INVARIANT(EVERY_KIND, no_report_is_owed),
	INVARIANT(EVERY_KIND | VALIDATE_COMPLETE, no_marked_item_is_linked),
	INVARIANT(EVERY_KIND, the_sweeper_is_due_by_each_deadline),
	INVARIANT(EVERY_KIND, no_snapshot_is_starving),
	INVARIANT(EVERY_KIND | VALIDATE_COUNTERS, ids_are_distinct),
	INVARIANT(EVERY_KIND | VALIDATE_COUNTERS, the_count_is_exact),
	INVARIANT(EVERY_KIND | VALIDATE_COUNTERS, the_estimate_is_near),
	INVARIANT(EVERY_KIND | VALIDATE_COUNTERS, the_bytes_are_exact),
	INVARIANT(EVERY_KIND | VALIDATE_COUNTERS, no_collector_is_left),
};

/* The name of the first invariant that does not hold, or NULL. @flags are VALIDATE_*. */
const char *first_broken(const struct census *census, unsigned long flags)
{
	const struct invariant *invariant;

	for (invariant = invariants; invariant < invariants + ARRAY_SIZE(invariants); invariant++)
		if (invariant->sets & BIT(census->set->kind) &&
		    !(invariant->sets & FLAGS & ~flags) && !invariant->holds(census))
			return invariant->name;
	return NULL;
}

static const char *check(struct snapset *set, unsigned long flags)
{
	struct census census;
	const char *broken;

	broken = census_take(&census, set) ? "census_take" : first_broken(&census, flags);
	census_free(&census);
	return broken ?: VALID;
}

const char *validate(struct snapset *set)
{
	return check(set, VALIDATE_COUNTERS);
}

/* Also insist that no marked item lingers, and that a chromatic tree is red-black. */
const char *validate_balanced(struct snapset *set)
{
	return check(set, VALIDATE_COUNTERS | VALIDATE_COMPLETE);
}
