// SPDX-License-Identifier: GPL-2.0
/* The same lookups and updates, from each place to which places.c attaches. */
#include "vmlinux.h"
#include <asm-generic/errno-base.h>
#include <bpf/bpf_helpers.h>

#include "places.h"

#define count(counter)	__sync_fetch_and_add(&(counter), 1)

__u32 values_id, nets_id, lives_id, meddled_id;
/* The value of RISING is never outside these. */
__u64 lowest, highest;
/* Probes run until there have been this many, and note that they have begun and ended. */
__u64 most_runs, begun, ended;
struct tally tally;
__u64 depth, lives;

static __always_inline void judge_lookup(int ret, bool right)
{
	if (ret == -EBUSY)
		count(tally.unanswered);
	else if (right)
		count(tally.answered);
	else
		count(tally.wrong);
}

static __always_inline void judge_update(int ret)
{
	if (ret == -EBUSY)
		count(tally.refused);
	else if (ret >= 0)
		count(tally.updated);
	else
		count(tally.wrong);
}

static __always_inline void look_up(void)
{
	__u8 covered[4] = { 10, 1, 2, 3 };
	__u64 key = STEADY, value = 0, low;
	struct snapset_net prefix = {};
	int ret;

	ret = bpf_snapset_lookup(values_id, &key, sizeof(key), &value, sizeof(value));
	judge_lookup(ret, ret == 1 && value == STEADY_VALUE);
	key = ABSENT;
	ret = bpf_snapset_lookup(values_id, &key, sizeof(key), NULL, 0);
	judge_lookup(ret, ret == 0);
	key = RISING;
	low = lowest;
	ret = bpf_snapset_lookup(values_id, &key, sizeof(key), &value, sizeof(value));
	judge_lookup(ret, ret == 1 && value >= low && value <= highest);
	ret = bpf_snapset_match(nets_id, covered, sizeof(covered), &prefix, sizeof(prefix));
	judge_lookup(ret, ret == 1 && (prefix.length == 16 || prefix.length == 24));
}

static __always_inline void update(void)
{
	struct bpf_snapset_opts sooner = { lives_id, BPF_ANY, 4000000000ULL - 1000 * lives++ };
	__u64 key = TOTAL;
	int ret = bpf_snapset_add(values_id, &key, sizeof(key), 1, NULL);

	judge_update(ret);
	if (ret > 0)
		count(tally.added);
	key = FIRST_SPARE + bpf_get_prandom_u32() % 64;
	judge_update(bpf_snapset_put(values_id, &key, sizeof(key), &key, sizeof(key)));
	key = FIRST_SPARE + bpf_get_prandom_u32() % 64;
	judge_update(bpf_snapset_delete(values_id, &key, sizeof(key)));
	/* An earlier deadline wakes a worker, so lockdep sees the scheduler's locks taken. */
	judge_update(bpf_snapset_put_opts(&sooner, &key, sizeof(key), NULL, 0));
}

static __noinline void probe(void)
{
	count(begun);
	if (tally.runs < most_runs) {
		count(tally.runs);
		look_up();
		update();
	}
	count(ended);
}

/* Only one task runs these, so they can measure how deep they are. */
static __always_inline void nest(void)
{
	__u64 key = TOTAL;
	int ret;

	if (++depth > tally.deepest)
		tally.deepest = depth;
	ret = bpf_snapset_add(values_id, &key, sizeof(key), 1, NULL);
	judge_update(ret);
	if (ret > 0)
		count(tally.added);
	depth--;
}

/* Changes the set every time that another update of it is about to commit. */
static __always_inline void meddle(void)
{
	__u64 key = 1;

	count(tally.runs);
	if (!bpf_snapset_delete(meddled_id, &key, sizeof(key)))
		bpf_snapset_put(meddled_id, &key, sizeof(key), NULL, 0);
}

#define PROGRAM(name, section, what)		\
	SEC(section) int name(void *ctx)	\
	{					\
		what();				\
		return 0;			\
	}

PROGRAM(in_syscall, "syscall", probe)
PROGRAM(in_xdp, "xdp", probe)
PROGRAM(in_tc, "tc", probe)
PROGRAM(in_lsm, "lsm/file_open", probe)
PROGRAM(in_sleepable_lsm, "lsm.s/file_open", probe)
PROGRAM(in_fentry, "fentry/__x64_sys_getpgid", probe)
PROGRAM(in_iterator, "iter/task", probe)
PROGRAM(in_tp_btf, "tp_btf/sys_enter", probe)

PROGRAM(in_kprobe, "kprobe/__x64_sys_getpgid", probe)
PROGRAM(in_tracepoint, "tp/raw_syscalls/sys_enter", probe)
PROGRAM(in_raw_tp, "raw_tp/sys_enter", probe)
PROGRAM(in_socket_filter, "socket", probe)
PROGRAM(in_cgroup, "cgroup_skb/ingress", probe)
PROGRAM(in_profiler, "perf_event", probe)

PROGRAM(in_nmi, "tp_btf/nmi_handler", probe)
PROGRAM(in_interrupt, "tp_btf/local_timer_entry", probe)
PROGRAM(in_interrupt_fentry, "fentry/hrtimer_interrupt", probe)
PROGRAM(in_scheduler, "tp_btf/sched_switch", probe)
PROGRAM(in_workqueue, "tp_btf/workqueue_queue_work", probe)
PROGRAM(in_call_rcu, "fentry/call_rcu", probe)
PROGRAM(in_zone_lock, "tp_btf/mm_page_alloc_zone_locked", probe)
PROGRAM(in_kmalloc, "tp_btf/kmalloc", probe)
PROGRAM(in_slab, "fentry/___slab_alloc", probe)
PROGRAM(in_irqsave_lock, "fentry/_raw_spin_unlock_irqrestore", probe)
PROGRAM(in_sleeping_lock, "fentry/rt_spin_unlock", probe)

PROGRAM(in_our_commit, "fentry/snapset_scx", probe)
PROGRAM(in_our_report, "fentry/snapset_logs_append", probe)
PROGRAM(in_our_reclaim, "fentry/snapset_reclaim", probe)
PROGRAM(meddler, "fentry/snapset_scx", meddle)

/* Never run: places.c gives it types that name no function until they are attached. */
PROGRAM(unplaced, "xdp", probe)

/* Every kfunc calls this function. */
PROGRAM(nested_1, "fentry/snapset_shape", nest)
PROGRAM(nested_2, "fentry/snapset_shape", nest)
PROGRAM(nested_3, "fentry/snapset_shape", nest)
PROGRAM(nested_4, "fentry/snapset_shape", nest)
PROGRAM(nested_5, "fentry/snapset_shape", nest)

char LICENSE[] SEC("license") = "GPL";
