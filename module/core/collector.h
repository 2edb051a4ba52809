/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The snap-collector, which the iterators of one snapshot share.
 *
 * While it is active, updates report to it and each iterator walks the set into a
 * snapshot-list of its own. The first to finish publishes its list, and that cmpxchg
 * also deactivates the collector: it is the instant of the snapshot. Then each
 * iterator seals the logs of reports, and merges them with the published list.
 */
#ifndef _SNAPSET_COLLECTOR_H
#define _SNAPSET_COLLECTOR_H

#include <linux/err.h>

#include "base/wake.h"
#include "core/body.h"
#include "core/list.h"

/* A report is a record whose id is shifted up to make room for one of these. */
#define SNAPSET_REPORT_INSERT	0
#define SNAPSET_REPORT_DELETE	1

/* Published in place of a list when a report found no room. */
#define SNAPSET_POISON		ERR_PTR(-EAGAIN)
/* Published in place of a list where the collector's base serves as one. */
#define SNAPSET_CHAINED		ERR_PTR(-EALREADY)

struct snapset_state;

/* Plain reports in a chunk, which then fills a page. Tests lower it. */
#ifndef SNAPSET_CHUNK_REPORTS
#define SNAPSET_CHUNK_REPORTS	254
#endif

/**
 * struct snapset_chunk - a stretch of one CPU's log
 * @link: for snapset_retire()
 * @prev: the chunk before, which is full
 * @base: number of reports in all chunks before
 * @used: number of reports in this one
 * @reports: the reports
 */
struct snapset_chunk {
	struct llist_node link;
	struct snapset_chunk *prev;
	unsigned long base;
	unsigned long used;
	struct snapset_record reports[];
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
 * struct snapset_collector - one snapshot in the making
 * @link: for snapset_retire()
 * @result: NULL while active; then a list, SNAPSET_CHAINED or SNAPSET_POISON
 * @next: NULL, or its successor in a chain; see chain.c
 * @base: NULL, or the result of the collector whose successor it is
 * @base_bytes: what that is charged
 * @chained: it was made to be a successor
 * @queue: where the set's feeds wait
 * @layout: the set's
 * @chunk_reports: how many fit a chunk
 * @chunk_bytes: the size of one
 * @max_chunks: the most that its logs may hold together
 * @pace: the microseconds for which writers pause after a report, to let it finish
 * @slow_ticks: how long they may be slowed so
 * @slow_until: 0 until the first writer is slowed, and then when that time is up
 * @range: the keys that it covers
 * @account: pays for its logs
 * @budget: pays for its list, once the publisher has left
 * @users: its iterators; reporters rely on RCU instead
 * @chunks: chunks that its logs have asked for
 * @logs: one for each possible CPU
 */
struct snapset_collector {
	struct llist_node link;
	struct snapset_list *result;
	struct snapset_collector __rcu *next;
	struct snapset_state *base;
	size_t base_bytes;
	bool chained;
	struct snapset_queue *queue;
	struct snapset_layout layout;
	unsigned int chunk_reports;
	unsigned int chunk_bytes;
	unsigned long max_chunks;
	unsigned int pace;
	unsigned long slow_ticks;
	unsigned long slow_until;
	struct snapset_range range;
	struct snapset_account *account;
	struct snapset_budget budget;
	refcount_t users;
	atomic_long_t chunks;
	struct snapset_log logs[];
};

static inline bool snapset_collector_active(const struct snapset_collector *collector)
{
	return !READ_ONCE(collector->result);
}

/* Where reports go once @collector is inactive; otherwise NULL. In a section, after B10. */
static inline struct snapset_collector *
snapset_collector_successor(const struct snapset_collector *collector)
{
	return snapset_collector_active(collector) ? NULL : rcu_dereference(collector->next);
}

static inline struct snapset_state *
snapset_collector_base(const struct snapset_collector *collector)
{
	/* C2: pairs with keep() in chain.c. */
	return collector->chained ? smp_load_acquire(&collector->base) : NULL;
}

/* The collector that an update must report to, or NULL. Inside a section. */
static __always_inline struct snapset_collector *snapset_collector_of(struct snapset_body *body)
{
	/*
	 * B11: does for a collector that is gone what B10 does for one that is
	 * inactive. Pairs with swap_collector(), which supplies the full barrier.
	 */
	struct snapset_collector __rcu *collector = smp_load_acquire(&body->collector);

	return unrcu_pointer(collector);
}

struct snapset_collector *snapset_collector_alloc_next(struct snapset *set,
						       const struct snapset_body *body);
struct snapset_collector *snapset_collector_enter(struct snapset *set,
						  struct snapset_body *body,
						  const struct snapset_range *range);
const struct snapset_list *snapset_collector_finish(struct snapset_body *body,
						    struct snapset_collector *collector,
						    struct snapset_collector *next,
						    struct snapset_budget *budget);
bool snapset_collector_leave(struct snapset_body *body, struct snapset_collector *collector);
void snapset_collector_report(struct snapset_collector *collector, struct snapset_op *op,
			      const struct snapset_item *item, const struct snapset_cell *cell,
			      u64 kind);

typedef void snapset_reports_fn(void *arg, const struct snapset_record *reports, size_t count);

bool snapset_log_append(struct snapset_collector *collector, struct snapset_op *op,
			const struct snapset_sight *report);
size_t snapset_logs_seal(struct snapset_collector *collector);
void snapset_logs_read(const struct snapset_collector *collector, snapset_reports_fn *fn,
		       void *arg);
void snapset_logs_close(struct snapset_collector *collector, struct snapset_op *op);

#endif /* _SNAPSET_COLLECTOR_H */
