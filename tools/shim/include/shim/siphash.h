/* SPDX-License-Identifier: GPL-2.0 */
/* Keyed hashing. */
#ifndef _SHIM_SIPHASH_H
#define _SHIM_SIPHASH_H

struct shim_hash_key { u64 key[2]; };

#define hsiphash_key_t	struct shim_hash_key

void get_random_bytes(void *buffer, size_t bytes);
u32 hsiphash_2u32(u32 low, u32 high, const hsiphash_key_t *key);

#endif /* _SHIM_SIPHASH_H */
