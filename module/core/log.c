// SPDX-License-Identifier: GPL-2.0
/*
 * A collector's logs of reports, one for each CPU.
 *
 * Only its own CPU appends to a log, with interrupts off for those few stores, so
 * a report takes no atomic instruction and writes no shared cache line. A log
 * belongs to the collector and stays readable when its CPU goes offline.
 *
 * Sealing a log does not stop a late reporter. It fixes how many reports count:
 * the first iterator to get there records the length, and the others adopt it. A
 * report that misses the seal comes from an update that overlaps the snapshot's
 * instant, and on which nothing in the snapshot depends.
 */
#include <linux/cpumask.h>
#include <linux/irqflags.h>
#include <linux/jiffies.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/preempt.h>
#include <linux/sizes.h>
#include <linux/smp.h>

#include "core/log.h"

#define LOG_CLOSED	ERR_PTR(-ESHUTDOWN)

/*
 * Writers could fill the logs faster than any walk ends. So once half of the room's parts
 * are used they pause after each report, and for twice as long with each further part.
 */
#define PARTS		16UL
#define FIRST_PACE_US	2U

/* Each overflow in a row doubles the next logs' room and time, up to this often. */
#define MAX_DOUBLINGS	4U
/* Writers are slowed for as long as a walk may take on a busy machine. */
#define KEYS_PER_SECOND	SZ_256K
/* Versions must stay within 2^31 of each other, and each takes a report. */
#define MAX_REPORTS	BIT(30)

/* Set up zeroed @logs, and a zeroed one for each @cpu, for a walk of so many @keys. */
void snapset_logs_init(struct snapset_logs *logs, struct snapset_log *cpu,
		       struct snapset_layout layout, unsigned long keys, unsigned int overflows)
{
	unsigned int doublings = min(overflows, MAX_DOUBLINGS);
	size_t report = snapset_report_words(layout) * sizeof(u64);
	size_t room = max(SNAPSET_CHUNK_REPORTS * snapset_record_bytes(SNAPSET_PLAIN), report);
	/* A walk takes time in proportion to the keys, and so do the reports. */
	unsigned long reports = (SNAPSET_MIN_CHUNKS + nr_cpu_ids) * SNAPSET_CHUNK_REPORTS + keys;

	logs->layout = layout;
	logs->cpu = cpu;
	logs->chunk_reports = room / report;
	logs->chunk_bytes = sizeof(struct snapset_chunk) + room;
	logs->max_chunks = min(reports, MAX_REPORTS >> doublings) / logs->chunk_reports;
	logs->max_chunks <<= doublings;
	logs->slow_ticks = HZ * (1 + keys / KEYS_PER_SECOND) << doublings;
	logs->account = snapset_current_account(SNAPSET_FOR_SNAPSHOT);
}

static void uncharge(struct snapset_logs *logs, unsigned long chunks)
{
	atomic_long_sub(chunks * logs->chunk_bytes, &logs->account->log_bytes);
}

/* The microseconds that a report costs its writer once logs have @used so much of their @room. */
static unsigned int pace_at(unsigned long used, unsigned long room)
{
	unsigned long parts = used < room ? div64_u64((u64)used * PARTS, room) : PARTS - 1;

	return parts < PARTS / 2 ? 0 : FIRST_PACE_US << (parts - PARTS / 2);
}

/* An iterator that has stalled never finishes, so writers give way for a time only. */
static bool worth_waiting(struct snapset_logs *logs)
{
	if (!READ_ONCE(logs->slow_until))
		cmpxchg(&logs->slow_until, 0, (jiffies + logs->slow_ticks) | 1);
	return time_after(READ_ONCE(logs->slow_until), jiffies);
}

/*
 * Chunks are charged to no cgroup: they serve the iterator, and a writer at its
 * limit would otherwise keep all snapshots from finishing. Past its account's
 * limit a collector still gets room for a plain chunk's number of reports for each
 * CPU, so that iterators which have stalled with full logs slow the others down but
 * do not stop them.
 */
static struct snapset_chunk *chunk_alloc(struct snapset_logs *logs)
{
	unsigned long limit = READ_ONCE(snapset_limits.log_bytes);
	struct snapset_chunk *chunk = NULL;
	unsigned long chunks, bytes, room;
	unsigned int pace;

	preempt_disable();
	/* F1: pairs with snapset_feed_ready(). */
	chunks = atomic_long_inc_return(&logs->chunks);
	if (chunks == 1 && logs->waiters)
		snapset_wake(logs->waiters);
	preempt_enable();
	if (chunks > logs->max_chunks)
		return NULL;

	bytes = atomic_long_add_return(logs->chunk_bytes, &logs->account->log_bytes);
	/* The room is theirs or, if that is less, what they have and the account has left. */
	room = chunks + (limit - min(bytes, limit)) / logs->chunk_bytes;
	pace = pace_at(chunks, min(room, logs->max_chunks));
	/* Races here do no harm. */
	if (pace && logs->slow_ticks)
		WRITE_ONCE(logs->pace, pace);
	if (bytes <= limit ||
	    (chunks - 1) * logs->chunk_reports < nr_cpu_ids * SNAPSET_CHUNK_REPORTS)
		chunk = kmalloc(logs->chunk_bytes, GFP_NOWAIT | __GFP_NOWARN);
	if (!chunk)
		uncharge(logs, 1);
	return chunk;
}

static __always_inline void put_report(struct snapset_chunk *chunk, unsigned long index,
				       const struct snapset_report *report,
				       struct snapset_layout layout)
{
	u64 *record = chunk->reports + index * snapset_report_words(layout);
	u64 *end = snapset_record_fill(record, report->item, report->cell, report->tag, layout);

