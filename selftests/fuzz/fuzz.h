/* SPDX-License-Identifier: GPL-2.0 */
/* Seeded random calls, valid and invalid, from several threads. */
#ifndef SELFTESTS_FUZZ_H
#define SELFTESTS_FUZZ_H

#include "../device/entries.h"

/*
 * The threads share these descriptors, and replace them with dup2() at any
 * time. Each may be the device, a set, a snapshot or a /proc file.
 */
#define FIRST_SLOT	200
#define NR_SLOTS	24

#define MAX_COUNT	600
#define MODEL_CAPACITY	100

/**
 * struct model - a set that no other thread changes, and what it should hold
 * @set: the set
 * @shape: its shape
 * @present: for each key of make_key(), whether it is there
 * @seeds: and if so its value, for make_value()
 */
struct model {
	int set;
	uint32_t shape;
	bool present[NR_KEYS];
	uint64_t seeds[NR_KEYS];
};

/**
 * struct fuzzer - one thread's state
 * @random: for nrand48()
 * @arg_end: where the space for an argument ends and a hole begins
 * @keys_end: the same for MAX_COUNT entries
 * @old_end: the same for MAX_COUNT values
 * @results_end: the same for MAX_COUNT results
 * @read_only: zeros enough for an argument, or for MAX_COUNT keys of shape 0
 * @model: the thread's own set
 */
struct fuzzer {
	unsigned short random[3];
	char *arg_end, *keys_end, *old_end, *results_end;
	void *read_only;
	struct model model;
};

/**
 * struct action - a sort of call
 * @name: for the report
 * @run: makes one call and returns its result, or WRONG
 * @weight: its share of all calls
 * @errors: the errnos that it may give, up to a 0
 */
struct action {
	const char *name;
	int (*run)(struct fuzzer *fuzzer);
	unsigned int weight;
	int errors[12];
};

#define WRONG		(-9999)
#define NR_ACTIONS	15

extern const struct action actions[NR_ACTIONS];

static inline unsigned int below(struct fuzzer *fuzzer, unsigned int bound)
{
	return (nrand48(fuzzer->random) >> 4) % bound;
}

/* One of the usual shapes, networks, or one of any sizes. */
static inline uint32_t any_shape(struct fuzzer *fuzzer)
{
	uint32_t shape = SNAPSET_KEY_BYTES(1 + below(fuzzer, SNAPSET_KEY_MAX));

	if (below(fuzzer, 4))
		shape |= SNAPSET_VALUE_BYTES(1 + below(fuzzer, SNAPSET_VALUE_MAX));
	if (below(fuzzer, 3))
		shape = shapes[below(fuzzer, NR_SHAPES)];
	if (!below(fuzzer, 4))
		shape = (shape & ~SNAPSET_KEY_MASK) | SNAPSET_KEY_NET;
	return shape | (below(fuzzer, 4) ? 0 : SNAPSET_EXPIRING);
}

/* One of the networks of make_key(), perhaps with one bit changed. */
static inline struct snapset_net any_net(struct fuzzer *fuzzer)
{
	struct snapset_net net;
	unsigned int bit;

	make_key(SNAPSET_KEY_NET, below(fuzzer, NR_KEYS) | (below(fuzzer, 2) ? 7 : 0), &net);
	bit = below(fuzzer, net.family == SNAPSET_IPV4 ? 40 : 128);
	net.addr[bit / 8] ^= below(fuzzer, 2) << bit % 8;
	return net;
}

/* Nearly always one that suits @shape. */
static inline uint32_t any_op(struct fuzzer *fuzzer, uint32_t shape)
{
	uint32_t op;

	do {
		op = SNAPSET_OP_INSERT + below(fuzzer, SNAPSET_OP_RENEW);
	} while (!suits(shape, op) && below(fuzzer, 24));
	return op;
}

void renew_model(struct fuzzer *fuzzer, uint32_t kind, uint32_t shape);
int check_model(struct fuzzer *fuzzer);

#endif /* SELFTESTS_FUZZ_H */
