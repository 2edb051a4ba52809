/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTESTS_BPF_CALLS_H
#define SELFTESTS_BPF_CALLS_H

#include <linux/snapset_bpf.h>

#define BUFFER_SIZE	400

enum kfunc { LOOKUP, MATCH, PUT, PUT_OPTS, ADD, DELETE };

/* One call for the program to make. The buffers are at odd addresses. */
struct request {
	struct bpf_snapset_opts opts;
	enum kfunc kfunc;
	__u32 key_size;
	__u32 value_size;
	bool null_value;
	__u8 key[BUFFER_SIZE];
	__u8 value[BUFFER_SIZE];
	__u64 delta;
	__u64 sum;
};

#endif /* SELFTESTS_BPF_CALLS_H */
