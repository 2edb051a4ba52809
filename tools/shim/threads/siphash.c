// SPDX-License-Identifier: GPL-2.0
/* SipHash-1-3, which is what a 64-bit kernel's hsiphash is, also out of line. */
#include <shim/shim.h>

static __always_inline u64 rotate(u64 word, unsigned int bits)
{
	return word << bits | word >> (64 - bits);
}

static __always_inline void mix(u64 *sum, u64 *other, unsigned int bits)
{
	*sum += *other;
	*other = rotate(*other, bits) ^ *sum;
}

static __always_inline void sip_round(u64 v[4])
{
	mix(&v[0], &v[1], 13);
	v[0] = rotate(v[0], 32);
	mix(&v[2], &v[3], 16);
	mix(&v[0], &v[3], 21);
	mix(&v[2], &v[1], 17);
	v[2] = rotate(v[2], 32);
}

static __always_inline void absorb(u64 v[4], u64 word)
{
	v[3] ^= word;
	sip_round(v);
	v[0] ^= word;
}

u32 hsiphash_2u32(u32 low, u32 high, const hsiphash_key_t *key)
{
	u64 v[4] = {
		key->key[0] ^ 0x736f6d6570736575ULL, key->key[1] ^ 0x646f72616e646f6dULL,
		key->key[0] ^ 0x6c7967656e657261ULL, key->key[1] ^ 0x7465646279746573ULL,
	};

	absorb(v, (u64)high << 32 | low);
	absorb(v, (u64)sizeof(u64) << 56);
	v[2] ^= 0xff;
	sip_round(v);
	sip_round(v);
	sip_round(v);
	return v[0] ^ v[1] ^ v[2] ^ v[3];
}
