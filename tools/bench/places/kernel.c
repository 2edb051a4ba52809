// SPDX-License-Identifier: GPL-2.0
/*
 * The place in the kernel: a module with its own copy of the core and the sets.
 * Writing a command to /sys/kernel/debug/snapset_bench runs it; reading that file
 * gives its output. For test guests only.
 */
#include <linux/debugfs.h>
#include <linux/kthread.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/timekeeping.h>
#include <linux/vmalloc.h>

#include "api/api.h"
#include "baseline/baseline.h"
#include "contestants/ours.h"
#include "harness/bench.h"

#define OUTPUT_BYTES	SZ_4M

/* Elsewhere a repeat takes its place, since NULL would end the list. */
#define UML_ONLY(who)	(IS_ENABLED(CONFIG_UML) ? (who) : &bench_hash)

const struct bench_contestant *const bench_contestants[] =
	BENCH_OURS_AND(&bench_rhashtable, &bench_maple, &bench_rbtree, &bench_bpf_kv,
		       UML_ONLY(&bench_bpf_trie), UML_ONLY(&bench_ipset),
		       BENCH_BASE(0), BENCH_BASE(1), BENCH_BASE(2), BENCH_BASE(3), BENCH_BASE(4));

static DEFINE_MUTEX(command_lock);
/* For the threads of the one command that runs. */
static DEFINE_MUTEX(output_lock);
static size_t output_length;
static char *output;
static struct dentry *control;

struct member {
	struct task_struct *task;
	bench_thread_fn *fn;
	void *arg;
	unsigned int index;
	u64 start;
	struct completion done;
};

static int member_run(void *arg)
{
	struct member *member = arg;

	member->fn(member->arg, member->index, member->start);
	kthread_complete_and_exit(&member->done, 0);
}

int bench_run_threads(bench_thread_fn *fn, void *arg, unsigned int count)
{
	struct member *members = kcalloc(count, sizeof(*members), GFP_KERNEL);
	unsigned int i, made;
	u64 start;

	if (!members)
		return -ENOMEM;
	for (made = 0; made < count; made++) {
		struct member *member = &members[made];

		*member = (struct member){ .fn = fn, .arg = arg, .index = made };
		init_completion(&member->done);
		member->task = kthread_create(member_run, member, "snapset_bench/%u", made);
		if (IS_ERR(member->task))
			break;
		kthread_bind(member->task, cpumask_nth(made % bench_cores(), cpu_online_mask));
	}

	/* Or the first to wake could take this CPU while the others still sleep. */
	preempt_disable();
	start = bench_now();
	for (i = 0; made == count && i < count; i++) {
		members[i].start = start;
		wake_up_process(members[i].task);
	}
	preempt_enable();

	for (i = 0; i < made; i++) {
		if (made < count)
			kthread_stop(members[i].task);
		else
			while (!wait_for_completion_timeout(&members[i].done, 10 * HZ))
				;
	}
	kfree(members);
	return made == count ? 0 : -ENOMEM;
}

unsigned int bench_cores(void)
{
	return min(num_online_cpus(), BENCH_MAX_THREADS);
}

int bench_begin(unsigned int threads)
{
	return snapset_core_init();
}

void bench_end(void)
{
	snapset_core_exit();
}

u64 bench_now(void)
{
	return ktime_get_ns();
}

void bench_relax(void)
{
	cond_resched();
}

void bench_settle(void)
{
	snapset_core_flush();
	if (__is_defined(BENCH_BASELINE))
		bench_baseline_drain();
	kvfree_rcu_barrier();
}

/* With the pages on the per-CPU lists, which the usual counter takes as used. */
u64 bench_free_memory(void)
{
	u64 pages = 0;
	int node, i, cpu;

	for_each_online_node(node) {
		for (i = 0; i < MAX_NR_ZONES; i++) {
			struct zone *zone = &NODE_DATA(node)->node_zones[i];

			if (!populated_zone(zone))
				continue;
			pages += zone_page_state_snapshot(zone, NR_FREE_PAGES);
			for_each_online_cpu(cpu)
				pages += READ_ONCE(per_cpu_ptr(zone->per_cpu_pageset, cpu)->count);
		}
	}
	return pages * PAGE_SIZE;
}

void *bench_alloc(size_t bytes)
{
	return kvzalloc(bytes, GFP_KERNEL | __GFP_NOWARN);
}

void bench_free(void *memory)
{
	kvfree(memory);
}

void bench_print(const char *format, ...)
{
	va_list args;

	mutex_lock(&output_lock);
	va_start(args, format);
	output_length += vscnprintf(output + output_length, OUTPUT_BYTES - output_length, format,
				    args);
	va_end(args);
	mutex_unlock(&output_lock);
}

static ssize_t control_write(struct file *file, const char __user *text, size_t length,
			     loff_t *offset)
{
	char *line = length < PAGE_SIZE ? memdup_user_nul(text, length) : ERR_PTR(-E2BIG);
	int err;

	if (IS_ERR(line))
		return PTR_ERR(line);
	mutex_lock(&command_lock);
	output_length = 0;
	err = bench_command(line);
	if (!err && output_length == OUTPUT_BYTES - 1)
		err = -EFBIG;
	mutex_unlock(&command_lock);
	kfree(line);
	return err ?: length;
}

static ssize_t control_read(struct file *file, char __user *text, size_t length, loff_t *offset)
{
	ssize_t ret;

	mutex_lock(&command_lock);
	ret = simple_read_from_buffer(text, length, offset, output, output_length);
	mutex_unlock(&command_lock);
	return ret;
}

static const struct file_operations control_fops = {
	.owner	= THIS_MODULE,
	.write	= control_write,
	.read	= control_read,
};

static int __init bench_init(void)
{
	output = vmalloc(OUTPUT_BYTES);
	if (!output)
		return -ENOMEM;
	control = debugfs_create_file("snapset_bench", 0600, NULL, NULL, &control_fops);
	return 0;
}

static void __exit bench_exit(void)
{
	debugfs_remove(control);
	vfree(output);
}

module_init(bench_init);
module_exit(bench_exit);

MODULE_DESCRIPTION("Benchmark of snapset beside the kernel's containers");
MODULE_LICENSE("GPL");
