// SPDX-License-Identifier: GPL-2.0
/*
 * Standard output. stdio keeps only the fact that a write failed, and goes on
 * after it. This keeps the reason and stops, so that output has no holes.
 */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/signals.h"
#include "write/output.h"

static int first_error;

static void out_text(const char *text)
{
	if (!first_error && fputs_unlocked(text, stdout) < 0)
		first_error = -errno;
}

void out(const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	if (!first_error && vprintf(fmt, ap) < 0)
		first_error = -errno;
	va_end(ap);
}

static void out_json_entry(const struct printer *printer, const void *entry)
{
	const struct shape *shape = printer->shape;

	out_text(printer->printed ? "," : "[");
	out_text(keys_alone(shape) ? "\"" : "{\"key\":\"");
	out_text(field_text(&shape->key, entry, printer->format));
	if (shape->value.type) {
		out_text("\",\"value\":\"");
		out_text(field_text(&shape->value, entry + shape->value_offset, FORMAT_DEC));
	}
	out_text("\"");
	if (entry_life(shape, entry))
		out(",\"timeout\":%u", entry_life(shape, entry));
	if (!keys_alone(shape))
		out_text("}");
}

void out_entries(struct printer *printer, const void *entries, size_t count)
{
	for (; count && !first_error; count--, entries += printer->shape->size) {
		if (printer->json) {
			out_json_entry(printer, entries);
		} else {
			if (printer->prefix)
				out_text(printer->prefix);
			out_text(entry_text(printer->shape, entries, printer->format));
			out_text("\n");
		}
		printer->printed++;
	}
}

void out_entries_end(const struct printer *printer)
{
	if (printer->json)
		out_text(printer->printed ? "]" : "[]");
}

/* The type of each field, and the default life. The default shape prints nothing. */
void out_shape(const struct snapset_info *info, enum shape_style style)
{
	static const char *const formats[][2] = {
		[SHAPE_AS_JSON] = { ",\"%s\":\"%s\"", ",\"timeout\":%u" },
		[SHAPE_AS_WORDS] = { " %s=%s", " " TIMEOUT_WORD "%u" },
		[SHAPE_AS_LINES] = { "%s: %s\n", "timeout: %u\n" },
	};
	const struct shape shape = shape_of(info->shape);

	if (shape.code)
		out(formats[style][0], shape.key.role, type_name(&shape.key));
	if (shape.code & SNAPSET_VALUE_MASK)
		out(formats[style][0], shape.value.role, type_name(&shape.value));
	if (shape.timeout_offset)
		out(formats[style][1], info->timeout);
}

int out_error(void)
{
	return first_error;
}

int out_flush(void)
{
	if (!first_error && fflush(stdout))
		first_error = -errno;
	return first_error;
}

/* Some file systems report a full disk only when asked to store the data. */
int out_sync(void)
{
	struct stat st;

	if (out_flush())
		return first_error;
	if (fstat(STDOUT_FILENO, &st) ||
	    ((S_ISREG(st.st_mode) || S_ISBLK(st.st_mode)) && fsync(STDOUT_FILENO) &&
	     errno != EINVAL))
		first_error = -errno;
	return first_error;
}

void die_output(int err)
{
	/* A reader such as head has all that it wants. */
	if (err == -EPIPE)
		die_of_signal(SIGPIPE);
	cli_err("cannot write the output, so it is incomplete: %s", strerror(-err));
}
