// SPDX-License-Identifier: GPL-2.0
/*
 * Linked into the command, this stands for an older system: a module of release 1.1, and
 * a file system without O_TMPFILE.
 */
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/snapset.h>

int __wrap_ioctl(int fd, unsigned long cmd, void *arg)
{
	if (cmd != SNAPSET_IOC_DRAIN && cmd != SNAPSET_IOC_ACK && cmd != SNAPSET_IOC_LIMIT)
		return syscall(SYS_ioctl, fd, cmd, arg);
	errno = ENOTTY;
	return -1;
}

int __wrap_open64(const char *path, int flags, mode_t mode)
{
	if ((flags & O_TMPFILE) != O_TMPFILE)
		return openat(AT_FDCWD, path, flags, mode);
	errno = EOPNOTSUPP;
	return -1;
}
