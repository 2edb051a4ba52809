// SPDX-License-Identifier: GPL-2.0
/*
 * Feeds of changes. A feed keeps the image that its reader has, takes a snapshot, and
 * compares the two. So it has no queue to overflow, and all that writers do for it is to
 * wake its reader.
 */
#include "api/set.h"
#include "api/shape.h"

/**
 * struct snapset_feed - one reader's place in a set's history
 * @set: the set, to which it has a reference
 * @image: what the reader has been told, or NULL
 * @charge: what that counts against the opener's account
 */
struct snapset_feed {
	struct snapset *set;
	struct snapset_image *image;
	struct snapset_charge charge;
};

/* Give up the feed's image for @image, which may be NULL. */
static void move_to(struct snapset_feed *feed, struct snapset_image *image)
{
	snapset_charge_set(&feed->charge, image ? image->bytes : 0);
	if (image)
		atomic_inc(&image->feeds);
	image = xchg(&feed->image, image);
	if (image)
		atomic_dec(&image->feeds);
	snapset_image_put(image);
}

/* The set's chain may have been kept only because this feed was to pay for it. */
static void let_go(struct snapset *set)
{
	struct snapset_body *body = snapset_get_body(set);

	snapset_chain_let_go(&snapset_features(body)->chain);
	snapset_body_put(body);
}

/**
 * snapset_feed_open - start to follow a set's changes
 * @set: the set, of any shape
 *
 * Context: Process context. May sleep.
 * Return: A feed for snapset_feed_close(), or ERR_PTR(-ENOMEM).
 */
struct snapset_feed *snapset_feed_open(struct snapset *set)
{
	struct snapset_feed *feed = kzalloc(sizeof(*feed), SNAPSET_GFP);

	if (!feed)
		return ERR_PTR(-ENOMEM);
	feed->set = snapset_hold(set);
	feed->charge.account = snapset_current_account(SNAPSET_FOR_SNAPSHOT);
	return feed;
}

/**
 * snapset_feed_read - get what has changed since the last read
 * @feed: the feed, which has one reader at a time
 *
 * The changes lead exactly from the instant of the last read, or at first from an empty
 * set, to an instant during this one. There is one for each key that differs, in ascending
 * order, so there may be none. A removal has the entry as the reader last saw it.
 *
 * Context: Process context. May sleep. Only fatal signals interrupt it.
 * Return: A view with &snapset_view.changes, for snapset_view_free(); or, with the feed
 * where it was, ERR_PTR() of -ENOMEM, -ENOBUFS or -EINTR.
 */
struct snapset_view *snapset_feed_read(struct snapset_feed *feed)
{
	struct snapset_image *image = snapset_take_image(feed->set);
	size_t had = feed->charge.bytes;
	struct snapset_buffer *buffer;
	int err;

	if (IS_ERR(image))
		return ERR_CAST(image);
	err = snapset_charge_try(&feed->charge, image->bytes);
	buffer = err ? ERR_PTR(err) : snapset_image_difference(feed->image, image);
	if (IS_ERR(buffer)) {
		snapset_charge_set(&feed->charge, had);
		snapset_image_put(image);
		let_go(feed->set);
	} else {
		move_to(feed, image);
	}
	return snapset_export(feed->set->shape, buffer);
}

/**
 * snapset_feed_ready - tell whether a read might find changes
 * @feed: the feed
 *
 * Whatever makes this true then wakes snapset_feed_queue(). It may run beside a read.
 *
 * Context: Any context but NMI.
 * Return: False only if no update has finished since the instant of the last read.
 */
bool snapset_feed_ready(const struct snapset_feed *feed)
{
	const struct snapset_image *image = READ_ONCE(feed->image);
	bool ready;

	/* F1: joining the queue before these loads; pairs with snapset_wake(). */
	smp_mb();
	rcu_read_lock();
	ready = !image || !snapset_chain_rests_at(rcu_dereference(feed->set->body), image);
	rcu_read_unlock();
	return ready;
}

/**
 * snapset_feed_queue - get the queue on which to wait for snapset_feed_ready()
 * @feed: the feed
 *
 * Context: Any context.
 * Return: A queue that other sets may share, and that lasts as long as the module.
 */
struct wait_queue_head *snapset_feed_queue(const struct snapset_feed *feed)
{
	return &snapset_waiters_of(feed->set)->head;
}

/**
 * snapset_feed_close - free a feed
 * @feed: the feed
 *
 * Context: Process context. May sleep.
 */
void snapset_feed_close(struct snapset_feed *feed)
{
	move_to(feed, NULL);
	let_go(feed->set);
	snapset_put(feed->set);
	kfree(feed);
}
