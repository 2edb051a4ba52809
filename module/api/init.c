// SPDX-License-Identifier: GPL-2.0
/* Starting and stopping the core, and its module-wide limits. */
#include <linux/cpumask.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/sizes.h>

#include "core/body.h"
#include "core/collector.h"

struct snapset_limits snapset_limits __read_mostly;

static void set_default(unsigned long *limit, unsigned long value)
{
	if (!*limit)
		*limit = value;
}

/**
 * snapset_core_init - get ready to create sets
 *
 * Context: Process context. May sleep.
 * Return: 0, -ENOMEM, or -EOVERFLOW on a machine with over 16,384 CPUs.
 */
int snapset_core_init(void)
{
	/* A 32-bit kernel has at most 1 GiB for itself, whatever the machine has. */
	unsigned long reach = BITS_PER_LONG == 32 ? SZ_1G : LONG_MAX;
	unsigned long ram = min(totalram_pages(), reach / PAGE_SIZE) * PAGE_SIZE;
	/* Sets count the bytes that they ask for, which kmalloc() may round up a lot. */
	size_t padding = kmalloc_size_roundup(32) / 32;
	int err;

	set_default(&snapset_limits.max_keys, 1UL << 26);
	set_default(&snapset_limits.set_bytes, ram / 16 * 9 / padding);
	set_default(&snapset_limits.view_bytes, ram / 8);
	set_default(&snapset_limits.work_bytes, ram / 16);
	set_default(&snapset_limits.log_bytes, ram / 32);
	set_default(&snapset_limits.chain_bytes, ram / 32);
	set_default(&snapset_limits.retired_bytes,
		    clamp_t(unsigned long, ram / 64 / num_possible_cpus(), SZ_256K, SZ_32M));

	snapset_queues_init();
	err = snapset_kinds_init();
	if (err)
		return err;
	err = snapset_reclaim_init();
	if (err)
		snapset_kinds_exit();
	return err;
}

/* Wait for the work that is queued or awaits a grace period, but not for what that queues. */
static void flush_once(void)
{
	rcu_barrier();
	flush_workqueue(snapset_workqueue);
}

/**
 * snapset_core_drain - wait until no background work is left
 *
 * Work comes in stages, and each queues only for itself and for later ones:
 *
 * 1. Rehashing and rebuilding a filter, which hold a body and may be the last to.
 * 2. Freeing a body. Until that has ended, its sweeper and its chain can run too.
 * 3. Freeing what any of those has retired, and waking feeds.
 *
 * So a stage is known to be over only if it is tested after all earlier ones.
 *
 * Context: Process context, with no calls on any set in progress. Sleeps.
 */
void snapset_core_drain(void)
{
	do {
		flush_once();
	} while (snapset_bodies_dying());
	/* This flush also orders all that the last body's worker did before the test. */
	do {
		flush_once();
	} while (snapset_reclaim_busy());
}

/**
 * snapset_core_exit - undo snapset_core_init()
 *
 * Context: Process context, after the last snapset_put(). Sleeps.
 */
void snapset_core_exit(void)
{
	struct snapset_usage usage;

	/* Until then a sweeper can queue a rehash, which a drain in progress would miss. */
	synchronize_rcu();
	/* Freeing a huge set can take so long that one unbroken wait would count as hung. */
	snapset_wait_for_memory();
	snapset_core_drain();
	snapset_read_usage(&usage);
	WARN_ON_ONCE(atomic_long_read(&snapset_set_bytes) || usage.view_bytes ||
		     usage.work_bytes || usage.log_bytes || usage.chain_bytes ||
		     usage.retired_bytes);
	snapset_reclaim_exit();
	snapset_kinds_exit();
}

/**
 * snapset_read_usage - read how much memory the module holds
 * @usage: receives the figures
 *
 * Context: Any context.
 */
void snapset_read_usage(struct snapset_usage *usage)
{
	long set_bytes = atomic_long_read(&snapset_set_bytes);

	usage->set_bytes = max(set_bytes, 0L);
	snapset_accounts_read(usage);
	usage->retired_bytes = snapset_reclaim_bytes();
}
