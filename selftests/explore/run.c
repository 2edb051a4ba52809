// SPDX-License-Identifier: GPL-2.0
/* One run of a scenario: from the saved state, through the threads, to the verdict. */
#include <stdio.h>

#include "explore.h"
#include "structure/sorted_list.h"

struct explore_knobs explore_knobs;
struct counts counts;

static const struct scenario *scenario;
static struct snapset *set;
static struct call calls[MAX_CALLS];
static unsigned int nr_calls;
static struct contents start;
/* Bytes that the core holds with no set, and that a set does not count as its own. */
static size_t core_bytes, uncounted_bytes;
static u64 chained_before;
static bool paced;

void get_random_bytes(void *buffer, size_t bytes)
{
	memset(buffer, 0, bytes);
}

void shim_warn(const char *where, const char *condition)
{
	fail("warning: %s at %s", condition, where);
}

void udelay(unsigned long microseconds)
{
	paced = true;
}

void fsleep(unsigned long microseconds)
{
	might_sleep();
	paced = true;
}

bool snapset_pause(enum snapset_point point, u64 arg)
{
	if (running->id == MAIN_THREAD)
		return point == SNAPSET_AT_CLEANUP && skip_rebalancing;

	if (scenario->yields & BIT(point))
		sched_yield_here();
	if (point == SNAPSET_AT_WALK_BREAK)
		counts.events |= BIT(EVENT_RESUME);
	else if (point == SNAPSET_AT_HASH_FROZEN)
		counts.events |= BIT(EVENT_MIGRATE);
	else if (point == SNAPSET_AT_SCX_FROZEN && !running->pinned)
		counts.events |= BIT(EVENT_HELP);
	else if (point == SNAPSET_AT_LEAF_SPLIT)
		counts.events |= BIT(EVENT_SPLIT);
	else if (point == SNAPSET_AT_LEAVES_MERGED)
		counts.events |= BIT(EVENT_MERGE);
	else if (point == SNAPSET_AT_REBALANCED)
		counts.events |= BIT(EVENT_STEP + arg);
	return false;
}

static void play(unsigned int id)
{
	unsigned int i;

	/* A thread may sleep only where memory is short. */
	if (scenario->limits.retired_bytes || scenario->limits.log_bytes ||
	    scenario->limits.work_bytes || scenario->knobs.min_chunks || machine.fault.kind)
		running->may_wait = BIT(WAIT_TICK);
	for (i = 0; i < nr_calls; i++)
		if (calls[i].thread == id && calls[i].batch)
			script_perform(set, &calls[i]);
}

static void set_up_machine(u32 kind)
{
	const struct explore_knobs *knobs = &scenario->knobs;
	unsigned int i;

	nr_calls = script_parse(scenario->threads, calls);
	machine.threads = calls[nr_calls - 1].thread + 1;
	WARN_ON_ONCE(machine.threads > MAX_THREADS);
	machine.cpus = scenario->cpus ?: machine.threads;
	machine.migrate = scenario->migrate;
	machine.reuse = scenario->reuse;
	machine.body = play;
	for (i = 0; i < nr_calls; i++)
		if (calls[i].verb == 'w')
			machine.worker = BIT(calls[i].thread);
	nr_cpu_ids = machine.cpus;

	explore_knobs = (struct explore_knobs){
		.walk_slice = knobs->walk_slice ?: KEYS,
		.walk_stack = knobs->walk_stack ?: KEYS,
		.min_chunks = knobs->min_chunks ? knobs->min_chunks - (long)machine.cpus : KEYS,
		.first_block = sizeof(struct snapset_list) +
			       (knobs->first_block ?: 16) * snapset_record_bytes(SNAPSET_PLAIN),
		.patience = knobs->patience ?: KEYS,
		.leaf_entries = knobs->leaf_entries ?: kind == KIND_WIDE ? 3 : 1,
	};
	snapset_limits = scenario->limits;
	snapset_limits.chain_bytes = scenario->limits.chain_bytes ?: !scenario->chains;
}

static bool uses(const char *verbs)
{
	return strpbrk(scenario->setup, verbs) || strpbrk(scenario->threads, verbs);
}

static u32 real_kind(u32 kind)
{
	if (kind == KIND_LIST)
		return SORTED_LIST_KIND;
	return kind == KIND_WIDE ? SNAPSET_KIND_CHROMATIC : kind;
}

