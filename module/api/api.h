/* SPDX-License-Identifier: GPL-2.0 */
/* What the core offers the rest of the module beyond <linux/snapset.h>. */
#ifndef _SNAPSET_CORE_H
#define _SNAPSET_CORE_H

#include <linux/snapset.h>

/**
 * struct snapset_limits - module-wide limits, read with READ_ONCE() at each use
 * @max_keys: capacity of a set created with none
 * @set_bytes: memory of all sets together; past it, growth fails with -ENOMEM
 * @view_bytes: memory of the views of one account (see budget.h); past it, taking
 *	one fails with -ENOBUFS
 * @work_bytes: working memory of one account's calls in progress; past it, they go
 *	one at a time
 * @log_bytes: memory of one account's report logs; past it, snapshots restart
 * @chain_bytes: memory of the states that chains keep; past it, snapshots walk
 * @retired_bytes: memory that one CPU may have waiting for a grace period
 *	before its writers are throttled
 *
 * snapset_core_init() replaces each zero with a default that suits the machine.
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
 * @chain_bytes: in the states and logs of chains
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

int snapset_core_init(void);
void snapset_core_exit(void);
void snapset_core_drain(void);
void snapset_read_usage(struct snapset_usage *usage);

const char *snapset_kind_name(u32 kind);
int snapset_kind_parse(const char *name);

int snapset_refuse(struct snapset *set, int err);
u32 snapset_limit_met(const struct snapset *set);
int snapset_check_shape(const struct snapset *set, u32 shape);
int snapset_check_op(const struct snapset *set, u32 shape, u32 op, bool has_old);
int snapset_apply(struct snapset *set, u32 op, const u64 *entries, void *old, u8 *results,
		  unsigned int count, unsigned int *done);

#endif /* _SNAPSET_CORE_H */
