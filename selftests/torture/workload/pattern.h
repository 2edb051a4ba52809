/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Workloads whose every real state can be recognised.
 *
 * Each key belongs to a lane and has a position in it. Any writer may take the
 * next step of a lane, but only one at a time, so the number of steps says which
 * of the lane's keys are in the set. The top bits of a key are its lane's zone and
 * the rest are scattered: the lanes of a zone are mingled in the structure, and a
 * range of whole zones holds whole lanes.
 */
#ifndef TORTURE_PATTERN_H
#define TORTURE_PATTERN_H

#include "port/port.h"
#include "../../../testing/oracle/window.h"

#define NR_KINDS	3	/* from SNAPSET_KIND_BST on */
#define NR_LANES	24
#define NR_ZONES	4
#define ZONE_SHIFT	62
#define MAX_STEPS	((1U << 26) - 1)
#define CONTESTED_KEYS	4
#define STAIR_KEYS	6

/* Deliberate faults, put between a workload and a sound set by busted.c. */
enum busted {
	BUSTED_NOT,
	BUSTED_ZONES,		/* a snapshot stitched from one of each zone */
	BUSTED_HALVES,		/* and from one of each half zone */
	BUSTED_CACHE,		/* a snapshot that is handed out twice */
	BUSTED_INSERT,		/* an insertion acknowledged but not made */
	BUSTED_DRAIN,		/* a drain that lists and then replaces */
	BUSTED_VALUES,		/* a snapshot of the keys, and then a get of each */
	BUSTED_WORDS,		/* a value whose last word was never written */
	BUSTED_SWAP,		/* a compare-and-swap that compares and then puts */
	BUSTED_MATCH,		/* a match that looks each length up, longest first */
	BUSTED_RENEW,		/* a renewal that leaves the old deadline */
	NR_BUSTED
};

enum counter {
	COUNT_UPDATES,
	COUNT_SOFTIRQ,		/* updates and matches made there */
	COUNT_PUTS,		/* updates that changed a value */
	COUNT_LOOKUPS,
	COUNT_MATCHES,
	COUNT_SNAPSHOTS,
	COUNT_MIRRORED,
	COUNT_RACING,		/* snapshots or matches during which the set changed */
	COUNT_REPLACES,
	COUNT_DRAINED,		/* keys */
	COUNT_EXPIRED,		/* entries */
	COUNT_RESCUED,		/* entries renewed when they were overdue */
	COUNT_TIDES,		/* times that the set's memory fell to a quarter */
	COUNT_REFUSALS,		/* -ENOMEM, where the recipe allows it */
	COUNT_RESTARTS,		/* of snapshots, by the set's own count */
	COUNT_VISITS,		/* to named sets, by the module */
	FAULT_LOST,		/* a result contradicts an acknowledged update */
	FAULT_TORN,		/* a listing shows a state that a lane never had */
	FAULT_UNTIMELY,		/* or one that it did not have during the call */
	FAULT_ACAUSAL,		/* or states that lanes did not have together */
	FAULT_ERROR,		/* a call failed that should not */
	NR_COUNTERS
};

#define FIRST_FAULT	FAULT_LOST

/**
 * struct recipe - what to run on each kind of set
 * @shape: of the sets. Networks run the pattern of cover.c, and expiry that of lease.c.
 * @tally: run the pattern of tally.c
 * @generation: 0 for the main pattern, in lanes.c; else the most keys that a
 *	replace installs in the pattern of drain.c
 * @ballast: keys that never change
 * @tide: keys by which the set swells and ebbs, or 0
 * @busted: an enum busted
 * @scarce: calls may fail with -ENOMEM
 * @writers: threads that update and look up
 * @readers: threads that take snapshots, and replace
 * @timers: writers that are also interrupted by a timer which does as they do
 * @split: the writers only insert, on CPU 0, and the timers only delete, on CPU 1
 * @stall_ms: how long an extra thread holds up each grace period, or 0
 * @visit: an extra thread uses the sets named VISITED_NAME
 * @seed: for all random choices
 */
struct recipe {
	u32 shape;
	bool tally;
	u32 generation;
	u32 ballast;
	u32 tide;
	u32 busted;
	bool scarce;
	u32 writers;
	u32 readers;
	u32 timers;
	bool split;
	u32 stall_ms;
	bool visit;
	u32 seed;
};

