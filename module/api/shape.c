// SPDX-License-Identifier: GPL-2.0
/* Which shapes there are, and converting arrays of their entries. See shape.h. */
#include <linux/math64.h>

#include "api/shape.h"
#include "base/item.h"

/* Whether this module knows @shape. */
bool snapset_shape_valid(u32 shape)
{
	u32 key = shape & SNAPSET_KEY_MASK, value = shape & SNAPSET_VALUE_MASK;

	return (key == SNAPSET_KEY_U64 || key == SNAPSET_KEY_NET ||
		(key >= SNAPSET_KEY_BYTES(1) && key <= SNAPSET_KEY_BYTES(SNAPSET_KEY_MAX))) &&
	       (value == SNAPSET_VALUE_NONE || value == SNAPSET_VALUE_U64 ||
		(value >= SNAPSET_VALUE_BYTES(1) &&
		 value <= SNAPSET_VALUE_BYTES(SNAPSET_VALUE_MAX)));
}

struct snapset_layout snapset_shape_layout(u32 shape)
{
	struct snapset_layout layout = {
		.tail = snapset_value_offset(shape) / sizeof(u64) - 1,
		.value = (snapset_entry_size(shape) - snapset_value_offset(shape)) / sizeof(u64),
		.value_size = snapset_value_size(shape),
	};

	snapset_item_measure(&layout);
	return layout;
}

/*
 * Convert a caller's entries in place, and clear their padding. @life is the set's
 * default. Sleeps. Returns 0, -EINVAL or -EINTR.
 */
int snapset_entries_import(u32 shape, u32 life, u64 *entries, size_t count)
{
	size_t used = snapset_value_offset(shape) + snapset_value_size(shape);
	size_t i, words = snapset_entry_size(shape) / sizeof(u64);

	for (i = 0; shape && i < count; i++, entries += words) {
		if (!snapset_key_valid(shape, entries))
			return -EINVAL;
		snapset_key_import(shape, entries, entries);
		memset((void *)entries + used, 0, snapset_timeout_offset(shape) - used);
		if (shape & SNAPSET_EXPIRING) {
			entries[words - 1] = snapset_deadline(entries[words - 1], life);
			if (!entries[words - 1])
				return -EINVAL;
		}
		if (!snapset_resched(i + 1))
			return -EINTR;
	}
	return 0;
}

static u64 seconds_left(u64 deadline, u64 now)
{
	if (deadline == SNAPSET_NEVER)
		return SNAPSET_FOREVER;
	if (deadline <= now)
		return 1;
	/* Two CPUs' clocks can differ by a little. */
	return min_t(u64, div_u64(deadline - now - 1, NSEC_PER_SEC) + 1, U32_MAX);
}

/* Convert an entry in place for a caller. If it expires, its life is counted from @now. */
void snapset_entry_export(u32 shape, u64 *entry, u64 now)
{
	u64 *timeout = entry + snapset_timeout_offset(shape) / sizeof(u64);
	size_t word;

	if (snapset_is_net(shape))
		snapset_net_export(entry);
	else if (shape & SNAPSET_KEY_MASK)
		for (word = 0; word < snapset_value_offset(shape) / sizeof(u64); word++)
			cpu_to_be64s(&entry[word]);
	if (shape & SNAPSET_EXPIRING)
		*timeout = seconds_left(*timeout, now);
}

/* Convert the entries of @buffer likewise, and return its view; or pass an error on. Sleeps. */
struct snapset_view *snapset_export(u32 shape, struct snapset_buffer *buffer)
{
	size_t i, words = snapset_entry_size(shape) / sizeof(u64);

	if (IS_ERR(buffer))
		return ERR_CAST(buffer);
	buffer->view.shape = shape;
	buffer->view.entries = buffer->view.count ? buffer->entries : NULL;
	if (!buffer->entries || !(shape & (SNAPSET_KEY_MASK | SNAPSET_EXPIRING)))
		return &buffer->view;
	buffer->exported = snapset_clock();
	for (i = 0; i < buffer->view.count; i++) {
		snapset_entry_export(shape, buffer->entries + i * words, buffer->exported);
		snapset_resched(i + 1);
	}
	return &buffer->view;
}
