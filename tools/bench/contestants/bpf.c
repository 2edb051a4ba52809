// SPDX-License-Identifier: GPL-2.0
/*
 * A BPF hash map, as fast as it comes: preallocated, with one-byte values, and
 * dumped by a single batch call.
 */
#include <bpf/bpf.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/contestant.h"

/* @values has a zero for each key that the map can hold. */
struct map {
	int fd;
	u8 values[];
};

static int map_create(void **set, u32 kind, size_t range)
{
	int fd = bpf_map_create(BPF_MAP_TYPE_HASH, NULL, sizeof(u64), 1, range, NULL);
	struct map *map;

	if (fd < 0)
		return fd;
	map = calloc(1, sizeof(*map) + range);
	if (!map) {
		close(fd);
		return -ENOMEM;
	}
	map->fd = fd;
	*set = map;
	return 0;
}

static void map_destroy(void *set)
{
	struct map *map = set;

	close(map->fd);
	free(map);
}

/* Turn a call's result into 1, or 0 if it is the error that means @no. */
static int answer(int err, int no)
{
	if (!err)
		return 1;
	return err == no ? 0 : err;
}

static int map_insert(void *set, u64 key)
{
	const struct map *map = set;
	u8 value = 0;

	return answer(bpf_map_update_elem(map->fd, &key, &value, BPF_NOEXIST), -EEXIST);
}

static int map_delete(void *set, u64 key)
{
	const struct map *map = set;

	return answer(bpf_map_delete_elem(map->fd, &key), -ENOENT);
}

static int map_lookup(void *set, u64 key)
{
	const struct map *map = set;
	u8 value;

	return answer(bpf_map_lookup_elem(map->fd, &key, &value), -ENOENT);
}

static int map_apply(void *set, struct bench_burst *burst)
{
	return bench_apply(set, burst, map_insert, map_delete, map_lookup);
}

static int map_batch(void *set, enum bench_op op, const u64 *keys, size_t count)
{
	const struct map *map = set;
	u32 done = count;

	if (op == BENCH_INSERT)
		return bpf_map_update_batch(map->fd, keys, map->values, &done, NULL);
	return bpf_map_delete_batch(map->fd, keys, &done, NULL);
}

static int map_dump(void *set, struct bench_dump *dump)
{
	struct map *map = set;
	u32 next, count = dump->room;
	int err = bpf_map_lookup_batch(map->fd, NULL, &next, dump->buffer, map->values, &count,
				       NULL);

	dump->count = count;
	/* That is how it says that it has reached the end. */
	return err == -ENOENT ? 0 : err;
}

const struct bench_contestant bench_bpf = {
	.name		= "bpf",
	.create		= map_create,
	.destroy	= map_destroy,
	.apply		= map_apply,
	.dump		= map_dump,
	.batch		= map_batch,
};
