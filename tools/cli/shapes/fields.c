// SPDX-License-Identifier: GPL-2.0
/* The types of keys and values. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "shapes/shape.h"

/* strtoull() alone would take signs and spaces, and a second "0x". */
static bool parse_number(const char *text, int base, uint64_t *value)
{
	if (!*text || text[strspn(text, base == 16 ? HEX_DIGITS : DIGITS)])
		return false;
	errno = 0;
	*value = strtoull(text, NULL, base);
	return !errno;
}

bool parse_decimal(const char *text, uint64_t *value)
{
	return parse_number(text, 10, value);
}

bool parse_timeout(const char *text, uint32_t *seconds)
{
	uint64_t value;

	if (!parse_decimal(text, &value) || value > UINT32_MAX)
		return false;
	*seconds = value;
	return true;
}

/* inet_aton() reads a padded part as octal, and inet_pton() refuses it. */
bool parse_ipv4(const char *text, uint64_t *key)
{
	*key = 0;
	for (int i = 0; i < 4; i++) {
		size_t len = strspn(text, DIGITS);
		unsigned long part = strtoul(text, NULL, 10);

		if (!len || len > 3 || part > 255 || (i < 3 && text[len] != '.'))
			return false;
		*key = *key << 8 | part;
		text += len + (i < 3);
	}
	return !*text || !strcmp(text, "/32") || !strcmp(text, "/255.255.255.255");
}

static const char *skip_0x(const char *text)
{
	return text[0] == '0' && (text[1] == 'x' || text[1] == 'X') ? text + 2 : text;
}

bool parse_u64(const char *text, uint64_t *value)
{
	if (skip_0x(text) != text)
		return parse_number(skip_0x(text), 16, value);
	return parse_decimal(text, value) || parse_ipv4(text, value);
}

static bool number_parse(const struct field *field __maybe_unused, const char *text, void *data)
{
	return parse_u64(text, data);
}

/* A number too large for an address is printed in decimal, which reads back the same. */
static void number_print(const struct field *field __maybe_unused, const void *data,
			 enum key_format format, char *text)
{
	const uint64_t number = *(const uint64_t *)data;

	if (format == FORMAT_IPV4 && number <= UINT32_MAX)
		sprintf(text, "%u.%u.%u.%u", (uint8_t)(number >> 24), (uint8_t)(number >> 16),
			(uint8_t)(number >> 8), (uint8_t)number);
	else
		sprintf(text, format == FORMAT_HEX ? "0x%" PRIx64 : "%" PRIu64, number);
}

static int number_compare(const struct field *field __maybe_unused, const void *left,
			  const void *right)
{
	const uint64_t *a = left, *b = right;

	return (*a > *b) - (*a < *b);
}

static const char *number_why_not(const struct field *field, const char *text)
{
	if (!strcmp(field->role, "key"))
		return why_no_number(text);
	return "use a whole number below 2^64, with no sign, point, exponent or separators";
}

static bool is_padded(const char *number)
{
	return number[0] == '0' && strspn(number, DIGITS) > 1 && !strchr(number, '.');
}

/* Both ends must be written alike, which those of 01-2026, 1.2.3.4-9 and "7 -10" are not. */
bool number_parse_range(const char *text, void *first, void *last)
{
	const size_t len = strcspn(text, " -");
	const char *dash = text + len + strspn(text + len, " "), *high;
	uint64_t *a = first, *b = last;
	char low[32];

	if (*dash != '-' || len >= sizeof(low) || strchr(text, '/'))
		return false;
	*(char *)mempcpy(low, text, len) = '\0';
	high = dash + 1 + strspn(dash + 1, " ");
	if ((text[len] == ' ') != (dash[1] == ' ') || !strchr(low, '.') != !strchr(high, '.') ||
	    ((is_padded(low) || is_padded(high)) && strlen(high) != len))
		return false;
	return parse_u64(low, a) && parse_u64(high, b) && *a <= *b;
}

static bool number_take_from_range(void *first, const void *last, void *key)
{
	uint64_t *next = first;

	*(uint64_t *)key = *next;
	return (*next)++ < *(const uint64_t *)last;
}

const struct field_type number_type = {
	.name = "u64",
	.parse = number_parse,
	.print = number_print,
	.compare = number_compare,
	.why_not = number_why_not,
	.stands_in = stands_in_for_number,
	.parse_range = number_parse_range,
	.take_from_range = number_take_from_range,
};

/* Return: the number of digits in @text, or 0 unless it is hex digits with joiners between. */
static size_t count_hex_digits(const char *text)
{
	size_t count = 0;

	for (text = skip_0x(text); isxdigit((unsigned char)*text);
	     text += strspn(text, HEX_JOINERS)) {
		count++;
		if (!*++text)
			return count;
	}
	return 0;
}

static bool bytes_parse(const struct field *field, const char *text, void *data)
{
	uint8_t *bytes = data;

	if (count_hex_digits(text) != 2 * field->size)
		return false;
	text = skip_0x(text);
	for (size_t i = 0; i < 2 * field->size; i++, text++) {
		int digit;

		text += strspn(text, HEX_JOINERS);
		digit = *text <= '9' ? *text - '0' : tolower(*text) - 'a' + 10;
		bytes[i / 2] = i % 2 ? bytes[i / 2] | digit : digit << 4;
	}
	return true;
}

static void bytes_print(const struct field *field, const void *data,
			enum key_format format __maybe_unused, char *text)
{
	const uint8_t *bytes = data;

	for (size_t i = 0; i < field->size; i++) {
		*text++ = HEX_DIGITS[bytes[i] >> 4];
		*text++ = HEX_DIGITS[bytes[i] & 0xf];
	}
	*text = '\0';
}

static int bytes_compare(const struct field *field, const void *a, const void *b)
{
	return memcmp(a, b, field->size);
}

static const char *bytes_why_not(const struct field *field, const char *text)
{
	const size_t count = count_hex_digits(text);
	static char why[128];
	int len;

	len = sprintf(why, "bytes:%zu takes %zu hex digits, ", field->size, 2 * field->size);
	sprintf(why + len, count ? "and it has %zu" : "with only ':', '-' or '.' between them",
		count);
	return why;
}

/* Nearly all hex, which headers such as "device" and "sha256" are not. */
static bool bytes_resembles(const char *text)
{
	size_t good = 0, bad = 0;

	if (!strpbrk(text, HEX_DIGITS))
		return false;
	for (text = skip_0x(text); *text; text++) {
		good += !!strchr(HEX_DIGITS HEX_JOINERS, *text);
		bad += !strchr(HEX_DIGITS HEX_JOINERS BLANKS, *text);
	}
	return good > 5 * bad;
}

const struct field_type bytes_type = {
	.name = "bytes",
	.hex = true,
	.parse = bytes_parse,
	.print = bytes_print,
	.compare = bytes_compare,
	.why_not = bytes_why_not,
	.resembles = bytes_resembles,
};
