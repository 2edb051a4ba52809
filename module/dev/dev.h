/* SPDX-License-Identifier: GPL-2.0 */
/* What the files behind /dev/snapset and /proc/snapset offer each other. */
#ifndef _SNAPSET_DEV_H
#define _SNAPSET_DEV_H

#include <linux/completion.h>
#include <linux/fs.h>
#include <linux/kernel.h>
#include <linux/proc_fs.h>
#include <linux/rbtree.h>
#include <linux/refcount.h>

#include "api/api.h"
#include "base/context.h"

#define SNAPSET_DEFAULT_NAME	"default"

/**
 * struct snapset_named - a set with a name
 * @set: the set, on which this holds one reference
 * @kind: the kind of @set
 * @id: its number, or 0 once 2^32 - 1 have been given out
 * @refs: one for each descriptor, and one for the name until it is unlinked
 * @node: link in the table of names
 * @dir: /proc/snapset/sets/@name
 * @unlinking: the name is no longer found, but @dir may still exist
 * @unlinked: completed once @dir is gone and the name can be used again
 * @name: padded with NULs
 */
struct snapset_named {
	struct snapset *set;
	u32 kind;
	u32 id;
	refcount_t refs;
	struct rb_node node;
	struct proc_dir_entry *dir;
	bool unlinking;
	struct completion unlinked;
	char name[SNAPSET_NAME_LEN];
};

/**
 * struct snapset_fd - a descriptor that user space cannot see yet
 * @fd: the reserved number
 * @file: the file, whose private_data may be filled in until it is installed
 *
 * A call that fails must change nothing, so commands reserve their descriptor
 * first, then act, and then install it, which cannot fail.
 */
struct snapset_fd {
	int fd;
	struct file *file;
};

/* On a 32-bit kernel, an address that does not fit must fault and not wrap. */
static inline void __user *snapset_user_ptr(u64 address)
{
	return u64_to_user_ptr(address == (uintptr_t)address ? address : U64_MAX);
}

/* names.c */
extern u32 snapset_default_kind;
extern unsigned long snapset_max_sets;

int snapset_names_init(void);
void snapset_names_exit(void);
struct snapset_named *snapset_named_get(const char *name, u32 shape);
struct snapset_named *snapset_named_open(const struct snapset_open *how);
void snapset_named_put(struct snapset_named *named);
int snapset_named_unlink(const char *name);

/* proc.c and proc_keys.c, which know sets but not the table of names */
extern const struct proc_ops snapset_keys_proc_ops;

bool snapset_proc_allowed(void);
int snapset_proc_init(atomic_long_t *nr_sets);
void snapset_proc_exit(void);
struct proc_dir_entry *snapset_proc_add(const char *name, struct snapset *set);
struct proc_dir_entry *snapset_proc_add_default(struct snapset *set);

/* fd.c */
int snapset_fd_reserve(struct snapset_fd *new, const char *name,
		       const struct file_operations *fops, int access);
int snapset_fd_install(struct snapset_fd *new);
void snapset_fd_cancel(struct snapset_fd *new);

/* read.c */
ssize_t snapset_read_in_steps(struct kiocb *iocb, struct iov_iter *to, loff_t size,
			      size_t (*step)(const void *data, loff_t pos, struct iov_iter *to));

/* device.c */
int snapset_device_init(void);
void snapset_device_exit(void);

/*
 * Each of these carries out the ioctl of its name for a descriptor with that f_mode, and
 * returns what snapset(4) says. They sleep.
 */
int snapset_ioctl_batch(struct snapset *set, fmode_t mode,
			struct snapset_batch __user *argp);
int snapset_ioctl_kv_batch(struct snapset *set, fmode_t mode,
			   struct snapset_kv_batch __user *argp);
int snapset_ioctl_replace(struct snapset *set, fmode_t mode,
			  const struct snapset_replace __user *argp);
int snapset_ioctl_drain(struct snapset *set, fmode_t mode,
			const struct snapset_drain_args __user *argp);
int snapset_ioctl_feed(struct snapset *set, const struct snapset_follow __user *argp);
int snapset_ioctl_snapshot(struct snapset *set, struct snapset_snapshot __user *argp);

/* snapshot_file.c */
int snapset_snapshot_fd_reserve(struct snapset_fd *new);
int snapset_snapshot_fd_install(struct snapset_fd *new, struct snapset_view *view,
				struct snapset_drained *drained);

#endif /* _SNAPSET_DEV_H */
