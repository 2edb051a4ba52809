// SPDX-License-Identifier: GPL-2.0
/*
 * The reader of what "snapset save" writes. Every later release must read it:
 *
 *	snapset-save 1
 *	set NAME kind=KIND max-keys=N count=N
 *	KEY
 *	...
 *	end
 *
 * Version 2 adds key=TYPE and value=TYPE, and a set with values has lines "KEY VALUE".
 * It also adds timeout=S: to a set as its default, and to each entry that will expire.
 */
#include <string.h>

#include "read/input.h"

/* Return: what follows @prefix in @text, or NULL if @text starts otherwise. */
static char *after(char *text, const char *prefix)
{
	size_t len = strlen(prefix);

	return strncmp(text, prefix, len) ? NULL : text + len;
}

/* Return: the words of @in's line before any comment, with one ' ' between each two. */
static char *words_of(const struct lines *in, const struct save *save)
{
	const struct shape plain = shape_of(0);
	const struct shape *shape = save->count ? &save->sets[save->count - 1].list.shape : &plain;
	const char *from = in->text + strspn(in->text, BLANKS);
	char *to = in->text;

	if (is_spreadsheet_error(from))
		lines_err(in, "%s", field_error(&shape->key, from));
	if (*from != '#' && *from != ';' && strchr(from, ';')) {
		const struct dialect semicolons = { shape, ';', true };

		if (find_key_cell(from, semicolons) == 1 &&
		    meant_as(&shape->key, cell_at(from, semicolons, 2)))
			lines_err(in, "%s has two keys; put one on each line, and a space before a comment's ';'",
				  quote(from));
	}
	for (; *from && *from != '#' && *from != ';'; from++) {
		if (!strchr(BLANKS, *from))
			*to++ = *from;
		else if (!strchr(BLANKS "#;", from[1]))
			*to++ = ' ';
	}
	*to = '\0';
	return in->text;
}

/* Return: the words of the next line that has any, or NULL. */
static char *next_words(struct lines *in, const struct save *save)
{
	while (lines_next(in)) {
		if (*words_of(in, save))
			return in->text;
	}
	return NULL;
}

/* @line is the first with words, or NULL. */
static void read_version(const struct lines *in, char *line, struct save *save)
{
	const char *number;
	uint64_t version;

	if (!line)
		lines_err(in, "the save is empty, so it was cut short or never written");
	number = after(line, SAVE_MAGIC " ");
	if (!number || !parse_decimal(number, &version))
		lines_err(in, "a save starts with '%s' and its version, not %s; for a list of keys use 'snapset load'",
			  SAVE_MAGIC, quote(line));
	save_set_version(save, in, version);
}

/* Return: whether @words give a count, which is then in @count. */
static bool read_fields(const struct lines *in, char *words, struct save *save, uint64_t *count)
{
	struct saved_set *set = &save->sets[save->count - 1];
	const char *key = NULL, *value = NULL, *timeout = NULL;
	bool counted = false;
	char *word;

	while ((word = strsep(&words, " "))) {
		const char *kind = after(word, "kind=");
		const char *max_keys = after(word, "max-keys=");
		const char *promised = after(word, "count=");

		if (kind)
			set->kind = save_kind(in, kind);
		else if (max_keys)
			set->max_keys = lines_number(in, max_keys);
		else if (promised)
			*count = lines_number(in, promised);
		else if (after(word, "key="))
			key = after(word, "key=");
		else if (after(word, "value="))
			value = after(word, "value=");
		else if (after(word, TIMEOUT_WORD))
			timeout = after(word, TIMEOUT_WORD);
		else
			lines_err(in, "%s is not kind=, max-keys=, key=, value=, timeout= or count=",
				  quote(word));
		counted = counted || promised;
	}
	save_set_shape(save, in, key, value, timeout);
	return counted;
}

static void read_entry(const struct lines *in, char *words, struct entry_list *list)
{
	char *timeout = strstr(words, " " TIMEOUT_WORD);
	const char *key;

	if (timeout)
		*timeout++ = '\0';
	key = list->shape.value.type ? strsep(&words, " ") : words;
	if (!words)
		lines_err(in, "%s is not a key and a value", quote(key));
	entry_list_add_text(list, in, key, words, timeout ? after(timeout, TIMEOUT_WORD) : NULL);
}

static void read_sets(struct lines *in, struct save *save)
{
	struct saved_set *set = NULL;
	uint64_t promised = 0;
	bool counted = false;
	char *line;

	while ((line = next_words(in, save))) {
		char *words = after(line, "set ");
		bool end = !strcmp(line, "end");

		if (!words && !end) {
			if (!set)
				lines_err(in, "expected 'set NAME' or 'end', not %s", quote(line));
			read_entry(in, line, &set->list);
			continue;
		}
		if (counted && promised != set->list.count)
			lines_err(in, "set '%s' has %zu keys, but line %llu says count=%ju; if you edited the save, correct or remove the count",
				  set->name, set->list.count, set->line, (uintmax_t)promised);
		if (end)
			return;
		set = save_add_set(save, in, strsep(&words, " "));
		counted = read_fields(in, words, save, &promised);
	}
	lines_err(in, "the save is truncated: it has no 'end' line; restore a complete copy");
}

/* Return: the sets of a save that is whole and valid, as save_finish() leaves them. */
struct save read_save_file(const char *path)
{
	struct save save = {};
	const char *first;
	struct lines in;

	lines_open(&in, path);
	first = lines_next(&in);
	while (first && strchr("#;", first[strspn(first, BLANKS)]))
		first = lines_next(&in);
	if (first && starts_json(first)) {
		read_json_save(&in, &save);
	} else if (first && starts_ipset_save(first)) {
		read_ipset_save(&in, &save);
	} else {
		read_version(&in, first ? words_of(&in, &save) : NULL, &save);
		read_sets(&in, &save);
		if (next_words(&in, &save))
			lines_err(&in, "there is text after 'end'; restore joined saves one at a time");
	}
	save_finish(&save, &in);
	lines_close(&in);
	return save;
}
