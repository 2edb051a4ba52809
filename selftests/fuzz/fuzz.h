/* SPDX-License-Identifier: GPL-2.0 */
/* Seeded random calls, valid and invalid, from several threads. */
#ifndef SELFTESTS_FUZZ_H
#define SELFTESTS_FUZZ_H

#include "../device/helpers.h"

/*
 * The threads share these descriptors, and replace them with dup2() at any
 * time. Each may be the device, a set, a snapshot or a /proc file.
 */
#define FIRST_SLOT	200
#define NR_SLOTS	24

#define MAX_COUNT	600
#define MODEL_KEYS	128
#define MODEL_CAPACITY	80

/**
 * struct fuzzer - one thread's state
 * @random: for nrand48()
 * @arg_end: where the space for an argument ends and a hole begins
 * @keys_end: the same for MAX_COUNT keys
 * @results_end: the same for MAX_COUNT results
 * @read_only: zeros enough for any of the three
 * @set: a set that no other thread changes
 * @model: what @set should hold
 */
struct fuzzer {
	unsigned short random[3];
	char *arg_end, *keys_end, *results_end;
	void *read_only;
	int set;
	bool model[MODEL_KEYS];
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
#define NR_ACTIONS	11

extern const struct action actions[NR_ACTIONS];

static inline unsigned int below(struct fuzzer *fuzzer, unsigned int bound)
{
	return (nrand48(fuzzer->random) >> 4) % bound;
}

int check_model(struct fuzzer *fuzzer);

#endif /* SELFTESTS_FUZZ_H */
