// SPDX-License-Identifier: GPL-2.0
/*
 * The kfuncs. The verifier has checked that a buffer is as long as its size says, unless
 * it is NULL. <uapi/linux/snapset_bpf.h> lists the errors that they share.
 */
#include <linux/string.h>
#include <uapi/linux/snapset_bpf.h>

#include "bpf/context.h"

/* A program's buffer. The verifier lets a kfunc write to any. */
struct buffer {
	void *data;
	u32 size;
};

/**
 * struct call - a kfunc's arguments
 * @id: the set
 * @op: SNAPSET_OP_*, or 0 if the flags were bad
 * @key: the key, or an address
 * @value: the value, or a match's entry
 * @old: NULL, or receives the value that an update found
 * @timeout: an update's
 */
struct call {
	u32 id;
	u32 op;
	struct buffer key;
	struct buffer value;
	void *old;
	u64 timeout;
};

static __always_inline struct buffer buffer(const void *data, u32 size)
{
	return (struct buffer){ size ? (void *)data : NULL, size };
}

static __always_inline bool is_null(struct buffer buffer)
{
	return buffer.size && !buffer.data;
}

static __always_inline int look_up(struct snapset *set, const struct call *call, bool peek)
{
	u32 shape = snapset_shape(set);

	if (call->key.size != snapset_key_size(shape) ||
	    (call->value.size && call->value.size != snapset_value_size(shape)))
		return -EMEDIUMTYPE;
	return peek ? snapset_kv_peek(set, shape, call->key.data, call->value.data) :
		      snapset_kv_lookup(set, shape, call->key.data, call->value.data);
}

static __always_inline int match(struct snapset *set, const struct call *call, bool peek)
{
	/* The program's buffer may be shorter, and need not be aligned. */
	u64 entry[SNAPSET_ENTRY_MAX / sizeof(u64)];
	u32 shape = snapset_shape(set), size = call->value.size;
	struct snapset_net net = {};
	int ret;

	if (size && size != sizeof(net) && size != snapset_entry_size(shape))
		return -EMEDIUMTYPE;
	if (call->key.size == 4) {
		memcpy(net.addr, call->key.data, 4);
		net.family = SNAPSET_IPV4;
	} else if (call->key.size == 16) {
		memcpy(net.addr, call->key.data, 16);
		net.family = SNAPSET_IPV6;
	} else {
		return -EMEDIUMTYPE;
	}
	net.length = call->key.size * BITS_PER_BYTE;

	ret = peek ? snapset_match_peek(set, shape, &net, size ? entry : NULL) :
		     snapset_match(set, shape, &net, size ? entry : NULL);
	if (ret > 0 && size)
		memcpy(call->value.data, entry, size);
	return ret;
}

static __always_inline int update(struct snapset *set, const struct call *call, bool peek)
{
	u32 shape = snapset_shape(set), op = call->op;

	if (call->key.size != snapset_key_size(shape) ||
	    (op != SNAPSET_OP_DELETE && call->value.size != snapset_value_size(shape)))
		return -EMEDIUMTYPE;
	if (peek)
		return -EBUSY;
	if (op == SNAPSET_OP_PUT && !call->value.size)
		op = SNAPSET_OP_RENEW;
	/* The set's creator is charged, and its cgroup's limit must not lose events. */
	return snapset_kv_update_timeout(set, shape, op, call->key.data, call->value.data,
					 call->old, call->timeout, GFP_ATOMIC);
}

/* Make @call by @how, which must allocate nothing if it is told to peek. */
static __always_inline int run(const struct call *call,
			       int (*how)(struct snapset *set, const struct call *call, bool peek))
{
	enum snapset_bpf_may may;
	struct snapset *set;
	int ret;

	if (unlikely(!rcu_is_watching()))
		return -EBUSY;
	may = snapset_bpf_enter();
	set = snapset_by_id(call->id);
	if (unlikely(!set))
		ret = -ENOENT;
	else if (unlikely(!call->op || is_null(call->key) || is_null(call->value)))
		ret = -EINVAL;
	else if (unlikely(may == SNAPSET_MAY_NOT))
		ret = -EBUSY;
	else
		ret = how(set, call, may == SNAPSET_MAY_PEEK);
	if (unlikely(ret < 0) && set && call->op != SNAPSET_OP_LOOKUP)
		snapset_count_refusal(set);
	snapset_bpf_leave(may);
	return ret;
}

static notrace int run_update(const struct call *call)
{
	return run(call, update);
}

