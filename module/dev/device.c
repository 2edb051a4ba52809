// SPDX-License-Identifier: GPL-2.0
/*
 * /dev/snapset and the set descriptors that it hands out. The private_data of
 * both is a struct snapset_named; only the former takes OPEN and UNLINK.
 */
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/seq_file.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "dev.h"

#define OPEN_FLAGS (SNAPSET_OPEN_CREATE | SNAPSET_OPEN_EXCL | SNAPSET_OPEN_RDONLY)

static int ioctl_info(const struct snapset_named *named, struct snapset_info __user *argp)
{
	struct snapset_info info = {};
	struct snapset_stats stats;

	snapset_read_stats(named->set, &stats);
	memcpy(info.name, named->name, sizeof(info.name));
	info.kind = stats.kind;
	info.shape = stats.shape;
	info.timeout = stats.timeout;
	info.max_keys = stats.max_keys;
	info.count = stats.count;
	info.bytes = stats.bytes;
	return copy_to_user(argp, &info, sizeof(info)) ? -EFAULT : 0;
}

static int ioctl_key(const struct snapset_named *named, fmode_t mode, unsigned int cmd,
		     const u64 __user *argp)
{
	struct snapset *set = named->set;
	u64 key;

	if (!(mode & (cmd == SNAPSET_IOC_LOOKUP ? FMODE_READ : FMODE_WRITE)))
		return -EBADF;
	if (copy_from_user(&key, argp, sizeof(key)))
		return -EFAULT;
	if (snapset_shape(set))
		return -EMEDIUMTYPE;

	switch (cmd) {
	case SNAPSET_IOC_INSERT:
		return snapset_insert(set, key, GFP_KERNEL);
	case SNAPSET_IOC_DELETE:
		return snapset_delete(set, key, GFP_KERNEL);
	default:
		return snapset_contains(set, key);
	}
}

static int ioctl_match(struct snapset *set, fmode_t mode, const struct snapset_match __user *argp)
{
	u64 entry[SNAPSET_ENTRY_MAX / sizeof(u64)];
	struct snapset_match arg;
	int found;

	if (!(mode & FMODE_READ))
		return -EBADF;
	if (copy_from_user(&arg, argp, sizeof(arg)))
		return -EFAULT;
	if (arg.reserved)
		return -EINVAL;
	found = snapset_match(set, arg.shape, &arg.net, entry);
	if (found > 0 && arg.entry &&
	    copy_to_user(snapset_user_ptr(arg.entry), entry,
			 min_t(size_t, snapset_entry_size(arg.shape), sizeof(entry))))
		return -EFAULT;
	return found;
}

static long set_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	const struct snapset_named *named = file->private_data;
	void __user *argp = (void __user *)arg;

	switch (cmd) {
	case SNAPSET_IOC_INFO:
		return ioctl_info(named, argp);
	case SNAPSET_IOC_ID:
		return named->id ? put_user(named->id, (u32 __user *)argp) : -ENOSPC;
	case SNAPSET_IOC_LIMIT:
		return put_user(snapset_limit_met(named->set), (u32 __user *)argp);
	case SNAPSET_IOC_MATCH:
		return ioctl_match(named->set, file->f_mode, argp);
	case SNAPSET_IOC_INSERT:
	case SNAPSET_IOC_DELETE:
	case SNAPSET_IOC_LOOKUP:
		return ioctl_key(named, file->f_mode, cmd, argp);
	case SNAPSET_IOC_BATCH:
		return snapset_ioctl_batch(named->set, file->f_mode, argp);
	case SNAPSET_IOC_KV_BATCH:
		return snapset_ioctl_kv_batch(named->set, file->f_mode, argp);
	case SNAPSET_IOC_REPLACE:
		return snapset_ioctl_replace(named->set, file->f_mode, argp);
	case SNAPSET_IOC_DRAIN:
		return snapset_ioctl_drain(named->set, file->f_mode, argp);
	case SNAPSET_IOC_SNAPSHOT:
		if (!(file->f_mode & FMODE_READ))
			return -EBADF;
		return snapset_ioctl_snapshot(named->set, argp);
	case SNAPSET_IOC_FEED:
		if (!(file->f_mode & FMODE_READ))
			return -EBADF;
		return snapset_ioctl_feed(named->set, argp);
	default:
		return -ENOTTY;
	}
}

static int set_release(struct inode *inode, struct file *file)
{
	if (file->private_data)
		snapset_named_put(file->private_data);
	return 0;
}

static void set_show_fdinfo(struct seq_file *seq, struct file *file)
{
	const struct snapset_named *named = file->private_data;

	seq_printf(seq, "set:\t%s\n", named->name);
}

static const struct file_operations set_fops = {
	.owner = THIS_MODULE,
	.unlocked_ioctl = set_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.show_fdinfo = set_show_fdinfo,
	.release = set_release,
};

/* The new descriptor never allows more than @device does. */
static int ioctl_open(const struct file *device, const struct snapset_open __user *argp)
{
	bool may_create = device->f_mode & FMODE_WRITE;
	int access = device->f_flags & O_ACCMODE;
	struct snapset_named *named;
	struct snapset_open arg;
	struct snapset_fd new;
	bool rdonly;
	u32 create;
	int err;

	if (copy_from_user(&arg, argp, sizeof(arg)))
		return -EFAULT;
	if ((arg.flags & ~OPEN_FLAGS) || arg.reserved[1])
		return -EINVAL;
	rdonly = arg.flags & SNAPSET_OPEN_RDONLY;
	if (!(device->f_mode & (rdonly ? FMODE_READ : FMODE_WRITE)))
		return -EBADF;

	err = snapset_fd_reserve(&new, "[snapset]", &set_fops, rdonly ? O_RDONLY : access);
	if (err)
		return err;
	create = arg.flags & SNAPSET_OPEN_CREATE;
	if (!may_create)
		arg.flags &= ~create;
	named = snapset_named_open(&arg);
	if (IS_ERR(named)) {
		snapset_fd_cancel(&new);
		if (named == ERR_PTR(-ENOENT) && create)
			return -EBADF;
		return PTR_ERR(named);
	}
	new.file->private_data = named;
	return snapset_fd_install(&new);
}

static int ioctl_unlink(const struct file *device, const struct snapset_name __user *argp)
{
	struct snapset_name arg;

	if (!(device->f_mode & FMODE_WRITE))
		return -EBADF;
	if (copy_from_user(&arg, argp, sizeof(arg)))
		return -EFAULT;
	return snapset_named_unlink(arg.name);
}

static long device_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	switch (cmd) {
	case SNAPSET_IOC_OPEN:
		return ioctl_open(file, (void __user *)arg);
	case SNAPSET_IOC_UNLINK:
		return ioctl_unlink(file, (void __user *)arg);
	default:
		return set_ioctl(file, cmd, arg);
	}
}

static int device_open(struct inode *inode, struct file *file)
{
	struct snapset_named *named = snapset_named_get(SNAPSET_DEFAULT_NAME, 0);

	if (IS_ERR(named))
		return PTR_ERR(named);
	file->private_data = named;
	return nonseekable_open(inode, file);
}

static const struct file_operations device_fops = {
	.owner = THIS_MODULE,
	.open = device_open,
	.unlocked_ioctl = device_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.show_fdinfo = set_show_fdinfo,
	.release = set_release,
};

static struct miscdevice snapset_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "snapset",
	.fops = &device_fops,
	.mode = 0600,
};

int __init snapset_device_init(void)
{
	return misc_register(&snapset_device);
}

void snapset_device_exit(void)
{
	misc_deregister(&snapset_device);
}
