// SPDX-License-Identifier: GPL-2.0
/* A body's life and counters. */
#include <linux/err.h>
#include <linux/irqflags.h>
#include <linux/minmax.h>
#include <linux/overflow.h>

#include "core/body.h"

/* Bodies that may await freeing before the making of new ones is throttled. */
#define MAX_DYING	1024

atomic_long_t snapset_set_bytes ____cacheline_aligned;

/* Bodies ever put for the last time, and ever freed. */
static atomic_long_t bodies_doomed ____cacheline_aligned;
static atomic_long_t bodies_freed;

static long bodies_dying(void)
{
	return atomic_long_read(&bodies_doomed) - atomic_long_read(&bodies_freed);
}

bool snapset_bodies_dying(void)
{
	return bodies_dying() > 0;
}

/*
 * Sleep, killably, until what is already on its way out is freed. Returns whether there was
 * anything, so that a failed allocation is worth another try.
 */
bool snapset_wait_for_memory(void)
{
	long goal = atomic_long_read(&bodies_doomed);
	bool waited = snapset_reclaim_wait();

	while (goal - atomic_long_read(&bodies_freed) > 0 && snapset_nap())
		waited = true;
	return waited;
}

static unsigned long sum(const long __percpu *counter)
{
	long total = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		total += READ_ONCE(*per_cpu_ptr(counter, cpu));
	return total > 0 ? total : 0;
}

/* The number of keys, off by no more than the updates that overlap the call. */
unsigned long snapset_body_count(const struct snapset_body *body)
{
	return sum(&body->pcpu->count);
}

unsigned long snapset_body_bytes(const struct snapset_body *body)
{
	return sum(&body->pcpu->bytes);
}

/* Add to @total what this CPU's @counter has gained since it was last folded. */
static void fold(long __percpu *counter, long __percpu *folded, atomic_long_t *total)
{
	unsigned long flags;
	long drift;

	local_irq_save(flags);
	drift = this_cpu_read(*counter) - this_cpu_read(*folded);
	this_cpu_add(*folded, drift);
	local_irq_restore(flags);
	atomic_long_add(drift, total);
}

/*
 * A listing takes a record and an entry for each key. What the limits on views and on
 * working memory do not cover of that is set aside from the limit on sets. So the three
 * together bound a full set and its listing.
 */
static size_t listing_excess(struct snapset_layout layout, size_t count)
{
	size_t bytes = array_size(count, 2 * snapset_entry_bytes(layout) + sizeof(u64));
	size_t covered = size_add(READ_ONCE(snapset_limits.view_bytes),
				  READ_ONCE(snapset_limits.work_bytes));

	return bytes > covered ? bytes - covered : 0;
}

static void reserve_for_listing(struct snapset_body *body)
{
	long bytes = listing_excess(body->layout, snapset_body_estimate(body));

	if (bytes != READ_ONCE(body->reserved))
		atomic_long_add(bytes - xchg(&body->reserved, bytes), &snapset_set_bytes);
}

/* Leave to the caller what @body, which gets no more updates, counts in snapset_set_bytes. */
long snapset_body_take_charge(struct snapset_body *body)
{
	long bytes = snapset_body_bytes(body);

	return bytes + xchg(&body->reserved, -bytes);
}

void snapset_body_fold_count(struct snapset_body *body, struct snapset_op *op)
{
	fold(&body->pcpu->count, &body->pcpu->count_folded, &body->estimate);
	reserve_for_listing(body);
	if (body->ops->needs_rehash &&
	    body->ops->needs_rehash(body->root, snapset_body_estimate(body)))
		op->needs_rehash = true;
}

void snapset_body_fold_bytes(struct snapset_body *body)
{
	fold(&body->pcpu->bytes, &body->pcpu->bytes_folded, &snapset_set_bytes);
}

/*
 * See that @body gets rehashed, if it really needs it. A caller that @may_sleep does that at
 * its own cgroup's expense: it then gets a reference for snapset_body_rehash(), not NULL.
 */
struct snapset_body *snapset_body_plan_rehash(struct snapset_body *body, bool may_sleep)
{
	snapset_assert_section();
	if (!body->ops->needs_rehash(body->root, snapset_body_count(body)) ||
	    !refcount_inc_not_zero(&body->refs))
		return NULL;
	if (may_sleep)
		return body;
	if (!queue_work(snapset_workqueue, &body->rehash_work))
		snapset_body_put(body);
	return NULL;
}

/* Rehash @body and drop a reference to it. Sleeps. Returns whether to back off. */
bool snapset_body_rehash(struct snapset_body *body)
{
	struct snapset_op op = {};
	bool again;

	do {
		again = body->ops->rehash(body->root, &op, snapset_body_count(body));
		snapset_body_account(body, &op);
	} while (again);
	snapset_body_put(body);
	return op.backoff;
}

