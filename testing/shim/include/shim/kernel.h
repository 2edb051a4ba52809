/* SPDX-License-Identifier: GPL-2.0 */
/* Compiler annotations, arithmetic, bits and error pointers. */
#ifndef _SHIM_KERNEL_H
#define _SHIM_KERNEL_H

#include <endian.h>
#include <errno.h>
#include <limits.h>
#include <linux/types.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define __rcu
#define __percpu
#define __read_mostly
#define __force
#define __releases(...)
#define __acquires(...)
#define shim_attribute(...)	__attribute__((__VA_ARGS__))
#define noinline		shim_attribute(__noinline__)
#define notrace
#define __noreturn		shim_attribute(__noreturn__)
#define __maybe_unused		shim_attribute(__unused__)
#define __printf(a, b)		shim_attribute(__format__(printf, a, b))
#define fallthrough		shim_attribute(__fallthrough__)
#define L1_CACHE_BYTES		64
#define ____cacheline_aligned	shim_attribute(__aligned__(L1_CACHE_BYTES))

#define likely(x)		__builtin_expect(!!(x), 1)
#define unlikely(x)		__builtin_expect(!!(x), 0)
#define prefetch(p)		__builtin_prefetch(p)
#define prefetchw(p)		__builtin_prefetch(p, 1)
#define barrier()		__atomic_signal_fence(__ATOMIC_SEQ_CST)
#define BUILD_BUG_ON(x)		((void)sizeof(char[1 - 2 * !!(x)]))
#define shim_string(x)		#x
#define __stringify(x)		shim_string(x)
#define SHIM_HERE		__FILE__ ":" __stringify(__LINE__)

/* A warning ends the program, as it ends a guest. */
void __noreturn shim_warn(const char *where, const char *condition);
#define WARN_ON_ONCE(x)		(unlikely(x) && (shim_warn(SHIM_HERE, #x), true))

#define BITS_PER_LONG		__LONG_WIDTH__
#define U32_MAX			UINT32_MAX
#define S64_MAX			INT64_MAX
#define U64_MAX			(~0ULL)
#define SZ_1K			0x400
#define SZ_2K			0x800
#define SZ_4K			0x1000
#define SZ_8K			0x2000
#define SZ_16K			0x4000
#define SZ_32K			0x8000
#define SZ_64K			0x10000
#define SZ_128K			0x20000
#define SZ_256K			0x40000
#define SZ_1M			0x100000
#define SZ_32M			0x2000000
#define SZ_1G			0x40000000
#define GOLDEN_RATIO_64		0x61c8864680b583ebULL

#define ARRAY_SIZE(a)		(sizeof(a) / sizeof(**(typeof(a) *)0))
#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))

#define min(a, b)		({ __auto_type _a = (a); __auto_type _b = (b); _a < _b ? _a : _b; })
#define max(a, b)		({ __auto_type _a = (a); __auto_type _b = (b); _a > _b ? _a : _b; })
#define min_t(type, a, b)	min((typeof(type))(a), (typeof(type))(b))
#define max_t(type, a, b)	max((typeof(type))(a), (typeof(type))(b))
#define clamp_t(type, x, lo, hi) min_t(typeof(type), max_t(type, x, lo), hi)
#define abs(x)			({ __auto_type _x = (x); _x < 0 ? -_x : _x; })
#define swap(a, b)							\
	do {								\
		__auto_type _a = &(a);					\
		__auto_type _b = &(b);					\
		__auto_type _t = *_a;					\
		*_a = *_b;						\
		*_b = _t;						\
	} while (0)

#define BIT(n)			(1UL << (n))
#define BIT_ULL(n)		(1ULL << (n))
#define GENMASK(high, low)	((2UL << (high)) - BIT(low))
#define DIV_ROUND_UP(n, d)	({ __auto_type _d = (d); ((n) + _d - 1) / _d; })
#define div_u64(n, d)		((u64)(n) / (d))
#define div64_u64		div_u64
#define ALIGN(n, a)		({ size_t _m = (a) - 1; ((n) + _m) & ~_m; })
#define BITS_TO_LONGS(n)	(((n) + BITS_PER_LONG - 1) / BITS_PER_LONG)
#define ilog2(n)		(63 - __builtin_clzll(n))
#define hash_ptr(p, bits)	((uintptr_t)(p) * GOLDEN_RATIO_64 >> (64 - (bits)))
#define hweight64(n)		__builtin_popcountll(n)
#define be64_to_cpu(n)		be64toh(n)
#define cpu_to_be64s(p)		({ u64 *_p = (p); *_p = htobe64(*_p); })
#define __ffs(n)		__builtin_ctzl(n)
#define __fls(n)		(63 - __builtin_clzl(n))
#define rounddown_pow_of_two(n)	BIT(ilog2(n))

static inline unsigned long roundup_pow_of_two(unsigned long n)
{
	return n > 1 ? BIT(ilog2(n - 1) + 1) : 1;
}

static inline void __set_bit(unsigned long bit, unsigned long *map)
{
	map[bit / BITS_PER_LONG] |= BIT(bit % BITS_PER_LONG);
}

static inline bool test_bit(unsigned long bit, const unsigned long *map)
{
	return map[bit / BITS_PER_LONG] >> bit % BITS_PER_LONG & 1;
}

static inline size_t size_add(size_t a, size_t b)
{
	return __builtin_add_overflow(a, b, &a) ? SIZE_MAX : a;
}

static inline size_t array_size(size_t a, size_t b)
{
	return __builtin_mul_overflow(a, b, &a) ? SIZE_MAX : a;
}

#define struct_size(p, array, n) \
	({ typeof(p) _p; size_add(sizeof(*_p), array_size(n, sizeof((*_p).array[0]))); })

#define ERR_PTR(err)		((void *)(long)(err))
#define PTR_ERR(p)		((long)(p))
#define ERR_CAST(p)		((void *)(p))
#define IS_ERR(p)		unlikely((unsigned long)(p) >= -4095UL)

static inline int PTR_ERR_OR_ZERO(const void *p)
{
	return IS_ERR(p) ? PTR_ERR(p) : 0;
}

static inline bool IS_ERR_OR_NULL(const void *p)
{
	return !p || IS_ERR(p);
}

void get_random_bytes(void *buffer, size_t bytes);

#endif /* _SHIM_KERNEL_H */
