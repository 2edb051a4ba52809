/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A state: the result of a snapshot, kept with its ids so that the next can start from it.
 *
 * It is immutable and shared. To make a new one cost only what has changed, it may be just
 * the rows that differ from an older one, its base. Once copying those from state to state
 * has cost as much as copying everything would, the next state has no base.
 */
#ifndef _SNAPSET_STATE_H
#define _SNAPSET_STATE_H

#include "base/buffer.h"

/**
 * struct snapset_state - every entry of a set at one instant
 * @refs: its users
 * @feeds: those of them that are feeds, and each pay for it
 * @layout: the set's
 * @base: NULL, or a state without one whose rows hold for all keys that are not in @rows
 * @count: number of entries
 * @bytes: the memory that it keeps alive, that of @base included
 * @copied: rows written since @base was made
 * @nr_rows: number of @rows
 * @rows: ascending. Each is an entry and then the id of a report: if that is of a deletion,
 *	the key is absent.
 */
struct snapset_state {
	refcount_t refs;
	atomic_t feeds;
	struct snapset_layout layout;
	struct snapset_state *base;
	size_t count;
	size_t bytes;
	size_t copied;
	size_t nr_rows;
	u64 *rows;
};

/* Some of a state's rows. */
struct snapset_span {
	const u64 *at;
	const u64 *end;
};

/* A place in a state, from which @upper's rows override @lower's. */
struct snapset_cursor {
	struct snapset_span lower;
	struct snapset_span upper;
};

static __always_inline unsigned int snapset_row_words(struct snapset_layout layout)
{
	return snapset_entry_words(layout) + 1;
}

static __always_inline u64 snapset_row_id(const u64 *row, struct snapset_layout layout)
{
	return row[snapset_entry_words(layout)];
}

static __always_inline bool snapset_row_less(const u64 *a, const u64 *b,
					     struct snapset_layout layout)
{
	return snapset_key_less(snapset_key_at(a), snapset_key_at(b), layout.tail);
}

static inline struct snapset_state *snapset_state_get(struct snapset_state *state)
{
	refcount_inc(&state->refs);
	return state;
}

void snapset_state_put(struct snapset_state *state);
struct snapset_cursor snapset_state_start(const struct snapset_state *state);
const u64 *snapset_cursor_take(struct snapset_cursor *cursor, const u64 *key,
			       struct snapset_layout layout);
struct snapset_state *snapset_state_of_list(const struct snapset_body *body,
					    const struct snapset_list *list,
					    struct snapset_budget *budget);
struct snapset_state *snapset_state_advance(struct snapset_state *old,
					    const struct snapset_collector *collector,
					    size_t reports, struct snapset_budget *budget);
struct snapset_view *snapset_state_view(const struct snapset_state *state, u32 shape,
					const struct snapset_range *range, u32 flags);

#endif /* _SNAPSET_STATE_H */
