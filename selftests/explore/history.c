// SPDX-License-Identifier: GPL-2.0
/*
 * Linearizability, by the search of Wing and Gong: is there one order of all calls
 * that respects real time and in which a plain set gives the same results? As it
 * is one order for all, snapshots must also agree with each other.
 */
#include <stdio.h>

#include "explore.h"

/* The sweeper itself may delete overdue keys, at any time and with no call to show for it. */
bool sweeper_deletes;

struct history {
	const struct call *calls;
	struct contents end;
	u64 before[MAX_CALLS];	/* for each call, those that returned before it began */
};

static bool same(struct contents a, struct contents b)
{
	return a.keys == b.keys && a.values == b.values;
}

static struct contents only(struct contents set, u64 keys)
{
	struct contents part = { set.keys & keys };

	for (keys = set.values ? part.keys : 0; keys; keys &= keys - 1)
		part.values |= set.values & value_at(__ffs(keys), 15);
	return part;
}

static bool model_one_key(const struct call *call, struct contents *set)
{
	struct contents old = only(*set, call->keys);
	u64 was = value_of(old.values, call->key), value = value_of(call->values, call->key);
	long result = old.keys ? SNAPSET_CHANGED : SNAPSET_ADDED;

	if (strchr("?Q-", call->verb)) {
		result = !!old.keys;
		if (call->verb == '-')
			*set = only(*set, ~call->keys);
	} else if (((call->verb == '+' || call->verb == '^') && old.keys) ||
		   (call->verb == 'M' && !old.keys) ||
		   (call->verb == 'X' && (!old.keys || was != call->expected))) {
		result = SNAPSET_UNCHANGED;
	} else {
		set->keys |= call->keys;
		set->values ^= value_at(call->key, was ^ (call->verb == 'A' ? was + value : value));
	}
	return call->result == result && call->seen.values == old.values;
}

/* Apply @call to *@set, and tell whether that gives the result that it had. */
static bool model(const struct call *call, struct contents *set)
{
	struct contents old = *set;

	switch (call->verb) {
	case 'C':
		return call->result == hweight64(old.keys & call->keys);
	case 'R':
	case 'F':
		*set = (struct contents){ call->keys, call->values };
		return call->verb == 'R' || same(call->seen, old);
	case 'S':
	case 'U':
	case 'G':
		return same(call->seen, only(old, call->keys));
	case 'L':
	case 'K':
		old.keys &= keys_covering(call->key);
		return same(call->seen, only(old, old.keys ? BIT_ULL(ilog2(old.keys)) : 0));
	case 'E':
		if (value_of(old.values, call->key) < OVERDUE)
			return !call->result;
		*set = only(old, ~call->keys);
		return call->result;
	default:
		return model_one_key(call, set);
	}
}

static bool can_finish(const struct history *history, u64 left, struct contents set)
{
	u64 rest;

	for (rest = left; rest; rest &= rest - 1) {
		unsigned int i = __ffs(rest);
		struct contents after = set;

		if (history->before[i] & left || !model(&history->calls[i], &after))
			continue;
		if (can_finish(history, left & ~BIT_ULL(i), after))
			return true;
		/* A call that changes nothing wherever it goes is best placed at once. */
		if (same(after, set) && !strchr(sweeper_deletes ? "RFPMXA" : "RF",
						history->calls[i].verb))
			return false;
	}
	for (rest = sweeper_deletes ? set.keys : 0; rest; rest &= rest - 1)
		if (value_of(set.values, __ffs(rest)) >= OVERDUE &&
		    can_finish(history, left, only(set, ~BIT_ULL(__ffs(rest)))))
			return true;
	return !left && same(set, history->end);
}

static bool is_update_or_query(const struct call *call)
{
	return strchr("+^-?PMXASUCRFLKQEG", call->verb);
}

/* A call that failed must have had no effect, so it is left out. */
bool history_linearizable(const struct call *calls, unsigned int count, struct contents start,
			  struct contents end)
{
	struct history history;
	unsigned int i, j;
	u64 left = 0;

	history.calls = calls;
	history.end = end;
	for (i = 0; i < count; i++) {
		if (is_update_or_query(&calls[i]) && calls[i].result >= 0)
			left |= BIT_ULL(i);
		history.before[i] = 0;
		for (j = 0; j < count; j++)
			if (calls[j].returned < calls[i].invoked ||
			    (j < i && calls[j].thread == calls[i].thread))
				history.before[i] |= BIT_ULL(j);
	}
	return can_finish(&history, left, start);
}

void history_print(const struct call *calls, unsigned int count)
{
	for (; count--; calls++) {
		unsigned int key;

		if (!calls->invoked)
			continue;
		printf("#   T%u %-10.*s steps %u..", calls->thread,
		       (int)strcspn(calls->text, " |"), calls->text, calls->invoked);
		if (calls->returned)
			printf("%u", calls->returned);
		if (calls->returned && is_update_or_query(calls))
			printf(" = %ld%s", calls->result, calls->seen.keys ? ":" : "");
		for (key = 0; key < KEYS; key++)
			if (calls->seen.keys & BIT_ULL(key))
				printf(run_shape & VALUES ? " %u=%llu" : " %u", key,
				       value_of(calls->seen.values, key));
		if (calls->seen.values && !calls->seen.keys)
			printf(", found %llu", value_of(calls->seen.values, calls->key));
		putchar('\n');
	}
}
