// SPDX-License-Identifier: GPL-2.0
/* What a set admits can be listed, drained and restored, within the limits together. */
#include "sets/bst/bst.h"
#include "stress.h"

#define RAM	(4 * SZ_1M)

static const u32 shapes[] = {
	0,
	SNAPSET_VALUE_U64,
	SNAPSET_EXPIRING,
	SNAPSET_KEY_NET,
	SNAPSET_KEY_BYTES(16) | SNAPSET_VALUE_U64 | SNAPSET_EXPIRING,
	SNAPSET_KEY_BYTES(SNAPSET_KEY_MAX),
	SNAPSET_KEY_BYTES(SNAPSET_KEY_MAX) | SNAPSET_VALUE_BYTES(SNAPSET_VALUE_MAX),
};

static size_t fill_until_refused(struct snapset *set)
{
	for (u32 count = 0;; count++) {
		union {
			u64 words[SNAPSET_KEY_WORDS];
			struct snapset_net net;
		} key = { { filler(count) >> 32 } };
		int ret;

		if (set->shape == SNAPSET_KEY_NET) {
			key.net.family = SNAPSET_IPV4;
			key.net.length = 32;
		}
		ret = snapset_kv_update(set, set->shape, SNAPSET_OP_INSERT, &key, NULL, NULL,
					GFP_KERNEL);
		if (ret != SNAPSET_ADDED) {
			CHECK(ret == -ENOMEM && snapset_limit_met(set) != SNAPSET_LIMIT_MEMORY);
			return count;
		}
	}
}

static size_t peak;

static void note_peak(const void *object, size_t size)
{
	struct snapset_usage usage;

	snapset_read_usage(&usage);
	peak = max(peak, usage.view_bytes + usage.work_bytes);
}

static void check_shape(u32 kind, u32 shape)
{
	struct snapset *set = must_create_kv(shape, kind);
	size_t count = fill_until_refused(set), size = snapset_entry_size(shape);
	size_t bytes = stats_of(set).bytes;
	struct snapset_view *view, *taken;
	struct snapset_drained *drained;
	void *saved;

	peak = 0;
	shim_watch = note_peak;
	view = snapset_kv_snapshot(set, shape, NULL, NULL, 0);
	CHECK(!IS_ERR(view) && view->count == count);
	saved = memcpy(malloc(count * size), view->entries, count * size);
	snapset_view_free(view);
	drained = snapset_drain(set, shape, 0, &taken);
	CHECK(!IS_ERR(drained) && taken->count == count);
	shim_watch = NULL;
	/* The limits come to 12/16. Arrays this small are rounded up a lot. */
	CHECK(bytes + peak < RAM / 16 * 15);
	snapset_drain_end(drained);
	CHECK(stats_of(set).count == count);
	snapset_put(set);
	snapset_core_flush();

	set = must_create_kv(shape, kind);
	CHECK(!snapset_kv_replace(set, shape, saved, count, NULL) && stats_of(set).count == count);
	free(saved);
	snapset_put(set);
	snapset_core_flush();
}

void test_full_sets(u32 kind)
{
	/* In the proportion of the defaults. */
	snapset_limits.set_bytes = RAM / 16 * 9;
	snapset_limits.view_bytes = RAM / 8;
	snapset_limits.work_bytes = RAM / 16;
	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++)
		check_shape(kind, shapes[i]);
}

static unsigned int depth_of(unsigned long edge)
{
	const struct snapset_fork *fork = snapset_edge_fork(edge);

	if (snapset_edge_is_leaf(edge))
		return 0;
	return 1 + max(depth_of(fork->child[SNAPSET_LEFT]), depth_of(fork->child[SNAPSET_RIGHT]));
}

void test_keys_go_back_balanced(u32 kind)
{
	struct snapset *set = must_create(kind, 0);
	struct snapset_view *view;

	fill(set, 0, 1000, GFP_KERNEL);
	snapset_drain_end(snapset_drain(set, 0, 0, &view));
	check_filled(whole(set), 1000);
	CHECK(kind == SNAPSET_KIND_HASH || depth_of((unsigned long)set->body->root) <= 13);
	snapset_put(set);
}
