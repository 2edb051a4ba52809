// SPDX-License-Identifier: GPL-2.0
/* Scenarios made from a seed, for what nobody thought of writing down. */
#include <stdarg.h>
#include <stdio.h>

#include "explore.h"

#define SCRIPT_BYTES	512

/**
 * struct author - the making of one scenario
 * @state: for random_below()
 * @kind: SNAPSET_KIND_*, KIND_WIDE or KIND_LIST
 * @values: the set has values
 * @shape: its shape, in a mix
 * @adds: additions so far, which must not carry a value past 15
 * @rebuilds: one thread rebuilds the filter, and no other may
 * @keys: the setup uses the keys below this
 * @hot: the threads use those from here
 * @spread: and so many of them
 * @worker: there is a thread for work items
 * @chains: repeated snapshots may be chained
 * @script: the script being written
 */
struct author {
	u64 state;
	u32 kind;
	bool values;
	u32 shape;
	unsigned int adds;
	bool rebuilds;
	unsigned int keys;
	unsigned int hot;
	unsigned int spread;
	bool worker;
	bool chains;
	char *script;
};

static __printf(2, 3) void say(struct author *author, const char *format, ...)
{
	size_t length = strlen(author->script);
	va_list args;

	va_start(args, format);
	vsnprintf(author->script + length, SCRIPT_BYTES - length, format, args);
	va_end(args);
}

static unsigned int below(struct author *author, unsigned int limit)
{
	return random_below(&author->state, limit);
}

static unsigned int hot_key(struct author *author)
{
	return (author->hot + below(author, author->spread)) % KEYS;
}

static void say_snapshot(struct author *author)
{
	unsigned int a = hot_key(author), b = hot_key(author);

	say(author, "%c", "SSUC"[below(author, 4)]);
	if (below(author, 2))
		say(author, "%u:%u", min(a, b), max(a, b));
}

static void say_update(struct author *author)
{
	unsigned int dice = below(author, 24);
	unsigned int a = hot_key(author), b = hot_key(author);

	if (!dice)
		say(author, "%c%u,%u", "RF"[below(author, 2)], a, b);
	else if (dice == 23)
		say(author, "%c%u,%u", "+-?"[below(author, 3)], a, b);
	else if (dice < 6 && author->kind == SNAPSET_KIND_HASH)
		say(author, "%c", "<>="[below(author, 3)]);
	else if (dice % 8 == 1 && author->values)
		say(author, "X%u=%u@%u", a, b % 3, dice % 3);
	else if (dice % 2 && author->values)
		say(author, "%c%u=%u", "PMA"[below(author, 3)], a, b % 3);
	else
		say(author, "%c%u", (author->worker ? "^+--?" : "++--?")[below(author, 5)], a);
}

static void write_setup(struct author *author)
{
	unsigned int i;

	for (i = below(author, 2 * author->keys); i; i--) {
		char verb = "+++-"[below(author, 4)];

		say(author, "%c%u ", verb, below(author, author->keys));
	}
	if (author->kind == SNAPSET_KIND_HASH)
		say(author, "%c", "<>="[below(author, 3)]);
	for (i = author->chains ? 1 + below(author, 2) : 0; i; i--)
		say(author, " S");
}

static void write_threads(struct author *author)
{
	unsigned int i, iterators = below(author, 3), left = 2 + below(author, 2) + iterators;

	while (left--) {
		for (i = 1 + below(author, left < iterators ? 2 : 4); i; i--) {
			if (!left && iterators && author->chains && below(author, 2))
				say(author, "G");
			else if (left < iterators)
				say_snapshot(author);
			else
				say_update(author);
			say(author, " ");
		}
		say(author, "%s", left ? "| " : author->worker ? "| w" : "");
	}
}

static void choose_machine(struct author *author, struct scenario *scenario)
{
	scenario->cpus = below(author, 2) ? 0 : 1 + below(author, 2);
	scenario->migrate = !below(author, 4);
	scenario->reuse = !below(author, 3);
	scenario->knobs.walk_slice = below(author, 4);
	scenario->knobs.walk_stack = below(author, 3);
	scenario->knobs.min_chunks = below(author, 4) ? 0 : 1 + below(author, 2);
	scenario->knobs.first_block = below(author, 3);
	scenario->knobs.patience = below(author, 3);
	if (author->kind == KIND_WIDE)
		scenario->knobs.leaf_entries = 2 + below(author, 6);
}

void scenario_generate(struct scenario *scenario, u32 kind, u64 seed)
{
	static char setup[SCRIPT_BYTES], scripts[SCRIPT_BYTES];
	struct author author = { .state = seed, .kind = kind, .script = setup };
	bool balances = kind == SNAPSET_KIND_CHROMATIC || kind == KIND_WIDE;
	/* Of every four, one has long keys, and one has those and values. */
	u32 shape = seed % 4 == 3 ? LONG_KEYS | VALUES : seed % 4 == 2 ? LONG_KEYS : 0;

	author.values = shape & VALUES;
	author.chains = seed % 3 == 0;
	setup[0] = 0;
	scripts[0] = 0;
	author.keys = 2 + below(&author, balances && !author.values ? 24 : 8);
	author.hot = below(&author, author.keys) - 1;
	author.spread = 2 + below(&author, 5);
	author.worker = !below(&author, 4) || author.chains;
	write_setup(&author);
	author.script = scripts;
	write_threads(&author);

	*scenario = (struct scenario){ .setup = setup, .threads = scripts, .shape = shape };
	scenario->chains = author.chains;
	choose_machine(&author, scenario);
}

