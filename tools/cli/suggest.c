// SPDX-License-Identifier: GPL-2.0
/* How near a mistyped word is to a known one. */
#include <ctype.h>
#include <string.h>

#include "base/message.h"
#include "suggest.h"

/* What other tools call a command. */
static const char *const synonyms[][2] = {
	{ "new", "create" }, { "insert", "add" }, { "delete", "del" }, { "remove", "del" },
	{ "rm", "del" }, { "ls", "list" }, { "show", "list" }, { "dump", "list" },
	{ "clear", "flush" }, { "import", "load" }, { "export", "save" }, { "info", "stats" },
	{ "lookup", "get" }, { "update", "put" }, { "increment", "incr" },
};

/* Return: whether @edits insertions, deletions, changes or swaps can turn @a into @b. */
static bool within(const char *a, const char *b, int edits)
{
	for (; *a && tolower((unsigned char)*a) == *b; a++)
		b++;
	if (!*a && !*b)
		return true;
	if (!edits--)
		return false;
	return (*a && within(a + 1, b, edits)) || (*b && within(a, b + 1, edits)) ||
	       (*a && *b && within(a + 1, b + 1, edits)) ||
	       (*a && *b && a[0] == b[1] && a[1] == b[0] && within(a + 2, b + 2, edits));
}

/* Return: how likely it is that @typed stands for @command; 0 if not at all. */
int likeness(const char *typed, const char *command)
{
	const size_t len = strlen(typed);

	for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++) {
		if (!strcmp(typed, synonyms[i][0]))
			return strcmp(command, synonyms[i][1]) ? 0 : 1;
	}
	for (int edits = 0; edits <= (len > 4 ? 2 : 1); edits++) {
		if (within(typed, command, edits))
			return 4 - edits;
	}
	return len > 1 && !strncmp(typed, command, len);
}
