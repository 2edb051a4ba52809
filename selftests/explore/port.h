/* SPDX-License-Identifier: GPL-2.0 */
/* The shim's port to the explorer, in which each marked access is a step. */
#ifndef _EXPLORE_PORT_H
#define _EXPLORE_PORT_H

/* The sizes that the sources let a test lower, set anew for each scenario. */
struct explore_knobs {
	unsigned int walk_slice;
	unsigned int walk_stack;
	int min_chunks;
	unsigned int first_block;
	unsigned int patience;
	unsigned int leaf_entries;
};

extern struct explore_knobs explore_knobs;

extern const struct snapset_kind sorted_list_kind;

#define SNAPSET_TESTING
#define SNAPSET_TEST_KIND	sorted_list_kind
#define SNAPSET_WALK_SLICE	explore_knobs.walk_slice
#define SNAPSET_WALK_STACK	explore_knobs.walk_stack
#define SNAPSET_MIN_CHUNKS	explore_knobs.min_chunks
#define SNAPSET_FIRST_BLOCK	explore_knobs.first_block
#define SNAPSET_PATIENCE	explore_knobs.patience
#define SNAPSET_LEAF_ENTRIES	explore_knobs.leaf_entries
#define SNAPSET_RUN_KEYS	2U
#define SNAPSET_MIGRATE_SLICE	2U
#define SNAPSET_HASH_MIN_BITS	1
#define SNAPSET_CHUNK_REPORTS	2
#define SNAPSET_MATCH_PATIENCE	1
#define SNAPSET_GIVE_WAY_US	1
#define SNAPSET_PEEK_SPINS	1

enum explore_access {
	EXPLORE_LOAD,
	EXPLORE_STORE,
	EXPLORE_LOCAL_ADD,	/* per CPU, and so no atomic instruction, as the rest are */
	EXPLORE_ADD,		/* whose result the caller does not see */
	EXPLORE_ADD_RETURN,
	EXPLORE_XCHG,
	EXPLORE_CMPXCHG,
	EXPLORE_INC_NOT_ZERO,
};

u64 explore_step(enum explore_access access, const void *address, size_t size, u64 value,
		 u64 expected, int order, const char *where);
void explore_fence(int order, const char *where);
void explore_in_section(const char *where);

#define explore_do(access, p, value, expected, order) ({			\
	__auto_type _address = (p);						\
	(typeof(*_address))explore_step(access, _address, sizeof(*_address),	\
					(u64)(value), (u64)(expected), order, SHIM_HERE); \
})

#define shim_load(p, order)		explore_do(EXPLORE_LOAD, p, 0, 0, order)
#define shim_store(p, v, order)		((void)explore_do(EXPLORE_STORE, p, v, 0, order))
#define shim_fence(order)		explore_fence(order, SHIM_HERE)
#define shim_add(p, v)			((void)explore_do(EXPLORE_ADD, p, v, 0, __ATOMIC_RELAXED))
#define shim_add_return(p, v)		explore_do(EXPLORE_ADD_RETURN, p, v, 0, __ATOMIC_SEQ_CST)
#define shim_add_release(p, v)		explore_do(EXPLORE_ADD_RETURN, p, v, 0, __ATOMIC_RELEASE)
#define shim_inc_not_zero(p)		explore_do(EXPLORE_INC_NOT_ZERO, p, 0, 0, __ATOMIC_RELAXED)
#define shim_local_add_return(p, v)	explore_do(EXPLORE_LOCAL_ADD, p, v, 0, __ATOMIC_RELAXED)
#define xchg(p, v)			explore_do(EXPLORE_XCHG, p, v, 0, __ATOMIC_SEQ_CST)
#define cmpxchg(p, old, new)		explore_do(EXPLORE_CMPXCHG, p, new, old, __ATOMIC_SEQ_CST)
#define cmpxchg_relaxed(p, old, new)	explore_do(EXPLORE_CMPXCHG, p, new, old, __ATOMIC_RELAXED)
#define cmpxchg_release(p, old, new)	explore_do(EXPLORE_CMPXCHG, p, new, old, __ATOMIC_RELEASE)

/* For mutants. */
#define xchg_release(p, v)		explore_do(EXPLORE_XCHG, p, v, 0, __ATOMIC_RELEASE)
#define xchg_acquire(p, v)		explore_do(EXPLORE_XCHG, p, v, 0, __ATOMIC_ACQUIRE)
#define cmpxchg_acquire(p, old, new)	explore_do(EXPLORE_CMPXCHG, p, new, old, __ATOMIC_ACQUIRE)

#define rcu_read_lock_held()		(explore_in_section(SHIM_HERE), true)
#define rcu_dereference(p) \
	({ explore_in_section(SHIM_HERE); shim_load(&(p), __ATOMIC_CONSUME); })

/* What a grace period still has to wait for: a bit for each thread. */
struct rcu_head {
	unsigned int readers;
};

unsigned int smp_processor_id(void);
void preempt_disable(void);
void preempt_enable(void);
void might_sleep(void);
void rcu_read_lock(void);
void rcu_read_unlock(void);

#define cond_resched()	might_sleep()
#define jiffies		0UL

#endif /* _EXPLORE_PORT_H */
