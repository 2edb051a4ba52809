// SPDX-License-Identifier: GPL-2.0
/* The table of set kinds. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "sets/kinds.h"

static const struct snapset_kind *const kinds[] = {
	[SNAPSET_KIND_BST]		= &snapset_bst_kind,
	[SNAPSET_KIND_HASH]		= &snapset_hash_kind,
	[SNAPSET_KIND_CHROMATIC]	= &snapset_chromatic_kind,
#ifdef SNAPSET_TEST_KIND
	&SNAPSET_TEST_KIND,
#endif
};

/* The functions of a SNAPSET_KIND_*, or NULL if there is no such kind. */
const struct snapset_kind *snapset_kind_get(u32 kind)
{
	u32 i;

	/* A search, so that a number from user space is never an index. */
	for (i = 0; i < ARRAY_SIZE(kinds); i++)
		if (i == kind)
			return kinds[i];
	return NULL;
}

/* The name of a kind, or NULL for SNAPSET_KIND_DEFAULT and unknown ones. */
const char *snapset_kind_name(u32 kind)
{
	const struct snapset_kind *found = snapset_kind_get(kind);

	return found ? found->name : NULL;
}

/* The SNAPSET_KIND_* that has @name, or -EINVAL. */
int snapset_kind_parse(const char *name)
{
	u32 i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++)
		if (kinds[i] && !strcmp(kinds[i]->name, name))
			return i;
	return -EINVAL;
}

static void exit_below(u32 end)
{
	while (end--)
		if (kinds[end] && kinds[end]->exit)
			kinds[end]->exit();
}

int snapset_kinds_init(void)
{
	u32 i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++) {
		int err = kinds[i] && kinds[i]->init ? kinds[i]->init() : 0;

		if (err) {
			exit_below(i);
			return err;
		}
	}
	return 0;
}

void snapset_kinds_exit(void)
{
	exit_below(ARRAY_SIZE(kinds));
}
