// SPDX-License-Identifier: GPL-2.0
/* SNAPSET_IOC_FEED, and the stream of differences that it returns. */
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/poll.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>
#include <linux/uio.h>

#include "dev.h"

/* Records that are copied between chances to reschedule. */
#define READ_STEP	1024

/**
 * struct feed_file - private_data of a feed descriptor
 * @feed: the feed
 * @lock: serialises reads, and protects the rest
 * @view: the difference that is being read, or NULL
 * @pos: how much of it has been
 * @started: there has been one
 */
struct feed_file {
	struct snapset_feed *feed;
	struct mutex lock;	/* see above */
	struct snapset_view *view;
	loff_t pos;
	bool started;
};

static size_t record_size(const struct snapset_view *view)
{
	return sizeof(u64) + snapset_entry_size(view->shape);
}

static size_t copy_records(const void *data, loff_t pos, struct iov_iter *to)
{
	const struct snapset_view *view = ((const struct feed_file *)data)->view;
	u64 record[1 + SNAPSET_ENTRY_MAX / sizeof(u64)] = { view->count };
	size_t size = record_size(view), total = 0, i, end;
	u32 skip;

	if (pos < sizeof(u64))
		return copy_to_iter((u8 *)record + pos, sizeof(u64) - pos, to);
	i = div_u64_rem(pos - sizeof(u64), size, &skip);
	for (end = min_t(size_t, view->count, i + READ_STEP); i < end; i++, skip = 0) {
		size_t copied;

		record[0] = view->changes[i];
		memcpy(record + 1, snapset_view_key(view, i), size - sizeof(u64));
		copied = copy_to_iter((u8 *)record + skip, size - skip, to);
		total += copied;
		if (copied < size - skip)
			break;
	}
	return total;
}

/* See that there is a difference to read. Only the first may be empty. */
static int refill(struct feed_file *file)
{
	struct snapset_view *view;

	if (file->view)
		return 0;
	if (!snapset_feed_ready(file->feed))
		return -EAGAIN;
	view = snapset_feed_read(file->feed);
	if (IS_ERR(view))
		return PTR_ERR(view);
	if (!view->count && file->started) {
		snapset_view_free(view);
		return -EAGAIN;
	}
	WRITE_ONCE(file->view, view);
	file->pos = 0;
	file->started = true;
	return 0;
}

static ssize_t read_some(struct file *filp, struct iov_iter *to)
{
	struct feed_file *file = filp->private_data;
	struct kiocb place = { .ki_filp = filp };
	ssize_t ret = refill(file);
	loff_t size;

	if (ret)
		return ret;
	size = sizeof(u64) + (loff_t)file->view->count * record_size(file->view);
	place.ki_pos = file->pos;
	ret = snapset_read_in_steps(&place, to, size, copy_records);
	file->pos = place.ki_pos;
	if (file->pos == size) {
		snapset_view_free(file->view);
		WRITE_ONCE(file->view, NULL);
	}
	return ret;
}

static bool readable(const struct feed_file *file)
{
	return snapset_feed_ready(file->feed) || READ_ONCE(file->view);
}

static ssize_t feed_read_iter(struct kiocb *iocb, struct iov_iter *to)
{
	struct feed_file *file = iocb->ki_filp->private_data;
	struct wait_queue_head *queue = snapset_feed_queue(file->feed);
	ssize_t ret = 0;

	while (iov_iter_count(to)) {
		if (mutex_lock_interruptible(&file->lock))
			return -ERESTARTSYS;
		ret = read_some(iocb->ki_filp, to);
		mutex_unlock(&file->lock);
		/*
		 * Others may have seen neither the changes that this read took, nor its view.
		 * And if it lost its collector to another snapshot, no update will wake them.
		 */
		if (READ_ONCE(file->view) || (ret == -EAGAIN && readable(file)))
			wake_up_interruptible_all(queue);
		if (ret != -EAGAIN || iocb->ki_filp->f_flags & O_NONBLOCK)
			break;
		cond_resched();
		if (signal_pending(current) || wait_event_interruptible(*queue, readable(file)))
			return -ERESTARTSYS;
	}
	return ret;
}

static __poll_t feed_poll(struct file *filp, poll_table *table)
{
	const struct feed_file *file = filp->private_data;

	poll_wait(filp, snapset_feed_queue(file->feed), table);
	return readable(file) ? EPOLLIN | EPOLLRDNORM : 0;
}

static int feed_release(struct inode *inode, struct file *filp)
{
	struct feed_file *file = filp->private_data;

	if (!file)
		return 0;
	snapset_view_free(file->view);
	snapset_feed_close(file->feed);
	mutex_destroy(&file->lock);
	kfree(file);
	return 0;
}

static const struct file_operations feed_fops = {
	.owner = THIS_MODULE,
	.read_iter = feed_read_iter,
	.poll = feed_poll,
	.release = feed_release,
};

int snapset_ioctl_feed(struct snapset *set, const struct snapset_follow __user *argp)
{
	struct snapset_follow arg;
	struct feed_file *file;
	struct snapset_fd new;
	int err;

	if (copy_from_user(&arg, argp, sizeof(arg)))
		return -EFAULT;
	if (arg.flags & ~SNAPSET_FEED_NONBLOCK)
		return -EINVAL;
	err = snapset_check_shape(set, arg.shape) ?:
	      snapset_fd_reserve(&new, "[snapset-feed]", &feed_fops,
				 O_RDONLY | (arg.flags ? O_NONBLOCK : 0));
	if (err)
		return err;

	file = kzalloc(sizeof(*file), SNAPSET_GFP);
	if (file)
		file->feed = snapset_feed_open(set);
	if (!file || IS_ERR(file->feed)) {
		kfree(file);
		snapset_fd_cancel(&new);
		return -ENOMEM;
	}
	mutex_init(&file->lock);
	new.file->private_data = file;
	return snapset_fd_install(&new);
}
