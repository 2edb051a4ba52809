/* SPDX-License-Identifier: GPL-2.0 */
/* Standard output, which remembers its first error. */
#ifndef SNAPSET_OUTPUT_H
#define SNAPSET_OUTPUT_H

#include "shapes/shape.h"

enum shape_style { SHAPE_AS_JSON, SHAPE_AS_WORDS, SHAPE_AS_LINES };

/* Entries one a line after @prefix, or a JSON array: of keys, or if there is more of objects. */
struct printer {
	const struct shape *shape;
	enum key_format format;
	bool json;
	const char *prefix;
	size_t printed;
};

__printf(1, 2) void out(const char *fmt, ...);
void out_entries(struct printer *printer, const void *entries, size_t count);
void out_entries_end(const struct printer *printer);
void out_shape(const struct snapset_info *info, enum shape_style style);

int out_error(void);
int out_flush(void);
int out_sync(void);
noreturn void die_output(int err);

#endif /* SNAPSET_OUTPUT_H */
