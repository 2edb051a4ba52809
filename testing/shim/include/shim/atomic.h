/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Marked accesses, atomics, reference counts and lock-less lists. They are macros
 * over the port's few primitives, so that a trace can name the caller's line.
 */
#ifndef _SHIM_ATOMIC_H
#define _SHIM_ATOMIC_H

#define READ_ONCE(x)			shim_load(&(x), __ATOMIC_RELAXED)
#define WRITE_ONCE(x, v)		shim_store(&(x), v, __ATOMIC_RELAXED)
#define smp_load_acquire(p)		shim_load(p, __ATOMIC_ACQUIRE) /* as in the kernel */
#define smp_store_release(p, v)		shim_store(p, v, __ATOMIC_RELEASE) /* likewise */
#define smp_mb()			shim_fence(__ATOMIC_SEQ_CST) /* likewise */
#define smp_rmb()			shim_fence(__ATOMIC_ACQUIRE) /* likewise */
#define smp_wmb()			shim_fence(__ATOMIC_RELEASE) /* likewise */

#define shim_try(exchange, p, expected, new) ({				\
	__auto_type _expected = (expected);				\
	__auto_type _old = *_expected;					\
	*_expected = exchange(p, _old, new);				\
	*_expected == _old;						\
})
#define try_cmpxchg(p, old, new)	shim_try(cmpxchg, p, old, new)
#define try_cmpxchg_relaxed(p, old, new) shim_try(cmpxchg_relaxed, p, old, new)

#define rcu_access_pointer(p)		READ_ONCE(p)
#define rcu_dereference_raw(p)		shim_load(&(p), __ATOMIC_CONSUME)
#define rcu_dereference_protected(p, c)	((void)(c), (p))
#undef rcu_assign_pointer
#define rcu_assign_pointer(p, v)	shim_store(&(p), v, __ATOMIC_RELEASE)
#define RCU_LOCKDEP_WARN(wrong, ...)	((void)WARN_ON_ONCE(wrong))
#define RCU_INIT_POINTER(p, v)		WRITE_ONCE(p, v)
#define RCU_INITIALIZER(p)		(p)
#define unrcu_pointer(p)		(p)

struct shim_atomic { int counter; };
struct shim_atomic_long { long counter; };
struct shim_atomic64 { s64 counter; };

#define atomic_t			struct shim_atomic
#define atomic_long_t			struct shim_atomic_long
#define atomic64_t			struct shim_atomic64
#define refcount_t			atomic_t

#define atomic_read(v)			READ_ONCE((v)->counter)
#define atomic_read_acquire(v)		shim_load(&(v)->counter, __ATOMIC_ACQUIRE)
#define atomic_set(v, i)		WRITE_ONCE((v)->counter, i)
#define atomic_set_release(v, i)	shim_store(&(v)->counter, i, __ATOMIC_RELEASE)
#define atomic_add(i, v)		shim_add(&(v)->counter, i)
#define atomic_sub(i, v)		atomic_add(-(i), v)
#define atomic_inc(v)			atomic_add(1, v)
#define atomic_dec(v)			atomic_add(-1, v)
#define atomic_add_return(i, v)		shim_add_return(&(v)->counter, i)
#define atomic_inc_return(v)		atomic_add_return(1, v)
#define atomic_xchg(v, i)		xchg(&(v)->counter, i)
#define atomic_cmpxchg(v, old, new)	cmpxchg(&(v)->counter, old, new)
#define atomic_try_cmpxchg(v, old, new)	try_cmpxchg(&(v)->counter, old, new)

/* The kernel's orders more, on which nothing relies. */
#define test_and_set_bit(bit, map) ({					\
	unsigned long _bit = (bit), _mask = BIT(_bit % BITS_PER_LONG);	\
	unsigned long *_word = (map) + _bit / BITS_PER_LONG;		\
	unsigned long _bits = READ_ONCE(*_word);			\
	while (!try_cmpxchg_relaxed(_word, &_bits, _bits | _mask))	\
		;							\
	!!(_bits & _mask);						\
})

#define atomic_long_read		atomic_read
#define atomic_long_read_acquire	atomic_read_acquire
#define atomic_long_set			atomic_set
#define atomic_long_add			atomic_add
#define atomic_long_sub			atomic_sub
#define atomic_long_inc			atomic_inc
#define atomic_long_dec			atomic_dec
#define atomic_long_add_return		atomic_add_return
#define atomic_long_inc_return		atomic_inc_return
#define atomic_long_cmpxchg		atomic_cmpxchg
#define atomic_long_try_cmpxchg		atomic_try_cmpxchg

#define atomic64_read			atomic_read
#define atomic64_read_acquire		atomic_read_acquire
#define atomic64_set			atomic_set
#define atomic64_set_release		atomic_set_release
#define atomic64_add			atomic_add
#define atomic64_inc			atomic_inc
#define atomic64_inc_return		atomic_inc_return
#define atomic64_xchg			atomic_xchg
#define atomic64_cmpxchg		atomic_cmpxchg
#define atomic64_try_cmpxchg		atomic_try_cmpxchg

#define refcount_set			atomic_set
#define refcount_read			atomic_read
#define refcount_inc(r)			((void)WARN_ON_ONCE(!refcount_inc_not_zero(r)))
#define refcount_inc_not_zero(r)	shim_inc_not_zero(&(r)->counter)
#define refcount_dec_and_test(r) ({					\
	int _left = shim_add_release(&(r)->counter, -1);		\
	if (!_left)							\
		shim_fence(__ATOMIC_ACQUIRE);				\
	!WARN_ON_ONCE(_left < 0) && !_left;				\
})

struct llist_node { struct llist_node *next; };
struct llist_head { struct llist_node *first; };

#define llist_empty(head)		(!READ_ONCE((head)->first))
#define llist_del_all(head)		xchg(&(head)->first, NULL)

#endif /* _SHIM_ATOMIC_H */
