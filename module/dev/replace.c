// SPDX-License-Identifier: GPL-2.0
/* SNAPSET_IOC_REPLACE and SNAPSET_IOC_DRAIN. */
#include <linux/sched/signal.h>
#include <linux/sizes.h>
#include <linux/uaccess.h>

#include "dev.h"

/* The interface refuses an array of 2 GiB or more. */
#define MAX_BYTES	INT_MAX
#define COPY_STEP	((size_t)SZ_256K)

static int copy_killable(void *to, const void __user *from, size_t bytes)
{
	size_t offset;

	for (offset = 0; offset < bytes; offset += COPY_STEP) {
		if (fatal_signal_pending(current))
			return -EINTR;
		if (copy_from_user(to + offset, from + offset, min(bytes - offset, COPY_STEP)))
			return -EFAULT;
		cond_resched();
	}
	return 0;
}

/*
 * The kernel's copy of the entries counts as a view while it lasts, which bounds
 * what any number of callers can pin at once.
 */
static int replace_from_user(struct snapset *set, const struct snapset_replace *arg,
			     struct snapset_view **old)
{
	const void __user *entries = snapset_user_ptr(arg->keys);
	size_t bytes, size = snapset_entry_size(arg->shape);
	struct snapset_buffer *copy;
	u64 last;
	int err;

	if (!arg->count)
		return snapset_kv_replace(set, arg->shape, NULL, 0, old);
	if (arg->count > MAX_BYTES / size)
		return snapset_refuse(set, -E2BIG);
	bytes = arg->count * size;
	/* A wild count usually shows here, before it has cost any memory. */
	if (copy_from_user(&last, entries + bytes - sizeof(last), sizeof(last)))
		return -EFAULT;

	copy = snapset_buffer_create(SNAPSET_FOR_REPLACE, size, arg->count);
	if (IS_ERR(copy))
		return snapset_refuse(set, PTR_ERR(copy));
	err = copy_killable(copy->entries, entries, bytes);
	if (!err)
		err = snapset_kv_replace(set, arg->shape, copy->entries, arg->count, old);
	snapset_buffer_free(copy);
	return err;
}

int snapset_ioctl_replace(struct snapset *set, fmode_t mode,
			  const struct snapset_replace __user *argp)
{
	struct snapset_replace arg;
	struct snapset_view *old;
	struct snapset_fd new;
	int err;

	if (!(mode & FMODE_WRITE))
		return -EBADF;
	if (copy_from_user(&arg, argp, sizeof(arg)))
		return -EFAULT;
	if (arg.flags & ~SNAPSET_REPLACE_FETCH)
		return -EINVAL;
	err = snapset_check_shape(set, arg.shape);
	if (err)
		return err;
	if (!(arg.flags & SNAPSET_REPLACE_FETCH))
		return replace_from_user(set, &arg, NULL);

	if (!(mode & FMODE_READ))
		return -EBADF;
	err = snapset_snapshot_fd_reserve(&new);
	if (err)
		return snapset_refuse(set, err);
	err = replace_from_user(set, &arg, &old);
	if (err) {
		snapset_fd_cancel(&new);
		return err;
	}
	return snapset_snapshot_fd_install(&new, old, NULL);
}

int snapset_ioctl_drain(struct snapset *set, fmode_t mode,
			const struct snapset_drain_args __user *argp)
{
	struct snapset_drained *drained;
	struct snapset_view *view;
	struct snapset_drain_args arg;
	struct snapset_fd new;
	int err;

	if (!(mode & FMODE_READ) || !(mode & FMODE_WRITE))
		return -EBADF;
	if (copy_from_user(&arg, argp, sizeof(arg)))
		return -EFAULT;
	err = snapset_snapshot_fd_reserve(&new);
	if (err)
		return snapset_refuse(set, err);
	drained = snapset_drain(set, arg.shape, arg.flags, &view);
	if (IS_ERR(drained)) {
		snapset_fd_cancel(&new);
		return PTR_ERR(drained);
	}
	return snapset_snapshot_fd_install(&new, view, drained);
}
