/* SPDX-License-Identifier: GPL-2.0 */
/* A collector's logs of reports, one for each CPU. */
#ifndef _SNAPSET_LOG_H
#define _SNAPSET_LOG_H

#include "base/account.h"
#include "base/pause.h"
#include "base/record.h"
#include "base/wake.h"

/* Plain reports in a chunk, which then fills a page. Tests lower it. */
#ifndef SNAPSET_CHUNK_REPORTS
#define SNAPSET_CHUNK_REPORTS	254
#endif

/* Any walk's logs have room for as many reports as fill so many plain chunks. Tests lower it. */
#ifndef SNAPSET_MIN_CHUNKS
#define SNAPSET_MIN_CHUNKS	256
#endif

/*
 * A report about to be made. In a log it is a record and then, if there is a value, its
 * version. Retiring overwrites the numbers in the item and the cell, so these are copies.
 */
struct snapset_report {
	const struct snapset_item *item;
	const struct snapset_cell *cell;
	u64 tag;
	u32 version;
};

/**
 * struct snapset_chunk - a stretch of one CPU's log
 * @link: for snapset_retire()
 * @prev: the chunk before, which is full
 * @before: number of reports in all chunks before
 * @used: number of reports in this one
 * @reports: the reports
 */
struct snapset_chunk {
	struct llist_node link;
	struct snapset_chunk *prev;
	unsigned long before;
	unsigned long used;
	u64 reports[];
};

/**
 * struct snapset_log - one CPU's reports
 * @head: the newest chunk, NULL, or an error pointer once the log is closed
 * @sealed: 0, or 1 more than the number of reports that count
 */
struct snapset_log {
	struct snapset_chunk *head;
	unsigned long sealed;
};

/**
 * struct snapset_logs - a collector's reports
 * @layout: the set's
 * @cpu: a log for each possible CPU
 * @chunk_reports: how many fit a chunk
 * @chunk_bytes: the size of one
 * @pace: the microseconds for which writers pause after a report, to let a walk finish
 * @max_chunks: the most that the logs may hold together
 * @slow_ticks: how long writers may be slowed so; 0 if no walk depends on these logs
 * @slow_until: 0 until the first writer is slowed, and then when that time is up
 * @account: pays for the chunks
 * @waiters: NULL, or whom the first report wakes
 * @chunks: chunks that the logs have asked for
 */
struct snapset_logs {
	struct snapset_layout layout;
	struct snapset_log *cpu;
	unsigned int chunk_reports;
	unsigned int chunk_bytes;
	unsigned int pace;
	unsigned long max_chunks;
	unsigned long slow_ticks;
	unsigned long slow_until;
	struct snapset_account *account;
	struct snapset_waiters *waiters;
	atomic_long_t chunks;
};

/* A place in sealed logs: so many reports of a chunk are left, and then those from a CPU on. */
struct snapset_log_reader {
	const struct snapset_chunk *chunk;
	unsigned long left;
	unsigned int next_cpu;
};

static __always_inline unsigned int snapset_report_words(struct snapset_layout layout)
{
	return snapset_record_words(layout) + !!layout.value;
}

/* Of two reports of one item, fewer than 2^31 versions apart, whether @a is the later. */
static inline bool snapset_report_newer(const u64 *a, const u64 *b, struct snapset_layout layout)
{
	unsigned int version = snapset_record_words(layout);

	return layout.value && (s32)(a[version] - b[version]) > 0;
}

void snapset_logs_init(struct snapset_logs *logs, struct snapset_log *cpu,
		       struct snapset_layout layout, unsigned long keys, unsigned int overflows);
bool snapset_logs_append(struct snapset_logs *logs, struct snapset_op *op,
			 const struct snapset_report *report);
size_t snapset_logs_seal(struct snapset_logs *logs);
const u64 *snapset_logs_read(const struct snapset_logs *logs, struct snapset_log_reader *reader);
void snapset_logs_close(struct snapset_logs *logs, struct snapset_op *op);

#endif /* _SNAPSET_LOG_H */
