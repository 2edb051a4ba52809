// SPDX-License-Identifier: GPL-2.0
/* Handing out descriptors in two steps: see struct snapset_fd. */
#include <linux/anon_inodes.h>
#include <linux/file.h>

#include "dev.h"

/*
 * Reserve a close-on-exec descriptor and its file, which /proc/PID/fd shows as @name. Its
 * release must accept a NULL private_data. Sleeps. Returns 0, -EMFILE, -ENFILE or -ENOMEM.
 */
int snapset_fd_reserve(struct snapset_fd *new, const char *name,
		       const struct file_operations *fops, int access)
{
	new->fd = get_unused_fd_flags(O_CLOEXEC);
	if (new->fd < 0)
		return new->fd;
	new->file = anon_inode_getfile(name, fops, NULL, access);
	if (IS_ERR(new->file)) {
		put_unused_fd(new->fd);
		return PTR_ERR(new->file);
	}
	return 0;
}

int snapset_fd_install(struct snapset_fd *new)
{
	fd_install(new->fd, new->file);
	return new->fd;
}

void snapset_fd_cancel(struct snapset_fd *new)
{
	fput(new->file);
	put_unused_fd(new->fd);
}
