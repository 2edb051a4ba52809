// SPDX-License-Identifier: GPL-2.0
/*
 * The reader of what "ipset save" writes:
 *
 *	create NAME hash:net family inet hashsize 1024 maxelem 65536 timeout 600
 *	add NAME 192.0.2.0/24 timeout 17
 *
 * A word that is not known to be harmless is refused, as it may change what a set means.
 */
#include <string.h>

#include "read/input.h"

#define IPSET_MAXELEM	65536	/* its default */

static const struct {
	const char *name;
	const char *key;
} types[] = {
	{ "hash:ip", "net" }, { "hash:net", "net" }, { "hash:mac", "bytes:6" },
};

#define WIDENS		"it makes each address stand for others too"
#define MARKS		"it gives packets marks or priorities"

static const struct {
	const char *word;
	const char *why;
} refusals[] = {
	{ "nomatch", "the exception would become a match; move those to a set of their own" },
	{ "netmask", WIDENS }, { "bitmask", WIDENS },
	{ "forceadd", "a full set evicts nothing here; if that will do, remove the word" },
	{ "skbinfo", MARKS }, { "skbmark", MARKS }, { "skbprio", MARKS }, { "skbqueue", MARKS },
};

/* Return: the next word, or text in quotes, which ipset never escapes; NULL at the end. */
static const char *next_word(const struct lines *in, char **cursor)
{
	char *word = *cursor + strspn(*cursor, BLANKS);
	char *end = *word == '"' ? strchr(++word, '"') : word + strcspn(word, BLANKS);

	if (!end)
		lines_err(in, "a quote is never closed");
	*cursor = end + !!*end;
	if (!*end && end == word)
		return NULL;
	*end = '\0';
	return word;
}

static const char *word_after(const struct lines *in, char **cursor, const char *before)
{
	const char *word = next_word(in, cursor);

	if (!word)
		lines_err(in, "the line ends too soon, after %s", quote(before));
	return word;
}

static uint64_t number_after(const struct lines *in, char **cursor, const char *before)
{
	return lines_number(in, word_after(in, cursor, before));
}

static noreturn void refuse(const struct lines *in, const struct saved_set *set, const char *word)
{
	const char *why = "it is not known here, and might change what the set means";

	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++) {
		if (!strcmp(word, refusals[i].word))
			why = refusals[i].why;
	}
	lines_err(in, "set '%s' has %s, which cannot be restored: %s", set->name, quote(word), why);
}

static const char *key_type(const struct lines *in, const struct saved_set *set, const char *type)
{
	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		if (!strcmp(type, types[i].name))
			return types[i].key;
	}
	lines_err(in, "set '%s' is of type %s, and only hash:ip, hash:net and hash:mac can be restored; remove its lines",
		  set->name, quote(type));
}

static void read_create(const struct lines *in, char *rest, struct save *save)
{
	struct saved_set *set = save_add_set(save, in, word_after(in, &rest, "create"));
	const char *type = word_after(in, &rest, set->name);
	const char *key = key_type(in, set, type), *timeout = NULL, *word;

	set->max_keys = IPSET_MAXELEM;
	set->ipset.family = SNAPSET_IPV4;
	set->ipset.addresses = !strcmp(type, "hash:ip");
	while ((word = next_word(in, &rest))) {
		if (!strcmp(word, "family")) {
			word = word_after(in, &rest, word);
			if (!strcmp(word, "inet6"))
				set->ipset.family = SNAPSET_IPV6;
			else if (strcmp(word, "inet"))
				refuse(in, set, word);
		} else if (!strcmp(word, "maxelem")) {
			set->max_keys = number_after(in, &rest, word);
			if (!set->max_keys)
				lines_err(in, "set '%s' has maxelem 0; give it at least 1",
					  set->name);
		} else if (!strcmp(word, "timeout")) {
			timeout = word_after(in, &rest, word);
		} else if (!strcmp(word, "counters")) {
			set->ipset.counters = true;
		} else if (!strcmp(word, "comment")) {
			set->ipset.comments = true;
		} else if (!strcmp(word, "hashsize") || !strcmp(word, "bucketsize") ||
			   !strcmp(word, "initval")) {
			word_after(in, &rest, word);	/* these only tune ipset's table */
		} else {
			refuse(in, set, word);
		}
	}
	save_set_shape(save, in, key, NULL, timeout);
}

static struct saved_set *find_set(const struct lines *in, struct save *save, const char *name)
{
	for (size_t i = save->count; i--;) {
		if (!strcmp(save->sets[i].name, name))
			return &save->sets[i];
	}
	lines_err(in, "no line above creates the set %s", quote(name));
}

static void check_net(const struct lines *in, const struct saved_set *set, const char *text,
		      const struct snapset_net *net)
{
	if (strchr(text, ':') && net->family == SNAPSET_IPV4)
		lines_err(in, "set '%s' has %s, which here would match IPv4 packets; remove the line, or move it to a set of family inet",
			  set->name, quote(text));
	if (net->family != set->ipset.family)
		lines_err(in, "%s is not of the family of set '%s'", quote(text), set->name);
	if (set->ipset.addresses && net->length < net_bits(net))
		lines_err(in, "set '%s' is of type hash:ip, and %s is a prefix; make it hash:net",
			  set->name, quote(text));
}

static void read_add(const struct lines *in, char *rest, struct save *save)
{
	struct saved_set *set = find_set(in, save, word_after(in, &rest, "add"));
	const char *key = word_after(in, &rest, set->name), *timeout = NULL, *word;
	void *entry;

	while ((word = next_word(in, &rest))) {
		if (!strcmp(word, "timeout")) {
			timeout = word_after(in, &rest, word);
		} else if (!strcmp(word, "packets") || !strcmp(word, "bytes")) {
			number_after(in, &rest, word);
			set->ipset.counters = true;
		} else if (!strcmp(word, "comment")) {
			word_after(in, &rest, word);
			set->ipset.comments = true;
		} else {
			refuse(in, set, word);
		}
	}
	entry = entry_list_add_text(&set->list, in, key, NULL, timeout);
	if (!timeout && set->timeout)
		entry_set_life(&set->list.shape, entry, set->timeout);
	if (set->list.shape.key.type == &net_type)
		check_net(in, set, key, entry);
}

bool starts_ipset_save(const char *line)
{
	line += strspn(line, BLANKS);
	return !strncmp(line, "create ", 7) && strchr(line, ':');
}

/* @in has read the first line. */
void read_ipset_save(struct lines *in, struct save *save)
{
	save->version = SAVE_VERSION;
	for (char *rest = in->text; rest; rest = lines_next(in)) {
		const char *command = next_word(in, &rest);

		if (*command == '#')
			continue;
		/* There is no other sign of it, and a /24 may have become a /2. */
		if (feof(in->file))
			lines_err(in, "the last line has no ending, so the save may be truncated; restore a complete copy, or end the line");
		if (!strcmp(command, "create"))
			read_create(in, rest, save);
		else if (!strcmp(command, "add"))
			read_add(in, rest, save);
		else
			lines_err(in, "%s is not 'create' or 'add', which are all that 'ipset save' writes",
				  quote(command));
	}
}

/* Say what the sets of ipset had, and these lack. */
void note_left_out(const struct save *save)
{
	for (size_t i = 0; i < save->count; i++) {
		const struct saved_set *set = &save->sets[i];

		if (set->ipset.comments)
			cli_warn("set '%s': its comments are left out", set->name);
		if (set->ipset.counters)
			cli_warn("set '%s': its counters of packets and bytes are left out",
				 set->name);
	}
}
