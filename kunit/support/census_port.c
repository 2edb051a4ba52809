// SPDX-License-Identifier: GPL-2.0
/* What a census needs in a kernel. See structure/census.h. */
#include "ext/net/prefixes.h"
#include "structure/census.h"

void census_settle(struct snapset_body *body)
{
	flush_work(&body->rehash_work);
	if (body->watcher)
		flush_work(&snapset_prefixes_of(body)->work);
}

void *census_alloc(size_t count, size_t size)
{
	return kvmalloc_array(count, size, GFP_KERNEL);
}

void census_release(void *array)
{
	kvfree(array);
}

/* KASAN checks each read. */
void census_will_read(const void *object, size_t size)
{
}
