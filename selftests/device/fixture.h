/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The fixture "set": the device, and an empty set named "test", once for each
 * kind. The teardown runs after the test's process has ended, so tests need not
 * close or free anything, and it fails if the module still holds something.
 */
#ifndef SELFTESTS_FIXTURE_H
#define SELFTESTS_FIXTURE_H

#include "helpers.h"
#include "kselftest_harness.h"

/* An emulated guest on a busy host can be very slow. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT	600

#define PROC_KEYS	PROC_SETS "/test/snapshot"
#define PROC_STATS	PROC_SETS "/test/stats"

static const char *const limit_names[] = {
	"max_sets", "max_keys", "max_set_bytes", "max_snapshot_bytes", "max_work_bytes",
	"max_log_bytes", "max_retired_bytes",
};

FIXTURE(set) {
	int dev;
	int fd;
	uint64_t limits[ARRAY_SIZE(limit_names)];
};

FIXTURE_VARIANT(set) {
	uint32_t kind;
};

FIXTURE_VARIANT_ADD(set, bst) { .kind = SNAPSET_KIND_BST };
FIXTURE_VARIANT_ADD(set, hash) { .kind = SNAPSET_KIND_HASH };
FIXTURE_VARIANT_ADD(set, chromatic) { .kind = SNAPSET_KIND_CHROMATIC };

FIXTURE_SETUP(set)
{
	for (size_t i = 0; i < ARRAY_SIZE(limit_names); i++)
		self->limits[i] = get_parameter(limit_names[i]);
	self->dev = snapset_open_device(0);
	ASSERT_LE(0, self->dev);
	self->fd = snapset_open_set(self->dev, "test", SNAPSET_OPEN_CREATE | SNAPSET_OPEN_EXCL,
				    variant->kind, 0);
	ASSERT_LE(0, self->fd);
}

FIXTURE_TEARDOWN_PARENT(set)
{
	for (size_t i = 0; i < ARRAY_SIZE(limit_names); i++)
		EXPECT_EQ(0, set_parameter(limit_names[i], self->limits[i]));
	unlink_all();
	EXPECT_EQ(1, usage("sets"));
	EXPECT_EQ(0, usage("snapshot_bytes"));
	EXPECT_EQ(0, usage("work_bytes"));
}

#endif /* SELFTESTS_FIXTURE_H */
