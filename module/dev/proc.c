// SPDX-License-Identifier: GPL-2.0
/*
 * The /proc/snapset tree. The files of a set hold no reference to it: they must be
 * removed, by proc_remove(), before it is put. That waits for running calls, and
 * files that are still open give -EIO from then on.
 */
#include <linux/seq_file.h>

#include "dev.h"

static struct proc_dir_entry *root_dir;
static struct proc_dir_entry *sets_dir;

static void show_shape(struct seq_file *seq, u32 shape)
{
	if ((shape & SNAPSET_KEY_MASK) == SNAPSET_KEY_NET)
		seq_puts(seq, "key: net\n");
	else if (shape & SNAPSET_KEY_MASK)
		seq_printf(seq, "key: bytes:%u\n", snapset_key_size(shape));
	else
		seq_puts(seq, "key: u64\n");
	if ((shape & SNAPSET_VALUE_MASK) == SNAPSET_VALUE_U64)
		seq_puts(seq, "value: u64\n");
	else if (shape & SNAPSET_VALUE_MASK)
		seq_printf(seq, "value: bytes:%u\n", snapset_value_size(shape));
}

static int stats_show(struct seq_file *seq, void *unused)
{
	struct snapset_stats stats;

	snapset_read_stats(seq->private, &stats);
	seq_printf(seq, "kind: %s\n", snapset_kind_name(stats.kind));
	seq_printf(seq, "count: %llu\n", stats.count);
	seq_printf(seq, "max_keys: %llu\n", stats.max_keys);
	seq_printf(seq, "bytes: %llu\n", stats.bytes);
	seq_printf(seq, "snapshots: %llu\n", stats.snapshots);
	seq_printf(seq, "joins: %llu\n", stats.joins);
	seq_printf(seq, "reports: %llu\n", stats.reports);
	seq_printf(seq, "restarts: %llu\n", stats.restarts);
	seq_printf(seq, "replaces: %llu\n", stats.replaces);
	/* Some programs expect just the lines above of a set of u64 keys. */
	if (stats.shape || stats.refused)
		seq_printf(seq, "refused: %llu\n", stats.refused);
	if (stats.shape || stats.chained)
		seq_printf(seq, "chained: %llu\nchain_bytes: %llu\n", stats.chained,
			   stats.chain_bytes);
	if (stats.shape)
		show_shape(seq, stats.shape);
	if (stats.shape & SNAPSET_EXPIRING)
		seq_printf(seq, "timeout: %u\n", stats.timeout);
	return 0;
}

static int usage_show(struct seq_file *seq, void *unused)
{
	const atomic_long_t *nr_sets = seq->private;
	struct snapset_usage usage;

	snapset_read_usage(&usage);
	seq_printf(seq, "sets: %ld\n", atomic_long_read(nr_sets));
	seq_printf(seq, "set_bytes: %lu\n", usage.set_bytes);
	seq_printf(seq, "snapshot_bytes: %lu\n", usage.view_bytes);
	seq_printf(seq, "log_bytes: %lu\n", usage.log_bytes);
	seq_printf(seq, "retired_bytes: %lu\n", usage.retired_bytes);
	seq_printf(seq, "work_bytes: %lu\n", usage.work_bytes);
	seq_printf(seq, "chain_bytes: %lu\n", usage.chain_bytes);
	return 0;
}

/* As DEFINE_PROC_SHOW_ATTRIBUTE(), but closed to containers. */
#define DEFINE_TEXT_FILE(name)								\
static int name##_open(struct inode *inode, struct file *file)				\
{											\
	return snapset_proc_allowed() ? single_open(file, name##_show, pde_data(inode)) : \
					-EACCES;					\
}											\
static const struct proc_ops name##_ops = {						\
	.proc_open = name##_open, .proc_read_iter = seq_read_iter,			\
	.proc_lseek = seq_lseek, .proc_release = single_release,			\
}

DEFINE_TEXT_FILE(stats);
DEFINE_TEXT_FILE(usage);

static struct proc_dir_entry *add_keys_file(struct proc_dir_entry *dir, struct snapset *set)
{
	return proc_create_data("snapshot", 0400, dir, &snapset_keys_proc_ops, set);
}

/* Makes /proc/snapset/sets/@name, or returns NULL if there is no memory. */
struct proc_dir_entry *snapset_proc_add(const char *name, struct snapset *set)
{
	struct proc_dir_entry *dir = proc_mkdir_mode(name, 0500, sets_dir);

	if (dir && add_keys_file(dir, set) && proc_create_data("stats", 0400, dir, &stats_ops, set))
		return dir;
	proc_remove(dir);
	return NULL;
}

/* Makes /proc/snapset/snapshot, likewise. */
struct proc_dir_entry *snapset_proc_add_default(struct snapset *set)
{
	return add_keys_file(root_dir, set);
}

/* The usage file shows @nr_sets until snapset_proc_exit(). */
int __init snapset_proc_init(atomic_long_t *nr_sets)
{
	root_dir = proc_mkdir("snapset", NULL);
	if (!root_dir)
		return -ENOMEM;
	sets_dir = proc_mkdir_mode("sets", 0500, root_dir);
	if (!sets_dir || !proc_create_data("usage", 0400, root_dir, &usage_ops, nr_sets)) {
		proc_remove(root_dir);
		return -ENOMEM;
	}
	return 0;
}

void snapset_proc_exit(void)
{
	proc_remove(root_dir);
}
