/* SPDX-License-Identifier: GPL-2.0 */
/* Arrays of any size. Free them with kvfree(). */
#ifndef _SNAPSET_ARRAY_H
#define _SNAPSET_ARRAY_H

#include <linux/types.h>

size_t snapset_array_cost(size_t count, size_t size);
void *snapset_vmalloc(size_t bytes, gfp_t gfp);
void *snapset_array_alloc(size_t count, size_t size, gfp_t gfp);
void *snapset_array_alloc_nofail(size_t count, size_t size);

#endif /* _SNAPSET_ARRAY_H */
