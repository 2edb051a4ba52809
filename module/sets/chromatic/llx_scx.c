// SPDX-License-Identifier: GPL-2.0
/*
 * Each CPU has one SCX record, which it reuses (Arbel-Raviv and Brown, "Reuse,
 * Don't Recycle", DISC 2017). A tag is a CPU and a sequence number. Tags never
 * recur and records are never freed, so neither needs a grace period.
 *
 * The owner has interrupts off for the few steps of its SCX, only so that nothing
 * else on its CPU reuses the record. No thread waits for it: one that meets a
 * frozen node copies the record and finishes the SCX itself.
 *
 * A helper follows the owner's pointers, though its read-side section may have
 * begun later than the owner's. Three rules make that safe:
 *
 *  1. It first sees the SCX live, within its own section. A live SCX keeps its
 *     first node in the tree.
 *  2. It touches a node only once all earlier ones, that node's parent among
 *     them, are frozen for this SCX. The node is then still in the tree, or was
 *     removed by this very SCX.
 *  3. The owner retires the removed nodes only when the SCX is no longer live.
 */
#include <linux/cache.h>
#include <linux/cpumask.h>
#include <linux/irqflags.h>
#include <linux/percpu.h>
#include <linux/smp.h>

#include "sets/chromatic/llx_scx.h"

/*
 * A tag is (sequence << TAG_SHIFT | cpu), and a status is the same with a state
 * in place of the CPU. 50 bits of sequence last three years at ten million SCXs
 * a second on one CPU; wrapping harms only a thread stalled for all that time.
 */
#define TAG_SHIFT	14
#define TAG_LOW		((1 << TAG_SHIFT) - 1)

/*
 * There is no state for "all frozen". Once all nodes are, none changes its info
 * until the SCX commits, so nothing can give a thread cause to abort it.
 */
enum { SCX_ABORTED, SCX_COMMITTED, SCX_LIVE };

struct scx_record {
	atomic64_t status;
	unsigned int count;
	int side;
	unsigned long old;
	unsigned long new;
	struct snapset_node *nodes[SNAPSET_SCX_MAX];
	atomic64_t seen[SNAPSET_SCX_MAX];
} ____cacheline_aligned;

static struct scx_record __percpu *records __read_mostly;

static s64 status_of(s64 tag, int state)
{
	return (tag & ~(s64)TAG_LOW) | state;
}

/* Freeze the nodes in order. Returns false if the SCX has lost or is over. */
static __always_inline bool freeze_all(struct scx_record *record, s64 tag,
				       const struct snapset_scx *scx)
{
	unsigned int i;

	for (i = 0; i < scx->count; i++) {
		/* S1: the first publishes the record; pairs with snapset_llx(). */
		s64 info = atomic64_cmpxchg(&scx->nodes[i]->info, scx->seen[i], tag);

		if (unlikely(info != scx->seen[i] && info != tag)) {
			atomic64_cmpxchg(&record->status, status_of(tag, SCX_LIVE),
					 status_of(tag, SCX_ABORTED));
			return false;
		}
		snapset_pause(SNAPSET_AT_SCX_FROZEN, i);
	}
	return true;
}

/* With all nodes frozen, make the change. A late thread's cmpxchg() fails. */
static __always_inline void swing(const struct snapset_scx *scx)
{
	unsigned int i;

	for (i = 1; i < scx->count; i++)
		WRITE_ONCE(scx->nodes[i]->finalized, true);

	/* Publishes the new nodes (B6), is B1, and precedes every later status (S3). */
	if (cmpxchg(&scx->nodes[0]->fork.child[scx->side], scx->old, scx->new) != scx->old)
		/* S4: stands in for the winner's cmpxchg(), as ours ordered nothing. */
		smp_mb();
	snapset_pause(SNAPSET_AT_SCX_SWUNG, 0);
}

