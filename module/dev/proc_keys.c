// SPDX-License-Identifier: GPL-2.0
/*
 * A /proc file that lists a snapshot, one entry a line.
 *
 * The text is never stored, only the offset of every so many lines. That makes a
 * read cost the same wherever it starts; seq_file would replay all the lines before
 * it, and could not seek from the end.
 */
#include <linux/capability.h>
#include <linux/nsproxy.h>
#include <linux/pid_namespace.h>
#include <linux/uio.h>
#include <net/net_namespace.h>

#include "compat.h"
#include "dev.h"

#define STRIDE		128
#define MAX_DIGITS	20
#define NET_SIZE	sizeof("ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255/128")
#define TIMEOUT		" timeout="
/* Two fields in hex with a space between, a timeout and a newline. */
#define LINE_SIZE	(2 * (SNAPSET_KEY_MAX + SNAPSET_VALUE_MAX) + \
			 sizeof(TIMEOUT) + MAX_DIGITS + 1)

/**
 * struct key_text - private_data of a key file
 * @view: the snapshot
 * @size: the length of the text
 * @offsets: where line number i * STRIDE starts, for each i
 */
struct key_text {
	struct snapset_view *view;
	loff_t size;
	loff_t offsets[];
};

/* Print a number, or else @size bytes, and return the length. With no @buf, only measure. */
static size_t print_field(char *buf, const void *field, size_t size, bool number)
{
	size_t digits = 1;
	u64 bound = 10;

	if (!number)
		return buf ? bin2hex(buf, field, size) - buf : 2 * size;
	if (buf)
		return scnprintf(buf, MAX_DIGITS + 1, "%llu", *(const u64 *)field);
	for (; digits < MAX_DIGITS && *(const u64 *)field >= bound; bound *= 10)
		digits++;
	return digits;
}

/* Likewise for a network. */
static size_t print_net(char *buf, const struct snapset_net *net)
{
	bool v6 = net->family == SNAPSET_IPV6;
	char unused[NET_SIZE];
	size_t len;

	buf = buf ?: unused;
	len = v6 ? scnprintf(buf, NET_SIZE, "%pI6c", net->addr) :
		   scnprintf(buf, NET_SIZE, "%pI4", net->addr);
	if (net->length < (v6 ? 128 : 32))
		len += scnprintf(buf + len, NET_SIZE - len, "/%u", net->length);
	return len;
}

/* Put @text at offset @len of a line, if there is a @buf, and return the new length. */
static size_t print_text(char *buf, size_t len, const char *text)
{
	for (; *text; text++, len++)
		if (buf)
			buf[len] = *text;
	return len;
}

/* As print_field(), for the line of one entry. */
static size_t print_line(char *buf, const struct snapset_view *view, size_t i)
{
	u32 shape = view->shape, value = shape & SNAPSET_VALUE_MASK;
	const void *entry = snapset_view_key(view, i);
	const u64 *timeout = entry + snapset_timeout_offset(shape);
	size_t len;

	if ((shape & SNAPSET_KEY_MASK) == SNAPSET_KEY_NET)
		len = print_net(buf, entry);
	else
		len = print_field(buf, entry, snapset_key_size(shape), !(shape & SNAPSET_KEY_MASK));
	if (value) {
		len = print_text(buf, len, " ");
		len += print_field(buf ? buf + len : NULL, snapset_view_value(view, i),
				   snapset_value_size(shape), value == SNAPSET_VALUE_U64);
	}
	if (shape & SNAPSET_EXPIRING && *timeout != SNAPSET_FOREVER) {
		len = print_text(buf, len, TIMEOUT);
		len += print_field(buf ? buf + len : NULL, timeout, sizeof(*timeout), true);
	}
	return print_text(buf, len, "\n");
}

