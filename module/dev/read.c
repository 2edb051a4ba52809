// SPDX-License-Identifier: GPL-2.0
/* The read loop of the files that hold a snapshot. */
#include <linux/sched/signal.h>
#include <linux/uio.h>

#include "dev.h"

/**
 * snapset_read_in_steps - read_iter for an immutable file that may be very large
 * @iocb: the request
 * @to: the reader's buffer
 * @size: the file's size
 * @step: copies a bounded amount from an offset within the file, given its
 *	private_data, and returns the number of bytes, which is 0 only on a fault
 *
 * Context: Process context. May sleep. Only fatal signals interrupt it.
 * Return: The number of bytes read; or, if there were none, -EFAULT or -EINTR.
 */
ssize_t snapset_read_in_steps(struct kiocb *iocb, struct iov_iter *to, loff_t size,
			      size_t (*step)(const void *data, loff_t pos, struct iov_iter *to))
{
	ssize_t total = 0;

	while (iov_iter_count(to) && iocb->ki_pos < size) {
		size_t copied;

		if (fatal_signal_pending(current))
			return total ?: -EINTR;
		copied = step(iocb->ki_filp->private_data, iocb->ki_pos, to);
		if (!copied)
			return total ?: -EFAULT;
		iocb->ki_pos += copied;
		total += copied;
		cond_resched();
	}
	return total;
}
