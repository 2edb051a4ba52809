/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The machine that the sources run on: threads that take turns, one step at a
 * time, over memory and an RCU that check every use.
 *
 * A step is one marked access and all that the thread does up to its next. The
 * start of a call, of a read-side section or of a stretch with interrupts off
 * takes effect with the step after it, and its end with the step before, so that
 * each is as short as it can be.
 */
#ifndef _EXPLORE_MACHINE_H
#define _EXPLORE_MACHINE_H

#include <shim/shim.h>

#define MAX_THREADS	6
#define MAIN_THREAD	MAX_THREADS	/* sets a run up, and takes it down */
#define MAX_STEPS	8000

#define for_each_thread(id, mask) \
	for (unsigned int _rest = (mask); _rest && ((id) = __ffs(_rest), 1); _rest &= _rest - 1)

enum wait { WAIT_NONE, WAIT_GRACE_PERIOD, WAIT_TICK, WAIT_WORK, WAIT_FLUSH };

/* The models of memory; see weak.c. */
enum memory {
	MEMORY_SC,	/* sequentially consistent */
	MEMORY_TSO,	/* store buffers, as on x86 */
	MEMORY_WEAK,	/* any value that the barriers do not forbid */
	MEMORY_LAZY,	/* and grace periods, which order much, come as late as they may */
	MEMORIES
};

/**
 * struct thread - a thread of the run
 * @id: its number
 * @cpu: where it runs
 * @sections: depth of read-side sections
 * @pinned: depth of stretches with preemption or interrupts off
 * @granted: it has been chosen for a step that it has not yet taken
 * @yielding: a switch before its next step is no preemption
 * @invoked: where to note the number of its next step, or NULL
 * @wait: what it is waiting for
 * @since: the step at which it began to
 * @may_wait: a bit for each &enum wait that its current call is allowed
 * @chances: the chances that it has had to meet the run's fault
 * @faulted: it has met it
 */
struct thread {
	unsigned int id;
	unsigned int cpu;
	unsigned int sections;
	unsigned int pinned;
	bool granted;
	bool yielding;
	unsigned int *invoked;
	enum wait wait;
	unsigned int since;
	unsigned int may_wait;
	unsigned int chances;
	bool faulted;
};

/**
 * struct frame - one step of a schedule
 * @enabled: the threads that could have taken it
 * @thread: the one that did
 * @yielded: the thread of the step before offered to give way
 * @choices: older values that its load could have returned
 * @stale: which of those it did, from 1; 0 for the newest value
 * @touches: index in touches[] of the first thing that it touched
 */
struct frame {
	u8 enabled;
	u8 thread;
	bool yielded;
	u8 choices;
	u8 stale;
	unsigned int touches;
};

enum fault_kind {
	FAULT_NONE,
	FAULT_ONE,	/* an allocation fails */
	FAULT_TWO,	/* and so does the next, which may be its fallback */
	FAULT_ALL,	/* and all after it */
	FAULT_KILL,	/* a fatal signal arrives */
	FAULT_KINDS
};

/* What goes wrong for @thread at its @nth chance. */
struct fault {
	enum fault_kind kind;
	unsigned int thread;
	unsigned int nth;
};

/**
 * struct machine - what is set for a run, and the steps taken so far
 * @threads: how many there are
 * @cpus: how many CPUs they share
 * @memory: how their accesses are ordered
 * @migrate: a thread moves on to the next CPU whenever it allocates
 * @reuse: freed memory is given out again at once
 * @races: look for data races
 * @trace: print each step
 * @worker: the bit of the thread that runs work items; with none, they run at once
 * @fault: what goes wrong
 * @body: what each thread does
 * @choose: picks one of the enabled threads for step number @steps
 * @choose_stale: picks a &frame.stale for the step under way, from 0 to @choices
 * @steps: number of @frames in use
 * @frames: the schedule
 */
struct machine {
	unsigned int threads;
	unsigned int cpus;
	enum memory memory;
	bool migrate;
	bool reuse;
	bool races;
	bool trace;
	unsigned int worker;
	struct fault fault;
	void (*body)(unsigned int id);
	unsigned int (*choose)(unsigned int enabled);
	unsigned int (*choose_stale)(unsigned int choices);
	unsigned int steps;
	struct frame frames[MAX_STEPS + 1];
};

