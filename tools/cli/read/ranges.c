// SPDX-License-Identifier: GPL-2.0
/* Ranges in key files, which stand for many entries. */
#include <string.h>
#include <unistd.h>

#include "read/input.h"

/* Ranges may overlap, by as much as the set holds and this many keys more. */
#define OVERLAP		(1 << 20)
/* A set takes several times the memory of its list, so a longer list could never go in. */
#define MEMORY_SHARE	8

/* Return: whether @text is a range like 2025-2026 or 12-2026, as a title may be. */
bool may_be_period(const char *text)
{
	uint64_t a, b;

	return number_parse_range(text, &a, &b) && b > 2010 && b < 2040 &&
	       (a == b - 1 || (a >= 10 && a <= 12));
}

/* Refuse a range of @more + 1 numbers before it has taken any memory. */
static void check_room(const struct entry_list *list, const struct lines *in, const char *text,
		       uint64_t more, uint64_t max_keys)
{
	const uint64_t memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
	const uint64_t fit = memory / MEMORY_SHARE / list->shape.size;

	if (more >= max_keys)
		lines_err(in, "the range %s has more keys than the %ju that the set may hold; create a set with a larger --max-keys%s",
			  quote(text), (uintmax_t)max_keys,
			  strchr(text, '.') ? ", or with --key net" : "");
	if (more >= fit || list->count + more >= fit)
		lines_err(in, "with the range %s there are more keys than this machine has memory for%s",
			  quote(text), strchr(text, '.') ? "; use a set with --key net" : "");
	if (list->count + more > OVERLAP && (list->count + more - OVERLAP) / 2 > max_keys)
		lines_err(in, "with the range %s there are far more keys than the %ju that the set may hold; create a set with a larger --max-keys",
			  quote(text), (uintmax_t)max_keys);
}

/* Add an entry of zeros for the key @text, or for each in the range @text. */
void entry_list_add_keys(struct entry_list *list, const struct lines *in, const char *text,
			 uint64_t max_keys)
{
	const struct field *key = &list->shape.key;
	struct entry_buffer first, last;

	if (!key->type->parse_range || !key->type->parse_range(text, &first, &last)) {
		lines_parse(in, key, text, entry_list_add(list));
		return;
	}
	if (key->type == &number_type)
		check_room(list, in, text, *last.words - *first.words, max_keys);
	while (key->type->take_from_range(&first, &last, entry_list_add(list)))
		;
}
