// SPDX-License-Identifier: GPL-2.0
/* Makes whichever call calls.c asks for. */
#include <stdbool.h>
#include <linux/bpf.h>
#include <bpf/bpf_helpers.h>

#include "calls.h"

struct request request;

/* Always empty. A failed lookup is a NULL that the verifier takes for a buffer. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct request);
} nothing SEC(".maps");

static __always_inline void *null(void)
{
	__u32 zero = 0;

	return bpf_map_lookup_elem(&nothing, &zero);
}

static __always_inline int call_with(struct bpf_snapset_opts *opts, void *key)
{
	__u64 key_size = request.key_size, value_size = request.value_size;
	void *value = request.null_value ? null() : request.value;
	__u32 id = request.opts.id;

	if (key_size > BUFFER_SIZE || value_size > BUFFER_SIZE)
		return -1;
	switch (request.kfunc) {
	case LOOKUP:
		return bpf_snapset_lookup(id, key, key_size, value, value_size);
	case MATCH:
		return bpf_snapset_match(id, key, key_size, value, value_size);
	case PUT:
		return bpf_snapset_put(id, key, key_size, value, value_size);
	case PUT_OPTS:
		return bpf_snapset_put_opts(opts, key, key_size, value, value_size);
	case ADD:
		return bpf_snapset_add(id, key, key_size, request.delta,
				       request.null_value ? NULL : &request.sum);
	case DELETE:
		return bpf_snapset_delete(id, key, key_size);
	}
	return -1;
}

SEC("syscall")
int call(void *ctx)
{
	return call_with(&request.opts, request.key);
}

/* Later verifiers refuse these, so they are loaded apart. */
SEC("?syscall")
int null_key(void *ctx)
{
	return call_with(&request.opts, null());
}

SEC("?syscall")
int null_opts(void *ctx)
{
	return call_with(NULL, request.key);
}

char LICENSE[] SEC("license") = "GPL";
