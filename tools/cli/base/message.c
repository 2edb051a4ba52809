// SPDX-License-Identifier: GPL-2.0
/* Errors, and progress on a terminal. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/message.h"

#define QUOTE_MAX	48

/* Columns that the progress line covers. */
static int progress_width;

void progress_clear(void)
{
	if (progress_width > 0)
		fprintf(stderr, "\r%*s\r", progress_width, "");
	progress_width = 0;
}

void progress(const char *fmt, ...)
{
	char line[80];
	va_list ap;

	if (!isatty(STDERR_FILENO))
		return;
	va_start(ap, fmt);
	vsnprintf(line, sizeof(line), fmt, ap);
	va_end(ap);
	progress_width = fprintf(stderr, "\r%-*s", progress_width, line) - 1;
}

static __printf(1, 0) void vwarn_line(const char *fmt, va_list ap)
{
	progress_clear();
	fputs("snapset: ", stderr);
	vfprintf(stderr, fmt, ap);
	fputc('\n', stderr);
}

void cli_warn(const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	vwarn_line(fmt, ap);
	va_end(ap);
}

void cli_err(const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	vwarn_line(fmt, ap);
	va_end(ap);
	exit(EXIT_TROUBLE);
}

/* The start of @text in quotes, safe for a terminal. Valid until the next call. */
const char *quote(const char *text)
{
	static char buf[QUOTE_MAX * 4 + sizeof("''...")];
	char *p = buf;

	*p++ = '\'';
	for (int i = 0; *text && i < QUOTE_MAX; i++) {
		unsigned char c = *text++;

		p += sprintf(p, c >= ' ' && c <= '~' ? "%c" : "\\x%02x", c);
	}
	sprintf(p, "%s'", *text ? "..." : "");
	return buf;
}

/* For use before anything is applied, as its message says. */
void *resize_array(void *array, size_t count, size_t size)
{
	array = reallocarray(array, count ? count : 1, size);
	if (!array)
		cli_err("out of memory; nothing was changed. Split the input, or raise the memory limit");
	return array;
}
