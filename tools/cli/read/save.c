// SPDX-License-Identifier: GPL-2.0
/* A save in memory, and the checks that its forms share. */
#include <stdlib.h>
#include <string.h>

#include <libsnapset.h>

#include "read/input.h"

void save_set_version(struct save *save, const struct lines *in, uint64_t version)
{
	if (!version)
		lines_err(in, "a save starts with its version, which is at least 1");
	if (version > SAVE_VERSION)
		lines_err(in, "the save has version %ju, and this snapset reads up to %d; upgrade snapset",
			  (uintmax_t)version, SAVE_VERSION);
	save->version = version;
}

uint32_t save_kind(const struct lines *in, const char *name)
{
	int kind = snapset_kind_from_name(name);

	if (kind < 0)
		lines_err(in, "%s is not a kind of set: " KIND_RULE, quote(name));
	return kind;
}

struct saved_set *save_add_set(struct save *save, const struct lines *in, const char *name)
{
	struct saved_set *set;

	if (snapset_check_name(name))
		lines_err(in, "%s cannot name a set: " NAME_RULE, quote(name));
	if (save->count == save->capacity) {
		save->capacity = save->capacity * 2 + 8;
		save->sets = resize_array(save->sets, save->capacity, sizeof(*save->sets));
	}
	set = &save->sets[save->count++];
	*set = (struct saved_set){ .line = in->number, .list.shape = shape_of(0) };
	memcpy(set->name, name, strlen(name));
	return set;
}

/* Give the latest set, which is still empty, the shape named; NULL is the default. */
void save_set_shape(struct save *save, const struct lines *in, const char *key, const char *value,
		    const char *timeout)
{
	struct saved_set *set = &save->sets[save->count - 1];
	uint32_t code = timeout ? SNAPSET_EXPIRING : 0;

	if ((key || value || timeout) && save->version < 2)
		lines_err(in, "a save of version 1 has no types of key or value, nor timeouts; make it version 2");
	if (timeout)
		set->timeout = lines_timeout(in, timeout);
	if (key && !parse_key_type(key, &code))
		lines_err(in, "%s is not a type of key: " KEY_TYPE_RULE, quote(key));
	if (value && !parse_value_type(value, &code))
		lines_err(in, "%s is not a type of value: " VALUE_TYPE_RULE, quote(value));
	set->list.shape = shape_of(code);
}

static int by_name_and_line(const void *left, const void *right)
{
	const struct saved_set *a = left, *b = right;
	int order = strcmp(a->name, b->name);

	return order ? order : (a->line > b->line) - (a->line < b->line);
}

/* Put the sets in order of name, refusing repeats, and make the keys of each distinct. */
void save_finish(struct save *save, struct lines *in)
{
	if (save->count)
		qsort(save->sets, save->count, sizeof(*save->sets), by_name_and_line);
	for (size_t i = 0; i < save->count; i++) {
		struct saved_set *set = &save->sets[i];

		entry_list_make_distinct(&set->list);
		if (!i || strcmp(set->name, set[-1].name))
			continue;
		in->number = set->line;
		if (!set->line)
			lines_err(in, "set '%s' is there twice; keep one of the two", set->name);
		lines_err(in, "set '%s' is also on line %llu; keep one of the two",
			  set->name, set[-1].line);
	}
}

void save_free(struct save *save)
{
	for (size_t i = 0; i < save->count; i++)
		free(save->sets[i].list.entries);
	free(save->sets);
}
