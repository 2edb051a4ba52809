// SPDX-License-Identifier: GPL-2.0
/* SNAPSET_IOC_SNAPSHOT, and the immutable file of entries that it returns. */
#include <linux/highmem.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/seq_file.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <linux/uio.h>
#include <linux/vmalloc.h>

#include "dev.h"

#define READ_STEP	SZ_256K

/**
 * struct snapshot_file - private_data of a snapshot descriptor
 * @view: the keys; NULL until the descriptor is installed
 * @drained: NULL, or the drain that owns @view
 * @size: their size in bytes
 * @lock: serialises the setting of @pages
 * @pages: the keys in whole vmalloc pages that hold nothing else, either those
 *	of @view or a copy; set by the first mmap and constant from then on
 */
struct snapshot_file {
	struct snapset_view *view;
	struct snapset_drained *drained;
	size_t size;
	struct mutex lock;	/* see above */
	const void *pages;
};

static size_t copy_keys(const void *data, loff_t pos, struct iov_iter *to)
{
	const struct snapshot_file *snap = data;
	const void *keys = snap->view->keys;

	return copy_to_iter(keys + pos, min_t(size_t, snap->size - pos, READ_STEP), to);
}

static ssize_t snapshot_read_iter(struct kiocb *iocb, struct iov_iter *to)
{
	const struct snapshot_file *snap = iocb->ki_filp->private_data;

	return snapset_read_in_steps(iocb, to, snap->size, copy_keys);
}

static loff_t snapshot_llseek(struct file *file, loff_t offset, int whence)
{
	const struct snapshot_file *snap = file->private_data;

	return generic_file_llseek_size(file, offset, whence, MAX_LFS_FILESIZE, snap->size);
}

static int make_mappable(struct snapshot_file *snap)
{
	const void *keys = snap->view->keys;
	size_t tail = offset_in_page(snap->size);
	size_t bytes = PAGE_ALIGN(snap->size);
	void *copy;
	int err;

	if (is_vmalloc_addr(keys) && PAGE_ALIGNED(keys)) {
		/* Through the page: to KASAN, the allocation may end before it does. */
		if (tail)
			memzero_page(vmalloc_to_page(keys + snap->size), tail, PAGE_SIZE - tail);
		snap->pages = keys;
		return 0;
	}

	/* Slab memory has neighbours, and must never be mapped. */
	copy = snapset_vmalloc(bytes, SNAPSET_GFP | __GFP_ZERO);
	if (!copy)
		return -ENOMEM;
	err = snapset_view_charge(snap->view, bytes);
	if (err) {
		vfree(copy);
		return err;
	}
	snap->pages = memcpy(copy, keys, snap->size);
	return 0;
}

static vm_fault_t snapshot_fault(struct vm_fault *vmf)
{
	const struct snapshot_file *snap = vmf->vma->vm_file->private_data;

	/* mremap() can stretch a mapping beyond what mmap() allowed. */
	if (vmf->pgoff >= PFN_UP(snap->size))
		return VM_FAULT_SIGBUS;
	vmf->page = vmalloc_to_page(snap->pages + (vmf->pgoff << PAGE_SHIFT));
	get_page(vmf->page);
	return 0;
}

static int snapshot_mprotect(struct vm_area_struct *vma, unsigned long start,
			     unsigned long end, unsigned long newflags)
{
	return newflags & VM_WRITE ? -EACCES : 0;
}

static const struct vm_operations_struct snapshot_vm_ops = {
	.fault = snapshot_fault,
	.mprotect = snapshot_mprotect,
};

/*
 * The file is never open for writing, so no mapping of it can write through to
 * the keys. Private writable mappings are refused too, for one simple rule.
 */
static int snapshot_mmap(struct file *file, struct vm_area_struct *vma)
{
	struct snapshot_file *snap = file->private_data;
	unsigned long nr_pages = PFN_UP(snap->size);
	int err = 0;

	if (vma->vm_flags & VM_WRITE)
		return -EACCES;
	if (vma->vm_pgoff >= nr_pages || vma_pages(vma) > nr_pages - vma->vm_pgoff)
		return -EINVAL;

	mutex_lock(&snap->lock);
	if (!snap->pages)
		err = make_mappable(snap);
	mutex_unlock(&snap->lock);
	if (err)
		return err;

	flush_kernel_vmap_range((void *)snap->pages, snap->size);
	vma->vm_ops = &snapshot_vm_ops;
	return 0;
}

static long snapshot_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	const struct snapshot_file *snap = file->private_data;

	if (cmd != SNAPSET_IOC_ACK || !snap->drained)
		return -ENOTTY;
	snapset_drain_ack(snap->drained);
	return 0;
}

