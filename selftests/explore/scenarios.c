// SPDX-License-Identifier: GPL-2.0
/*
 * The written scenarios. Each starts with its name, its kinds, its setup, its
 * threads, and its bounds for the full and the quick search. For the scripts, see
 * script.c. A hash set puts a key into the bucket that its low bits name.
 */
#include "explore.h"
#include "sets/chromatic/chromatic.h"

#define ALL		0
#define BST		BIT(SNAPSET_KIND_BST)
#define HASH		BIT(SNAPSET_KIND_HASH)
#define CHROMATIC	BIT(SNAPSET_KIND_CHROMATIC)
#define WIDE		BIT(KIND_WIDE)
#define LIST		BIT(KIND_LIST)

#define AT(point)	BIT(SNAPSET_AT_##point)
#define EVENT(name)	BIT(EVENT_##name)

/* Every kind's walk of this passes the place for key 2 before it reads that for 7. */
#define APART		"R4,5,9"

/* Likewise, with values. */
#define PAIRS		"R2=1,4=1,5=1,7=1"
#define BOTH		(LONG_KEYS | VALUES)

/* The setup's two snapshots have started a chain, and the threads' continue it. */
#define CHAIN		.chains = true, .expect = EVENT(CHAINED)

/* One more even key makes a hash set resize itself. */
#define CROWDED		"+0 +2 +4 +6 +8 +10 +12 +14"

