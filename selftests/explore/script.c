// SPDX-License-Identifier: GPL-2.0
/*
 * A script is a row of words, each a call:
 *
 *	+k  -k  ?k	insert, delete, look up
 *	Pk=v  Mk=v	put; put if present. Any key can have such a value.
 *	Xk=v@e  Ak=v	put if the value is e; add
 *	+a,b,...	any of those, in one batch
 *	^k		insert with GFP_ATOMIC
 *	Lk		find the longest network that covers k
 *	Qk  Kk		peek: look up, or find the longest
 *	B		rebuild the filter of networks
 *	Ek		expire k if it is overdue
 *	T		fire the sweeper's timer
 *	S  U  C		a snapshot: sorted, unsorted, or only counted
 *	Sa:b		likewise, of the keys from a to b
 *	G  H		read the first feed or the second, which one thread each may do
 *	Yn		close feed 0 or 1
 *	I		fire the timer that ends an idle chain
 *	Ra,b,...	replace the contents
 *	Fa,b,...	and fetch the old ones
 *	>  <		put a hash table of twice or half the size in front
 *	=		migrate the rest of it, and drop the old one
 *	J		have the worker rehash, whether or not that is needed
 *	~		from here on, this setup leaves the chromatic tree unbalanced
 *	!k		rebalance it on the path to k
 *	w		run work items
 *	D		drain them, as for unloading the module
 *	V		if the bins are said to be idle, see that no work is left
 *	Z		put the set, and unload the module
 *	N		see that a feed's waker or the sweeper has been queued by now
 */
#include "explore.h"
#include "ext/expiry.h"
#include "ext/net/prefixes.h"
#include "sets/chromatic/chromatic.h"
#include "sets/hash/hash.h"

bool skip_rebalancing;

/* The verbs for one key, in the order of SNAPSET_OP_*. */
static const char key_verbs[] = "+-?PMXA";

static u32 op_of(const struct call *call)
{
	return strchr(key_verbs, call->verb == '^' ? '+' : call->verb) - key_verbs + 1;
}

static unsigned int parse_key(const char **text)
{
	unsigned long key = strtoul(*text, (char **)text, 10);

	WARN_ON_ONCE(key >= KEYS);
	return key;
}

static bool at_key(const char *text)
{
	return *text >= '0' && *text <= '9';
}

/* Fill in up to MAX_CALLS - 1 @calls, and return their number. */
unsigned int script_parse(const char *script, struct call *calls)
{
	unsigned int count = 0, thread = 0;

	while (*script) {
		struct call call = { script, *script, thread, .batch = 1 };
		struct call *first = &calls[count];

		script++;
		thread += call.verb == '|';
		if (call.verb == ' ' || call.verb == '|')
			continue;
		if (call.verb == 'H') {
			call.verb = 'G';
			call.key = 1;
		}
		if (strchr("SUCG", call.verb) && !at_key(script))
			call.keys = U64_MAX;
		while (at_key(script)) {
			call.key = parse_key(&script);
			call.keys |= BIT_ULL(call.key);
			if (*script == '=') {
				script++;
				call.values |= value_at(call.key, parse_key(&script));
			}
			if (*script == '@') {
				script++;
				call.expected = parse_key(&script);
			}
			if (*script == ',' && strchr(key_verbs, call.verb)) {
				WARN_ON_ONCE(count == MAX_CALLS - 1);
				calls[count++] = call;
				first->batch++;
				call.batch = 0;
				call.keys = 0;
				call.values = 0;
			}
			script += *script == ',';
			if (*script == ':') {
				script++;
				call.keys = (BIT_ULL(parse_key(&script)) << 1) - call.keys;
			}
		}
		WARN_ON_ONCE(count == MAX_CALLS - 1);
		calls[count++] = call;
	}
	return count;
}

static void take_view(struct call *call, struct snapset_view *view)
{
	size_t i;

	if (IS_ERR(view)) {
		call->result = PTR_ERR(view);
		return;
	}
	call->result = view->count;
	if (!view->keys != (call->verb == 'C' || !view->count))
		fail("bad view: the keys do not go with the count");
	for (i = 0; view->keys && i < view->count; i++) {
		unsigned int key;

		memory_check(snapset_view_key(view, i), snapset_entry_size(run_shape));
		key = key_from_caller(snapset_view_key(view, i));
		if (call->seen.keys & BIT_ULL(key))
			fail("bad view: key %u is in it twice", key);
		if (call->verb != 'U' && call->seen.keys > BIT_ULL(key))
			fail("bad view: key %u is out of order", key);
		call->seen.keys |= BIT_ULL(key);
		if (run_shape & VALUES)
			call->seen.values |= value_at(key, *(u64 *)snapset_view_value(view, i));
	}
	snapset_view_free(view);
}