static void snapshot_show_fdinfo(struct seq_file *seq, struct file *file)
{
	const struct snapshot_file *snap = file->private_data;

	seq_printf(seq, "count:\t%zu\n", snap->view->count);
}

static int snapshot_release(struct inode *inode, struct file *file)
{
	struct snapshot_file *snap = file->private_data;

	if (!snap)
		return 0;
	if (snap->pages && snap->pages != snap->view->keys)
		vfree(snap->pages);
	if (snap->drained)
		snapset_drain_end(snap->drained);
	else
		snapset_view_free(snap->view);
	mutex_destroy(&snap->lock);
	kfree(snap);
	return 0;
}

static const struct file_operations snapshot_fops = {
	.owner = THIS_MODULE,
	.read_iter = snapshot_read_iter,
	.llseek = snapshot_llseek,
	.mmap = snapshot_mmap,
	.unlocked_ioctl = snapshot_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.show_fdinfo = snapshot_show_fdinfo,
	.release = snapshot_release,
};

/* As snapset_fd_reserve(), for snapset_snapshot_fd_install(). */
int snapset_snapshot_fd_reserve(struct snapset_fd *new)
{
	struct snapshot_file *snap;
	int err;

	err = snapset_fd_reserve(new, "[snapset-snapshot]", &snapshot_fops, O_RDONLY);
	if (err)
		return err;
	snap = kzalloc(sizeof(*snap), SNAPSET_GFP);
	if (!snap) {
		snapset_fd_cancel(new);
		return -ENOMEM;
	}
	mutex_init(&snap->lock);
	new->file->private_data = snap;
	new->file->f_mode |= FMODE_LSEEK | FMODE_PREAD | FMODE_ATOMIC_POS;
	return 0;
}

/* Gives the file @view, or the drain that owns it, and returns the descriptor. */
int snapset_snapshot_fd_install(struct snapset_fd *new, struct snapset_view *view,
				struct snapset_drained *drained)
{
	struct snapshot_file *snap = new->file->private_data;

	snap->view = view;
	snap->drained = drained;
	snap->size = view->count * snapset_entry_size(view->shape);
	return snapset_fd_install(new);
}

/* Returns the key that @field gives, perhaps in @buffer; NULL for none; or an ERR_PTR(). */
static const void *get_bound(u32 shape, const u64 *field, u8 buffer[SNAPSET_KEY_MAX])
{
	if (!(shape & SNAPSET_KEY_MASK))
		return field;
	if (!*field)
		return NULL;
	if (copy_from_user(buffer, snapset_user_ptr(*field),
			   min_t(size_t, snapset_key_size(shape), SNAPSET_KEY_MAX)))
		return ERR_PTR(-EFAULT);
	return buffer;
}

/* Takes the snapshot that @arg describes, and tells the caller its count. */
static struct snapset_view *take(struct snapset *set, const struct snapset_snapshot *arg,
				 struct snapset_snapshot __user *argp)
{
	u8 buffers[2][SNAPSET_KEY_MAX];
	const void *first = get_bound(arg->shape, &arg->first, buffers[0]);
	const void *last = get_bound(arg->shape, &arg->last, buffers[1]);
	struct snapset_view *view;
	u64 count;

	if (IS_ERR(first) || IS_ERR(last))
		return ERR_PTR(-EFAULT);
	view = snapset_kv_snapshot(set, arg->shape, first, last, arg->flags);
	if (IS_ERR(view))
		return view;
	count = view->count;
	if (copy_to_user(&argp->count, &count, sizeof(count))) {
		snapset_view_free(view);
		return ERR_PTR(-EFAULT);
	}
	return view;
}

int snapset_ioctl_snapshot(struct snapset *set, struct snapset_snapshot __user *argp)
{
	struct snapset_snapshot arg;
	struct snapset_view *view;
	struct snapset_fd new;
	int err;

	if (copy_from_user(&arg, argp, sizeof(arg)))
		return -EFAULT;
	err = snapset_check_shape(set, arg.shape);
	if (err)
		return err;

	if (arg.flags & SNAPSET_SNAPSHOT_COUNT_ONLY) {
		view = take(set, &arg, argp);
		if (IS_ERR(view))
			return PTR_ERR(view);
		snapset_view_free(view);
		return 0;
	}

	err = snapset_snapshot_fd_reserve(&new);
	if (err)
		return err;
	view = take(set, &arg, argp);
	if (IS_ERR(view)) {
		snapset_fd_cancel(&new);
		return PTR_ERR(view);
	}
	return snapset_snapshot_fd_install(&new, view, NULL);
}
