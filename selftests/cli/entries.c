// SPDX-License-Identifier: GPL-2.0
/*
 * Entries for full-sets.sh, computed so that no file has to hold them.
 *
 *	entries SHAPE shuffled FROM TO	prints those numbered FROM to TO - 1
 *	entries SHAPE sorted COUNT	prints the first COUNT, as a listing has them
 *	entries SHAPE check COUNT	fails unless the input is that listing
 *
 * A check copies a save's other lines to the output. An entry's key is its number with
 * the bits reversed, an order that keeps a bst balanced.
 */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BITS		24
#define LINE_SIZE	1024
/* However long the test takes, the seconds left have six digits and start with 9. */
#define LIFE		" timeout=999999\n"
#define LIFE_DRIFT	6

static const struct shape {
	const char *name;
	unsigned int key_bytes;		/* 0 for a number */
	unsigned int value_bytes;
	bool net;
	bool counter;
	bool expiring;
} shapes[] = {
	{ .name = "plain" },
	{ .name = "wide", .key_bytes = 64 },
	{ .name = "values", .counter = true },
	{ .name = "net", .net = true },
	{ .name = "expiring", .expiring = true },
	{ .name = "widest", .key_bytes = 64, .value_bytes = 256, .expiring = true },
};

static unsigned int reversed(unsigned int number, unsigned int bits)
{
	unsigned int result = 0;

	for (; bits; bits--, number >>= 1)
		result = result << 1 | (number & 1);
	return result;
}

/* These two are several times as fast as sprintf(), which counts under emulation. */
static char *put_decimal(char *to, unsigned int number)
{
	if (number > 9)
		to = put_decimal(to, number / 10);
	*to = '0' + number % 10;
	return to + 1;
}

static char *put_hex(char *to, unsigned int number, unsigned int bytes)
{
	memset(to, '0', 2 * bytes);
	for (char *digit = to + 2 * bytes; number; number /= 16)
		*--digit = "0123456789abcdef"[number % 16];
	return to + 2 * bytes;
}

static const char *line_of(const struct shape *shape, unsigned int key)
{
	static char line[LINE_SIZE];
	char *to = line;

	if (shape->net) {
		for (int shift = 16; shift >= 0; shift -= 8)
			to = stpcpy(put_decimal(to, key >> shift & 0xff), shift ? "." : ".0/24");
	} else {
		to = shape->key_bytes ? put_hex(to, key, shape->key_bytes) : put_decimal(to, key);
	}
	if (shape->counter)
		to = put_decimal(stpcpy(to, " "), key + 1);
	if (shape->value_bytes)
		to = put_hex(stpcpy(to, " "), key + 1, shape->value_bytes);
	stpcpy(to, shape->expiring ? LIFE : "\n");
	return line;
}

static void print(const struct shape *shape, const char *line)
{
	if (fputs_unlocked(line, stdout) < 0)
		err(1, "cannot write the %s entries", shape->name);
}

static const char *next_entry(const struct shape *shape)
{
	static char line[LINE_SIZE];

	while (fgets_unlocked(line, sizeof(line), stdin)) {
		if (*line != 's' && strcmp(line, "end\n"))
			return line;
		print(shape, line);
	}
	return NULL;
}

static void expect(const struct shape *shape, const char *line)
{
	const char *found = next_entry(shape) ?: "the end";
	size_t len = strlen(line);

	if (strlen(found) != len || memcmp(found, line, len - (shape->expiring ? LIFE_DRIFT : 0)))
		errx(1, "expected %sbut found %s", line, found);
}

static void in_order(const struct shape *shape, unsigned int count,
		     void (*visit)(const struct shape *shape, const char *line))
{
	unsigned int bits = 0;

	while (count > 1U << bits)
		bits++;
	for (unsigned int high = 0; high < 1U << bits; high++) {
		if (reversed(high, bits) < count)
			visit(shape, line_of(shape, high << (BITS - bits)));
	}
}

static const struct shape *find_shape(const char *name)
{
	for (size_t i = 0; i < sizeof(shapes) / sizeof(*shapes); i++) {
		if (!strcmp(name, shapes[i].name))
			return &shapes[i];
	}
	errx(2, "there is no shape %s", name);
}

int main(int argc, char **argv)
{
	const struct shape *shape;
	unsigned int count;

	if (argc < 4)
		errx(2, "too few arguments");
	shape = find_shape(argv[1]);
	count = atoi(argv[argc - 1]);
	if (count > 1U << BITS)
		errx(2, "there are only 2^%d entries", BITS);

	if (!strcmp(argv[2], "shuffled")) {
		for (unsigned int number = atoi(argv[3]); number < count; number++)
			print(shape, line_of(shape, reversed(number, BITS)));
	} else if (!strcmp(argv[2], "sorted")) {
		in_order(shape, count, print);
	} else {
		in_order(shape, count, expect);
		if (next_entry(shape))
			errx(1, "there are more than %u entries", count);
	}
	return !!fflush(stdout);
}
