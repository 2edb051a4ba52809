// SPDX-License-Identifier: GPL-2.0
/* Longest-prefix match. */
#include "api/set.h"
#include "api/shape.h"
#include "ext/net/match.h"

static __always_inline int match(struct snapset *set, u32 shape, const struct snapset_net *net,
				 u64 *entry, bool peek)
{
	const struct snapset_prefix prefix = snapset_prefix_import(net);
	struct snapset_cell *cell;
	unsigned int length = 0;

	if (unlikely(set->shape != shape || !snapset_is_net(shape)))
		return snapset_check_shape(set, shape) ?: -EMEDIUMTYPE;
	if (unlikely(!snapset_net_valid(net)))
		return -EINVAL;

	rcu_read_lock();
	cell = snapset_longest_prefix(rcu_dereference(set->body), prefix, peek, &length);
	if (entry && !IS_ERR_OR_NULL(cell)) {
		snapset_prefix_key(prefix, length, entry);
		snapset_copy_words(entry + SNAPSET_NET_WORDS, snapset_cell_value(cell),
				   set->layout.value);
		snapset_entry_export(shape, entry, shape & SNAPSET_EXPIRING ? snapset_clock() : 0);
	}
	rcu_read_unlock();
	return IS_ERR(cell) ? PTR_ERR(cell) : !!cell;
}

/**
 * snapset_match - find the longest prefix that covers an address
 * @set: a set of networks
 * @shape: its shape
 * @net: the address; or a network, all of which must be covered
 * @entry: NULL, or receives the whole entry if there is one. It is aligned as a u64.
 *
 * The answer is that of one instant, so an address that is always covered always
 * matches. After a few restarts, deletions wait for up to 200 microseconds to let it finish.
 *
 * Context: Any context in which kmalloc() may be called with GFP_NOWAIT.
 * Return: 1 if @net is covered, 0 if not, -EMEDIUMTYPE, or -EINVAL.
 */
int snapset_match(struct snapset *set, u32 shape, const struct snapset_net *net, void *entry)
{
	return match(set, shape, net, entry, false);
}

/**
 * snapset_match_peek - snapset_match() for where nothing may be allocated
 * @set: a set of networks
 * @shape: its shape
 * @net: the address, or a network
 * @entry: NULL, or receives the whole entry if there is one
 *
 * Context: Any context in which RCU is watching, NMI included.
 * Return: As for snapset_match(), or -EBUSY as for snapset_kv_peek() or after 32 restarts.
 */
int snapset_match_peek(struct snapset *set, u32 shape, const struct snapset_net *net, void *entry)
{
	return match(set, shape, net, entry, true);
}