/**
 * bpf_snapset_lookup - look a key up
 * @id: the set
 * @key: the key
 * @key__sz: its size
 * @value__nullable: receives the value, if the key is there
 * @value__sz: its size, or 0 if it is not wanted
 *
 * Context: Any context.
 * Return: 1 if the key is there, 0 if not, or an error.
 */
__bpf_kfunc notrace int bpf_snapset_lookup(u32 id, const void *key, u32 key__sz,
					   void *value__nullable, u32 value__sz)
{
	const struct call call = {
		id, SNAPSET_OP_LOOKUP, buffer(key, key__sz), buffer(value__nullable, value__sz)
	};

	return run(&call, look_up);
}

/**
 * bpf_snapset_match - find the longest prefix that covers an address
 * @id: a set of networks
 * @addr: the address, in network order
 * @addr__sz: 4 or 16
 * @entry__nullable: receives the entry, if there is one
 * @entry__sz: the size of an entry or of its key, or 0
 *
 * Context: Any context.
 * Return: 1 if @addr is covered, 0 if not, or an error.
 */
__bpf_kfunc notrace int bpf_snapset_match(u32 id, const void *addr, u32 addr__sz,
					  void *entry__nullable, u32 entry__sz)
{
	const struct call call = {
		id, SNAPSET_OP_LOOKUP, buffer(addr, addr__sz), buffer(entry__nullable, entry__sz)
	};

	return run(&call, match);
}

/**
 * bpf_snapset_put - store an entry, with the set's default life if any
 * @id: the set
 * @key: the key
 * @key__sz: its size
 * @value__nullable: the value
 * @value__sz: its size, which is 0 in a set without values
 *
 * Context: Any context, but see context.h.
 * Return: SNAPSET_ADDED, SNAPSET_CHANGED, SNAPSET_UNCHANGED or an error.
 */
__bpf_kfunc notrace int bpf_snapset_put(u32 id, const void *key, u32 key__sz,
					const void *value__nullable, u32 value__sz)
{
	const struct call call = {
		id, SNAPSET_OP_PUT, buffer(key, key__sz), buffer(value__nullable, value__sz)
	};

	return run_update(&call);
}

/**
 * bpf_snapset_put_opts - bpf_snapset_put() with a condition and a timeout
 * @opts: those and the set, as a kfunc has only five arguments
 * @key: as for bpf_snapset_put()
 * @key__sz: likewise
 * @value__nullable: likewise
 * @value__sz: likewise
 *
 * Context: As for bpf_snapset_put().
 * Return: Likewise.
 */
__bpf_kfunc notrace int bpf_snapset_put_opts(const struct bpf_snapset_opts *opts, const void *key,
					     u32 key__sz, const void *value__nullable,
					     u32 value__sz)
{
	struct call call = {
		.key = buffer(key, key__sz), .value = buffer(value__nullable, value__sz)
	};

	if (!opts)
		return -EINVAL;
	call.id = opts->id;
	call.timeout = opts->timeout;
	switch (opts->flags) {
	case BPF_ANY:
		call.op = SNAPSET_OP_PUT;
		break;
	case BPF_NOEXIST:
		call.op = SNAPSET_OP_INSERT;
		break;
	case BPF_EXIST:
		call.op = SNAPSET_OP_PUT_IF_PRESENT;
		break;
	}
	return run_update(&call);
}

/**
 * bpf_snapset_add - add to a key's value, atomically and modulo 2^64
 * @id: a set with SNAPSET_VALUE_U64
 * @key: the key, which counts as 0 if it is absent
 * @key__sz: its size
 * @delta: what to add
 * @sum__nullable: NULL, or receives the new value
 *
 * Context: As for bpf_snapset_put().
 * Return: SNAPSET_ADDED, SNAPSET_CHANGED or an error.
 */
__bpf_kfunc notrace int bpf_snapset_add(u32 id, const void *key, u32 key__sz, u64 delta,
					u64 *sum__nullable)
{
	u64 old = 0;
	const struct call call = {
		id, SNAPSET_OP_ADD, buffer(key, key__sz), buffer(&delta, sizeof(delta)), &old
	};
	int ret = run_update(&call);

	if (ret >= 0 && sum__nullable)
		*sum__nullable = old + delta;
	return ret;
}

/**
 * bpf_snapset_delete - remove a key
 * @id: the set
 * @key: the key
 * @key__sz: its size
 *
 * Context: As for bpf_snapset_put().
 * Return: 1 if the key was there, 0 if not, or an error.
 */
__bpf_kfunc notrace int bpf_snapset_delete(u32 id, const void *key, u32 key__sz)
{
	const struct call call = { id, SNAPSET_OP_DELETE, buffer(key, key__sz) };

	return run_update(&call);
}
