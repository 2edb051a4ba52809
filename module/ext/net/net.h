/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Networks as keys. To the sets they are just three words, which order as users expect:
 * IPv4 first, then by address, then shortest first. An IPv4 prefix is all in its lead.
 *
 *	IPv4:	0...0, address, length		0			0
 *	IPv6:	1, address bits 0 to 62		bits 63 to 126		bit 127, 0...0, length
 */
#ifndef _SNAPSET_NET_H
#define _SNAPSET_NET_H

#include <asm/byteorder.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "base/key.h"

#define SNAPSET_NET_WORDS	3

/**
 * struct snapset_prefix - a network, in a form to compute with
 * @high: the first 64 bits of its address; with IPv4, the last 32 of them mean nothing
 * @low: the rest
 * @length: at most that of the family's addresses
 * @v6: the family
 */
struct snapset_prefix {
	u64 high;
	u64 low;
	unsigned int length;
	bool v6;
};

static __always_inline bool snapset_net_valid(const struct snapset_net *net)
{
	return net->family == SNAPSET_IPV4 ? net->length <= 32 :
	       net->family == SNAPSET_IPV6 && net->length <= 128;
}

/* The result is a valid prefix even if the caller changes @net meanwhile. */
static __always_inline struct snapset_prefix snapset_prefix_import(const struct snapset_net *net)
{
	bool v6 = net->family != SNAPSET_IPV4;
	__be64 high, low;

	memcpy(&high, net->addr, sizeof(high));
	memcpy(&low, net->addr + sizeof(high), sizeof(low));
	return (struct snapset_prefix){ be64_to_cpu(high), be64_to_cpu(low),
					min_t(unsigned int, net->length, v6 ? 128 : 32), v6 };
}

/* Whether @prefix is within ::ffff:0:0/96, and so would be read back from text as IPv4. */
static __always_inline bool snapset_prefix_is_mapped(struct snapset_prefix prefix)
{
	return prefix.v6 && prefix.length >= 96 && !prefix.high && prefix.low >> 32 == 0xffff;
}

static __always_inline u64 snapset_top_bits(u64 word, unsigned int bits)
{
	return bits < 64 ? word & ~(U64_MAX >> bits) : word;
}

/* Write to @words the key of the first @length bits of @prefix. */
static __always_inline struct snapset_key snapset_prefix_key(struct snapset_prefix prefix,
							     unsigned int length, u64 *words)
{
	u64 high = snapset_top_bits(prefix.high, length);
	u64 low = length > 64 ? snapset_top_bits(prefix.low, length - 64) : 0;

	words[0] = prefix.v6 ? BIT_ULL(63) | high >> 1 : high >> 24 | length;
	words[1] = prefix.v6 ? high << 63 | low >> 1 : 0;
	words[2] = prefix.v6 ? low << 63 | length : 0;
	return snapset_key_at(words);
}

static __always_inline struct snapset_prefix snapset_key_prefix(struct snapset_key key)
{
	if (!(key.lead & BIT_ULL(63)))
		return (struct snapset_prefix){ key.lead >> 8 << 32, 0, (u8)key.lead, false };
	return (struct snapset_prefix){ key.lead << 1 | key.tail[0] >> 63,
					key.tail[0] << 1 | key.tail[1] >> 63,
					(u8)key.tail[1], true };
}

/* Turn a key into a &struct snapset_net and its padding, in place. */
static inline void snapset_net_export(u64 *words)
{
	struct snapset_prefix prefix = snapset_key_prefix(snapset_key_at(words));
	struct snapset_net *net = (struct snapset_net *)words;

	words[0] = prefix.high;
	words[1] = prefix.low;
	words[2] = 0;
	cpu_to_be64s(&words[0]);
	cpu_to_be64s(&words[1]);
	net->family = prefix.v6 ? SNAPSET_IPV6 : SNAPSET_IPV4;
	net->length = prefix.length;
}

#endif /* _SNAPSET_NET_H */
