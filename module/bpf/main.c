// SPDX-License-Identifier: GPL-2.0
/* snapset_bpf.ko: offers the kfuncs to every type of program that the kernel allows. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/bottom_half.h>
#include <linux/filter.h>
#include <linux/module.h>
#include <linux/string.h>

#include "bpf/context.h"

DEFINE_PER_CPU(unsigned int [4], snapset_bpf_depth);
unsigned int snapset_bpf_bh_pins __ro_after_init;

BTF_KFUNCS_START(kfunc_ids)
BTF_ID_FLAGS(func, bpf_snapset_lookup)
BTF_ID_FLAGS(func, bpf_snapset_match)
BTF_ID_FLAGS(func, bpf_snapset_put)
BTF_ID_FLAGS(func, bpf_snapset_put_opts)
BTF_ID_FLAGS(func, bpf_snapset_add)
BTF_ID_FLAGS(func, bpf_snapset_delete)
BTF_KFUNCS_END(kfunc_ids)

#ifdef SNAPSET_HAVE_KFUNC_FILTER
/*
 * On PREEMPT_RT, a contended lock is taken before migration is disabled, and given up after
 * it is enabled. A program on the functions that run in between cannot tell that it is held.
 * One of fentry.multi or its like is loaded onto a stub, and may then be attached to those.
 */
static int filter(const struct bpf_prog *prog, u32 kfunc_id)
{
	const char *name = prog->aux->attach_func_name;

	if (!IS_ENABLED(CONFIG_PREEMPT_RT) || !name)
		return 0;
	return strstarts(name, "_raw_spin_") || strstarts(name, "rt_mutex_") ||
	       strstarts(name, "rtlock_") || !strcmp(name, "bpf_multi_func") ? -EACCES : 0;
}
#endif

static const struct btf_kfunc_id_set kfuncs = {
	.owner = THIS_MODULE,
	.set = &kfunc_ids,
#ifdef SNAPSET_HAVE_KFUNC_FILTER
	.filter = filter,
#endif
};

/*
 * Without resolve_btfids, the set is empty or starts with id 0. If our BTF is missing or
 * another kernel's, any registration "succeeds", even one for a type that does not exist.
 */
static bool __init has_usable_btf(void)
{
	const struct btf_id_set8 *ids = kfuncs.set;

	return ids->cnt && ids->pairs[0].id &&
	       register_btf_kfunc_id_set(INT_MAX, &kfuncs) == -EINVAL;
}

static int __init snapset_bpf_init(void)
{
	/* For Linux 6.1, which cannot register for all types at once. TRACING covers LSM. */
	static const enum bpf_prog_type types[] __initconst = {
		BPF_PROG_TYPE_XDP, BPF_PROG_TYPE_SCHED_CLS, BPF_PROG_TYPE_SYSCALL,
		BPF_PROG_TYPE_TRACING,
	};
	unsigned int i;
	int err;

	if (!has_usable_btf()) {
		pr_err("no BTF for this kernel; rebuild the module with pahole and resolve_btfids\n");
		return -ENOEXEC;
	}

	local_bh_disable();
	snapset_bpf_bh_pins = snapset_bpf_pins();
	local_bh_enable();

	err = register_btf_kfunc_id_set(BPF_PROG_TYPE_UNSPEC, &kfuncs);
	if (err != -EINVAL)
		return err;
	for (i = 0, err = 0; i < ARRAY_SIZE(types) && !err; i++)
		err = register_btf_kfunc_id_set(types[i], &kfuncs);
	return err;
}
module_init(snapset_bpf_init);

/* The kfuncs go with our BTF, and a program that calls one pins the module. */
static void __exit snapset_bpf_exit(void)
{
}
module_exit(snapset_bpf_exit);

MODULE_AUTHOR("The snapset project");
MODULE_DESCRIPTION("Lets BPF programs use snapset's sets");
MODULE_LICENSE("GPL");
MODULE_VERSION(SNAPSET_VERSION);
