// SPDX-License-Identifier: GPL-2.0
/*
 * The core of another revision, under today's contestants/ours.c. It is a module of
 * its own, so that the two cores' symbols do not meet.
 */
#include <linux/module.h>

#include "baseline/baseline.h"
#include "core/core.h"

struct bench_contestant bench_baseline[3];
EXPORT_SYMBOL_GPL(bench_baseline);

void bench_baseline_drain(void)
{
	snapset_core_drain();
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
#ifdef BASELINE_HAS_CHAINS
	/* No room, so that each snapshot walks, as today's do in these jobs. */
	snapset_limits.chain_bytes = 1;
#endif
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
