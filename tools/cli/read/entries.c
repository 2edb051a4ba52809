// SPDX-License-Identifier: GPL-2.0
/* Entries in memory, laid out as the module takes them. */
#include <stdlib.h>
#include <string.h>

#include "read/input.h"

/* Return: a new entry of zeros at the end of @list. */
void *entry_list_add(struct entry_list *list)
{
	if (list->count == list->capacity) {
		list->capacity = list->capacity * 2 + 8;
		list->entries = resize_array(list->entries, list->capacity, list->shape.size);
	}
	return memset(entry_at(list, list->count++), 0, list->shape.size);
}

void entry_parse_life(const struct shape *shape, const struct lines *in, const char *text,
		      void *entry)
{
	if (!shape->timeout_offset)
		lines_err(in, "this entry has a timeout, but its set was created without --timeout");
	entry_set_life(shape, entry, lines_timeout(in, text));
}

/* For a save. @value counts only if the shape has values, and a NULL @timeout is for ever. */
void *entry_list_add_text(struct entry_list *list, const struct lines *in, const char *key,
			  const char *value, const char *timeout)
{
	const struct shape *shape = &list->shape;
	void *entry = entry_list_add(list);

	lines_parse(in, &shape->key, key, entry);
	if (shape->value.type)
		lines_parse(in, &shape->value, value, entry + shape->value_offset);
	if (timeout || shape->timeout_offset)
		entry_parse_life(shape, in, timeout ?: "0", entry);
	return entry;
}

static int by_place(const void *left, const void *right)
{
	char *const *a = left, *const *b = right;

	return (*a > *b) - (*a < *b);
}

static int by_key_and_place(const void *left, const void *right, void *shape)
{
	char *const *a = left, *const *b = right;

	return compare_keys(shape, *a, *b) ?: by_place(left, right);
}

static bool ascends(const struct entry_list *list)
{
	for (size_t i = 1; i < list->count; i++) {
		if (compare_keys(&list->shape, entry_at(list, i - 1), entry_at(list, i)) >= 0)
			return false;
	}
	return true;
}

/* Return: the last entry with each key, of which there are *@count. The caller frees it. */
static char **find_winners(const struct entry_list *list, size_t *count)
{
	char **order = resize_array(NULL, list->count, sizeof(*order));
	struct shape shape = list->shape;

	for (size_t i = 0; i < list->count; i++)
		order[i] = entry_at(list, i);
	qsort_r(order, list->count, sizeof(*order), by_key_and_place, &shape);
	*count = 0;
	for (size_t i = 0; i < list->count; i++) {
		if (i + 1 == list->count || compare_keys(&shape, order[i], order[i + 1]))
			order[(*count)++] = order[i];
	}
	return order;
}

size_t entry_list_count_distinct(const struct entry_list *list)
{
	size_t count = list->count;

	if (!ascends(list))
		free(find_winners(list, &count));
	return count;
}

/* Of the entries with one key, keep the last. */
void entry_list_make_distinct(struct entry_list *list)
{
	char **winners;
	size_t count;

	if (ascends(list))
		return;
	winners = find_winners(list, &count);
	qsort(winners, count, sizeof(*winners), by_place);
	for (size_t i = 0; i < count; i++)
		memmove(entry_at(list, i), winners[i], list->shape.size);
	list->count = count;
	free(winners);
}
