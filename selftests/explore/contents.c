// SPDX-License-Identifier: GPL-2.0
/* Validating a set and reading its contents, while no call is in progress. */
#include "explore.h"
#include "structure/validate.h"

/* Work runs only when a scenario says so. */
void census_settle(struct snapset_body *body)
{
}

/* Not from the explored heap, whose every byte is accounted for. */
void *census_alloc(size_t count, size_t size)
{
	return malloc(array_size(count, size));
}

void census_release(void *array)
{
	free(array);
}

void census_will_read(const void *object, size_t size)
{
	memory_check(object, size);
}

/* The contents of @set. @complete: no update was kept from unlinking and rebalancing. */
struct contents contents_checked(struct snapset *set, bool complete)
{
	struct contents present = {};
	const struct edge *edge;
	struct census census;
	const char *broken;
	size_t i;

	if (census_take(&census, set))
		fail("bad structure: it holds far more than it has counted");
	/* The counters are compared with the history and the heap instead. */
	broken = first_broken(&census, complete ? VALIDATE_COMPLETE : 0);
	if (broken)
		fail("bad structure: %s does not hold", broken);

	/* key_number() fails for a key that no script has. */
	for_each_edge(edge, &census)
		key_number(snapset_fork_key(edge->parent, fork_size(&census)));
	for (i = 0; i < census.count; i++) {
		struct snapset_reading read = snapset_item_read(census.items[i], set->layout);
		unsigned int key = key_number(snapset_item_key(census.items[i]));

		if (!read.marked)
			present.keys |= BIT_ULL(key);
		if (!read.marked && set->layout.value)
			present.values |= value_at(key, *snapset_cell_value(read.cell));
	}
	census_free(&census);
	return present;
}
