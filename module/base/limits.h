/* SPDX-License-Identifier: GPL-2.0 */
/* The module-wide limits, and what is in use of them. */
#ifndef _SNAPSET_LIMITS_H
#define _SNAPSET_LIMITS_H

/**
 * struct snapset_limits - module-wide limits, read with READ_ONCE() at each use
 * @max_keys: capacity of a set created with none
 * @set_bytes: memory of all sets together; past it, growth fails with -ENOMEM
 * @view_bytes: memory of the views of one account (see account.h); past it, taking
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

void snapset_limits_init(void);

#endif /* _SNAPSET_LIMITS_H */
