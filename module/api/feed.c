// SPDX-License-Identifier: GPL-2.0
/*
 * Feeds of changes. A feed keeps the state that its reader has, takes a snapshot, and
 * compares the two. So it has no queue to overflow, and writers know nothing of it.
 * Within a chain two states mostly share a base, and only the rest is compared.
 */
#include <linux/mm.h>
#include <linux/string.h>

#include "api/snapshot.h"

/**
 * struct snapset_feed - one reader's place in a set's history
 * @set: the set, to which it has a reference
 * @state: what the reader has been told, or NULL
 * @receipt: an empty view that is charged for @state, to the opener's account
 */
struct snapset_feed {
	struct snapset *set;
	struct snapset_state *state;
	struct snapset_view *receipt;
};

/* The lower of two rows, either of which may be NULL. */
static const u64 *lower_of(const u64 *row, struct snapset_span span, struct snapset_layout layout)
{
	return span.at != span.end && (!row || snapset_row_less(span.at, row, layout)) ? span.at :
											 row;
}

/* How a key's entry has changed, given its rows, or 0 if it has not. */
static u8 change_between(const u64 *was, const u64 *is, u32 shape)
{
	if (!was || !is)
		return is ? SNAPSET_ADDED : was ? SNAPSET_REMOVED : 0;
	if (!memcmp(was, is, snapset_entry_size(shape)))
		return 0;
	return memcmp(was, is, snapset_timeout_offset(shape)) ? SNAPSET_CHANGED : SNAPSET_RENEWED;
}

/* Pass some of the rows that both spans start with, below the row @stop if there is one. */
static __always_inline void skip_equal(struct snapset_span *a, struct snapset_span *b,
				       const u64 *stop, struct snapset_layout layout)
{
	size_t i, word, words = snapset_row_words(layout);
	size_t most = min_t(size_t, min(a->end - a->at, b->end - b->at), 256 * words);

	for (i = 0; i < most && (!stop || snapset_row_less(a->at + i, stop, layout)); i += words) {
		u64 differ = 0;

		for (word = i; word < i + words; word++)
			differ |= a->at[word] ^ b->at[word];
		if (differ)
			break;
	}
	a->at += i;
	b->at += i;
}

/* The next key whose entries may differ, or NULL. A base that is @shared has none such. */
static __always_inline const u64 *next_key(struct snapset_cursor *from, struct snapset_cursor *to,
					   bool shared, struct snapset_layout layout)
{
	const u64 *key;

	if (shared)
		skip_equal(&from->upper, &to->upper, NULL, layout);
	key = lower_of(lower_of(NULL, from->upper, layout), to->upper, layout);
	if (shared)
		return key;
	skip_equal(&from->lower, &to->lower, key, layout);
	return lower_of(lower_of(key, from->lower, layout), to->lower, layout);
}

/* Count the changes from @old, which may be NULL, and put them in @draft, which may too. */
static ssize_t compare(const struct snapset_state *old, const struct snapset_state *new, u32 shape,
		       struct snapset_draft *draft, u8 *changes)
{
	struct snapset_cursor from = old ? snapset_state_start(old) : (struct snapset_cursor){};
	struct snapset_cursor to = snapset_state_start(new);
	const struct snapset_layout layout = new->layout;
	unsigned int words = snapset_entry_words(layout);
	bool shared = from.lower.at == to.lower.at;
	size_t count = 0, seen = 0;

	for (;;) {
		const u64 *key, *was, *is;
		u8 change;

		key = snapset_is_plain(layout) ? next_key(&from, &to, shared, SNAPSET_PLAIN) :
						 next_key(&from, &to, shared, layout);
		if (!key)
			return count;
		was = snapset_cursor_take(&from, key, layout);
		is = snapset_cursor_take(&to, key, layout);
		change = change_between(was, is, shape);
		if (change && draft) {
			snapset_copy_words(draft->entries + count * words, is ?: was, words);
			changes[count] = change;
		}
		count += !!change;
		if (!snapset_resched(++seen))
			return -EINTR;
	}
}

static struct snapset_view *difference(const struct snapset_state *old,
				       const struct snapset_state *new, u32 shape)
{
	ssize_t count = old ? compare(old, new, shape, NULL, NULL) : new->count;
	size_t size = snapset_entry_size(shape);
	struct snapset_draft *draft;
	u8 *changes;

	if (count < 0)
		return ERR_PTR(count);
	/* The changes follow the entries, in room for some more. */
	draft = snapset_draft_create(SNAPSET_FOR_SNAPSHOT, shape,
				     count + DIV_ROUND_UP(count, size));
	if (IS_ERR(draft))
		return ERR_CAST(draft);
	if (count) {
		changes = (u8 *)draft->entries + count * size;
		draft->view.changes = changes;
		if (compare(old, new, shape, draft, changes) < 0) {
			snapset_view_free(&draft->view);
			return ERR_PTR(-EINTR);
		}
	}
	return snapset_draft_finish(draft, count);
}

/* Give up the feed's state for @state, which may be NULL. */
static void move_to(struct snapset_feed *feed, struct snapset_state *state)
{
	if (state)
		atomic_inc(&state->feeds);
	state = xchg(&feed->state, state);
	if (state)
		atomic_dec(&state->feeds);
	snapset_state_put(state);
}

/* The set's chain may have been kept only because this feed was to pay for it. */
static void let_go(struct snapset *set)
{
	struct snapset_body *body = snapset_body_get(set);

	snapset_chain_let_go(body);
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
	struct snapset_draft *receipt = snapset_draft_create(SNAPSET_FOR_SNAPSHOT, 0, 0);

	if (!feed || IS_ERR(receipt)) {
		snapset_view_free(IS_ERR(receipt) ? NULL : &receipt->view);
		kfree(feed);
		return ERR_PTR(-ENOMEM);
	}
	feed->set = snapset_hold(set);
	feed->receipt = &receipt->view;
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
	struct snapset_request request = {
		.set = feed->set, .range = SNAPSET_ALL_KEYS, .for_feed = true
	};
	struct snapset_view *view = snapset_iterate(&request);
	size_t had = feed->state ? feed->state->bytes : 0, has;

	if (IS_ERR(view))
		return view;
	has = request.state->bytes;
	if (has > had && snapset_view_charge(feed->receipt, has - had)) {
		view = ERR_PTR(-ENOBUFS);
	} else {
		view = difference(feed->state, request.state, feed->set->shape);
		snapset_view_uncharge(feed->receipt, max(has, had) - (IS_ERR(view) ? had : has));
	}
	if (IS_ERR(view)) {
		snapset_state_put(request.state);
		let_go(feed->set);
	} else {
		move_to(feed, request.state);
	}
	return view;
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
	const struct snapset_state *state = READ_ONCE(feed->state);
	const struct snapset_collector *collector;
	bool ready;

	/* F1: joining the queue before these loads; pairs with snapset_wake_feeds(). */
	smp_mb();
	rcu_read_lock();
	collector = rcu_dereference(rcu_dereference(feed->set->body)->collector);
	ready = !state || !collector || READ_ONCE(collector->base) != state ||
		!snapset_collector_active(collector) || atomic_long_read(&collector->chunks);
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
	return &snapset_queue_of(feed->set)->head;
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
	snapset_view_free(feed->receipt);
	snapset_put(feed->set);
	kfree(feed);
}
