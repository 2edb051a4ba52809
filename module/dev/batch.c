// SPDX-License-Identifier: GPL-2.0
/*
 * SNAPSET_IOC_KV_BATCH, and SNAPSET_IOC_BATCH, which is that for shape 0.
 *
 * An update cannot be taken back, so none is applied before the places for its
 * results and for the count have proved writable. Only a caller that unmaps them
 * during the call can lose track of what was done.
 */
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "dev.h"

/* A slice lives on the stack, because deleting must work with no free memory. */
#define SLICE_WORDS	64U

/**
 * struct batch - a batch in progress
 * @set: the set
 * @arg: the caller's argument, whose done is the number of entries applied so far
 * @entry_size: bytes in an entry
 * @old_size: bytes in each of the caller's old values; 0 if it has none
 */
struct batch {
	struct snapset *set;
	struct snapset_kv_batch arg;
	size_t entry_size;
	size_t old_size;
};

/* Read what the caller has in a place for results, and see that it can be written back. */
static bool probe(void *copy, void __user *place, size_t bytes)
{
	return !copy_from_user(copy, place, bytes) && !copy_to_user(place, copy, bytes);
}

/* Returns -EFAULT with done unchanged if the slice is not accessible. */
static int apply_slice(struct batch *batch, unsigned int count)
{
	struct snapset_kv_batch *arg = &batch->arg;
	void __user *old_out = snapset_user_ptr(arg->old + (u64)arg->done * batch->old_size);
	u8 __user *out = arg->results ? snapset_user_ptr(arg->results + arg->done) : NULL;
	u8 results[SLICE_WORDS], old[SNAPSET_VALUE_MAX];
	unsigned int applied = 0;
	u64 entries[SLICE_WORDS];
	int err;

	if (copy_from_user(entries,
			   snapset_user_ptr(arg->entries + (u64)arg->done * batch->entry_size),
			   count * batch->entry_size))
		return -EFAULT;
	if ((out && arg->op != SNAPSET_OP_LOOKUP && !probe(results, out, count)) ||
	    (batch->old_size && !probe(old, old_out, count * batch->old_size)))
		return -EFAULT;

	err = snapset_apply(batch->set, arg->op, entries, batch->old_size ? old : NULL, results,
			    count, &applied);
	applied = min(applied, count);
	if ((out && copy_to_user(out, results, applied)) ||
	    (batch->old_size && copy_to_user(old_out, old, applied * batch->old_size))) {
		if (arg->op == SNAPSET_OP_LOOKUP)
			return -EFAULT;
		err = -EFAULT;
	}
	arg->done += applied;
	return err;
}

static int apply_all(struct batch *batch)
{
	unsigned int slice = SLICE_WORDS * sizeof(u64) / batch->entry_size;
	struct snapset_kv_batch *arg = &batch->arg;

	if (batch->old_size)
		slice = min_t(size_t, slice, SNAPSET_VALUE_MAX / batch->old_size);
	while (arg->done < arg->count) {
		u32 before = arg->done;
		int err;

		/* Not before the first entry, or signals could prevent all progress. */
		if (before && signal_pending(current))
			return -EINTR;

		err = apply_slice(batch, min(slice, arg->count - before));
		if (err == -EFAULT && arg->done == before && slice > 1)
			slice = 1;	/* Go as far as the very entry that faults. */
		else if (err)
			return err;
		cond_resched();
	}
	return 0;
}

/* Never gives -ERESTARTSYS, since a restart would apply the first entries twice. */
static int run_batch(struct batch *batch, fmode_t mode, u32 __user *done)
{
	struct snapset_kv_batch *arg = &batch->arg;
	int err = snapset_check_op(batch->set, arg->shape, arg->op, arg->old);

	if (err)
		return err;
	batch->entry_size = snapset_entry_size(arg->shape);
	batch->old_size = arg->old ? snapset_value_size(arg->shape) : 0;
	if (!(mode & (arg->op == SNAPSET_OP_LOOKUP ? FMODE_READ : FMODE_WRITE)) ||
	    (batch->old_size && !(mode & FMODE_READ)))
		return -EBADF;

	arg->done = 0;
	err = apply_all(batch);
	return put_user(arg->done, done) ? -EFAULT : err;
}

int snapset_ioctl_kv_batch(struct snapset *set, fmode_t mode,
			   struct snapset_kv_batch __user *argp)
{
	struct batch batch = { .set = set };

	if (copy_from_user(&batch.arg, argp, sizeof(batch.arg)) || put_user(0, &argp->done))
		return -EFAULT;
	if (batch.arg.reserved[0] || batch.arg.reserved[1])
		return -EINVAL;
	return run_batch(&batch, mode, &argp->done);
}

int snapset_ioctl_batch(struct snapset *set, fmode_t mode,
			struct snapset_batch __user *argp)
{
	struct batch batch = { .set = set };
	struct snapset_batch arg;

	if (copy_from_user(&arg, argp, sizeof(arg)) || put_user(0, &argp->done))
		return -EFAULT;
	if (arg.flags || arg.op > SNAPSET_OP_LOOKUP)
		return -EINVAL;
	batch.arg = (struct snapset_kv_batch){
		.entries = arg.keys, .results = arg.results, .count = arg.count, .op = arg.op
	};
	return run_batch(&batch, mode, &argp->done);
}
