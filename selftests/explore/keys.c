// SPDX-License-Identifier: GPL-2.0
/*
 * What the keys of a script stand for. The highest is all ones, so that both ends of
 * the range are met. Long keys share a lead in fours, the last of which has a tail
 * of all ones. Networks are in the table below, and from there on addresses.
 */
#include "api/shape.h"
#include "explore.h"
#include "sets/hash/mix.h"

u32 run_shape;

/* Key 5 is an address within each of 0 to 4. Keys 2 and 3 share a level of the filter. */
static const struct snapset_net nets[] = {
	{ { 0, 0, 0, 0 }, SNAPSET_IPV4, 0 },
	{ { 10, 0, 0, 0 }, SNAPSET_IPV4, 8 },
	{ { 10, 1, 0, 0 }, SNAPSET_IPV4, 16 },
	{ { 10, 1, 0, 0 }, SNAPSET_IPV4, 20 },
	{ { 10, 1, 2, 0 }, SNAPSET_IPV4, 24 },
	{ { 10, 1, 2, 3 }, SNAPSET_IPV4, 32 },
};

static bool keys_are_long(void)
{
	return run_shape & SNAPSET_KEY_MASK;
}

static struct snapset_net net_of(unsigned int key)
{
	return key < ARRAY_SIZE(nets) ? nets[key] :
	       (struct snapset_net){ { 12, 0, 0, key }, SNAPSET_IPV4, 32 };
}

/* The bits of the networks that cover @key, of which the highest is the longest. */
u64 keys_covering(unsigned int key)
{
	return key < ARRAY_SIZE(nets) ? BIT_ULL(key + 1) - 1 : BIT_ULL(key) | 1;
}

void key_to_words(unsigned int key, u64 words[KEY_WORDS])
{
	const struct snapset_net net = net_of(key);

	words[0] = key == KEYS - 1 ? U64_MAX : keys_are_long() ? key / 4 : key;
	words[1] = key % 4 == 3 ? U64_MAX : key % 4;
	if (snapset_is_net(run_shape))
		snapset_key_import(run_shape, words, &net);
}

/* May write more words than the key has. */
void key_to_caller(unsigned int key, u64 *words)
{
	key_to_words(key, words);
	snapset_entry_export(run_shape & SNAPSET_KEY_MASK, words, 0);
}

static unsigned int guess_number(struct snapset_key key)
{
	unsigned int number;

	if (!snapset_is_net(run_shape))
		return keys_are_long() ? key.lead * 4 + *key.tail % 4 : key.lead;
	for (number = 0; key.lead >> 32 != 12 && number < ARRAY_SIZE(nets); number++)
		if (nets[number].length == (u8)key.lead)
			return number;
	return key.lead >> 8;
}

unsigned int key_number(struct snapset_key key)
{
	unsigned int number = guess_number(key) % KEYS;
	u64 words[KEY_WORDS];

	key_to_words(number, words);
	if (key.lead != words[0] || (keys_are_long() && *key.tail != words[1]))
		fail("invented key: %llu", key.lead);
	return number;
}

unsigned int key_from_caller(const u64 *words)
{
	u64 imported[SNAPSET_KEY_WORDS];

	return key_number(snapset_key_import(run_shape, imported, words));
}

u64 snapset_pack(const u64 *seeds, struct snapset_key key, unsigned int tail)
{
	return key_number(key);
}

/* The hash is the key backwards, so that its low bits choose the bucket. */
u32 snapset_mix(const struct snapset_seed *seed, u64 key)
{
	u32 hash = 0, low;

	for (low = key % KEYS; low; low &= low - 1)
		hash |= BIT(31 - __ffs(low));
	return hash;
}
