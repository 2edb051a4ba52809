// SPDX-License-Identifier: GPL-2.0
/* Merging lists and reports that are written by hand. */
#include "base/buffer.h"
#include "support/fixture.h"

#define INSERTED	SNAPSET_REPORT_INSERT
#define DELETED		SNAPSET_REPORT_DELETE

/* The walk found the keys 10, 20 and 30, with the ids 0, 1 and 2. */
#define WALKED		3

struct merger {
	struct snapset *set;
	struct snapset_collector *collector;
	struct snapset_list *list;
	bool ordered;
	u64 first;
	u64 last;
	u32 flags;
};

static struct merger merger_create(struct kunit *test)
{
	struct merger m = { case_set(test, SNAPSET_KIND_BST), .ordered = true, .last = U64_MAX };
	u64 id;

	m.list = kunit_kzalloc(test, struct_size(m.list, records, WALKED), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, m.list);
	for (id = 0; id < WALKED; id++)
		m.list->records[m.list->count++] = (struct snapset_record){ id, 10 + 10 * id };

	m.collector = snapset_collector_enter(m.set, set_body(m.set), &SNAPSET_ALL_KEYS);
	KUNIT_ASSERT_NOT_NULL(test, m.collector);
	m.collector->max_chunks = ULONG_MAX;
	return m;
}

static void add_report(struct merger *m, u64 kind, u64 key, u64 id)
{
	struct snapset_item item = { .key = key };
	struct snapset_op op = {};

	snapset_cell_init(&item.cell, id, SNAPSET_FRESH);
	guard(rcu)();
	snapset_collector_report(m->collector, &op, &item, &item.cell, kind);
}

static struct snapset_view *merged(struct merger *m)
{
	struct snapset_view *view;

	view = snapset_merge(m->collector, m->list, snapset_logs_seal(m->collector), m->ordered,
			     0, &(struct snapset_range){ m->first, m->last }, m->flags);
	snapset_collector_leave(set_body(m->set), m->collector);
	return view;
}

static void an_item_is_in_if_it_was_walked_or_reported(struct kunit *test)
{
	struct merger m = merger_create(test);

	add_report(&m, INSERTED, 35, 3);
	add_report(&m, INSERTED, 5, 4);
	add_report(&m, INSERTED, 25, 5);
	EXPECT_VIEW(test, merged(&m), 5, 10, 20, 25, 30, 35);
}

static void an_item_is_in_once_however_often_it_is_named(struct kunit *test)
{
	struct merger m = merger_create(test);
	int i;

	for (i = 0; i < 2 * SNAPSET_CHUNK_REPORTS; i++) {
		add_report(&m, INSERTED, 20, 1);
		add_report(&m, INSERTED, 25, 3);
	}
	EXPECT_VIEW(test, merged(&m), 10, 20, 25, 30);
}

static void a_deletion_wins_in_either_order(struct kunit *test)
{
	struct merger m = merger_create(test);

	add_report(&m, INSERTED, 15, 3);
	add_report(&m, DELETED, 15, 3);
	add_report(&m, DELETED, 25, 4);
	add_report(&m, INSERTED, 25, 4);
	add_report(&m, DELETED, 20, 1);
	add_report(&m, INSERTED, 20, 1);
	EXPECT_VIEW(test, merged(&m), 10, 30);
}

static void items_are_matched_by_id(struct kunit *test)
{
	struct merger m = merger_create(test);

	add_report(&m, DELETED, 20, 7);
	add_report(&m, DELETED, 30, 2);
	add_report(&m, INSERTED, 30, 8);
	EXPECT_VIEW(test, merged(&m), 10, 20, 30);
}

static void the_lowest_and_highest_ids_and_keys_are_ordinary(struct kunit *test)
{
	struct merger m = merger_create(test);

	add_report(&m, DELETED, 10, 0);
	add_report(&m, INSERTED, 0, U64_MAX >> SNAPSET_PHASE_BITS);
	add_report(&m, INSERTED, U64_MAX, S64_MAX >> SNAPSET_PHASE_BITS);
	EXPECT_VIEW(test, merged(&m), 0, 20, 30, U64_MAX);
}

static void everything_may_cancel_out(struct kunit *test)
{
	struct merger m = merger_create(test);
	u64 id;

	for (id = 0; id < 300; id++) {
		if (id >= WALKED)
			add_report(&m, INSERTED, 10 + 10 * id, id);
		add_report(&m, DELETED, 10 + 10 * id, id);
	}
	EXPECT_EMPTY(test, merged(&m));
}

static void a_narrower_range_filters_the_list_and_the_reports(struct kunit *test)
{
	struct merger m = merger_create(test);

	add_report(&m, INSERTED, 14, 3);
	add_report(&m, INSERTED, 15, 4);
	add_report(&m, INSERTED, 29, 5);
	add_report(&m, INSERTED, 31, 6);
	m.first = 15;
	m.last = 29;
	EXPECT_VIEW(test, merged(&m), 15, 20, 29);
}

static void a_list_in_no_order_is_sorted(struct kunit *test)
{
	struct merger m = merger_create(test);

	swap(m.list->records[0], m.list->records[2]);
	m.ordered = false;
	add_report(&m, INSERTED, 15, 3);
	EXPECT_VIEW(test, merged(&m), 10, 15, 20, 30);
}

static void a_count_is_exact(struct kunit *test)
{
	struct merger m = merger_create(test);
	struct snapset_view *view;

	add_report(&m, INSERTED, 20, 1);
	add_report(&m, DELETED, 30, 2);
	add_report(&m, INSERTED, 40, 3);
	add_report(&m, INSERTED, 50, 4);
	m.flags = SNAPSET_SNAPSHOT_COUNT_ONLY;
	view = merged(&m);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, view);
	KUNIT_EXPECT_EQ(test, view->count, 4);
	KUNIT_EXPECT_NULL(test, view->keys);
	snapset_view_free(view);
}

static void reports_after_the_seal_do_not_count(struct kunit *test)
{
	struct merger m = merger_create(test);
	u64 id;

	add_report(&m, INSERTED, 15, 3);
	KUNIT_EXPECT_EQ(test, snapset_logs_seal(m.collector), 1);
	for (id = 4; id < 4 + 2 * SNAPSET_CHUNK_REPORTS; id++)
		add_report(&m, INSERTED, 100 + id, id);
	EXPECT_VIEW(test, merged(&m), 10, 15, 20, 30);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(an_item_is_in_if_it_was_walked_or_reported),
	KUNIT_CASE(an_item_is_in_once_however_often_it_is_named),
	KUNIT_CASE(a_deletion_wins_in_either_order),
	KUNIT_CASE(items_are_matched_by_id),
	KUNIT_CASE(the_lowest_and_highest_ids_and_keys_are_ordinary),
	KUNIT_CASE(everything_may_cancel_out),
	KUNIT_CASE(a_narrower_range_filters_the_list_and_the_reports),
	KUNIT_CASE(a_list_in_no_order_is_sorted),
	KUNIT_CASE(a_count_is_exact),
	KUNIT_CASE(reports_after_the_seal_do_not_count),
	{}
};

SNAPSET_SUITE(merge, cases);