static void snapshot(struct snapset *set, struct call *call, u32 flags)
{
	u64 first[KEY_WORDS], last[KEY_WORDS];

	key_to_caller(call->key, first);
	key_to_caller(ilog2(call->keys), last);
	take_view(call, snapset_kv_snapshot(set, run_shape, first, last, flags));
}

/* The lower the value, the sooner the deadline. */
static u64 timeout_for(u64 value)
{
	return !(run_shape & SNAPSET_EXPIRING) ? 0 : value >= OVERDUE ? 1 : 100 + 100 * value;
}

/* Write entry number @i. The array needs room for ENTRY_WORDS an entry. */
static void put_entry(u64 *entries, unsigned int i, unsigned int key, u64 values)
{
	u64 *entry = entries + i * snapset_entry_size(run_shape) / sizeof(u64);

	key_to_caller(key, entry);
	entry += snapset_value_offset(run_shape) / sizeof(u64);
	entry[0] = value_of(values, key);
	entry[1] = timeout_for(entry[0]);
}

static void replace(struct snapset *set, struct call *call)
{
	bool fetch = call->verb == 'F';
	struct snapset_view *old;
	unsigned int key, count = 0;
	u64 entries[ENTRY_WORDS * KEYS];

	for (key = KEYS; key--;)
		if (call->keys & BIT_ULL(key))
			put_entry(entries, count++, key, call->values);
	running->may_wait |= fetch << WAIT_GRACE_PERIOD;
	call->result = snapset_kv_replace(set, run_shape, entries, count, fetch ? &old : NULL);
	running->may_wait &= ~BIT(WAIT_GRACE_PERIOD);
	if (fetch && !call->result)
		take_view(call, old);
}

static unsigned int table_bits(struct snapset_hash *hash)
{
	unsigned int bits;

	rcu_read_lock();
	bits = rcu_dereference(hash->head)->bits;
	rcu_read_unlock();
	return bits;
}

/* The housekeeping that updates leave behind, done where the script says. */
static void keep_house(struct snapset *set, struct call *call)
{
	struct snapset_body *body = snapset_get_body(set);
	struct snapset_op op = {};
	u64 words[KEY_WORDS];

	key_to_words(call->key, words);
	snapset_op_init(&op, body->layout, snapset_key_at(words));
	if (call->verb == 'B') {
		running->may_wait |= BIT(WAIT_GRACE_PERIOD);
		snapset_prefixes_rebuild(snapset_prefixes_of(body));
		running->may_wait &= ~BIT(WAIT_GRACE_PERIOD);
	} else if (call->verb == 'E') {
		call->result = snapset_expire_key(snapset_features(body)->expiry,
						  snapset_key_at(words), snapset_clock());
	} else if (call->verb == 'I') {
		queue_work(NULL, &snapset_features(body)->chain.idle.work);
	} else if (call->verb == 'T') {
		queue_work(NULL, &snapset_features(body)->expiry->work.work);
	} else if (call->verb == 'J') {
		refcount_inc(&body->refs);
		WARN_ON_ONCE(!queue_work(NULL, &body->rehash_work));
	} else if (call->verb == '!') {
		rcu_read_lock();
		snapset_chromatic_cleanup(body->root, &op);
		rcu_read_unlock();
	} else if (call->verb == '=') {
		snapset_hash_migrate_all(body->root, &op);
	} else {
		unsigned int bits = table_bits(body->root) + (call->verb == '>' ? 1 : -1);

		if (bits >= SNAPSET_HASH_MIN_BITS)
			snapset_hash_resize(body->root, &op, bits);
	}
	snapset_body_account(body, &op);
	snapset_body_put(body);
}

