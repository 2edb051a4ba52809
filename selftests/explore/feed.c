// SPDX-License-Identifier: GPL-2.0
/* A scenario's feeds, and the mirrors that their readers keep, which pass for snapshots. */
#include "explore.h"

/**
 * struct reader - one who leaves the queue to read a feed, and joins it again to sleep
 * @feed: the feed, or NULL
 * @mirror: what it has been told
 * @queued: it is in the queue
 * @asleep: it found nothing more to read
 * @wakes: those of the queue until then
 */
static struct reader {
	struct snapset_feed *feed;
	struct contents mirror;
	bool queued;
	bool asleep;
	int wakes;
} readers[FEEDS], saved[FEEDS];

void feed_open(struct snapset *set, unsigned int number)
{
	readers[number].feed = snapset_feed_open(set);
}

void feed_save(void)
{
	memcpy(saved, readers, sizeof(saved));
}

void feed_restore(void)
{
	memcpy(readers, saved, sizeof(saved));
}

static void apply_change(struct contents *mirror, const struct snapset_view *view, size_t i)
{
	unsigned int key = key_from_caller(snapset_view_key(view, i));
	u64 value = run_shape & VALUES ? *(u64 *)snapset_view_value(view, i) % 16 : 0;
	bool same = value == value_of(mirror->values, key), has = mirror->keys & BIT_ULL(key);
	u8 change = view->changes[i];

	if (change == SNAPSET_RENEWED && has && same && run_shape & SNAPSET_EXPIRING)
		return;
	if (change != (!has ? SNAPSET_ADDED : same ? SNAPSET_REMOVED : SNAPSET_CHANGED))
		fail("bad view: change %u does not suit key %u", change, key);
	mirror->keys ^= change == SNAPSET_CHANGED ? 0 : BIT_ULL(key);
	mirror->values &= ~value_at(key, 15);
	mirror->values |= change == SNAPSET_REMOVED ? 0 : value_at(key, value);
}

/* Neither joining the queue nor leaving it orders anything. */
static void set_queued(struct reader *reader, bool queued)
{
	if (reader->queued != queued)
		shim_add(&snapset_feed_queue(reader->feed)->waiting, queued ? 1 : -1);
	reader->queued = queued;
}

void feed_read(struct call *call)
{
	struct reader *reader = &readers[call->key];
	struct snapset_view *view;
	size_t i;

	set_queued(reader, false);
	view = snapset_feed_read(reader->feed);
	call->result = IS_ERR(view) ? PTR_ERR(view) : 0;
	for (i = 0; !IS_ERR(view) && i < view->count; i++)
		apply_change(&reader->mirror, view, i);
	snapset_view_free(view);
	call->seen = reader->mirror;
	set_queued(reader, true);
	reader->wakes = READ_ONCE(snapset_feed_queue(reader->feed)->wakes);
	reader->asleep = !snapset_feed_ready(reader->feed);
}

void feed_close(unsigned int number)
{
	struct reader *reader = &readers[number];

	if (!reader->feed)
		return;
	set_queued(reader, false);
	snapset_feed_close(reader->feed);
	reader->feed = NULL;
}

static bool sleeps(const struct reader *reader)
{
	return !snapset_feed_ready(reader->feed) ||
	       (reader->asleep && reader->wakes == snapset_feed_queue(reader->feed)->wakes);
}

/* See that no reader who has missed some of @end is left asleep, and close the feeds. */
void feed_check(struct contents end)
{
	const struct reader *reader;
	unsigned int i;

	for (reader = readers; reader < readers + FEEDS; reader++)
		if (reader->feed && memcmp(&end, &reader->mirror, sizeof(end)) && sleeps(reader))
			fail("no progress: a feed sleeps through a change");
	for (i = 0; i < FEEDS; i++)
		feed_close(i);
}
