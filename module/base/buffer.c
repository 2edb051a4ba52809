// SPDX-License-Identifier: GPL-2.0
/* The memory behind a view. */
#include <linux/err.h>
#include <linux/mm.h>
#include <linux/overflow.h>

#include "base/array.h"
#include "base/buffer.h"

/* Make a buffer with @room for entries of that @size. Fails with -ENOBUFS or -ENOMEM. */
struct snapset_buffer *snapset_buffer_create(enum snapset_purpose purpose, size_t size, size_t room)
{
	struct snapset_buffer *buffer = kzalloc(sizeof(*buffer), SNAPSET_GFP);
	size_t cost = snapset_array_cost(room, size);
	/* Rounded up, or copied for mmap(), a view that fits the limit might not. */
	bool exact = cost > PAGE_SIZE && cost > READ_ONCE(snapset_limits.view_bytes) / 2;
	int err;

	if (!buffer)
		return ERR_PTR(-ENOMEM);
	buffer->charge.account = snapset_current_account(purpose);
	buffer->room = room;
	if (!room)
		return buffer;

	if (exact && cost < LONG_MAX)
		cost = PAGE_ALIGN(room * size);
	err = snapset_charge_try(&buffer->charge, cost);
	if (!err)
		buffer->entries = exact ? snapset_vmalloc(cost, SNAPSET_GFP) :
					  snapset_array_alloc(room, size, SNAPSET_GFP);
	if (buffer->entries)
		return buffer;
	snapset_buffer_free(buffer);
	return ERR_PTR(err ?: -ENOMEM);
}

/* Give @buffer its @count of entries; or, if that is an error, free it and return that. */
struct snapset_buffer *snapset_buffer_filled(struct snapset_buffer *buffer, ssize_t count)
{
	if (count < 0) {
		snapset_buffer_free(buffer);
		return ERR_PTR(count);
	}
	buffer->view.count = count;
	return buffer;
}

/* NULL and error pointers are ignored. Sleeps. */
void snapset_buffer_free(struct snapset_buffer *buffer)
{
	if (IS_ERR_OR_NULL(buffer))
		return;
	kvfree(buffer->entries);
	snapset_charge_set(&buffer->charge, 0);
	kfree(buffer);
}

/* Count more memory against the account of the caller's own @view. Returns 0 or -ENOBUFS. */
int snapset_view_charge(struct snapset_view *view, size_t bytes)
{
	struct snapset_charge *charge = &container_of(view, struct snapset_buffer, view)->charge;

	return snapset_charge_try(charge, size_add(charge->bytes, bytes));
}

/**
 * snapset_view_free - free a view
 * @view: the view; NULL and error pointers are ignored
 *
 * Context: Process context. May sleep.
 */
void snapset_view_free(struct snapset_view *view)
{
	if (!IS_ERR_OR_NULL(view))
		snapset_buffer_free(container_of(view, struct snapset_buffer, view));
}