/* Note the result of a call on one key, given what it left in its @old. */
static void take_result(struct call *call, long result, u64 old)
{
	call->result = result;
	/* An absent key leaves the expected value alone, and an equal one is changed. */
	if (result > 0 || old != call->expected)
		call->seen.values = value_at(call->key, old);
}

/* A batch stops at an error, and the calls after that have no effect either. */
static void apply(struct snapset *set, struct call *calls)
{
	u64 entries[ENTRY_WORDS * MAX_CALLS], old[MAX_CALLS];
	u8 results[MAX_CALLS];
	unsigned int i, done;
	int err;

	for (i = 0; i < calls->batch; i++) {
		put_entry(entries, i, calls[i].key, calls[i].values);
		old[i] = calls[i].expected;
	}
	err = snapset_apply(set, op_of(calls), entries, old, results, calls->batch, &done);
	for (i = 0; i < calls->batch; i++)
		take_result(&calls[i], i < done ? results[i] : err, old[i]);
}

static void on_one_key(struct snapset *set, struct call *call)
{
	u64 key[KEY_WORDS], value = value_of(call->values, call->key), old = call->expected;
	gfp_t gfp = call->verb == '^' ? GFP_ATOMIC : GFP_KERNEL;
	long result;

	key_to_caller(call->key, key);
	if (call->verb == 'Q')
		result = snapset_kv_peek(set, run_shape, key, &old);
	else if (run_shape)
		result = snapset_kv_update_timeout(set, run_shape, op_of(call), key, &value, &old,
						   call->verb == 'A' ? 0 : timeout_for(value), gfp);
	else if (call->verb == '-')
		result = snapset_delete(set, *key, gfp);
	else if (call->verb == '?')
		result = snapset_contains(set, *key);
	else
		result = snapset_insert(set, *key, gfp);
	take_result(call, result, old);
}

static void match(struct snapset *set, struct call *call)
{
	typeof(snapset_match) *fn = call->verb == 'K' ? snapset_match_peek : snapset_match;
	u64 key[KEY_WORDS], entry[ENTRY_WORDS] = {};

	key_to_caller(call->key, key);
	call->result = fn(set, run_shape, (struct snapset_net *)key, entry);
	if (call->result <= 0)
		return;
	call->seen.keys = BIT_ULL(key_from_caller(entry));
	call->seen.values = value_at(key_from_caller(entry), entry[KEY_WORDS]);
}

static void perform_one(struct snapset *set, struct call *call)
{
	if (strchr("^Q", call->verb) || strchr(key_verbs, call->verb))
		return on_one_key(set, call);

	switch (call->verb) {
	case 'S':
		snapshot(set, call, 0);
		break;
	case 'U':
		snapshot(set, call, SNAPSET_SNAPSHOT_UNSORTED);
		break;
	case 'C':
		snapshot(set, call, SNAPSET_SNAPSHOT_COUNT_ONLY);
		break;
	case 'R':
	case 'F':
		replace(set, call);
		break;
	case 'G':
		feed_read(call);
		break;
	case 'L':
	case 'K':
		match(set, call);
		break;
	case '~':
		skip_rebalancing = true;
		break;
	case 'w':
		rcu_run_worker();
		break;
	case 'Y':
		feed_close(call->key);
		break;
	case 'N':
		rcu_require_work();
		break;
	case 'V':
		if (!snapset_reclaim_busy())
			rcu_forbid_work();
		break;
	case 'Z':
		running->may_wait |= BIT(WAIT_GRACE_PERIOD) | BIT(WAIT_FLUSH) | BIT(WAIT_TICK);
		snapset_put(set);
		snapset_core_exit();
		break;
	case 'D':
		running->may_wait |= BIT(WAIT_GRACE_PERIOD) | BIT(WAIT_FLUSH);
		snapset_core_flush();
		rcu_forbid_work();
		break;
	default:
		WARN_ON_ONCE(!strchr("<>=!BETIJ", call->verb));
		keep_house(set, call);
	}
}

void script_perform(struct snapset *set, struct call *call)
{
	unsigned int i;

	running->invoked = &call->invoked;
	if (call->batch > 1)
		apply(set, call);
	else
		perform_one(set, call);
	for (i = 0; i < call->batch; i++) {
		call[i].returned = machine.steps;
		call[i].invoked = call->invoked ?: machine.steps;
		weak_return(&call[i].returned);
	}
	running->invoked = NULL;
}
