// SPDX-License-Identifier: GPL-2.0
/* The module-wide limits and their defaults. */
#include <linux/cache.h>
#include <linux/cpumask.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "base/limits.h"

struct snapset_limits snapset_limits __read_mostly;

static void set_default(unsigned long *limit, unsigned long value)
{
	if (!*limit)
		*limit = value;
}

/* Replace each zero with a default that suits the machine. */
void snapset_limits_init(void)
{
	/* A 32-bit kernel has at most 1 GiB for itself, whatever the machine has. */
	unsigned long reach = BITS_PER_LONG == 32 ? SZ_1G : LONG_MAX;
	unsigned long ram = min(totalram_pages(), reach / PAGE_SIZE) * PAGE_SIZE;
	/* Sets count the bytes that they ask for, which kmalloc() may round up a lot. */
	size_t padding = kmalloc_size_roundup(32) / 32;

	set_default(&snapset_limits.max_keys, 1UL << 26);
	set_default(&snapset_limits.set_bytes, ram / 16 * 9 / padding);
	set_default(&snapset_limits.view_bytes, ram / 8);
	set_default(&snapset_limits.work_bytes, ram / 16);
	set_default(&snapset_limits.log_bytes, ram / 32);
	set_default(&snapset_limits.chain_bytes, ram / 32);
	set_default(&snapset_limits.retired_bytes,
		    clamp_t(unsigned long, ram / 64 / num_possible_cpus(), SZ_256K, SZ_32M));
}
