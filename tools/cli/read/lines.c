// SPDX-License-Identifier: GPL-2.0
/*
 * Text as people save it, one line at a time: any Unicode encoding or superset
 * of ASCII, any line ending, with every odd kind of space made plain.
 *
 * All that has meaning here is ASCII, so UTF-16 and UTF-32 need only be cut
 * into code units. iconv would add nothing, and a static program lacks it.
 */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "read/input.h"

#define REPLACEMENT	0xfffd

/* Spaces beyond ASCII's that come with text pasted from documents. */
static const char *const wide_spaces[] = {
	"\u00a0", "\u2002", "\u2003", "\u2007", "\u2009", "\u200b", "\u200e", "\u202f", "\u3000",
	"\ufeff",	/* a byte-order mark: joined files have several */
	"\xa0",		/* no-break space in Latin-1 and Windows code pages */
};

/* Names no line while @in->number is 0. */
void lines_err(const struct lines *in, const char *fmt, ...)
{
	char text[512];
	va_list ap;

	va_start(ap, fmt);
	vsnprintf(text, sizeof(text), fmt, ap);
	va_end(ap);
	if (!in->number)
		cli_err("%s: %s; nothing was changed", in->name, text);
	cli_err("%s:%llu: %s; nothing was changed", in->name, in->number, text);
}

/* As field_parse(), but dies of @text that is wrong. */
void lines_parse(const struct lines *in, const struct field *field, const char *text, void *data)
{
	if (!field_parse(field, text, data))
		lines_err(in, "%s", field_error(field, text));
}

uint64_t lines_number(const struct lines *in, const char *text)
{
	uint64_t value;

	if (!parse_decimal(text, &value))
		lines_err(in, "%s is not a decimal number below 2^64", quote(text));
	return value;
}

uint32_t lines_timeout(const struct lines *in, const char *text)
{
	uint32_t seconds;

	if (!parse_timeout(text, &seconds))
		lines_err(in, "%s is not a timeout: " TIMEOUT_RULE, quote(text));
	return seconds;
}

static int read_byte(struct lines *in)
{
	int c = getc_unlocked(in->file);

	if (c == EOF && ferror(in->file))
		cli_err("cannot read %s: %m; nothing was changed", in->name);
	return c;
}

static int next_byte(struct lines *in)
{
	return in->head_pos < in->head_len ? in->head[in->head_pos++] : read_byte(in);
}

/* Without a byte-order mark, the zero bytes of a first ASCII character tell. */
static void detect_encoding(struct lines *in)
{
	const unsigned char *b = in->head;
	int c;

	while (in->head_len < sizeof(in->head) && (c = read_byte(in)) != EOF)
		in->head[in->head_len++] = c;

	in->unit_size = 1;
	if (in->head_len < 2)
		return;
	in->big_endian = !b[0] || (b[0] == 0xfe && b[1] == 0xff);
	if (in->big_endian || !b[1] || (b[0] == 0xff && b[1] == 0xfe))
		in->unit_size = 2;
	if (in->unit_size == 2 && in->head_len == 4 &&
	    (in->big_endian ? !b[0] && !b[1] : !b[2] && !b[3]))
		in->unit_size = 4;
}

/* A NULL @path, or "-", is standard input. */
void lines_open(struct lines *in, const char *path)
{
	*in = (struct lines){ .name = "standard input", .file = stdin };
	if (path && strcmp(path, "-")) {
		in->name = path;
		in->file = fopen(path, "re");
		if (!in->file)
			cli_err("cannot open %s: %m", path);
	}
	in->text = resize_array(NULL, LINE_SIZE, 1);
	detect_encoding(in);
}

void lines_close(struct lines *in)
{
	progress_clear();
	fclose(in->file);
	free(in->text);
}

