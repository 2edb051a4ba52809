// SPDX-License-Identifier: GPL-2.0
/* Starting and stopping all that is below the ways in. */
#include <linux/minmax.h>

#include "api/api.h"
#include "base/wake.h"
#include "core/body.h"

/* Get ready to create sets. Sleeps. Returns 0, -ENOMEM, or -EOVERFLOW with over 16,384 CPUs. */
int snapset_core_init(void)
{
	int err;

	snapset_limits_init();
	snapset_waiters_init();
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
 * snapset_core_flush - wait until no background work is left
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
void snapset_core_flush(void)
{
	do {
		flush_once();
	} while (snapset_bodies_dying());
	/* This flush also orders all that the last body's worker did before the test. */
	do {
		flush_once();
	} while (snapset_reclaim_busy());
}

/* Undo snapset_core_init(), after the last snapset_put(). Sleeps. */
void snapset_core_exit(void)
{
	struct snapset_usage usage;

	/* Until then a sweeper can queue a rehash, which a flush in progress would miss. */
	synchronize_rcu();
	/* Freeing a huge set can take so long that one unbroken wait would count as hung. */
	snapset_wait_for_memory();
	snapset_core_flush();
	snapset_read_usage(&usage);
	WARN_ON_ONCE(atomic_long_read(&snapset_set_bytes) || usage.view_bytes ||
		     usage.work_bytes || usage.log_bytes || usage.chain_bytes ||
		     usage.retired_bytes);
	snapset_reclaim_exit();
	snapset_kinds_exit();
}

/* Read how much memory the module holds, in any context. */
void snapset_read_usage(struct snapset_usage *usage)
{
	*usage = snapset_accounts_read();
	usage->set_bytes = max(atomic_long_read(&snapset_set_bytes), 0L);
	usage->retired_bytes = snapset_reclaim_bytes();
}
