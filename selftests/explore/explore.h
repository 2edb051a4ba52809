/* SPDX-License-Identifier: GPL-2.0 */
/* Scenarios, the calls that they make, and the searches through their schedules. */
#ifndef _EXPLORE_EXPLORE_H
#define _EXPLORE_EXPLORE_H

#include "api/set.h"
#include "base/key.h"
#include "machine.h"

/* Scripts use the keys below this, so that a set's contents fit a word. */
#define KEYS		64
#define MAX_CALLS	64
#define FEEDS		2
#define MAX_BOUND	5
#define MAX_STALE	4

/*
 * The explorer's chromatic tree has one key to a leaf, so that a few keys bring about
 * every rebalancing step. This further kind is the same tree with several.
 */
#define KIND_WIDE	(SNAPSET_KIND_CHROMATIC + 1)
/* The tests' own sorted list. */
#define KIND_LIST	(KIND_WIDE + 1)

#define LONG_KEYS	SNAPSET_KEY_BYTES(16)
#define VALUES		SNAPSET_VALUE_U64
#define NETS		SNAPSET_KEY_NET
/* The setup's values from OVERDUE on have expired when the threads start. */
#define LIVES		(VALUES | SNAPSET_EXPIRING)
#define OVERDUE		8

#define KEY_WORDS	3
#define ENTRY_WORDS	(KEY_WORDS + 2)

/**
 * struct contents - a set, or a part of one
 * @keys: a bit for each key
 * @values: four bits for each; so scripts with values use the keys below 15, and 63
 */
struct contents {
	u64 keys;
	u64 values;
};

/* Things that a scenario can be meant to bring about. Rebalancing steps follow. */
enum event {
	EVENT_JOIN,		/* an iterator shares another's collector */
	EVENT_RESTART,		/* a collector is poisoned */
	EVENT_RESUME,		/* a walk goes on in another section */
	EVENT_MIGRATE,		/* a hash bucket is frozen and copied */
	EVENT_HELP,		/* a thread freezes a node for another's SCX */
	EVENT_SPLIT,		/* a leaf of the chromatic tree becomes two */
	EVENT_MERGE,		/* or two become one */
	EVENT_CHAINED,		/* a snapshot needs no walk */
	EVENT_PACED,		/* a writer pauses for a walk */
	EVENT_STEP
};

#define STEP_EVENT(step, side)	BIT(EVENT_STEP + 2 * (step) + (side))

/**
 * struct scenario - a small set, and what a few threads do to it
 * @name: with the name of a kind before it, what the command line calls it
 * @kinds: a bit for each kind to run it on; 0 for all
 * @setup: script that prepares the set; see script.c
 * @threads: a script for each thread, with "|" between them
 * @bound: preemptions in the full exhaustive search
 * @quick: preemptions in the quick one
 * @stale: if not 0, the scenario is about ordering, and is searched on weak memory
 *	with so many stale loads and all its preemptions
 * @yields: bits of the pause points after which a switch is no preemption
 * @expect: bits of the events that the exhaustive search must meet
 * @faults: also fail each allocation, and kill at each test for a signal
 * @shape: the set's: any of LONG_KEYS or NETS, and VALUES or LIVES
 * @chains: repeated snapshots may be chained
 * @cpus: CPUs to share, if not one for each thread
 * @migrate: see &struct machine
 * @reuse: likewise
 * @knobs: where not 0, lower than usual; min_chunks counts those for the CPUs too,
 *	and first_block is in records
 * @limits: where not 0, lower than usual
 */
struct scenario {
	const char *name;
	unsigned int kinds;
	const char *setup;
	const char *threads;
	unsigned int bound;
	unsigned int quick;
	unsigned int stale;
	unsigned long yields;
	unsigned long expect;
	bool faults;
	u32 shape;
	bool chains;
	unsigned int cpus;
	bool migrate;
	bool reuse;
	struct explore_knobs knobs;
	struct snapset_limits limits;
};

/**
 * struct call - one word of a script, and what came of it in this run
 * @text: the word, not terminated
 * @verb: its first letter
 * @thread: who makes it
 * @batch: how many calls it makes: more than 1 for the first of a batch, and 0 for the rest
 * @key: its key, the first of its range, or the number of its feed
 * @keys: bits of its range, or of its new contents
 * @values: those that it stores, adds or puts in place, as in &struct contents
 * @expected: the value that it expects
 * @invoked: the number of its first step; 0 until then
 * @returned: the number of its last; 0 until then
 * @result: what it returned; for a snapshot, the count or the error
 * @seen: its view; or, in values, the one that it found
 */
struct call {
	const char *text;
	char verb;
	unsigned int thread;
	unsigned int batch;
	unsigned int key;
	u64 keys;
	u64 values;
	u64 expected;
	unsigned int invoked;
	unsigned int returned;
	long result;
	struct contents seen;
};

/**
 * struct counts - what a search has done
 * @schedules: runs
 * @steps: their steps
 * @stalls: runs in which a thread was stopped until the others had finished
 * @faults: runs that met their fault
 * @events: bits of the events met
 * @outcomes: a filter with a bit for each combination of results met
 */
struct counts {
	u64 schedules;
	u64 steps;
	u64 stalls;
	u64 faults;
	unsigned long events;
	unsigned long outcomes[BIT(16) / BITS_PER_LONG];
};

static inline u64 value_at(unsigned int key, u64 value)
{
	return value % 16 << key % 16 * 4;
}

static inline u64 value_of(u64 values, unsigned int key)
{
	return (values >> key % 16 * 4) % 16;
}

/* keys.c */
extern u32 run_shape;
u64 keys_covering(unsigned int key);
void key_to_words(unsigned int key, u64 words[KEY_WORDS]);
void key_to_caller(unsigned int key, u64 *words);
unsigned int key_number(struct snapset_key key);
unsigned int key_from_caller(const u64 *words);

/* scenarios.c, generate.c */
extern const struct scenario scenarios[];
extern const unsigned int nr_scenarios;
void scenario_generate(struct scenario *scenario, u32 kind, u64 seed);
void scenario_mix(struct scenario *scenario, u32 kind, u64 seed);

/* script.c */
extern bool skip_rebalancing;
unsigned int script_parse(const char *script, struct call *calls);
void script_perform(struct snapset *set, struct call *call);

/* feed.c */
void feed_open(struct snapset *set, unsigned int number);
void feed_close(unsigned int number);
void feed_save(void);
void feed_restore(void);
void feed_read(struct call *call);
void feed_check(struct contents end);

/* history.c */
extern bool sweeper_deletes;
bool history_linearizable(const struct call *calls, unsigned int count, struct contents start,
			  struct contents end);
void history_print(const struct call *calls, unsigned int count);

/* contents.c */
struct contents contents_checked(struct snapset *set, bool complete);

/* run.c */
extern struct counts counts;
void run_prepare(const struct scenario *scenario, u32 kind);
bool run_once(void);
void run_print_history(void);

/* exhaust.c, random.c, replay.c */
void search_exhaustively(unsigned int bound, unsigned int stale, bool reduce);
void search_faults(unsigned int bound);
unsigned int random_below(u64 *state, unsigned int limit);
void search_randomly(u64 seed, unsigned int runs, bool faults);
void search_stalls(u64 seed);
extern const char * const memory_names[MEMORIES];
enum memory memory_named(const char *name);
void replay_catch_crashes(const char *program, const char *name);
void replay(const char *recipe);
const char *__asan_default_options(void);
const char *__ubsan_default_options(void);

#endif /* _EXPLORE_EXPLORE_H */