#define VISITED_NAME	"visited%u"
#define NR_VISITED	3

/**
 * struct label - what a key says of itself
 * @lane: its lane
 * @position: its place there
 * @cause: another lane
 * @cause_steps: steps that @cause was known to have taken before this key's
 *	insertion began
 */
struct label {
	u32 lane;
	u32 position;
	u32 cause;
	u32 cause_steps;
};

/**
 * struct lane - one sequence of updates
 * @busy: a writer is taking a step
 * @steps: steps acknowledged; under @busy
 * @begun: steps begun, which no listing may exceed
 * @known: steps that some finished call has made or seen, which every later call
 *	must see too
 * @keep: the fewest keys that it holds
 * @burst: it inserts so many, and then deletes so many of its oldest
 * @keys: the key at each position, modulo @keep + @burst; or its leases
 * @values: of a stair, the value of each key, or 0; under @busy
 * @ledger: of a contested lane, each key's insertions less its deletions
 * @low: of a drained lane, the first position that no replace has taken is at
 *	least this
 * @high: and at most this
 */
struct lane {
	atomic_t busy;
	u32 steps;
	atomic_t begun;
	atomic_t known;
	u32 keep;
	u32 burst;
	u64 *keys;
	u64 values[STAIR_KEYS];
	atomic_t ledger[CONTESTED_KEYS];
	atomic_t low;
	atomic_t high;
};

/**
 * struct workload - a recipe at work on one set
 * @recipe: the recipe
 * @target: the set
 * @name: for messages
 * @room: more keys than the set ever holds
 * @counts: what has been done and found
 * @lanes: the lanes
 * @flood_bytes: the set's memory at high tide; under that lane's lock
 * @comparing: guards @latest
 * @latest: each lane's steps in the last snapshot checked, or -1
 */
struct workload {
	struct recipe recipe;
	struct target target;
	const char *name;
	size_t room;
	atomic_long_t counts[NR_COUNTERS];
	struct lane lanes[NR_LANES];
	u64 flood_bytes;
	atomic_t comparing;
	int latest[NR_LANES];
};

/**
 * struct sighting - what one call showed of a lane
 * @before: the lane's known steps before the call
 * @after: its begun steps after the call
 * @run: the positions of the keys listed
 * @newest: of a stair, the highest step that a value names
 * @values: and the sum of the hashes of each step and position
 * @implied: the most steps that a key of any lane says this one had taken
 * @steps: the steps that the keys show, or -1
 */
struct sighting {
	u32 before;
	u32 after;
	struct run run;
	u32 newest;
	u64 values;
	u32 implied;
	int steps;
};

/**
 * struct actor - one thread's or timer's part in a workload
 * @load: the workload
 * @random: state of its generator
 * @in_softirq: it is a timer
 * @list: room for a listing, if it is a reader
 * @cached: keys left there by the last listing
 * @seen: what that showed
 */
struct actor {
	struct workload *load;
	u64 random;
	bool in_softirq;
	struct listing list;
	long cached;
	struct sighting seen[NR_LANES];
};

static inline bool can_add(const struct workload *load)
{
	return (load->recipe.shape & SNAPSET_VALUE_MASK) == SNAPSET_VALUE_U64;
}

u32 random_below(u64 *state, u32 limit);
u64 label_key(struct label label);
struct label key_label(u64 key);
u64 zone_first(u32 zone);
u64 zone_last(u32 zone);
void count_add(struct workload *load, enum counter counter, long amount);
bool fault(struct workload *load, enum counter kind, const char *what, u32 lane, long value);
bool call_worked(struct workload *load, long ret);
bool update_worked(struct workload *load, u32 op, int ret);
void count_update(struct actor *actor);
bool lane_trylock(struct lane *lane);
void lane_unlock(struct lane *lane);
void lane_learn(struct lane *lane, u32 steps);
void sighting_begin(struct actor *actor);
bool sighting_end(struct actor *actor);
bool sighting_sort(struct actor *actor, long count, u64 first, u64 last, bool sorted);
void audit_count(struct workload *load, long listed);

#endif /* TORTURE_PATTERN_H */
