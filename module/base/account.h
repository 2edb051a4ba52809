/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module-wide limits, and who pays for views, working memory and logs.
 *
 * There are four accounts: for root's snapshots, for root's replaces, and for those
 * of all other users. Each has the limits to itself, so no reader can starve a
 * writer, and no user can starve root. Shares of one limit would not do, as a single
 * view may need most of it.
 *
 * Past the limit on working memory, one call at a time may go on, so that a set of
 * any size can be listed; the others give up what they hold and try again later.
 */
#ifndef _SNAPSET_ACCOUNT_H
#define _SNAPSET_ACCOUNT_H

#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/types.h>

/**
 * struct snapset_limits - module-wide limits, read with READ_ONCE() at each use
 * @max_keys: capacity of a set created with none
 * @set_bytes: memory of all sets together; past it, growth fails with -ENOMEM
 * @view_bytes: memory of the views of one account; past it, taking
 *	one fails with -ENOBUFS
 * @work_bytes: working memory of one account's calls in progress; past it, they go
 *	one at a time
 * @log_bytes: memory of one account's report logs; past it, snapshots restart
 * @chain_bytes: memory of the images that chains keep; past it, snapshots walk
 * @retired_bytes: memory that one CPU may have waiting for a grace period
 *	before its writers are throttled
 */
struct snapset_limits {
	unsigned long max_keys;
	unsigned long set_bytes;
	unsigned long view_bytes;
	unsigned long work_bytes;
	unsigned long log_bytes;
	unsigned long chain_bytes;
	unsigned long retired_bytes;
};

extern struct snapset_limits snapset_limits;

/**
 * struct snapset_usage - memory in use, module-wide
 * @set_bytes: in sets, to within a small batch for each CPU and set
 * @view_bytes: in views
 * @work_bytes: in snapshots and replaces in progress
 * @log_bytes: in report logs
 * @chain_bytes: in the images and logs of chains
 * @retired_bytes: waiting for a grace period, on all CPUs
 */
struct snapset_usage {
	unsigned long set_bytes;
	unsigned long view_bytes;
	unsigned long work_bytes;
	unsigned long log_bytes;
	unsigned long chain_bytes;
	unsigned long retired_bytes;
};

enum snapset_purpose {
	SNAPSET_FOR_SNAPSHOT,
	SNAPSET_FOR_REPLACE,
};

/**
 * struct snapset_account - the memory of one class of calls
 * @view_bytes: in views
 * @work_bytes: in the budgets of calls in progress
 * @log_bytes: in the logs of the collectors that its snapshots installed
 * @overdrawn: one of its budgets may pass the limit
 */
struct snapset_account {
	atomic_long_t view_bytes;
	atomic_long_t work_bytes;
	atomic_long_t log_bytes;
	int overdrawn;
} ____cacheline_aligned;

/**
 * struct snapset_budget - the working memory of one call
 * @account: where it is charged
 * @bytes: how much
 * @overdrawn: it is the one that may pass the limit
 */
struct snapset_budget {
	struct snapset_account *account;
	size_t bytes;
	bool overdrawn;
};

/* So many @bytes of the view_bytes of @account. */
struct snapset_charge {
	struct snapset_account *account;
	size_t bytes;
};

extern struct snapset_account snapset_chain_account;

void snapset_limits_init(void);
struct snapset_account *snapset_current_account(enum snapset_purpose purpose);
struct snapset_usage snapset_accounts_read(void);

int snapset_charge_try(struct snapset_charge *charge, size_t bytes);
void snapset_charge_set(struct snapset_charge *charge, size_t bytes);

bool snapset_budget_charge(struct snapset_budget *budget, size_t bytes);
int snapset_budget_wait(struct snapset_budget *budget, size_t bytes);
void snapset_budget_move(struct snapset_budget *to, struct snapset_budget *from);
void snapset_budget_release(struct snapset_budget *budget);

#endif /* _SNAPSET_ACCOUNT_H */
