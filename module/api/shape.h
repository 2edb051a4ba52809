/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Shapes, which nothing below this folder knows of. Keys become words on their way
 * in, in such a way that words order as the keys do, and timeouts become deadlines.
 * Both turn back in a finished view.
 */
#ifndef _SNAPSET_SHAPE_H
#define _SNAPSET_SHAPE_H

#include <asm/byteorder.h>
#include <linux/string.h>

#include "api/api.h"
#include "base/context.h"
#include "ext/net/net.h"

struct snapset_layout snapset_shape_layout(u32 shape);
int snapset_entries_import(u32 shape, u32 life, u64 *entries, size_t count);
void snapset_entry_export(u32 shape, u64 *entry, u64 now);
struct snapset_view *snapset_export(u32 shape, struct snapset_buffer *buffer);

static __always_inline bool snapset_is_net(u32 shape)
{
	return (shape & SNAPSET_KEY_MASK) == SNAPSET_KEY_NET;
}

static __always_inline bool snapset_key_valid(u32 shape, const void *key)
{
	return !snapset_is_net(shape) ||
	       (snapset_net_valid(key) && !snapset_prefix_is_mapped(snapset_prefix_import(key)));
}

/* The deadline for a caller's @timeout where @life is the default, or 0 if that is invalid. */
static inline u64 snapset_deadline(u64 timeout, u32 life)
{
	timeout = timeout ?: life ?: SNAPSET_FOREVER;
	if (timeout > U32_MAX)
		return timeout == SNAPSET_FOREVER ? SNAPSET_NEVER : 0;
	return snapset_clock() + timeout * NSEC_PER_SEC;
}

/* Turn a caller's @key, at any alignment, into @words, which may be the same memory. */
static __always_inline struct snapset_key snapset_key_import(u32 shape, u64 *words, const void *key)
{
	unsigned int i, size = snapset_key_size(shape);
	u64 rest = 0;

	if (!(shape & SNAPSET_KEY_MASK)) {
		memcpy(&rest, key, sizeof(rest));
		*words = rest;
		return snapset_key_at(words);
	}
	if (snapset_is_net(shape)) {
		const struct snapset_prefix prefix = snapset_prefix_import(key);

		return snapset_prefix_key(prefix, prefix.length, words);
	}
	for (i = 0; i < size / sizeof(u64); i++) {
		__be64 word;

		memcpy(&word, key + i * sizeof(u64), sizeof(word));
		words[i] = be64_to_cpu(word);
	}
	if (size % sizeof(u64)) {
		while (size % sizeof(u64))
			rest = rest >> 8 | (u64)((const u8 *)key)[--size] << 56;
		words[i] = rest;
	}
	return snapset_key_at(words);
}

#endif /* _SNAPSET_SHAPE_H */
