/* SPDX-License-Identifier: GPL-2.0 */
/* What the command says on standard error. */
#ifndef SNAPSET_MESSAGE_H
#define SNAPSET_MESSAGE_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdnoreturn.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define __printf(fmt, args)	__attribute__((__format__(__printf__, fmt, args)))
#define __maybe_unused		__attribute__((__unused__))

#define EXIT_ABSENT	1
#define EXIT_TROUBLE	2

/* Work is done, and progress shown, this many keys or lines at a time. */
#define PROGRESS_STEP	65536

/* Like warnx() and errx(), but they first clear the progress line. */
__printf(1, 2) void cli_warn(const char *fmt, ...);
__printf(1, 2) noreturn void cli_err(const char *fmt, ...);
const char *quote(const char *text);

__printf(1, 2) void progress(const char *fmt, ...);
void progress_clear(void);

void *resize_array(void *array, size_t count, size_t size);

#endif /* SNAPSET_MESSAGE_H */