static bool has_nets(const struct author *author)
{
	return (author->shape & SNAPSET_KEY_MASK) == NETS;
}

static char one_of(struct author *author, const char *verbs)
{
	return verbs[below(author, strlen(verbs))];
}

static void mix_setup(struct author *author, unsigned int feeds)
{
	unsigned int i;

	for (i = below(author, 5); i; i--) {
		bool overdue = author->shape & SNAPSET_EXPIRING && below(author, 2);
		unsigned int key = hot_key(author);

		if (!below(author, 4))
			say(author, "-%u ", key);
		else if (author->values)
			say(author, "P%u=%u ", key, overdue ? OVERDUE : below(author, 3));
		else
			say(author, "+%u ", key);
	}
	if (author->kind == SNAPSET_KIND_HASH && below(author, 2))
		say(author, "> ");
	for (i = below(author, 3); i; i--)
		say(author, "%c ", "SGH"[below(author, 1 + feeds)]);
}

static void mix_update(struct author *author)
{
	unsigned int dice = below(author, 20), key = hot_key(author), value = below(author, 3);

	if (dice == 0)
		say(author, author->values ? "%c%u=1 " : "%c%u ", one_of(author, "RF"), key);
	else if (dice == 1)
		say(author, "I ");
	else if (dice < 5 && author->shape & SNAPSET_EXPIRING)
		say(author, below(author, 2) ? "T " : "E%u ", key);
	else if (dice == 5 && author->kind == SNAPSET_KIND_HASH)
		say(author, "%c ", one_of(author, "<>="));
	else if (dice == 6 && has_nets(author) && !author->rebuilds)
		say(author, "B ");
	else if (dice == 7)
		say(author, "%c%u ", one_of(author, has_nets(author) ? "LK?Q" : "?Q"), key);
	else if (dice < 12)
		say(author, "-%u ", key);
	else if (!author->values)
		say(author, "%c%u ", one_of(author, "++^"), key);
	else if (dice < 15 && author->adds++ < 4)
		say(author, "A%u=1 ", key);
	else if (dice == 15)
		say(author, "X%u=%u@%u ", key, value, below(author, 3));
	else
		say(author, "%c%u=%u ", one_of(author, "PPM+"), key, value);
	author->rebuilds |= dice == 6;
}

static void mix_query(struct author *author)
{
	unsigned int key = hot_key(author);

	if (!below(author, 5))
		say(author, "S ");
	else if (has_nets(author) && below(author, 4))
		say(author, "%c5 ", one_of(author, "LLK"));
	else
		say(author, "%c%u ", one_of(author, "??Q"), key);
}

static void mix_snapshot(struct author *author)
{
	unsigned int key = hot_key(author);

	if (has_nets(author) || below(author, 3))
		say(author, "%c ", one_of(author, "SSUC"));
	else
		say(author, "S%u:%u ", key, key + below(author, 3));
}

static void mix_thread(struct author *author, void (*call)(struct author *author),
		       unsigned int most)
{
	unsigned int i;

	for (i = 1 + below(author, most); i; i--)
		call(author);
	say(author, "| ");
}

static void mix_threads(struct author *author, unsigned int feeds)
{
	unsigned int i, feed, updaters = 1 + below(author, 2);
	bool queries = below(author, 3);

	for (i = 0; i < updaters; i++)
		mix_thread(author, mix_update, 4);
	if (queries)
		mix_thread(author, mix_query, 3);
	if (updaters + queries + feeds < MAX_THREADS - 1 && below(author, 2))
		mix_thread(author, mix_snapshot, 3);
	for (feed = 0; feed < feeds; feed++) {
		for (i = 1 + below(author, 3); i; i--)
			say(author, "%c ", below(author, 6) ? "GH"[feed] : 'S');
		say(author, below(author, 5) ? "| " : "Y%u | ", feed);
	}
	say(author, "w");
}

/* Few keys and many features: networks, expiry, peeks, chains, feeds, limits and faults. */
void scenario_mix(struct scenario *scenario, u32 kind, u64 seed)
{
	static const u32 shapes[] = {
		0, VALUES, NETS, NETS | VALUES, LIVES, NETS | LIVES, NETS | LIVES
	};
	static char setup[SCRIPT_BYTES], scripts[SCRIPT_BYTES];
	struct author author = { .state = seed << 8 | kind, .kind = kind, .script = setup };
	unsigned int feeds = below(&author, FEEDS + 1);

	author.shape = shapes[below(&author, ARRAY_SIZE(shapes))];
	author.values = author.shape & VALUES;
	author.spread = 2 + below(&author, 3);
	author.hot = below(&author, 6 - author.spread);
	setup[0] = 0;
	scripts[0] = 0;
	mix_setup(&author, feeds);
	author.script = scripts;
	mix_threads(&author, feeds);

	*scenario = (struct scenario){ .setup = setup, .threads = scripts, .faults = true };
	scenario->shape = author.shape;
	scenario->chains = below(&author, 4);
	scenario->limits.log_bytes = !below(&author, 8);
	scenario->limits.chain_bytes = below(&author, 5) ? 0 : 100 + below(&author, 400);
	choose_machine(&author, scenario);
}
