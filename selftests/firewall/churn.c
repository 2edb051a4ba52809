// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: churn SET COMMAND ROUNDS SOURCE[/LENGTH]...
 *
 * Does three things at once, until each has been done often enough. It sends from every
 * SOURCE, at least ROUNDS times. It splits each prefix that has a LENGTH into halves in SET,
 * and joins them again, always adding before it deletes. And it runs COMMAND, which is to
 * replace SET's contents. A SOURCE that starts with "+" is covered by nothing, and all its
 * packets must arrive; of the others, none may.
 */
#include <arpa/inet.h>
#include <err.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libsnapset.h>

#include "wire.h"

#define MAX_SOURCES	16
#define MIN_SPLITS	300
#define MIN_SWAPS	4

struct senders {
	int fds[MAX_SOURCES];
	unsigned int count;
};

static struct snapset_net wholes[MAX_SOURCES];
static unsigned int nr_wholes, min_rounds;
static atomic_uint rounds, splits, swaps;
static int set;

static bool enough(void)
{
	return rounds >= min_rounds && splits >= MIN_SPLITS && swaps >= MIN_SWAPS;
}

static void update(uint32_t op, const struct snapset_net *net)
{
	int ret = snapset_kv_update(set, SNAPSET_KEY_NET, op, net, NULL, NULL);

	if (ret < 0)
		errx(2, "op %u: %s", op, strerror(-ret));
}

static void update_halves(uint32_t op, const struct snapset_net *whole)
{
	struct snapset_net half = *whole;

	half.length++;
	update(op, &half);
	half.addr[whole->length / 8] ^= 0x80 >> whole->length % 8;
	update(op, &half);
}

static void *split_and_join(void *unused)
{
	for (; !enough(); splits++) {
		const struct snapset_net *whole = &wholes[splits % nr_wholes];

		update_halves(SNAPSET_OP_INSERT, whole);
		update(SNAPSET_OP_DELETE, whole);
		update(SNAPSET_OP_INSERT, whole);
		update_halves(SNAPSET_OP_DELETE, whole);
	}
	return NULL;
}

static void *swap_blocklists(void *command)
{
	for (; !enough(); swaps++)
		if (system(command))
			errx(2, "failed: %s", (char *)command);
	return NULL;
}

static void add_whole(const char *address, const char *length)
{
	struct snapset_net *net = &wholes[nr_wholes++];

	net->family = family_of(address) == AF_INET ? SNAPSET_IPV4 : SNAPSET_IPV6;
	net->length = atoi(length);
	inet_pton(family_of(address), address, net->addr);
}

/* Returns how many arrived. */
static unsigned int send_all(const struct senders *senders)
{
	unsigned int i;

	for (i = 0; i < senders->count; i++)
		wire_send(senders->fds[i]);
	return wire_collect();
}

int main(int argc, char **argv)
{
	struct senders covered = {}, uncovered = {};
	unsigned int leaked = 0, lost = 0;
	pthread_t splitter, swapper;
	int i;

	if (argc < 5 || argc > 4 + MAX_SOURCES)
		errx(2, "usage: churn SET COMMAND ROUNDS SOURCE[/LENGTH]...");
	set = snapset_kv_open(snapset_open_device(0), argv[1], SNAPSET_KEY_NET, 0, 0, 0);
	if (set < 0)
		errx(2, "%s: %s", argv[1], strerror(-set));
	min_rounds = atoi(argv[3]);
	for (i = 4; i < argc; i++) {
		const char *source = strsep(&argv[i], "/");
		struct senders *senders = *source == '+' ? &uncovered : &covered;

		senders->fds[senders->count++] = wire_connect(source + (*source == '+'), NULL);
		if (argv[i])
			add_whole(source, argv[i]);
	}
	if (!nr_wholes || pthread_create(&splitter, NULL, split_and_join, NULL) ||
	    pthread_create(&swapper, NULL, swap_blocklists, argv[2]))
		errx(2, "cannot start the updates");

	wire_open();
	for (; !enough(); rounds++) {
		leaked += send_all(&covered);
		lost += uncovered.count - send_all(&uncovered);
	}
	pthread_join(splitter, NULL);
	pthread_join(swapper, NULL);
	printf("%u covered packets, %u leaked; %u others, %u lost; %u splits, %u swaps\n",
	       rounds * covered.count, leaked, rounds * uncovered.count, lost, splits, swaps);
	return leaked || lost;
}