static void rehash_work(struct work_struct *work)
{
	snapset_body_rehash(container_of(work, struct snapset_body, rehash_work));
}

static void free_work(struct work_struct *work)
{
	struct snapset_body *body = container_of(to_rcu_work(work), struct snapset_body,
						 free_work);
	long charged = body->reserved;
	int cpu;

	if (body->release)
		body->release(body);
	for_each_possible_cpu(cpu)
		charged += per_cpu_ptr(body->pcpu, cpu)->bytes_folded;
	body->ops->destroy(body->root, body->layout);
	free_percpu(body->pcpu);
	kfree(body);
	atomic_long_sub(charged, &snapset_set_bytes);
	atomic_long_inc(&bodies_freed);
}

static struct snapset_body *build(u32 kind, struct snapset_layout layout, size_t size,
				  const u64 *entries, size_t count)
{
	struct snapset_op op = { .layout = layout, .bytes = size };
	struct snapset_body *body = kzalloc(size, SNAPSET_GFP);
	struct snapset_pcpu *pcpu;
	int cpu;

	if (!body)
		return NULL;
	body->kind = kind;
	body->layout = layout;
	body->ops = snapset_kind_get(kind);
	body->pcpu = alloc_percpu_gfp(struct snapset_pcpu, SNAPSET_GFP);
	if (body->pcpu)
		body->root = body->ops->create(&op, entries, count);
	if (!body->root) {
		free_percpu(body->pcpu);
		kfree(body);
		return NULL;
	}

	/* The items that it starts with have the ids below @count. */
	for_each_possible_cpu(cpu)
		per_cpu_ptr(body->pcpu, cpu)->id = count + cpu;
	pcpu = raw_cpu_ptr(body->pcpu);
	pcpu->count = count;
	pcpu->count_folded = count;
	pcpu->bytes = op.bytes;
	pcpu->bytes_folded = op.bytes;
	atomic_long_set(&body->estimate, count);
	refcount_set(&body->refs, 1);
	INIT_WORK(&body->rehash_work, rehash_work);
	INIT_RCU_WORK(&body->free_work, free_work);
	return body;
}

/*
 * What @count keys count against the limit on sets, less the last sixteenth of them. An
 * insertion can pass the limit too, as when it doubles a table, and that set's save must fit.
 */
static size_t claim_for(u32 kind, struct snapset_layout layout, size_t count)
{
	size_t items;

	count -= count / 16;
	items = array_size(count, snapset_item_bytes(layout) + layout.cell_bytes);
	return size_add(size_add(items, snapset_kind_get(kind)->bytes(layout, count)),
			listing_excess(layout, count));
}

/**
 * snapset_body_create - build a body
 * @kind: SNAPSET_KIND_*
 * @layout: of its entries
 * @size: of the object to allocate, which starts with the body and is otherwise zeros
 * @entries: its contents, with distinct ascending keys
 * @count: their number
 *
 * Context: Process context. May sleep.
 * Return: The body with one reference, or ERR_PTR() of -EDQUOT, or of -ENOMEM, also if
 * the caller was killed.
 */
struct snapset_body *snapset_body_create(u32 kind, struct snapset_layout layout, size_t size,
					 const u64 *entries, size_t count)
{
	/* An empty body is how a set is cleared, which must work over the quota. */
	size_t claim = count ? claim_for(kind, layout, count) : 0;
	struct snapset_body *body;
	long used;

	if (bodies_dying() > MAX_DYING)
		snapset_wait_for_memory();
	/* Claim the memory first, so that large builds cannot pass the quota together. */
	used = atomic_long_read(&snapset_set_bytes);
	do {
		size_t total = size_add(max(used, 0L), claim);

		if (count && (total > READ_ONCE(snapset_limits.set_bytes) || total > LONG_MAX))
			return ERR_PTR(-EDQUOT);
	} while (!atomic_long_try_cmpxchg(&snapset_set_bytes, &used, used + claim));

	body = build(kind, layout, size, entries, count);
	atomic_long_add((body ? snapset_body_bytes(body) : 0) - claim, &snapset_set_bytes);
	if (!body)
		return ERR_PTR(-ENOMEM);
	reserve_for_listing(body);
	return body;
}

/* Drop a reference. Any context but NMI. */
void snapset_body_put(struct snapset_body *body)
{
	if (refcount_dec_and_test(&body->refs)) {
		atomic_long_inc(&bodies_doomed);
		queue_rcu_work(snapset_workqueue, &body->free_work);
	}
}