static noinline void help(struct scx_record *record, s64 tag)
{
	struct snapset_scx scx;
	unsigned int i;

	scx.count = READ_ONCE(record->count);
	scx.side = READ_ONCE(record->side);
	scx.old = READ_ONCE(record->old);
	scx.new = READ_ONCE(record->new);
	for (i = 0; i < scx.count; i++) {
		scx.nodes[i] = READ_ONCE(record->nodes[i]);
		scx.seen[i] = atomic64_read(&record->seen[i]);
	}
	/* S2: the copy before its check; pairs with smp_wmb() in snapset_scx(). */
	smp_rmb();
	if (atomic64_read(&record->status) != status_of(tag, SCX_LIVE))
		return;

	if (!freeze_all(record, tag, &scx))
		return;
	swing(&scx);
	/* S3: pairs with the acquire of the status in snapset_llx(). */
	atomic64_cmpxchg(&record->status, status_of(tag, SCX_LIVE),
			 status_of(tag, SCX_COMMITTED));
}

/**
 * snapset_llx - read a node's edges as of one instant
 * @node: the node
 * @llx: receives them
 *
 * Context: Inside an RCU read-side section.
 * Return: False if the node is removed, has just changed, or was frozen by an SCX
 * that this call has then helped to its end. The caller should search again.
 */
bool snapset_llx(struct snapset_node *node, struct snapset_llx *llx)
{
	/* S1: pairs with the cmpxchg() in freeze_all(). */
	s64 tag = atomic64_read_acquire(&node->info);

	/* S3: these pair with the release of idle, and with swing() or S4. */
	if (unlikely(atomic64_read_acquire(&node->idle) != tag)) {
		struct scx_record *record = per_cpu_ptr(records, tag & TAG_LOW);

		if (atomic64_read_acquire(&record->status) == status_of(tag, SCX_LIVE)) {
			help(record, tag);
			return false;
		}
	}
	if (unlikely(READ_ONCE(node->finalized)))
		return false;

	llx->node = node;
	llx->info = tag;
	llx->child[SNAPSET_LEFT] = snapset_load(&node->fork.child[SNAPSET_LEFT]);
	llx->child[SNAPSET_RIGHT] = snapset_load(&node->fork.child[SNAPSET_RIGHT]);
	return atomic64_read(&node->info) == tag;
}

/**
 * snapset_scx - change one edge and finalize the nodes that this removes
 * @scx: what to do
 *
 * Context: Inside the RCU read-side section of the LLXs. Not in NMI.
 * Return: True if it was done; a full barrier has then followed the change, and
 * the caller must retire the removed nodes. If false, no other thread has
 * followed @scx->new, so the caller may free it at once, unless it is @scx->old.
 */
bool snapset_scx(const struct snapset_scx *scx)
{
	struct scx_record *record;
	unsigned long flags;
	bool committed;
	unsigned int i;
	s64 tag;

	local_irq_save(flags);
	record = this_cpu_ptr(records);
	tag = ((u64)atomic64_read(&record->status) | TAG_LOW) + 1 + smp_processor_id();

	atomic64_set(&record->status, status_of(tag, SCX_LIVE));
	/* S2: the number before the fields; pairs with smp_rmb() in help(). */
	smp_wmb();
	WRITE_ONCE(record->count, scx->count);
	WRITE_ONCE(record->side, scx->side);
	WRITE_ONCE(record->old, scx->old);
	WRITE_ONCE(record->new, scx->new);
	for (i = 0; i < scx->count; i++) {
		WRITE_ONCE(record->nodes[i], scx->nodes[i]);
		atomic64_set(&record->seen[i], scx->seen[i]);
	}

	committed = freeze_all(record, tag, scx);
	if (likely(committed)) {
		swing(scx);
		/* A helper can only store the same. */
		atomic64_set(&record->status, status_of(tag, SCX_COMMITTED));
	} else {
		/* Helpers may have committed it, and others frozen its first node. */
		committed = atomic64_read(&record->status) == status_of(tag, SCX_COMMITTED);
		/* S4: stands in for the cmpxchg() calls of those helpers. */
		smp_mb();
	}
	local_irq_restore(flags);

	/* S3: the end of the SCX before this sign of it; pairs with snapset_llx(). */
	atomic64_set_release(&scx->nodes[0]->idle, tag);
	return committed;
}

int snapset_scx_init(void)
{
	if (nr_cpu_ids > TAG_LOW + 1)
		return -EOVERFLOW;
	records = alloc_percpu(struct scx_record);
	return records ? 0 : -ENOMEM;
}

void snapset_scx_exit(void)
{
	free_percpu(records);
}
