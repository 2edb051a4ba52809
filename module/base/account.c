// SPDX-License-Identifier: GPL-2.0
/* The limits' defaults, accounts, and the working memory of calls. See account.h. */
#include <linux/cpumask.h>
#include <linux/cred.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/overflow.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "base/account.h"
#include "base/context.h"

/* So much is free: short ranges neither wait nor write a module-wide counter. */
#define ALLOWANCE	SZ_16K

/* Two for each purpose, of which the second is root's. */
static struct snapset_account accounts[4];
/* For the images and logs of chains, which serve everyone. */
struct snapset_account snapset_chain_account;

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

static bool is_roots(const struct snapset_account *account)
{
	return (account - accounts) % 2;
}

/* The caller pays, not the opener: root may have handed its descriptor on. */
struct snapset_account *snapset_current_account(enum snapset_purpose purpose)
{
	return &accounts[2 * purpose + uid_eq(current_euid(), GLOBAL_ROOT_UID)];
}

/* The view_bytes, work_bytes, log_bytes and chain_bytes in use. */
struct snapset_usage snapset_accounts_read(void)
{
	struct snapset_usage usage = {
		.chain_bytes = atomic_long_read(&snapset_chain_account.view_bytes) +
			       atomic_long_read(&snapset_chain_account.log_bytes),
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(accounts); i++) {
		usage.view_bytes += atomic_long_read(&accounts[i].view_bytes);
		usage.work_bytes += atomic_long_read(&accounts[i].work_bytes);
		usage.log_bytes += atomic_long_read(&accounts[i].log_bytes);
	}
	return usage;
}

/* Change @charge to @bytes, whatever the limit says. */
void snapset_charge_set(struct snapset_charge *charge, size_t bytes)
{
	if (bytes != charge->bytes)
		atomic_long_add(bytes - charge->bytes, &charge->account->view_bytes);
	charge->bytes = bytes;
}

/* Raise @charge to at least @bytes. Returns 0, or -ENOBUFS if that would pass the limit. */
int snapset_charge_try(struct snapset_charge *charge, size_t bytes)
{
	unsigned long limit = READ_ONCE(snapset_limits.view_bytes);
	atomic_long_t *total = &charge->account->view_bytes;
	size_t more = bytes - charge->bytes;
	long used = atomic_long_read(total);

	if (bytes <= charge->bytes)
		return 0;
	do {
		if (size_add(used, more) > limit || more > LONG_MAX)
			return -ENOBUFS;
	} while (!atomic_long_try_cmpxchg(total, &used, used + more));
	charge->bytes = bytes;
	return 0;
}

static size_t beyond_allowance(size_t bytes)
{
	return bytes > ALLOWANCE ? bytes - ALLOWANCE : 0;
}

/* Add @bytes. Returns false if the caller should not allocate them, but release @budget. */
bool snapset_budget_charge(struct snapset_budget *budget, size_t bytes)
{
	size_t more = beyond_allowance(budget->bytes + bytes) - beyond_allowance(budget->bytes);
	struct snapset_account *account = budget->account;

	budget->bytes += bytes;
	if (!more || atomic_long_add_return(more, &account->work_bytes) <=
		     READ_ONCE(snapset_limits.work_bytes))
		return true;
	if (!budget->overdrawn)
		budget->overdrawn = !xchg(&account->overdrawn, 1);
	return budget->overdrawn;
}

/* Charge an empty @budget, sleeping until that is allowed. Returns 0 or -EINTR. */
int snapset_budget_wait(struct snapset_budget *budget, size_t bytes)
{
	while (!snapset_budget_charge(budget, bytes)) {
		snapset_budget_release(budget);
		if (!snapset_nap())
			return -EINTR;
	}
	return 0;
}

/*
 * Leave what @from holds for someone else to release, through the empty @to. That may
 * be another user's stalled task, for whom root's next overdraft must not wait.
 */
void snapset_budget_move(struct snapset_budget *to, struct snapset_budget *from)
{
	to->account = from->account;
	swap(to->bytes, from->bytes);
	if (!is_roots(from->account))
		swap(to->overdrawn, from->overdrawn);
}

/* Give back all that @budget holds, which leaves it empty. */
void snapset_budget_release(struct snapset_budget *budget)
{
	if (beyond_allowance(budget->bytes))
		atomic_long_sub(beyond_allowance(budget->bytes), &budget->account->work_bytes);
	if (budget->overdrawn)
		WRITE_ONCE(budget->account->overdrawn, 0);
	budget->bytes = 0;
	budget->overdrawn = false;
}
