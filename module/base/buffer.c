// SPDX-License-Identifier: GPL-2.0
/* The memory of views, and its limit. */
#include <linux/mm.h>
#include <linux/overflow.h>

#include "api/shape.h"
#include "base/buffer.h"

/**
 * snapset_view_charge - count memory against a view's account until it is freed
 * @view: the view, for which no other thread is calling this
 * @bytes: how much
 *
 * Context: Any context.
 * Return: 0, or -ENOBUFS if that would pass the limit.
 */
int snapset_view_charge(struct snapset_view *view, size_t bytes)
{
	struct snapset_draft *draft = container_of(view, struct snapset_draft, view);
	unsigned long limit = READ_ONCE(snapset_limits.view_bytes);
	atomic_long_t *total = &draft->account->view_bytes;
	long used = atomic_long_read(total);

	do {
		if (size_add(used, bytes) > limit || bytes > LONG_MAX)
			return -ENOBUFS;
	} while (!atomic_long_try_cmpxchg(total, &used, used + bytes));
	draft->charged += bytes;
	return 0;
}

/* Take back @bytes of what snapset_view_charge() has counted. */
void snapset_view_uncharge(struct snapset_view *view, size_t bytes)
{
	struct snapset_draft *draft = container_of(view, struct snapset_draft, view);

	atomic_long_sub(bytes, &draft->account->view_bytes);
	draft->charged -= bytes;
}

/* Make an empty view with @room for entries. Fails with -ENOBUFS or -ENOMEM. */
struct snapset_draft *snapset_draft_create(enum snapset_purpose purpose, u32 shape, size_t room)
{
	struct snapset_draft *draft = kzalloc(sizeof(*draft), SNAPSET_GFP);
	size_t size = snapset_entry_size(shape), cost = snapset_array_cost(room, size);
	/* Rounded up, or copied for mmap(), a view that fits the limit might not. */
	bool exact = cost > PAGE_SIZE && cost > READ_ONCE(snapset_limits.view_bytes) / 2;
	int err;

	if (!draft)
		return ERR_PTR(-ENOMEM);
	draft->view.shape = shape;
	draft->account = snapset_current_account(purpose);
	draft->room = room;
	if (!room)
		return draft;

	if (exact && cost < LONG_MAX)
		cost = PAGE_ALIGN(room * size);
	err = snapset_view_charge(&draft->view, cost);
	if (!err)
		draft->entries = exact ? snapset_vmalloc(cost, SNAPSET_GFP) :
					 snapset_array_alloc(room, size, SNAPSET_GFP);
	if (draft->entries)
		return draft;
	snapset_view_free(&draft->view);
	return ERR_PTR(err ?: -ENOMEM);
}

/* Enlarge a draft that is still empty, past any limit and however long it takes. */
void snapset_draft_force_room(struct snapset_draft *draft, size_t room)
{
	size_t size = snapset_entry_size(draft->view.shape);
	size_t bytes = snapset_array_cost(room, size);

	kvfree(draft->entries);
	atomic_long_add(bytes - draft->charged, &draft->account->view_bytes);
	draft->charged = bytes;
	draft->entries = snapset_array_alloc_nofail(room, size);
	draft->room = room;
}

/* Turn a draft into a view of @count entries, or just of their number. Sleeps. */
struct snapset_view *snapset_draft_finish(struct snapset_draft *draft, size_t count)
{
	if (draft->entries)
		snapset_entries_export(draft->view.shape, draft->entries, count);
	draft->view.count = count;
	draft->view.entries = count ? draft->entries : NULL;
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
	kvfree(draft->entries);
	atomic_long_sub(draft->charged, &draft->account->view_bytes);
	kfree(draft);
}
