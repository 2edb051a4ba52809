// SPDX-License-Identifier: GPL-2.0
/*
 * The /proc/snapset tree. The files of a set borrow the reference that its name
 * holds: they are removed, and their running calls waited for, before it is put.
 */
#include <linux/proc_fs.h>
#include <linux/seq_file.h>
#include <linux/string.h>

#include "dev.h"

static struct proc_dir_entry *root_dir;
static struct proc_dir_entry *sets_dir;
static struct proc_dir_entry *default_keys;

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
	return 0;
}

static int usage_show(struct seq_file *seq, void *unused)
{
	struct snapset_usage usage;

	snapset_read_usage(&usage);
	seq_printf(seq, "sets: %lu\n", snapset_entry_count());
	seq_printf(seq, "set_bytes: %lu\n", usage.set_bytes);
	seq_printf(seq, "snapshot_bytes: %lu\n", usage.view_bytes);
	seq_printf(seq, "log_bytes: %lu\n", usage.log_bytes);
	seq_printf(seq, "retired_bytes: %lu\n", usage.retired_bytes);
	seq_printf(seq, "work_bytes: %lu\n", usage.work_bytes);
	return 0;
}

static struct proc_dir_entry *add_keys_file(struct proc_dir_entry *dir, struct snapset *set)
{
	return proc_create_data("snapshot", 0400, dir, &snapset_keys_proc_ops, set);
}

/* Fills in @entry->dir, for snapset_proc_remove(). Returns 0 or -ENOMEM. */
int snapset_proc_add(struct snapset_entry *entry)
{
	entry->dir = proc_mkdir_mode(entry->name, 0500, sets_dir);
	if (!entry->dir)
		return -ENOMEM;
	if (!add_keys_file(entry->dir, entry->set) ||
	    !proc_create_single_data("stats", 0400, entry->dir, stats_show, entry->set))
		goto remove;
	if (!strcmp(entry->name, SNAPSET_DEFAULT_NAME)) {
		default_keys = add_keys_file(root_dir, entry->set);
		if (!default_keys)
			goto remove;
	}
	return 0;

remove:
	proc_remove(entry->dir);
	return -ENOMEM;
}

/* Waits for running calls. Files that are still open give -EIO from then on. */
void snapset_proc_remove(struct snapset_entry *entry)
{
	if (!strcmp(entry->name, SNAPSET_DEFAULT_NAME))
		proc_remove(default_keys);
	proc_remove(entry->dir);
}

int __init snapset_proc_init(void)
{
	root_dir = proc_mkdir("snapset", NULL);
	if (!root_dir)
		return -ENOMEM;
	sets_dir = proc_mkdir_mode("sets", 0500, root_dir);
	if (!sets_dir || !proc_create_single("usage", 0400, root_dir, usage_show)) {
		proc_remove(root_dir);
		return -ENOMEM;
	}
	return 0;
}

void snapset_proc_exit(void)
{
	proc_remove(root_dir);
}