extern struct machine machine;
extern struct thread threads[MAX_THREADS + 1], *running;

static inline bool machine_shares_cpus(void)
{
	return machine.cpus < machine.threads || machine.migrate;
}

/* Print the reason, the history and how to replay it, and exit. */
void __noreturn __printf(1, 2) fail(const char *format, ...);

/* sched.c */
void sched_run(void);
void sched_step(void);
unsigned int sched_stale(unsigned int choices);
void sched_wait(enum wait wait);
bool sched_fault(bool signal);
void sched_yield_here(void);
void sched_migrate(void);

/* rcu.c */
extern bool in_work;
void rcu_reset(void);
void rcu_enter_section(void);
bool rcu_wait_over(const struct thread *thread);
void rcu_run_worker(void);
void rcu_forbid_work(void);
void rcu_require_work(void);
void rcu_hurry(void);

/* memory.c. Each thread allocates from an arena of its own. */
#define ARENA_BYTES	(SZ_128K + 9 * L1_CACHE_BYTES)
#define HEAP_BYTES	((MAX_THREADS + 1) * ARENA_BYTES)
#define GLOBAL_WORDS	1024

/* Places are the heap's words, the globals' and these. */
enum {
	PLACE_GLOBALS = HEAP_BYTES / sizeof(long),
	PLACE_RCU = PLACE_GLOBALS + GLOBAL_WORDS,
	PLACE_ALLOCATOR,
	PLACE_BARRIERS,
	PLACE_ALL,	/* stands for any effect that is not tracked */
	PLACES
};

enum touch_kind { TOUCH_READ, TOUCH_WRITE, TOUCH_ADD, TOUCH_KINDS };

struct touch {
	unsigned int kind : 2;
	unsigned int place : 30;
};

extern struct touch touches[];
extern unsigned int nr_touches;

/* The letter by which a trace knows the arena that holds @offset. */
static inline char memory_arena(size_t offset)
{
	return offset / ARENA_BYTES == MAIN_THREAD ? 'M' : 'A' + offset / ARENA_BYTES;
}

/* Whether @place is in an object that the running thread allocated. */
static inline bool memory_is_own(unsigned int place)
{
	return place < PLACE_GLOBALS && place * sizeof(long) / ARENA_BYTES == running->id;
}

void touch(unsigned int place, enum touch_kind kind);
void memory_save(void);
void memory_restore(void);
bool memory_is_heap(const void *address);
void memory_check(const void *address, size_t size);
size_t memory_in_use(void);
const char *memory_name(u64 value);

/* What -fsanitize=thread calls. */
void __tsan_init(void);
void __tsan_read1(void *address), __tsan_write1(void *address);
void __tsan_read2(void *address), __tsan_write2(void *address);
void __tsan_read4(void *address), __tsan_write4(void *address);
void __tsan_read8(void *address), __tsan_write8(void *address);
void __tsan_read16(void *address), __tsan_write16(void *address);
void __tsan_read_range(void *address, size_t bytes);
void __tsan_write_range(void *address, size_t bytes);

/* races.c. A sync is a place, or a CPU after the last of them. */
#define SYNC_CPU(cpu)	(PLACES + (cpu))

void races_reset(void);
void races_access(size_t offset, size_t size, bool write, bool marked);
void races_forget(size_t offset, size_t size);
void races_fence(int order);
void races_read(unsigned int sync, int order);
void races_write(unsigned int sync, int order, bool update);

/* weak.c */
enum weak_sync {
	WEAK_GRACE,	/* what came before any grace period that has begun */
	WEAK_PAST,	/* sections and work items that have ended, and the queueing of work */
	WEAK_SYNCS
};

/* A marked access. @expected is for a cmpxchg(). */
struct access {
	enum explore_access kind;
	const void *address;
	unsigned int place;
	u64 expected;
	int order;
};

void weak_reset(void);
u64 weak_read(const struct access *access, u64 value);
void weak_access(const struct access *access, bool write, u64 old, u64 new);
void weak_fence(int order);
void weak_release(enum weak_sync sync);
void weak_acquire(enum weak_sync sync);
void weak_return(unsigned int *step);

#endif /* _EXPLORE_MACHINE_H */
