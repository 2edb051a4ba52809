// SPDX-License-Identifier: GPL-2.0
/* Merging lists, images and reports that are written by hand. */
#include "api/shape.h"
#include "core/report.h"
#include "support/fixture.h"

#define INSERTED	false
#define DELETED		true

/* The walk found the keys 10, 20 and 30, with the ids 0, 1 and 2. */
#define WALKED		3

/* What the reports are merged with. The last two are what a chain has. */
enum start { LIST, FLAT_IMAGE, CHANGED_IMAGE };

static const struct way {
	const char *name;
	enum start start;
} ways[] = {
	{ "a list", LIST },
	{ "chained, a flat image", FLAT_IMAGE },
	{ "chained, an image with changes", CHANGED_IMAGE },
};

static void describe_way(const struct way *way, char *description)
{
	strscpy(description, way->name, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(way, ways, describe_way);

#define EACH_START(name)	KUNIT_CASE_PARAM(name, way_gen_params)

struct merger {
	struct kunit *test;
	struct snapset_body *body;
	struct snapset_collector *collector;
	struct snapset_list *list;
	struct snapset_range range;
	bool count_only;
	struct snapset_budget budget;
};

static void open_collector(struct merger *m)
{
	m->collector = snapset_collector_alloc(m->body, sizeof(*m->collector), 0);
	KUNIT_ASSERT_NOT_NULL(m->test, m->collector);
	m->collector->range = SNAPSET_ALL_KEYS;
	m->collector->logs.max_chunks = ULONG_MAX;
}

static struct merger merger_of_kind(struct kunit *test, u32 kind)
{
	struct merger m = {
		.test = test,
		.body = set_body(case_set(test, kind)),
		.range = SNAPSET_ALL_KEYS,
		.budget.account = snapset_current_account(SNAPSET_FOR_SNAPSHOT),
	};
	u64 id;

	m.list = kunit_kzalloc(test, struct_size(m.list, records, 2 * WALKED), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, m.list);
	for (id = 0; id < WALKED; id++) {
		m.list->records[2 * id] = 10 + 10 * id;
		m.list->records[2 * id + 1] = id << 1;
	}
	m.list->count = WALKED;
	open_collector(&m);
	return m;
}

static struct merger merger_create(struct kunit *test)
{
	return merger_of_kind(test, SNAPSET_KIND_BST);
}

static void add_report(struct merger *m, bool deletion, u64 key, u64 id)
{
	struct snapset_item item = { .key = key };
	struct snapset_op op = {};

	snapset_cell_init(&item.cell, id, deletion ? SNAPSET_MARKED : SNAPSET_FRESH);
	guard(rcu)();
	snapset_collector_report(m->collector, &op, &item, &item.cell, deletion);
}

/* Merge @old with the reports, and drop it and the collector. */
static struct snapset_image *advance(struct merger *m, struct snapset_image *old)
{
	struct snapset_logs *logs = &m->collector->logs;
	struct snapset_image *new;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(m->test, old);
	new = snapset_image_advance(old, logs, snapset_logs_seal(logs), &m->budget);
	snapset_image_put(old);
	snapset_collector_leave(m->body, m->collector, NULL);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(m->test, new);
	return new;
}

/* An image of the list, in which the last record is a change to the others. */
static struct snapset_image *changed_image(struct merger *m)
{
	struct snapset_collector *later = m->collector;
	const u64 *last = &m->list->records[2 * --m->list->count];
	struct snapset_image *image;

	open_collector(m);
	add_report(m, INSERTED, last[0], last[1] >> 1);
	image = advance(m, snapset_image_of_list(m->body, m->list, &m->budget));
	KUNIT_EXPECT_NOT_NULL(m->test, image->flat);
	m->collector = later;
	return image;
}

static struct snapset_buffer *merge_list(struct merger *m)
{
	bool ordered = m->body->ops->ordered;
	struct snapset_buffer *buffer;

	buffer = snapset_merge(m->collector, m->list, snapset_logs_seal(&m->collector->logs),
			       ordered, &m->range, m->count_only, &m->budget);
	snapset_collector_leave(m->body, m->collector, NULL);
	if (!ordered && !IS_ERR(buffer))
		sort_plainly(buffer->entries, buffer->view.count);
	return buffer;
}

static struct snapset_buffer *merge_image(struct merger *m, enum start start)
{
	struct snapset_buffer *buffer;
	struct snapset_image *image;

	image = start == FLAT_IMAGE ? snapset_image_of_list(m->body, m->list, &m->budget) :
				      changed_image(m);
	image = advance(m, image);
	buffer = snapset_image_entries(image, &m->range, m->count_only);
	snapset_image_put(image);
	return buffer;
}

static struct snapset_view *merged(struct merger *m)
{
	const struct way *way = m->test->param_value;
	struct snapset_buffer *buffer;

	buffer = way->start == LIST ? merge_list(m) : merge_image(m, way->start);
	snapset_budget_release(&m->budget);
	return IS_ERR(buffer) ? ERR_CAST(buffer) : snapset_export(0, buffer);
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
	m.range.first = 15;
	m.range.last = 29;
	EXPECT_VIEW(test, merged(&m), 15, 20, 29);
}

static void a_list_may_be_in_no_order(struct kunit *test)
{
	struct merger m = merger_of_kind(test, SNAPSET_KIND_HASH);

	swap(m.list->records[0], m.list->records[4]);
	swap(m.list->records[1], m.list->records[5]);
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
	m.count_only = true;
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
	KUNIT_EXPECT_EQ(test, snapset_logs_seal(&m.collector->logs), 1);
	for (id = 4; id < 4 + 2 * SNAPSET_CHUNK_REPORTS; id++)
		add_report(&m, INSERTED, 100 + id, id);
	EXPECT_VIEW(test, merged(&m), 10, 15, 20, 30);
}

static struct kunit_case cases[] = {
	EACH_START(an_item_is_in_if_it_was_walked_or_reported),
	EACH_START(an_item_is_in_once_however_often_it_is_named),
	EACH_START(a_deletion_wins_in_either_order),
	EACH_START(items_are_matched_by_id),
	EACH_START(the_lowest_and_highest_ids_and_keys_are_ordinary),
	EACH_START(everything_may_cancel_out),
	EACH_START(a_narrower_range_filters_the_list_and_the_reports),
	EACH_START(a_list_may_be_in_no_order),
	EACH_START(a_count_is_exact),
	EACH_START(reports_after_the_seal_do_not_count),
	{}
};

SNAPSET_SUITE(merge, cases);
