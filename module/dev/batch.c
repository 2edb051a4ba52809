// SPDX-License-Identifier: GPL-2.0
/*
 * SNAPSET_IOC_BATCH.
 *
 * An update cannot be taken back, so none is applied before the places for its
 * result and for the count have proved writable. Only a caller that unmaps them
 * during the call can lose track of what was done.
 */
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "dev.h"

/* A slice lives on the stack, because deleting must work with no free memory. */
#define SLICE_KEYS	64U

/**
 * struct batch - a batch in progress
 * @set: the set
 * @op: SNAPSET_OP_*
 * @keys: all of the caller's keys
 * @results: all of the caller's results, or NULL
 * @done: number of keys applied so far
 */
struct batch {
	struct snapset *set;
	u32 op;
	const u64 __user *keys;
	u8 __user *results;
	u32 done;
};

/* Returns -EFAULT with @batch->done unchanged if the slice is not accessible. */
static int apply_slice(struct batch *batch, unsigned int count)
{
	u8 __user *out = batch->results ? batch->results + batch->done : NULL;
	unsigned int applied = 0;
	u8 results[SLICE_KEYS];
	u64 keys[SLICE_KEYS];
	int err;

	if (copy_from_user(keys, batch->keys + batch->done, count * sizeof(*keys)))
		return -EFAULT;
	/* Writing back what is there leaves the results of unapplied keys alone. */
	if (out && batch->op != SNAPSET_OP_LOOKUP &&
	    (copy_from_user(results, out, count) || copy_to_user(out, results, count)))
		return -EFAULT;

	err = snapset_apply(batch->set, batch->op, keys, results, count, &applied);
	if (out && copy_to_user(out, results, min(applied, count))) {
		if (batch->op == SNAPSET_OP_LOOKUP)
			return -EFAULT;
		err = -EFAULT;
	}
	batch->done += applied;
	return err;
}

static int apply_all(struct batch *batch, u32 count)
{
	unsigned int slice = SLICE_KEYS;

	while (batch->done < count) {
		u32 before = batch->done;
		int err;

		/* Not before the first key, or signals could prevent all progress. */
		if (before && signal_pending(current))
			return -EINTR;

		err = apply_slice(batch, min(slice, count - before));
		if (err == -EFAULT && batch->done == before && slice > 1)
			slice = 1;	/* Go as far as the very key that faults. */
		else if (err)
			return err;
		cond_resched();
	}
	return 0;
}

/**
 * snapset_ioctl_batch - apply one operation to each key of an array
 * @set: the set
 * @mode: the descriptor's f_mode
 * @argp: the caller's argument
 *
 * Context: Process context. May sleep.
 * Return: 0, -EINVAL, -EBADF, -EFAULT, -ENOSPC, -ENOMEM or -EINTR. Never
 * -ERESTARTSYS, since a restart would apply the first keys twice.
 */
int snapset_ioctl_batch(struct snapset *set, fmode_t mode,
			struct snapset_batch __user *argp)
{
	struct batch batch = { .set = set };
	struct snapset_batch arg;
	int err;

	if (copy_from_user(&arg, argp, sizeof(arg)) || put_user(0, &argp->done))
		return -EFAULT;
	if (arg.flags || arg.op < SNAPSET_OP_INSERT || arg.op > SNAPSET_OP_LOOKUP)
		return -EINVAL;
	if (!(mode & (arg.op == SNAPSET_OP_LOOKUP ? FMODE_READ : FMODE_WRITE)))
		return -EBADF;

	batch.op = arg.op;
	batch.keys = snapset_user_ptr(arg.keys);
	batch.results = snapset_user_ptr(arg.results);
	err = apply_all(&batch, arg.count);
	return put_user(batch.done, &argp->done) ? -EFAULT : err;
}