	if (layout.value)
		*end = report->version;
	/* An iterator last read this memory, and B10 would wait for each line of it. */
	prefetchw((void *)record + 2 * L1_CACHE_BYTES);
}

/*
 * Append to this CPU's log, using up *@spare if it needs a new chunk. Returns false
 * if it needs one and there is none. Interrupts are off.
 */
static __always_inline bool append(struct snapset_logs *logs, const struct snapset_report *report,
				   struct snapset_chunk **spare)
{
	struct snapset_log *log = &logs->cpu[smp_processor_id()];
	struct snapset_chunk *head = READ_ONCE(log->head), *chunk = *spare;

	if (unlikely(head == LOG_CLOSED))
		return true;
	if (likely(head && head->used < logs->chunk_reports)) {
		put_report(head, head->used, report, logs->layout);
		/* B9: the report before the length; pairs with snapset_logs_seal(). */
		smp_store_release(&head->used, head->used + 1);
		return true;
	}
	if (!chunk)
		return false;

	chunk->prev = head;
	chunk->before = head ? head->before + logs->chunk_reports : 0;
	chunk->used = 1;
	put_report(chunk, 0, report, logs->layout);
	/* B9: pairs with log_head(). It fails only if the log was closed. */
	if (cmpxchg(&log->head, head, chunk) == head)
		*spare = NULL;
	return true;
}

/**
 * snapset_logs_append - store a report in this CPU's log
 * @logs: the logs
 * @op: the reporter's operation, whose @op->pace this may raise
 * @report: the report
 *
 * Context: Inside the RCU read-side section that found their collector. Not in NMI.
 * Return: False if there is no room.
 */
bool snapset_logs_append(struct snapset_logs *logs, struct snapset_op *op,
			 const struct snapset_report *report)
{
	struct snapset_chunk *spare = NULL;
	unsigned long flags;
	unsigned int pace;
	bool stored;

	for (;;) {
		local_irq_save(flags);
		stored = append(logs, report, &spare);
		local_irq_restore(flags);
		if (likely(stored))
			break;

		/* With interrupts on, for PREEMPT_RT; so we may come back on another CPU. */
		spare = chunk_alloc(logs);
		if (!spare)
			return false;
	}
	if (unlikely(spare)) {
		kfree(spare);
		uncharge(logs, 1);
	}
	pace = READ_ONCE(logs->pace);
	if (unlikely(pace) && worth_waiting(logs))
		op->pace += pace;
	return true;
}

static const struct snapset_chunk *log_head(const struct snapset_log *log)
{
	/* B9: pairs with the cmpxchg() in append(). */
	return smp_load_acquire(&log->head);
}

static unsigned long log_length(const struct snapset_log *log)
{
	const struct snapset_chunk *head = log_head(log);

	return head ? head->before + READ_ONCE(head->used) : 0;
}

static unsigned long sealed_length(const struct snapset_log *log)
{
	/* B9: pairs with the cmpxchg() in snapset_logs_seal(), by whichever iterator. */
	return smp_load_acquire(&log->sealed) - 1;
}

/**
 * snapset_logs_seal - fix which reports count
 * @logs: those of a collector that the caller has entered and seen inactive
 *
 * Context: Process context.
 * Return: The number of reports, which is the same for every iterator.
 */
size_t snapset_logs_seal(struct snapset_logs *logs)
{
	size_t total = 0;
	int cpu;

	/*
	 * B5: the deactivation before the lengths and the list; pairs with B8, B10
	 * and the full barrier before each test for activity. Whoever finds the
	 * collector active can count on every report that happened before that test.
	 */
	smp_mb();
	for_each_possible_cpu(cpu) {
		struct snapset_log *log = &logs->cpu[cpu];

		snapset_pause(SNAPSET_AT_SEAL, cpu);
		/* B9: passes the reports on, from append() to sealed_length(). */
		cmpxchg(&log->sealed, 0, log_length(log) + 1);
		total += sealed_length(log);
	}
	snapset_pause(SNAPSET_AT_SEALED, 0);
	return total;
}

/* The next report that counts, in no order, or NULL. @reader starts as zeros. */
const u64 *snapset_logs_read(const struct snapset_logs *logs, struct snapset_log_reader *reader)
{
	while (!reader->left) {
		unsigned long length;

		if (reader->chunk && reader->chunk->before) {
			length = reader->chunk->before;
		} else if (reader->next_cpu < nr_cpu_ids) {
			const struct snapset_log *log = &logs->cpu[reader->next_cpu];

			length = cpu_possible(reader->next_cpu++) ? sealed_length(log) : 0;
			reader->chunk = length ? log_head(log) : NULL;
		} else {
			return NULL;
		}
		while (length && reader->chunk->before >= length)
			reader->chunk = reader->chunk->prev;
		reader->left = length ? length - reader->chunk->before : 0;
	}
	return reader->chunk->reports + --reader->left * snapset_report_words(logs->layout);
}

/* Retire the chunks, and keep late reporters from adding more. Sleeps. */
void snapset_logs_close(struct snapset_logs *logs, struct snapset_op *op)
{
	unsigned long chunks = 0;
	int cpu;

	for_each_possible_cpu(cpu) {
		struct snapset_chunk *chunk = xchg(&logs->cpu[cpu].head, LOG_CLOSED);

		for (; chunk; chunk = chunk->prev) {
			snapset_retire(op, &chunk->link, logs->chunk_bytes);
			snapset_resched(++chunks);
		}
	}
	if (chunks)
		uncharge(logs, chunks);
}
