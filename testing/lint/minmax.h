/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Included before each source, this makes min(), max() and clamp() as strict as in
 * early Linux 6.1: their arguments must have one type. Later kernels' own headers mix
 * types, so only the files that testing/vm/kbuild links are held to that.
 */
#if !defined(_LINT_MINMAX_H) && !defined(__CHECKER__)
#define _LINT_MINMAX_H

#include <linux/minmax.h>

#define one_type(a, b, result) ({						\
	static_assert(__same_type(a, b) || !__builtin_strstr(__FILE__, LINT_OUT),	\
		      "older kernels cannot compare " #a " with " #b		\
		      ", whose type differs");					\
	result;									\
})

#undef min
#undef max
#undef clamp
#define min(a, b)	one_type(a, b, min_t(typeof((a) + (b)), a, b))
#define max(a, b)	one_type(a, b, max_t(typeof((a) + (b)), a, b))
#define clamp(a, b, c)	one_type(a, b, one_type(a, c, clamp_t(typeof((a) + (b) + (c)), a, b, c)))

#endif
