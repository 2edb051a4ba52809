// SPDX-License-Identifier: GPL-2.0
/* Count by MAC address, then collect the counts and start afresh in one step. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libsnapset.h>

static int check(int ret, const char *what)
{
	if (ret >= 0)
		return ret;
	fprintf(stderr, "%s: %s\n", what, strerror(-ret));
	exit(EXIT_FAILURE);
}

#define SHAPE	(SNAPSET_KEY_BYTES(6) | SNAPSET_VALUE_U64)

struct entry {
	uint8_t mac[6];
	uint8_t padding[2];
	uint64_t bytes;
};

int main(void)
{
	const uint8_t mac[6] = { 0x00, 0x00, 0x5e, 0x00, 0x53, 0x01 };
	const uint64_t lengths[] = { 1500, 40 };
	struct snapset_entries snap;
	const struct entry *entries;
	int dev, set, old;

	dev = check(snapset_open_device(0), SNAPSET_DEVICE);
	set = check(snapset_kv_open(dev, "traffic", SHAPE, SNAPSET_OPEN_CREATE, 0, 0), "open");
	for (size_t i = 0; i < 2; i++)
		check(snapset_kv_update(set, SHAPE, SNAPSET_OP_ADD, mac, &lengths[i], NULL), "add");

	old = check(snapset_drain(set, SHAPE, 0), "drain");
	check(snapset_kv_map(old, SHAPE, &snap), "map");
	entries = snap.entries;
	for (size_t i = 0; i < snap.count; i++)
		printf("...:%02x sent %" PRIu64 " bytes\n", entries[i].mac[5], entries[i].bytes);
	/* If the program ends before it acknowledges them, the counts go back. */
	check(fflush(stdout) || ferror(stdout) ? -EIO : 0, "print");
	check(snapset_drain_ack(old), "acknowledge");
	snapset_kv_unmap(&snap);
	close(old);
	return 0;
}
