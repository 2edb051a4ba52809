// SPDX-License-Identifier: GPL-2.0
/* Fill a named set and list a range of it. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libsnapset.h>

static int check(int ret, const char *what)
{
	if (ret >= 0)
		return ret;
	fprintf(stderr, "%s: %s\n", what, strerror(-ret));
	exit(EXIT_FAILURE);
}

int main(void)
{
	const uint64_t keys[] = { 7, 2, 5, 3, 11 };
	struct snapset_keys snap;
	int dev, set;

	dev = check(snapset_open_device(0), SNAPSET_DEVICE);
	set = check(snapset_open_set(dev, "primes", SNAPSET_OPEN_CREATE,
				     SNAPSET_KIND_CHROMATIC, 0), "open");
	check(snapset_apply(set, SNAPSET_OP_INSERT, keys, 5, NULL, NULL), "insert");

	check(snapset_list(set, 3, 10, 0, &snap), "list");
	check(snapset_del(set, 5), "delete");	/* the snapshot keeps it */
	for (size_t i = 0; i < snap.count; i++)
		printf("%" PRIu64 "\n", snap.keys[i]);
	snapset_unmap(&snap);
	return 0;
}
