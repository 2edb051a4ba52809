// SPDX-License-Identifier: GPL-2.0
/*
 * Linearizability, by the search of Wing and Gong: is there one order of all calls
 * that respects real time and in which a plain set gives the same results? As it
 * is one order for all, snapshots must also agree with each other.
 */
#include <stdio.h>

#include "explore.h"

struct history {
	const struct call *calls;
	u64 end;
	u64 before[MAX_CALLS];	/* for each call, those that returned before it began */
};

/* Apply @call to *@keys, and tell whether that gives the result that it had. */
static bool model(const struct call *call, u64 *keys)
{
	u64 old = *keys;

	switch (call->verb) {
	case '+':
	case '^':
		*keys |= call->keys;
		return call->result == (*keys != old);
	case '-':
		*keys &= ~call->keys;
		return call->result == (*keys != old);
	case '?':
		return call->result == !!(old & call->keys);
	case 'C':
		return call->result == hweight64(old & call->keys);
	case 'R':
	case 'F':
		*keys = call->keys;
		return call->verb == 'R' || call->seen == old;
	default:
		return call->seen == (old & call->keys);
	}
}

static bool can_finish(const struct history *history, u64 left, u64 keys)
{
	u64 rest;

	for (rest = left; rest; rest &= rest - 1) {
		unsigned int i = __ffs(rest);
		u64 after = keys;

		if (history->before[i] & left || !model(&history->calls[i], &after))
			continue;
		if (can_finish(history, left & ~BIT_ULL(i), after))
			return true;
		/* A call that changes nothing wherever it goes is best placed at once. */
		if (after == keys && !strchr("RF", history->calls[i].verb))
			return false;
	}
	return !left && keys == history->end;
}

static bool is_update_or_query(const struct call *call)
{
	return strchr("+^-?SUCRF", call->verb);
}

/* A call that failed must have had no effect, so it is left out. */
bool history_linearizable(const struct call *calls, unsigned int count, u64 start, u64 end)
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
			printf(" = %ld%s", calls->result, calls->seen ? ":" : "");
		for (key = 0; key < KEYS; key++)
			if (calls->seen & BIT_ULL(key))
				printf(" %u", key);
		putchar('\n');
	}
}
