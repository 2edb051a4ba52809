/* SPDX-License-Identifier: GPL-2.0 */
/* Standard output, which remembers its first error. */
#ifndef SNAPSET_OUTPUT_H
#define SNAPSET_OUTPUT_H

#include "message.h"

enum key_format { FORMAT_DEC, FORMAT_HEX, FORMAT_IPV4 };

/* Keys one a line after @prefix, or a JSON array of strings. */
struct key_printer {
	enum key_format format;
	bool json;
	const char *prefix;
	size_t printed;
};

__printf(1, 2) void out(const char *fmt, ...);
void out_key(uint64_t key, enum key_format format);
void out_keys(struct key_printer *printer, const uint64_t *keys, size_t count);
void out_keys_end(const struct key_printer *printer);

int out_error(void);
int out_flush(void);
int out_sync(void);
noreturn void die_output(int err);

#endif /* SNAPSET_OUTPUT_H */
