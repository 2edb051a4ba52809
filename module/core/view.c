// SPDX-License-Identifier: GPL-2.0
/* The memory of views, and its limit. */
#include <linux/mm.h>
#include <linux/overflow.h>
#include <linux/vmalloc.h>

#include "core/view.h"

atomic_long_t snapset_view_bytes ____cacheline_aligned;

/* Like kvmalloc_array(), but with no limit at INT_MAX. Free it with kvfree(). */
void *snapset_array_alloc(size_t count, size_t size, gfp_t gfp)
{
	size_t bytes = array_size(count, size);

	return bytes > INT_MAX ? __vmalloc(bytes, gfp) : kvmalloc(bytes, gfp);
}

/**
 * snapset_view_charge - count memory against the limit for views
 * @bytes: how much
 *
 * Context: Any context.
 * Return: 0, or -ENOBUFS if that would pass the limit.
 */
int snapset_view_charge(size_t bytes)
{
	unsigned long limit = READ_ONCE(snapset_limits.view_bytes);
	long used = atomic_long_read(&snapset_view_bytes);

	do {
		if (size_add(used, bytes) > limit || bytes > LONG_MAX)
			return -ENOBUFS;
	} while (!atomic_long_try_cmpxchg(&snapset_view_bytes, &used, used + bytes));
	return 0;
}

/**
 * snapset_view_uncharge - undo snapset_view_charge()
 * @bytes: how much
 *
 * Context: Any context.
 */
void snapset_view_uncharge(size_t bytes)
{
	atomic_long_sub(bytes, &snapset_view_bytes);
}

/* Make an empty view with @room for keys. Fails with -ENOBUFS or -ENOMEM. */
struct snapset_draft *snapset_draft_create(size_t room)
{
	size_t bytes = array_size(room, sizeof(u64));
	struct snapset_draft *draft;
	int err;

	err = room ? snapset_view_charge(bytes) : 0;
	if (err)
		return ERR_PTR(err);

	draft = kzalloc(sizeof(*draft), SNAPSET_GFP);
	if (draft && room)
		draft->keys = snapset_array_alloc(room, sizeof(u64), SNAPSET_GFP);
	if (!draft || (room && !draft->keys)) {
		kfree(draft);
		snapset_view_uncharge(bytes);
		return ERR_PTR(-ENOMEM);
	}
	draft->room = room;
	return draft;
}

/* Enlarge a draft that is still empty, past any limit and however long it takes. */
void snapset_draft_force_room(struct snapset_draft *draft, size_t room)
{
	kvfree(draft->keys);
	draft->keys = snapset_array_alloc(room, sizeof(u64), GFP_KERNEL_ACCOUNT | __GFP_NOFAIL);
	atomic_long_add((room - draft->room) * sizeof(u64), &snapset_view_bytes);
	draft->room = room;
}

/* Turn a draft into a view of @count keys. */
struct snapset_view *snapset_draft_finish(struct snapset_draft *draft, size_t count)
{
	draft->view.count = count;
	draft->view.keys = count ? draft->keys : NULL;
	return &draft->view;
}

/**
 * snapset_view_free - free a view
 * @view: the view; NULL and error pointers are ignored
 *
 * Context: Process context. May sleep.
 */
void snapset_view_free(struct snapset_view *view)
{
	struct snapset_draft *draft;

	if (IS_ERR_OR_NULL(view))
		return;
	draft = container_of(view, struct snapset_draft, view);
	kvfree(draft->keys);
	snapset_view_uncharge(draft->room * sizeof(u64));
	kfree(draft);
}