/* Returns the index of the line that holds *@pos, and makes that an offset into the line. */
static size_t locate(const struct key_text *text, loff_t *pos)
{
	size_t low = 0, high = DIV_ROUND_UP(text->view->count, STRIDE), len;

	while (high - low > 1) {
		size_t middle = low + (high - low) / 2;

		if (text->offsets[middle] <= *pos)
			low = middle;
		else
			high = middle;
	}
	*pos -= text->offsets[low];
	for (low *= STRIDE; (len = print_line(NULL, text->view, low)) <= *pos; low++)
		*pos -= len;
	return low;
}

static size_t copy_lines(const void *data, loff_t pos, struct iov_iter *to)
{
	const struct key_text *text = data;
	size_t index = locate(text, &pos), total = 0;
	size_t end = min_t(size_t, index + 8 * STRIDE, text->view->count);
	char buf[LINE_SIZE];

	for (; index < end; index++, pos = 0) {
		size_t len = print_line(buf, text->view, index) - pos;
		size_t copied = copy_to_iter(buf + pos, len, to);

		total += copied;
		if (copied < len)
			break;
	}
	return total;
}

/* The offsets count as part of the view. Returns them, or an ERR_PTR(). */
static struct key_text *measure(struct snapset_view *view)
{
	struct key_text *text;
	size_t i, bytes = struct_size(text, offsets, DIV_ROUND_UP(view->count, STRIDE));

	if (bytes > PAGE_SIZE && snapset_view_charge(view, snapset_array_cost(bytes, 1)))
		return ERR_PTR(-ENOBUFS);
	text = kvmalloc(bytes, SNAPSET_GFP);
	if (!text)
		return ERR_PTR(-ENOMEM);
	text->view = view;
	text->size = 0;
	for (i = 0; i < view->count; i++) {
		if (i % STRIDE == 0)
			text->offsets[i / STRIDE] = text->size;
		text->size += print_line(NULL, view, i);
		if (!snapset_resched(i + 1)) {
			kvfree(text);
			return ERR_PTR(-EINTR);
		}
	}
	return text;
}

static ssize_t keys_read_iter(struct kiocb *iocb, struct iov_iter *to)
{
	const struct key_text *text = iocb->ki_filp->private_data;

	return snapset_read_in_steps(iocb, to, text->size, copy_lines);
}

static loff_t keys_lseek(struct file *file, loff_t offset, int whence)
{
	const struct key_text *text = file->private_data;

	return generic_file_llseek_size(file, offset, whence, MAX_LFS_FILESIZE, text->size);
}

/*
 * Every mount of /proc has these files, so their mode does not keep a container's root out.
 * A container has its own process ids, which a service that the host confines has not. It
 * gets in only if it may administer the machine, or the machine's network.
 */
bool snapset_proc_allowed(void)
{
	return task_active_pid_ns(current) == &init_pid_ns ||
	       (net_eq(current->nsproxy->net_ns, &init_net) &&
		ns_capable_noaudit(&init_user_ns, CAP_NET_ADMIN)) ||
	       capable(CAP_SYS_ADMIN);
}

static int keys_open(struct inode *inode, struct file *file)
{
	struct snapset *set = pde_data(inode);
	struct snapset_view *view;
	struct key_text *text;

	if (file->f_mode & FMODE_WRITE || !snapset_proc_allowed())
		return -EACCES;
	view = snapset_kv_snapshot(set, snapset_shape(set), NULL, NULL, 0);
	if (IS_ERR(view))
		return PTR_ERR(view);
	text = measure(view);
	if (IS_ERR(text)) {
		snapset_view_free(view);
		return PTR_ERR(text);
	}
	file->private_data = text;
	return 0;
}

static int keys_release(struct inode *inode, struct file *file)
{
	struct key_text *text = file->private_data;

	snapset_view_free(text->view);
	kvfree(text);
	return 0;
}

const struct proc_ops snapset_keys_proc_ops = {
	.proc_open = keys_open,
	.proc_read_iter = keys_read_iter,
	.proc_lseek = keys_lseek,
	.proc_release = keys_release,
};