/* The first thread's update takes that step, beside another update and a walk. */
#define REBALANCE(step, side, setup, threads)					\
	{ #step "-" #side, CHROMATIC, setup, threads " | S", 2, 1, .faults = true, \
	  .expect = STEP_EVENT(SNAPSET_STEP_##step, SNAPSET_##side) | EVENT(HELP) }

const struct scenario scenarios[] = {
	/* Three updaters and two iterators. */
	{ "five", ALL, "+2", "+1 | -2 | +3 | S | S", 2, 1, .expect = EVENT(JOIN) },
	{ "five-ranges", BST, "+2", "+1 | +3 | -2 | S1:2 | S", 2, 1, .expect = EVENT(JOIN) },
	{ "five-chain", BST, "+1 +2 +3 +4", "-1 | -2 | -3 | S | S", 2, 1 },
	{ "five-grow", HASH, "+2", "> +4 | -2 | +6 | S | U", 2, 1, .expect = EVENT(MIGRATE) },
	{ "five-shrink", HASH, "> = +2 <", "+4 = | -2 | +1 | S | C", 2, 1,
	  .expect = EVENT(MIGRATE) },
	{ "five-rotate", CHROMATIC, "+1 +4", "+5 | +2 | ?5 | S | S", 2, 1,
	  .expect = STEP_EVENT(SNAPSET_STEP_RB1, SNAPSET_RIGHT) | EVENT(HELP) },

	/* One iterator, and each way in which a call can depend on an update. */
	{ "inserts", ALL, APART, "+2 +7 | S", 4, 3 },
	{ "deletes", ALL, APART " +2 +7", "-2 -7 | S", 3, 2 },
	{ "deletes-downward", ALL, APART " +2 +7", "-7 -2 | S", 3, 2 },
	{ "deletes-the-last", ALL, APART " +2", "-9 -2 | S", 3, 2 },
	{ "lookup-insert", ALL, APART, "+2 | ?2 +7 | S", 3, 2 },
	{ "insert-insert", ALL, APART, "+2 | +2 +7 | S", 3, 2 },
	{ "lookup-delete", ALL, APART " +2", "-2 | ?2 +7 | S", 3, 2 },
	{ "delete-delete", ALL, APART " +2", "-2 | -2 +7 | S", 3, 2 },
	{ "insert-delete", ALL, APART " +2", "-2 | +2 | S", 3, 2 },
	{ "comes-back", ALL, APART " +2", "-2 +2 +7 | S", 4, 2 },
	{ "delete-insert", ALL, APART, "+2 | -2 | S", 3, 2 },
	{ "late-reports", HASH, "", "+2 | ?2 S | +7 -2", 2, 1,
	  .yields = AT(LINKED) | AT(WALKED) | AT(ACTIVE) },
	{ "report-after-end", HASH, "", "+2 | ?2 +7 | S", 2, 1, .yields = AT(SEAL) },
	{ "ends-of-range", ALL, "+0", "+63 -0 | -63 +0 | S S63:63", 2, 1 },

	/*
	 * Ordering: what a thread does after an update or a lookup. The first report
	 * to a log takes a cmpxchg, so an update of key 4 goes ahead and makes it.
	 */
	{ "insert-then-lookup", ALL, "", "+4 +2 ?7 | +7 | S", 2, 1, .stale = 2 },
	{ "delete-then-lookup", ALL, "+2", "+4 -2 ?7 | +7 | S", 2, 1, .stale = 2 },
	{ "helper-then-lookup", HASH, "", "+2 | +4 ?2 ?7 | +7 | S", 2, 1, .stale = 1 },
	{ "helper-then-insert", HASH, "", "+2 | ?2 +7 | S", 3, 2, .stale = 2 },
	{ "late-then-lookup", HASH, "", "+2 ?7 | +7 | S", 3, 2, .stale = 2 },
	{ "marked-then-lookup", HASH, "+2 +7", "-2 | ?2 -7 | S", 3, 2, .stale = 1 },
	{ "settled-then-lookup", HASH, "", "+2 | ?2 ?7 | +7 | S", 1, 1, .stale = 1,
	  .yields = AT(LINKED) },
	{ "reported-then-lookup", HASH, "+2", "-2 | ?2 ?7 | +7 | S", 1, 1, .stale = 1,
	  .yields = AT(MARKED) | AT(UNLINK) },
	{ "joiner-walks", HASH, "", "+2 +7 | S | S", 2, 2, .stale = 2 },
	{ "marked-meanwhile", HASH, "", "+2 ?7 | -2 | +7 | S", 2, 1, .stale = 1 },
	{ "deleted-meanwhile", HASH, "", "+2 | -2 +7 | S", 3, 2, .stale = 2 },
	{ "readers-of-inserts", ALL, "", "+2 | +7 | ?2 ?7 | ?7 ?2", 2, 1, .stale = 2 },
	{ "readers-of-deletes", ALL, "+2 +7", "-2 | -7 | ?2 ?7 | ?7 ?2", 2, 1, .stale = 2 },

	/* Values: each way in which a call can depend on a put that is not yet reported. */
	{ "puts", ALL, PAIRS, "P2=2 P2=3 P7=2 | S", 4, 2, .shape = VALUES },
	{ "get-put", HASH, PAIRS, "P2=2 | ?2 P7=2 | S", 3, 2, .shape = VALUES },
	{ "insert-put", HASH, PAIRS, "P2=2 | +2=3 P7=2 | S", 3, 2, .shape = VALUES },
	{ "compare-put", HASH, PAIRS, "X2=2@1 | X2=3@1 M7=2 | S", 3, 2, .shape = VALUES },
	{ "put-put", HASH, PAIRS, "P2=2 P7=2 | P2=3 | S", 2, 1, .shape = VALUES,
	  .yields = AT(SWAPPED) | AT(APPEND) },
	{ "delete-put", HASH, PAIRS, "P2=2 P7=2 | -2 | S", 2, 1, .shape = VALUES,
	  .yields = AT(SWAPPED) | AT(MARKED) },
	{ "put-insert", ALL, "", "+2=1 | A2=2 -2 A2=4 | S", 3, 1, .shape = VALUES },
	{ "late-cell", HASH, "+2=1", "P2=2 | P2=3 S | -2", 2, 1, .shape = VALUES,
	  .yields = AT(SWAPPED) | AT(ENTERED) | AT(MARKED) },
	{ "put-after-end", HASH, "+2=1 +7=1", "P2=2 | P7=2 P2=3 | S", 2, 1, .shape = VALUES,
	  .yields = AT(ENTERED) | AT(WALKED) | AT(SEAL) },
	{ "walk-ahead", HASH, "+2=1 +7=1", "P2=2 P2=3 | ?2 P7=2 | S | S", 2, 1, .shape = VALUES },
	{ "adds", HASH, "", "A2=1 | A2=2 -2 | A2=4 ?2", 3, 2, .shape = VALUES },
	{ "adds-drained", ALL, "+2=1", "A2=2 | F | A2=4,7=1", 3, 1, .shape = BOTH, .faults = true },
	{ "put-then-get", HASH, "+2=1 +4=1 +7=1", "P4=2 P2=2 ?7 | P7=2 | S", 2, 1, .stale = 2,
	  .shape = VALUES },
	{ "swapped-then-get", HASH, "+2=1 +7=1", "P2=2 | ?2 ?7 | P7=2 | S", 1, 1, .stale = 1,
	  .shape = VALUES, .yields = AT(SWAPPED) },
	{ "marked-then-get", HASH, "+2=1 +7=1", "-2 | ?2 -7 | S", 3, 2, .stale = 1,
	  .shape = VALUES },
	{ "readers-of-puts", HASH, "+2=1 +7=1", "P2=2 | P7=2 | ?2 ?7 | ?7 ?2", 2, 1, .stale = 2,
	  .shape = VALUES },
	{ "values-overflow", HASH, "+2=1", "P2=2 P2=3 | -2 | S", 2, 1, .shape = BOTH,
	  .knobs.min_chunks = 1, .expect = EVENT(RESTART) },
	{ "values-faults", ALL, "+2=1 +3=1", "P2=2 -3 | A3=2 | S", 2, 1, .shape = BOTH,
	  .faults = true },
	{ "values-reused", HASH, "+2=1", "P2=2 P2=1 | X2=3@1 | S | w", 2, 1, .shape = VALUES,
	  .reuse = true },

	/* Long keys, of which 0 to 3 share a lead, then 4 to 7, and so on. */
	{ "long-keys", ALL, "R0,2,3,5", "+1 -3 | +4 -0 | S", 2, 1, .shape = LONG_KEYS },
	{ "long-ranges", ALL, "R1,3,6,63", "+2 -6 | S2:5 | S5:6 S3:63", 2, 1, .shape = LONG_KEYS },
	{ "long-resume", ALL, "R1,2,3,4,7", "+0 -3 +5 | S", 3, 1, .shape = LONG_KEYS,
	  .knobs.walk_slice = 1, .expect = EVENT(RESUME) },
	{ "long-grow", HASH, "+2=1 +4=1", "> = | -2 P4=2 | S", 2, 1, .shape = BOTH,
	  .expect = EVENT(MIGRATE) },

	/* Networks, of which 0 to 4 each cover the next, and the last the address 5. */
	{ "net-split", ALL, "+2", "+4 -2 | L5", 3, 2, .shape = NETS, .stale = 1 },
	{ "net-join", HASH, "+2 -2 +4", "+2 -4 | L5", 3, 2, .shape = NETS, .stale = 2 },
	{ "net-join-short", HASH, "+1", "+0 -1 | L5", 3, 2, .shape = NETS },
	{ "net-grows", HASH, "+2 -2", "+3 +2 | L5", 3, 2, .shape = NETS, .stale = 2 },
	{ "net-grows-over", HASH, "+1 +2 -2", "+3 +2 | L5", 3, 2, .shape = NETS, .stale = 1 },
	{ "net-grows-far", HASH, "+1 -1", "+4 +1 | L5", 3, 2, .shape = NETS, .stale = 1 },
	{ "net-split-helped", HASH, "+4 -4 +2", "-2 | +4 | ?2 +2 | L5", 2, 1, .shape = NETS },
	{ "net-helped", HASH, "+2 -2 +4", "-4 | +2 | ?4 +4 | L5", 2, 1, .shape = NETS },
	{ "net-values", HASH, "+2=1 +4=1", "-4 | P2=2 S | L5", 2, 1, .shape = NETS | VALUES,
	  .yields = AT(MARKED) },
	{ "net-replaced", HASH, "+2", "R4 | L5 | R1", 2, 1, .shape = NETS, .faults = true },
	{ "net-rebuilt", HASH, "+1", "B | +4 L5 | L5", 2, 2, .shape = NETS, .faults = true },
	{ "net-rebuilt-marked", HASH, "+4", "-4 | B L5 S | S", 2, 1, .shape = NETS,
	  .yields = AT(MARKED) | AT(WALKED) },

	/* Peeks, which may give up only beside a snapshot. */
	{ "peek-insert", HASH, "", "+2 | Q2 +7 | S", 3, 2, .stale = 2 },
	{ "peek-delete", HASH, "+2 +7", "-2 | Q2 -7 | S", 3, 1, .stale = 1 },
	{ "peek-late", HASH, "", "+2 | Q2 ?7 | +7 | S", 1, 1, .stale = 1, .yields = AT(LINKED) },
	{ "peek-match", HASH, "+2 -2 +4", "+2 -4 | K5", 3, 2, .shape = NETS },
	{ "peek-match-split", HASH, "+4 -4 +2", "+4 -2 | K5", 3, 2, .shape = NETS },

	/* Expiry. */
	{ "expire-renew", ALL, "+2=8", "E2 | P2=1 ?2 | w", 3, 2, .shape = LIVES },
	{ "expire-add", HASH, "+2=8", "E2 | A2=1 | -2 | w", 2, 2, .shape = LIVES },
	{ "expire-listed", HASH, "+2=8 +7=8", "E2 E7 | S | w", 3, 2, .shape = LIVES },
	{ "expire-drained", HASH, "+2=8", "E2 | F | w", 3, 2, .shape = LIVES },
	{ "expire-sweeps", HASH, "+2=8 P2=7", "T | +4=1 | w", 3, 2, .shape = LIVES, .stale = 2 },

	/* Two iterators: publishing by cmpxchg, and sealing under late reporters. */
	{ "install", ALL, APART, "+2 +7 | S | S", 3, 2, .expect = EVENT(JOIN) },
	{ "seal-inserts", ALL, "", "+2 | +7 | S | S", 1, 1,
	  .yields = AT(WALKED) | AT(APPEND), .expect = EVENT(JOIN) },
	{ "seal-deletes", HASH, "+2 +7", "-2 | -7 | S | S", 1, 0,
	  .yields = AT(WALKED) | AT(APPEND), .expect = EVENT(JOIN) },
	{ "seal-helpers", HASH, "", "+2 | ?2 +7 | S | S", 1, 0,
	  .yields = AT(WALKED) | AT(APPEND), .expect = EVENT(JOIN) },
	{ "next-collector", HASH, "+2", "-2 +7 | S S | S", 3, 2, .expect = EVENT(JOIN) },
	{ "counts", ALL, APART, "+2 -5 | C | C4:9", 2, 1, .expect = EVENT(JOIN) },
	{ "ranges", ALL, APART, "+2 +7 | S2:5 | S5:9 S", 2, 2, .expect = EVENT(JOIN) },
	{ "starving", BST, APART, "+2 +7 | S2:4 S2:4 | S7:9", 3, 2, .knobs.patience = 1 },

	/* Chains. */
	{ "chain-starts", ALL, "+4 S", "+2 -4 | S S", 3, 2, CHAIN },
	{ "chain-late", HASH, "+4 S S", "+2 +7 | S S", 3, 2, .stale = 2, CHAIN },
	{ "chain-deletes", HASH, "+2 S S", "-2 +2 | -2 | S S", 2, 1, CHAIN },
	{ "chain-deleted-late", HASH, "+2 S S", "-2 | +2 S | S", 2, 1, .stale = 1, CHAIN },
	{ "chain-helped", HASH, "S S", "+2 | ?2 +7 | S S", 2, 1, .stale = 1, CHAIN },
	{ "chain-peek", HASH, "S S", "+2 | Q2 S | S", 2, 2, CHAIN },
	{ "chain-puts", HASH, "+2=1 S S", "P2=2 | P2=3 | S S S", 2, 2, .shape = VALUES, CHAIN },
	{ "chain-iterators", HASH, "S S", "+2 +7 | S | S S", 3, 2, CHAIN },
	{ "chain-faults", HASH, "+4 S", "+2 | S S | S", 2, 1, .faults = true, CHAIN },
	{ "chain-rivals", HASH, "", "+2 | S | S S", 2, 1, .yields = AT(WALKED), CHAIN },
	{ "chain-ranges", BST, "R0,2,3,5 S S", "+1 -3 | S2:5 | C1:3 S", 2, 1, .shape = LONG_KEYS,
	  CHAIN },
	{ "chain-overflow", HASH, "S S", "+2 +7 -2 | S S", 3, 2, .knobs.min_chunks = 1, CHAIN },
	{ "chain-replaced", HASH, "+2 S S", "F4 | +3 | S S", 2, 1, CHAIN },
	{ "chain-ends", HASH, "S S", "+2 | I | S S | w", 2, 1, CHAIN },

	/* Feeds. */
	{ "feed", ALL, "+4 G", "+2 -4 | G G | w", 3, 1, .faults = true, CHAIN },
	{ "feed-wakes", HASH, "G", "+2 | G | S | w", 2, 2, CHAIN },
	{ "feed-values", HASH, "+2=1 G", "P2=2 -2 +2=2 | G G | w", 3, 1, .shape = BOTH, CHAIN },
	{ "feed-overflow", HASH, "G", "+2 +7 -2 | G G | w", 3, 1, .knobs.min_chunks = 1, CHAIN },
	{ "feed-replaced", HASH, "+2 G", "R4 | G | w", 3, 2, .stale = 1, CHAIN },
	{ "feed-idle", HASH, "G", "+2 | I G | w", 3, 2, CHAIN },
	{ "feed-joins", HASH, "G", "+2 | G | w", 2, 2, .stale = 1, CHAIN },
	{ "feed-joins-replaced", HASH, "G", "R2 | G | w", 2, 1, .stale = 1, CHAIN },
	{ "two-feeds", HASH, "G H", "+2 | G | H | w", 2, 1, CHAIN },
	{ "feed-closes", HASH, "G H", "+2 | G | Y1 | w", 2, 1, CHAIN },

	/* On one CPU, a thread that is to tell a worker is not preempted before it has. */
	{ "elected-to-wake", HASH, "G", "+2 | +7 N | w", 2, 1, .cpus = 1, .chains = true },
	{ "elected-at-the-end", HASH, "G", "S | +7 N | w", 2, 2, .cpus = 1, .faults = true, CHAIN },
	{ "elected-by-replace", HASH, "G", "R4 | +7 N | w", 2, 1, .cpus = 1, .chains = true },
	{ "elected-to-arm", HASH, "", "+2=1 | +7=1 N | w", 2, 1, .cpus = 1, .shape = LIVES },

	/* Features together. */
	{ "expire-feed", HASH, "+2=8 G", "E2 | P2=1 | G G | w", 2, 1, .shape = LIVES, CHAIN },
	{ "expire-match", HASH, "+2=8 +4=1 -4", "P4=1 E2 | L5 | w", 2, 1, .stale = 1,
	  .shape = NETS | LIVES },
	{ "match-chain", HASH, "+4 -4 +2 S S", "+4 | -2 | L5 S", 2, 1, .shape = NETS,
	  .chains = true },
	{ "match-drain", HASH, "+2=1", "P4=1 -2 | F3=1 | L5 L5", 2, 1, .shape = NETS | VALUES },
	{ "add-drain-chain", HASH, "+2=1 S S", "A2=1 A2=2 | F | S S", 2, 1, .shape = VALUES,
	  CHAIN },
	{ "put-delete-chain", HASH, "+2=1 S S", "P2=2 | -2 +2=3 | S S", 2, 1, .stale = 1,
	  .shape = VALUES, CHAIN },
	{ "put-chain-starts", HASH, "+2=1 S", "P2=2 P2=3 | ?2 | S S", 2, 1, .shape = VALUES,
	  CHAIN },
	{ "leaf-chain", WIDE, "+4 S S", "-4 | +2 | S ?4 ?2 S", 2, 1, CHAIN },
	{ "put-overflow-feed", HASH, "+2=1 G", "P2=2 P2=3 -2 | G G | w", 2, 1, .shape = VALUES,
	  .knobs.min_chunks = 1, .faults = true, CHAIN },

	/* Logs. */
	{ "chunks", HASH, "+4", "+2 +7 -2 -4 +2 | S | S", 2, 1, .faults = true },
	{ "overflow", ALL, "+4", "+2 +7 -2 | -4 | S", 2, 1, .knobs.min_chunks = 1,
	  .expect = EVENT(RESTART) },
	{ "overflow-shared", HASH, "", "+2 | +7 | S | S", 2, 1, .knobs.min_chunks = 1,
	  .expect = EVENT(RESTART) | EVENT(JOIN) },
	{ "urgent", HASH, "", "+2 +7 -2 -7 +2 +7 -2 -7 +2 | S", 1, 1, .cpus = 1,
	  .limits.log_bytes = 1, .yields = AT(ENTERED) | AT(SOUGHT), .expect = EVENT(RESTART) },
	{ "paced", HASH, "", "^1 ^2 ^3 ^4 ^7 | S", 3, 2, .knobs.min_chunks = 2,
	  .expect = EVENT(RESTART) | EVENT(PACED) },
	{ "log-limit", HASH, "", "+2 +7 -2 -7 +2 | S", 3, 2, .limits.log_bytes = 1,
	  .expect = EVENT(RESTART) | EVENT(PACED) },
	{ "one-cpu", ALL, "+4", "+2 | +7 -4 | S", 3, 2, .cpus = 1 },
	{ "migration", ALL, "+4", "+2 | +7 -4 | S", 2, 2, .cpus = 2, .migrate = true },

	/* Walks that leave their section. */
	{ "resume", ALL, APART, "+2 -5 | +7 -4 | S", 2, 1, .knobs.walk_slice = 1,
	  .expect = EVENT(RESUME) },
	{ "short-stack", BST | CHROMATIC | WIDE, "R1,2,3,4,6,7,8", "+5 -6 | -2 | S", 2, 1,
	  .knobs.walk_stack = 1, .expect = EVENT(RESUME) },
	{ "small-blocks", ALL, "+2 +4 +6 +7", "-4 +8 | S | S", 2, 1, .knobs.first_block = 1,
	  .faults = true, .expect = EVENT(RESUME) },

	/* Replacing. */
	{ "replace", ALL, "+2", "R4,7 | +3 -2 | ?2 ?7 | S", 2, 1 },
	{ "fetch", ALL, "+2", "F4,8 | +3 -2 | S", 2, 2, .faults = true },
	{ "drains", ALL, "+2", "F | F7 | +3 +4", 2, 1 },
	{ "drain", ALL, "", "F | +3", 4, 3 },

	/* Batches, in runs of two keys. */
	{ "batches", ALL, "+4", "+2,7,2 | -4,2 ?7,4 | S", 2, 1, .faults = true },
	{ "batch-drained", ALL, "+4", "+2,7,9 | F | ?2", 3, 2 },

	/* Memory. */
	{ "faults", ALL, "+2 +4", "+6 -2 | -4 +4 +2 | S", 2, 1, .faults = true },
	{ "killed", ALL, "+2", "+3 | S | S2:3", 3, 2, .faults = true },
	{ "killed-helping", BST, "+2", "+3 | S1:2 | S2:3", 3, 2, .faults = true },
	{ "worker", ALL, "+2 +4", "-2 -4 | ?2 ?4 | w", 3, 2 },
	{ "unload", HASH, CROWDED, "^16 D | w", 3, 2, .stale = 1 },
	{ "bins-idle", BST, "+2 +4", "-2 -4 V | w", 4, 3, .stale = 1 },
	{ "exit", HASH, CROWDED, "^16 Z | w", 3, 2 },
	{ "exit-chained", HASH, "S S", "J Z | w", 4, 3, .chains = true },
	{ "exit-sweeping", HASH, "+2=8 S S", "T I Z | w", 3, 2, .shape = LIVES, .chains = true },
	{ "throttle", BST, "+2 +4", "-2 ^3 | -4 +5 | ?2", 3, 2, .limits.retired_bytes = 1 },
	{ "throttled-iterator", BST, "", "S S | ?2", 3, 2, .limits.retired_bytes = 1 },
	{ "throttled-resize", HASH, CROWDED, "+16 | ?2", 2, 1, .limits.retired_bytes = 1 },
	{ "overdraft", HASH, "", "+2 | S | S", 2, 1, .knobs.first_block = 1100,
	  .limits.work_bytes = 1 },
	{ "reuse", ALL, "+2 +4", "-2 +2 | -2 +3 | S", 2, 1, .reuse = true },

	/* Removals that overlap, in the BST and the list. */
	{ "chain", BST | LIST, "+1 +2 +3 +4", "-1 | -2 | -3", 4, 2 },
	{ "insert-beside", BST | LIST, "+1 +4", "-4 | +2", 4, 3 },
	{ "siblings", BST | LIST, "+1 +2 +4", "-2 | -4 | +3 | S", 2, 1 },

	/* The hash set. */
	{ "grow", HASH, "+2 +4", "> = | -2 +6 | S", 3, 2, .faults = true,
	  .expect = EVENT(MIGRATE) },
	{ "shrink", HASH, "> = +2 +4", "< = | -2 +6 | S", 3, 2, .faults = true,
	  .expect = EVENT(MIGRATE) },
	{ "half-migrated", HASH, "+2 +4 >", "-2 | ?4 | -4 | U", 2, 2 },
	{ "resizers", HASH, "+2 +4", "> = < | > = > | +6 -2", 2, 1 },
	{ "resume-resized", HASH, "> = +2 +4 +1", "< = | +6 | S", 3, 2, .knobs.walk_slice = 1,
	  .expect = EVENT(RESUME) | EVENT(MIGRATE) },
	{ "swept", HASH, "+2 >", "= | ?2", 3, 2, .stale = 2 },
	{ "two-sweepers", HASH, "+63 >", "= | = | ?63", 2, 1, .stale = 2 },
	{ "grows-itself", HASH, CROWDED, "+16 | +18 -2 | S", 1, 1,
	  .faults = true, .expect = EVENT(MIGRATE) },
	{ "grown-by-worker", HASH, CROWDED, "^16 | ^18 -2 | w", 2, 1,
	  .expect = EVENT(MIGRATE) },

	/* The chromatic tree. */
	{ "scx", CHROMATIC, "R4,8,12", "-4 | -8 | +9", 2, 2, .expect = EVENT(HELP) },
	{ "scx-record-reused", CHROMATIC, "R4,8,12", "+5 +9 | +6", 4, 3, .stale = 2,
	  .expect = EVENT(HELP) },
	{ "red-nephew", CHROMATIC, "R4 +2 +1 +17 +18 +19 +10 +3", "+11 | -1", 3, 2 },
	{ "one-leaf", WIDE, "+4", "+2 -4 | +6 -2 | S", 3, 2, .expect = EVENT(HELP) },
	{ "scx-ends", CHROMATIC, "R4,8,12", "-4 +13 | +5 | +9", 2, 1, .stale = 2 },
	{ "helped-then-insert", WIDE, "R4,8,12,16", "+2 +17 | +3 | S", 2, 1, .stale = 1 },
	{ "split", WIDE, "+4 +8", "+6 | -8 +2 | ?4 S", 2, 2, .faults = true,
	  .expect = EVENT(SPLIT) | EVENT(HELP) },
	{ "merge-left", WIDE, "R2,4,6,8,10,12", "-8 | +13 -12 | S", 2, 2, .faults = true,
	  .expect = EVENT(MERGE) | EVENT(HELP) },
	{ "merge-right", WIDE, "R2,4,6,8,10,12,14 -2", "-6 | -4 +1 | S", 2, 2, .faults = true,
	  .expect = EVENT(MERGE) | EVENT(HELP) },
	{ "five-leaves", WIDE, "R2,4", "-2 | +5,6,7 | -4 | S | S", 1, 1,
	  .expect = EVENT(SPLIT) | EVENT(MERGE) },
	{ "listed-then-lookup", CHROMATIC | WIDE, "+2", "-2 | S ?2", 3, 2, .stale = 1 },
	REBALANCE(BLK, LEFT, "+4 +3 +2", "+1 | -3"),
	REBALANCE(BLK, RIGHT, "+5 +1 +2", "+4 | +3"),
	REBALANCE(RB1, LEFT, "+5 +4", "+1 | -4"),
	REBALANCE(RB1, RIGHT, "+1 +4", "+5 | +6"),
	REBALANCE(RB2, LEFT, "+6 +3", "+5 | +4"),
	REBALANCE(RB2, RIGHT, "+1 +5", "+4 | -5"),
	REBALANCE(PUSH, LEFT, "R4,8,12", "-4 | +9"),
	REBALANCE(PUSH, RIGHT, "R4,8,12", "-8 | +5"),
	REBALANCE(W1, LEFT, "R4,8 +10 +13 +9 +12 -9 ~ -10", "-4 !10 | +9"),
	REBALANCE(W1, RIGHT, "R4,8,12,16 +7 +5 ~ -7", "-16 !7 | +13"),
	REBALANCE(W2, LEFT, "R4 +2 +1 +7 +8 +9", "-1 | +5"),
	REBALANCE(W2, RIGHT, "R4 +9 +7 +3 +6 +1", "-9 | +5"),
	REBALANCE(W3, LEFT, "R4,8 +11 +12 +10 +9", "-4 | -9"),
	REBALANCE(W3, RIGHT, "R4,8,12,16 +9 +10", "-12 | +11"),
	REBALANCE(W4, LEFT, "R4,8,12 +2 -12 +16 +17 +10", "-2 | +11"),
	REBALANCE(W4, RIGHT, "R4,8,12,16 +5 +6", "-12 | -5"),
	REBALANCE(W5, LEFT, "R4 +5 +3 +10", "-3 | +11"),
	REBALANCE(W5, RIGHT, "+3 +5 +6 +1", "-6 | -1"),
	REBALANCE(W6, LEFT, "+3 +5 +1 +4", "-1 | -4"),
	REBALANCE(W6, RIGHT, "+3 +4 +1 +2", "-4 | +0"),
	REBALANCE(W7, LEFT, "R4,8,12 ~ -8", "-4 !8 | +13"),
	REBALANCE(W7, RIGHT, "R4,8,12 ~ -4", "-12 !4 | +2"),
};

const unsigned int nr_scenarios = ARRAY_SIZE(scenarios);
