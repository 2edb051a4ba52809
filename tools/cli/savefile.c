// SPDX-License-Identifier: GPL-2.0
/*
 * The reader of what "snapset save" writes. Every later release must read it:
 *
 *	snapset-save 1
 *	set NAME kind=KIND max-keys=N count=N
 *	KEY
 *	...
 *	end
 */
#include <stdlib.h>
#include <string.h>

#include <libsnapset.h>

#include "input.h"

/* Return: what follows @prefix in @text, or NULL if @text starts otherwise. */
static char *after(char *text, const char *prefix)
{
	size_t len = strlen(prefix);

	return strncmp(text, prefix, len) ? NULL : text + len;
}

static void read_version(struct lines *in)
{
	char *line = lines_next(in);
	const char *number;
	uint64_t version;

	if (!line)
		lines_err(in, "the save is empty, so it was cut short or never written");
	if (line[0] == '{')
		lines_err(in, "this is JSON; restore reads what 'snapset save' writes without --json");
	number = after(line, SAVE_MAGIC " ");
	if (!number || !parse_decimal(number, &version) || !version)
		lines_err(in, "a save starts with '%s %d', not %s; for a list of keys use 'snapset load'",
			  SAVE_MAGIC, SAVE_VERSION, quote(line));
	if (version > SAVE_VERSION)
		lines_err(in, "the save has version %ju, and this snapset reads up to %d; upgrade snapset",
			  (uintmax_t)version, SAVE_VERSION);
}

static uint64_t read_number(const struct lines *in, const char *text)
{
	uint64_t value;

	if (!parse_decimal(text, &value))
		lines_err(in, "%s is not a decimal number below 2^64", quote(text));
	return value;
}

/* Return: whether the line gives a count, which is then in @count. */
static bool read_set_line(const struct lines *in, char *words, struct saved_set *set,
			  uint64_t *count)
{
	char *word = strsep(&words, " ");
	bool counted = false;

	if (snapset_check_name(word))
		lines_err(in, "%s cannot name a set: " NAME_RULE, quote(word));
	*set = (struct saved_set){ .line = in->number };
	memcpy(set->name, word, strlen(word));

	while ((word = strsep(&words, " "))) {
		const char *kind = after(word, "kind=");
		const char *max_keys = after(word, "max-keys=");
		const char *promised = after(word, "count=");

		if (kind && snapset_kind_from_name(kind) < 0)
			lines_err(in, "%s is not a kind of set: " KIND_RULE, quote(kind));
		else if (kind)
			set->kind = snapset_kind_from_name(kind);
		else if (max_keys)
			set->max_keys = read_number(in, max_keys);
		else if (promised)
			*count = read_number(in, promised);
		else
			lines_err(in, "%s is not kind=, max-keys= or count=", quote(word));
		counted = counted || promised;
	}
	return counted;
}

static struct saved_set *add_set(struct save *save)
{
	if (save->count == save->capacity) {
		save->capacity = save->capacity * 2 + 8;
		save->sets = resize_array(save->sets, save->capacity, sizeof(*save->sets));
	}
	return &save->sets[save->count++];
}

static void read_sets(struct lines *in, struct save *save)
{
	struct saved_set *set = NULL;
	uint64_t promised = 0;
	bool counted = false;
	char *line;

	while ((line = lines_next(in))) {
		char *words = after(line, "set ");
		bool end = !strcmp(line, "end");

		if (!words && !end) {
			if (!set)
				lines_err(in, "expected 'set NAME' or 'end', not %s", quote(line));
			key_list_add_line(&set->list, in, line);
			continue;
		}
		if (counted && promised != set->list.count)
			lines_err(in, "set '%s' has %zu keys, but line %llu says count=%ju; if you edited the save, correct or remove the count",
				  set->name, set->list.count, set->line, (uintmax_t)promised);
		if (end)
			return;
		set = add_set(save);
		counted = read_set_line(in, words, set, &promised);
	}
	lines_err(in, "the save is truncated: it has no 'end' line; restore a complete copy");
}

static int by_name_and_line(const void *left, const void *right)
{
	const struct saved_set *a = left, *b = right;
	int order = strcmp(a->name, b->name);

	return order ? order : (a->line > b->line) - (a->line < b->line);
}

static void refuse_repeats(struct lines *in, struct save *save)
{
	if (save->count)
		qsort(save->sets, save->count, sizeof(*save->sets), by_name_and_line);
	for (size_t i = 1; i < save->count; i++) {
		const struct saved_set *set = &save->sets[i];

		if (strcmp(set->name, set[-1].name))
			continue;
		in->number = set->line;
		lines_err(in, "set '%s' is also on line %llu; keep one of the two",
			  set->name, set[-1].line);
	}
}

/* Return: the sets of a save that is whole and valid, in order of name. */
struct save read_save_file(const char *path)
{
	struct save save = {};
	struct lines in;

	lines_open(&in, path);
	read_version(&in);
	read_sets(&in, &save);
	if (lines_next(&in))
		lines_err(&in, "there is text after 'end'; restore joined saves one at a time");
	refuse_repeats(&in, &save);
	lines_close(&in);
	return save;
}

void save_free(struct save *save)
{
	for (size_t i = 0; i < save->count; i++)
		free(save->sets[i].list.keys);
	free(save->sets);
}