/* Return: a byte or, from UTF-16 and UTF-32, a 16-bit code; EOF at the end. */
static int next_unit(struct lines *in)
{
	uint32_t unit = 0;

	if (in->unit_size == 1)
		return next_byte(in);

	for (unsigned int i = 0; i < in->unit_size; i++) {
		int c = next_byte(in);

		if (c == EOF && !i)
			return EOF;
		if (c == EOF)
			lines_err(in, "the text ends within a UTF-%u character, so it was cut short or mixes encodings",
				  in->unit_size * 8);
		unit |= (uint32_t)c << 8 * (in->big_endian ? in->unit_size - 1 - i : i);
	}
	return unit > 0xffff ? REPLACEMENT : unit;
}

static char *put_utf8(char *p, unsigned int code)
{
	if (code < 0x800) {
		*p++ = 0xc0 | code >> 6;
	} else {
		*p++ = 0xe0 | code >> 12;
		*p++ = 0x80 | (code >> 6 & 0x3f);
	}
	*p++ = 0x80 | (code & 0x3f);
	return p;
}

/* Return: the length of the odd space at @p, or 0. Ctrl-Z ends files from DOS tools. */
static size_t space_at(const char *p)
{
	if (*p == '\f' || *p == '\v' || *p == '\x1a')
		return 1;
	if (!(*p & 0x80))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(wide_spaces); i++) {
		size_t len = strlen(wide_spaces[i]);

		if (!strncmp(p, wide_spaces[i], len))
			return len;
	}
	return 0;
}

static void make_spaces_plain(char *text)
{
	char *to = text;

	for (const char *from = text; *from;) {
		/* After another byte beyond ASCII, 0xa0 is the rest of a letter. */
		size_t len = *from == '\xa0' && to > text && to[-1] & 0x80 ? 0 : space_at(from);

		*to++ = len ? ' ' : *from;
		from += len ? len : 1;
	}
	*to = '\0';
}

/*
 * Read to @start, within @in->text, until the line ends or passes the limit.
 *
 * Return: false at the end of the file, where @in->number stays on the last line.
 */
static bool read_piece(struct lines *in, char *start)
{
	char *p = start;
	int c;

	if (!in->partial && !(++in->number % PROGRESS_STEP))
		progress("read %llu lines", in->number);
	c = next_unit(in);
	if (c == '\n' && in->after_cr)
		c = next_unit(in);
	if (c == EOF) {
		if (in->number > 1 && !in->partial)
			in->number--;
		return false;
	}

	in->partial = false;
	for (; c != EOF && c != '\n' && c != '\r'; c = next_unit(in)) {
		if (!c)
			lines_err(in, "a NUL character, so the file is not text or mixes encodings; unpack it, or save it as UTF-8 text or CSV");
		in->partial = p - in->text >= LINE_LIMIT;
		if (c < 0x80 || in->unit_size == 1)
			*p++ = c;
		else
			p = put_utf8(p, c);
		if (in->partial)
			break;
	}
	*p = '\0';
	make_spaces_plain(start);
	in->after_cr = c == '\r';
	return true;
}

/* Return: the next line, or the next part of a long one; NULL at the end. */
char *lines_next_piece(struct lines *in)
{
	return read_piece(in, in->text) ? in->text : NULL;
}

/*
 * Return: the next line that is not blank, valid until the next call; NULL at the
 * end. Of JSON, whose lines have no limit, it may be only the first piece.
 */
char *lines_next(struct lines *in)
{
	while (lines_next_piece(in)) {
		if (in->partial && (in->started || !starts_json(in->text)))
			lines_err(in, "the line is longer than %d bytes; put one key on each line",
				  LINE_LIMIT);
		if (in->text[strspn(in->text, BLANKS)]) {
			in->started = true;
			return in->text;
		}
	}
	return NULL;
}

/* Add a space and the next line to this one. Return: false at the end or the limit. */
bool lines_extend(struct lines *in)
{
	char *end = strchr(in->text, '\0');

	if (end - in->text >= LINE_LIMIT || !read_piece(in, end + 1) || in->partial)
		return false;
	*end = ' ';
	return true;
}
