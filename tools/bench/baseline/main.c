// SPDX-License-Identifier: GPL-2.0
/*
 * The core of another revision, under today's contestants. It is a module of its own, so
 * that the two cores' symbols do not meet. It names no file inside that revision's
 * module/ but sources.mk and <linux/snapset.h>, so the layout there may be any.
 */
#include <linux/module.h>

#include "baseline/baseline.h"

struct bench_contestant bench_baseline[5];
EXPORT_SYMBOL_GPL(bench_baseline);

void bench_baseline_drain(void)
{
	snapset_core_flush();
}
EXPORT_SYMBOL_GPL(bench_baseline_drain);

static void __init offer(unsigned int i, const struct bench_contestant *who, const char *name)
{
	bench_baseline[i] = *who;
	bench_baseline[i].name = name;
}

static int __init baseline_init(void)
{
	offer(0, &bench_hash, "hash-base");
	offer(1, &bench_bst, "bst-base");
	offer(2, &bench_chromatic, "chromatic-base");
	offer(3, &bench_hash_kv, "hash-kv-base");
	offer(4, &bench_hash_net, "hash-net-base");
	/* No room, so that each snapshot walks, as today's do in these jobs. */
	snapset_limits.chain_bytes = 1;
	return snapset_core_init();
}

static void __exit baseline_exit(void)
{
	snapset_core_exit();
}

module_init(baseline_init);
module_exit(baseline_exit);

MODULE_DESCRIPTION("Another revision of snapset, for its benchmark");
MODULE_LICENSE("GPL");
