// SPDX-License-Identifier: GPL-2.0
/* Keys from text. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "input.h"

#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdefABCDEF"

static bool made_of(const char *text, const char *chars)
{
	return *text && !text[strspn(text, chars)];
}

/* strtoull() alone would take signs and spaces, and a second "0x". */
static int parse_number(const char *text, int base, uint64_t *value)
{
	if (!made_of(text, base == 16 ? HEX_DIGITS : DIGITS))
		return -EINVAL;
	errno = 0;
	*value = strtoull(text, NULL, base);
	return -errno;
}

bool parse_decimal(const char *text, uint64_t *value)
{
	return !parse_number(text, 10, value);
}

/* inet_aton() reads a padded part as octal, and inet_pton() refuses it. */
static bool parse_ipv4(const char *text, uint64_t *key)
{
	*key = 0;
	for (int i = 0; i < 4; i++) {
		size_t len = strspn(text, DIGITS);
		unsigned long part = strtoul(text, NULL, 10);

		if (!len || len > 3 || part > 255 || text[len] != (i < 3 ? '.' : '\0'))
			return false;
		*key = *key << 8 | part;
		text += len + 1;
	}
	return true;
}

static const char *guess_mistake(const char *text)
{
	const char *dot = strchr(text, '.');

	if (text[0] == '-' && strspn(text + 1, DIGITS))
		return "keys cannot be negative";
	if (dot && dot != strrchr(text, '.') && strchr(text, '/') && made_of(text, DIGITS "./"))
		return "a set holds single addresses, so list those of a CIDR prefix one by one";
	if (strspn(text, DIGITS) && strpbrk(text, "eE") && made_of(text, DIGITS ".,eE+-"))
		return "write every digit, with no exponent";
	if (dot && made_of(text, DIGITS "."))
		return "an IPv4 address has four parts from 0 to 255, and a number has no point";
	if (text[0] == '"' || text[0] == '\'')
		return "write keys without quotes";
	if (strpbrk(text, " ,"))
		return "give one key at a time, with no separators, and put '#' before other text";
	return "use a decimal number, 0x and hex digits, or a dotted IPv4 address";
}

/* Return: NULL, or why @text is not a key. */
const char *parse_key(const char *text, uint64_t *key)
{
	bool hex = text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
	int err = hex ? parse_number(text + 2, 16, key) : parse_number(text, 10, key);

	if (err == -ERANGE)
		return "it overflows 64 bits: the largest key is 18446744073709551615";
	if (err && !parse_ipv4(text, key))
		return guess_mistake(text);
	return NULL;
}

void key_list_add_line(struct key_list *list, const struct lines *in, const char *line)
{
	uint64_t key;
	const char *why = parse_key(line, &key);

	if (why)
		lines_err(in, "%s is not a key: %s", quote(line), why);
	if (list->count == list->capacity) {
		list->capacity = list->capacity * 2 + 8;
		list->keys = resize_array(list->keys, list->capacity, sizeof(key));
	}
	list->keys[list->count++] = key;
}

/* Return: every key of the file, in its order; the caller frees ->keys. */
struct key_list read_key_file(const char *path)
{
	struct key_list list = {};
	const char *line;
	struct lines in;

	lines_open(&in, path);
	while ((line = lines_next(&in))) {
		if (!list.count && !strncmp(line, SAVE_MAGIC, strlen(SAVE_MAGIC)))
			lines_err(&in, "this is a save, not a list of keys; use 'snapset restore'");
		key_list_add_line(&list, &in, line);
	}
	lines_close(&in);
	return list;
}
