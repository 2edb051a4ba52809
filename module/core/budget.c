// SPDX-License-Identifier: GPL-2.0
/* The working memory of snapshots. See budget.h. */
#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/sizes.h>

#include "core/budget.h"
#include "core/core.h"

/* So much is free: short ranges neither wait nor write a module-wide counter. */
#define ALLOWANCE	SZ_16K

static atomic_long_t charged ____cacheline_aligned;
static int overdrawn;

static size_t beyond_allowance(size_t bytes)
{
	return bytes > ALLOWANCE ? bytes - ALLOWANCE : 0;
}

/* Returns false if the caller must not allocate @bytes, but release its budget. */
bool snapset_budget_charge(struct snapset_budget *budget, size_t bytes)
{
	size_t more = beyond_allowance(budget->bytes + bytes) - beyond_allowance(budget->bytes);

	budget->bytes += bytes;
	if (!more || atomic_long_add_return(more, &charged) <= READ_ONCE(snapset_limits.work_bytes))
		return true;
	if (!budget->overdrawn)
		budget->overdrawn = !xchg(&overdrawn, 1);
	return budget->overdrawn;
}

void snapset_budget_release(struct snapset_budget *budget)
{
	if (beyond_allowance(budget->bytes))
		atomic_long_sub(beyond_allowance(budget->bytes), &charged);
	if (budget->overdrawn)
		WRITE_ONCE(overdrawn, 0);
}

unsigned long snapset_budget_bytes(void)
{
	return atomic_long_read(&charged);
}