/* Build the scenario's set, once in the life of a process. */
void run_prepare(const struct scenario *chosen, u32 kind)
{
	struct call setup[MAX_CALLS];
	struct snapset_stats stats;
	unsigned int i, count;

	scenario = chosen;
	run_shape = scenario->shape;
	set_up_machine(kind);
	WARN_ON_ONCE(snapset_core_init());
	core_bytes = memory_in_use();
	set = snapset_kv_create(run_shape, real_kind(kind), 0);
	WARN_ON_ONCE(IS_ERR(set));
	snapset_read_stats(set, &stats);
	uncounted_bytes = memory_in_use() - stats.bytes;
	sweeper_deletes = run_shape & SNAPSET_EXPIRING && !scenario->name;
	if (uses("G"))
		feed_open(set, 0);
	if (uses("H"))
		feed_open(set, 1);

	count = script_parse(scenario->setup, setup);
	for (i = 0; i < count; i++)
		if (setup[i].batch)
			script_perform(set, &setup[i]);
	snapset_core_flush();
	shim_clock += 10 * NSEC_PER_SEC;
	start = contents_checked(set, !skip_rebalancing);
	chained_before = atomic64_read(&set->stats.chained);
	feed_save();
	memory_save();
}

static bool faulted(void)
{
	return machine.fault.kind && threads[machine.fault.thread].faulted;
}

/* A call may fail for a fault in its own thread or a lowered limit; a peek, for a snapshot. */
static void check_errors(void)
{
	long error = machine.fault.kind == FAULT_KILL ? -EINTR : -ENOMEM;
	const struct call *call;

	for (call = calls; call < calls + nr_calls; call++) {
		if (call->result >= 0 || (threads[call->thread].faulted && call->result == error))
			continue;
		if (scenario->limits.retired_bytes && call->verb == '^' && call->result == -ENOMEM)
			continue;
		if (strchr("QK", call->verb) && call->result == -EBUSY && uses("SUCGH"))
			continue;
		fail("unexpected error: %ld in T%u", call->result, call->thread);
	}
}

static void check_set(void)
{
	struct snapset_stats stats;
	struct contents end = contents_checked(set, !faulted());
	u64 keys = end.keys;

	if (!history_linearizable(calls, nr_calls, start, end))
		fail("not linearizable, from keys %#llx to %#llx", start.keys, keys);

	feed_check(end);
	snapset_chain_end(&snapset_features(set->body)->chain);
	snapset_core_flush();
	if (set->body->collector)
		fail("bad structure: a collector is left behind");
	snapset_read_stats(set, &stats);
	if (stats.count != hweight64(keys))
		fail("wrong count: %llu for %d keys", stats.count, hweight64(keys));
	if (stats.bytes + uncounted_bytes != memory_in_use())
		fail("leak: the set counts %llu bytes, and there are %zu", stats.bytes,
		     memory_in_use() - uncounted_bytes);
	if (scenario->expect & BIT(EVENT_PACED) && stats.restarts && !paced)
		fail("no progress: a snapshot starts again, and no writer has paused for it");
	counts.events |= !!stats.joins << EVENT_JOIN | !!stats.restarts << EVENT_RESTART |
			 (stats.chained > chained_before) << EVENT_CHAINED | paced << EVENT_PACED;
}

static void check_release(void)
{
	struct snapset_usage usage;

	snapset_put(set);
	snapset_core_flush();
	snapset_read_usage(&usage);
	if (memory_in_use() != core_bytes)
		fail("leak: %zu bytes outlive the set", memory_in_use() - core_bytes);
	if (usage.set_bytes || usage.view_bytes || usage.work_bytes || usage.log_bytes ||
	    usage.chain_bytes)
		fail("leak: memory is still charged after it was freed");
}

static void note_outcome(void)
{
	unsigned int i;
	u64 hash = 0;

	for (i = 0; i < nr_calls; i++)
		hash = (hash + calls[i].result + (calls[i].seen.keys << 8) +
			(calls[i].seen.values << 16) + 1) * GOLDEN_RATIO_64;
	__set_bit(hash >> 48, counts.outcomes);
}

/* Run the schedule that machine.choose() picks. Returns whether it met its fault. */
bool run_once(void)
{
	unsigned int i;

	memory_restore();
	feed_restore();
	paced = false;
	for (i = 0; i < nr_calls; i++) {
		calls[i].invoked = 0;
		calls[i].returned = 0;
		calls[i].seen = (struct contents){};
	}
	sched_run();
	rcu_hurry();

	check_errors();
	if (!uses("Z")) {
		if (snapset_reclaim_busy())
			fail("leak: retired memory is stranded");
		check_set();
		check_release();
	} else if (memory_in_use()) {
		fail("leak: %zu bytes outlive the module", memory_in_use());
	}
	note_outcome();
	counts.schedules++;
	counts.steps += machine.steps;
	counts.faults += faulted();
	return faulted();
}

void run_print_history(void)
{
	printf("# after \"%s\", threads \"%s\":\n", scenario->setup, scenario->threads);
	history_print(calls, nr_calls);
}
