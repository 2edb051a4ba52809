/* SPDX-License-Identifier: GPL-2.0 */
/* The files under /proc/snapset, which know sets but not the table of names. */
#ifndef _SNAPSET_PROC_H
#define _SNAPSET_PROC_H

#include <linux/atomic.h>
#include <linux/proc_fs.h>
#include <linux/snapset.h>

extern const struct proc_ops snapset_keys_proc_ops;

bool snapset_proc_allowed(void);
int snapset_proc_init(atomic_long_t *nr_sets);
void snapset_proc_exit(void);
struct proc_dir_entry *snapset_proc_add(const char *name, struct snapset *set);
struct proc_dir_entry *snapset_proc_add_default(struct snapset *set);

#endif /* _SNAPSET_PROC_H */
