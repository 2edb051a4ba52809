// SPDX-License-Identifier: GPL-2.0
/*
 * Attaches to each kind of place in turn, and then to all at once, while one thread
 * changes the sets and another lists them. Lookups must be right, and each update must
 * either show in the set or be counted as refused.
 */
#include <fcntl.h>
#include <fnmatch.h>
#include <linux/perf_event.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>

#include <bpf/btf.h>

#include "support.h"
#include "places.h"
#include "places.skel.h"

#define RUNS		100
#define PATIENCE	120	/* seconds */
#define SHEAF_REFILL	"__pcs_replace_empty_main"

/* What becomes of a place's updates. RAW_TP is NONE_WORK before 7.3, and then as without RT. */
enum fate { ALL_WORK, SOME_WORK, NONE_WORK, RAW_TP, ABSENT_HERE };

enum needs { ANY_KERNEL, ALL_TYPES, OUR_BTF };

struct place {
	const char *program;
	void (*provoke)(const struct bpf_program *program, const struct bpf_link *link);
	enum fate fate;
	enum fate realtime_fate;
	enum needs needs;
};

static bool realtime, raw_tp_preemptible, has[OUR_BTF + 1];
static atomic_bool stopping;
static struct set values, nets, lives;
static struct places *skel;
static struct tally *tally;
static struct btf *kernel_btf;

static void run(const struct bpf_program *program, const struct bpf_link *link)
{
	test_run(program, 1, NULL);
}

static void call(const struct bpf_program *program, const struct bpf_link *link)
{
	getpgid(0);
}

static void open_file(const struct bpf_program *program, const struct bpf_link *link)
{
	close(MUST(open("/dev/null", O_RDONLY)));
}

static void iterate(const struct bpf_program *program, const struct bpf_link *link)
{
	int fd = MUST(bpf_iter_create(bpf_link__fd(link)));
	char byte;

	MUST(read(fd, &byte, 1));
	close(fd);
}

static void raise_nmi(const struct bpf_program *program, const struct bpf_link *link)
{
	int fd = MUST(open("/sys/module/send_nmi/parameters/now", O_WRONLY));

	MUST(write(fd, "1", 1));
	close(fd);
}

static void nap(const struct bpf_program *program, const struct bpf_link *link)
{
	usleep(100);
}

static void spin(const struct bpf_program *program, const struct bpf_link *link)
{
	for (atomic_int i = 0; i < 10000; i++)
		;
}

/* Slabs, pages, callbacks and work items. */
static void allocate(const struct bpf_program *program, const struct bpf_link *link)
{
	const size_t size = 1 << 20;
	int pipes[16][2];

	for (size_t i = 0; i < ARRAY_SIZE(pipes); i++)
		MUST(pipe(pipes[i]));
	for (size_t i = 0; i < ARRAY_SIZE(pipes); i++) {
		close(pipes[i][0]);
		close(pipes[i][1]);
	}
	MUST(munmap(mmap(NULL, size, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0),
		    size));
}

static const struct place places[] = {
	{ "in_syscall",		 run,		ALL_WORK,	ALL_WORK },
	{ "in_xdp",		 run,		ALL_WORK,	ALL_WORK },
	{ "in_tc",		 run,		ALL_WORK,	ALL_WORK },
	{ "in_lsm",		 open_file,	ALL_WORK,	ALL_WORK },
	{ "in_sleepable_lsm",	 open_file,	ALL_WORK,	ALL_WORK },
	{ "in_fentry",		 call,		ALL_WORK,	ALL_WORK },
	{ "in_iterator",	 iterate,	ALL_WORK,	ALL_WORK },
	{ "in_tp_btf",		 call,		ALL_WORK,	RAW_TP },
	{ "in_kprobe",		 call,		ALL_WORK,	NONE_WORK,	ALL_TYPES },
	{ "in_tracepoint",	 call,		ALL_WORK,	NONE_WORK,	ALL_TYPES },
	{ "in_raw_tp",		 call,		ALL_WORK,	RAW_TP,		ALL_TYPES },
	{ "in_socket_filter",	 run,		ALL_WORK,	ALL_WORK,	ALL_TYPES },
	{ "in_cgroup",		 run,		ALL_WORK,	ALL_WORK,	ALL_TYPES },
	{ "in_profiler",	 spin,		SOME_WORK,	NONE_WORK,	ALL_TYPES },
	{ "in_nmi",		 raise_nmi,	NONE_WORK,	NONE_WORK },
	{ "in_interrupt",	 nap,		NONE_WORK,	NONE_WORK },
	{ "in_interrupt_fentry", nap,		NONE_WORK,	NONE_WORK },
	{ "in_scheduler",	 nap,		NONE_WORK,	NONE_WORK },
	{ "in_workqueue",	 nap,		NONE_WORK,	NONE_WORK },
	{ "in_call_rcu",	 allocate,	SOME_WORK,	SOME_WORK },
	{ "in_zone_lock",	 allocate,	NONE_WORK,	NONE_WORK },
	{ "in_kmalloc",		 allocate,	SOME_WORK,	RAW_TP },
	{ "in_slab",		 allocate,	SOME_WORK,	NONE_WORK },
	{ "in_irqsave_lock",	 allocate,	NONE_WORK,	ABSENT_HERE },
	{ "in_sleeping_lock",	 allocate,	ABSENT_HERE,	NONE_WORK },
	{ "in_our_commit",	 nap,		SOME_WORK,	SOME_WORK,	OUR_BTF },
	{ "in_our_report",	 nap,		SOME_WORK,	SOME_WORK,	OUR_BTF },
	{ "in_our_reclaim",	 nap,		SOME_WORK,	SOME_WORK,	OUR_BTF },
};

static enum fate fate_of(const struct place *place)
{
	if (!has[place->needs])
		return ABSENT_HERE;
	if (realtime && place->realtime_fate == RAW_TP)
		return raw_tp_preemptible ? place->fate : NONE_WORK;
	return realtime ? place->realtime_fate : place->fate;
}

static struct bpf_program *program_of(const struct place *place)
{
	return bpf_object__find_program_by_name(skel->obj, place->program);
}

/* RISING only rises, and one of the two prefixes is always there. */
static void *change(void *unused)
{
	struct snapset_net wide = net("10.1.0.0", 16), narrow = net("10.1.2.0", 24);
	const uint64_t key = RISING;

	for (uint64_t value = 1; !stopping; value++) {
		skel->bss->highest = value;
		update(values, SNAPSET_OP_PUT, &key, value);
		skel->bss->lowest = value;
		update(nets, SNAPSET_OP_INSERT, value % 2 ? &narrow : &wide, 0);
		update(nets, SNAPSET_OP_DELETE, value % 2 ? &wide : &narrow, 0);
	}
	return NULL;
}

static void *list(void *unused)
{
	uint64_t count;

	while (!stopping) {
		close(MUST(snapset_kv_take(values.fd, values.shape, NULL, NULL, 0, &count)));
		close(MUST(snapset_kv_take(nets.fd, nets.shape, NULL, NULL, 0, &count)));
		if (!count)
			error(1, 0, "a snapshot had neither prefix");
	}
	return NULL;
}

static struct bpf_link *attach(const struct bpf_program *program)
{
	struct perf_event_attr clock = {
		.size = sizeof(clock), .type = PERF_TYPE_SOFTWARE,
		.config = PERF_COUNT_SW_CPU_CLOCK, .sample_period = 2000000,
	};
	struct bpf_link *link;

	if (bpf_program__type(program) == BPF_PROG_TYPE_PERF_EVENT) {
		int event = MUST(syscall(SYS_perf_event_open, &clock, 0, -1, -1, 0));

		link = bpf_program__attach_perf_event(program, event);
	} else {
		link = bpf_program__attach(program);
	}
	if (!link)
		error(1, errno, "%s", bpf_program__name(program));
	return link;
}

static long refusals_before;

static void begin(uint64_t runs)
{
	const uint64_t key = TOTAL;

	update(values, SNAPSET_OP_PUT, &key, 0);
	refusals_before = refusals(values) + refusals(lives);
	*tally = (struct tally){};
	atomic_thread_fence(memory_order_seq_cst);
	skel->bss->most_runs = runs;
}

/* Waits for the probes that are running, and checks that the books balance. */
static void end(void)
{
	const uint64_t key = TOTAL;
	uint64_t ended, total;

	skel->bss->most_runs = 0;
	do {
		usleep(100);
		ended = __atomic_load_n(&skel->bss->ended, __ATOMIC_SEQ_CST);
	} while (ended != __atomic_load_n(&skel->bss->begun, __ATOMIC_SEQ_CST));

	printf("# %llu lookups answered and %llu not; %llu updates made and %llu refused\n",
	       tally->answered, tally->unanswered, tally->updated, tally->refused);
	EXPECT(tally->wrong, 0);
	EXPECT(snapset_kv_lookup(values.fd, values.shape, &key, &total), 1);
	EXPECT(total, tally->added);
	EXPECT(refusals(values) + refusals(lives) - refusals_before, tally->refused);
}

static void test_place(const struct place *place)
{
	struct bpf_program *program = program_of(place);
	struct bpf_link *link = place->provoke == run ? NULL : attach(program);
	time_t deadline = time(NULL) + PATIENCE;
	enum fate fate = fate_of(place);
	/* Work items are few where updates are refused. */
	uint64_t runs = strcmp(place->program, "in_workqueue") ? RUNS : RUNS / 10;

	begin(runs);
	while (tally->runs < runs && time(NULL) < deadline)
		place->provoke(program, link);
	bpf_link__destroy(link);
	end();

	EXPECT(tally->runs >= runs, true);
	/* Only two of a probe's four lookups can meet an update. */
	EXPECT(tally->answered >= 2 * tally->runs, true);
	EXPECT(tally->updated > 0, fate != NONE_WORK);
	if (fate == ALL_WORK)
		EXPECT(tally->refused + tally->unanswered, 0);
	report(place->program);
}

/* Now programs interrupt each other, and run inside each other's calls. */
static void test_everywhere(void)
{
	struct bpf_link *links[ARRAY_SIZE(places)] = {};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(places); i++)
		if (fate_of(&places[i]) != ABSENT_HERE && places[i].provoke != run)
			links[i] = attach(program_of(&places[i]));
	/* The busiest places would use up any number of runs, so each place gets some afresh. */
	begin(0);
	for (i = 0; i < ARRAY_SIZE(places); i++) {
		skel->bss->most_runs = tally->runs + 2 * RUNS;
		if (fate_of(&places[i]) != ABSENT_HERE)
			places[i].provoke(program_of(&places[i]), links[i]);
	}
	skel->bss->most_runs = 0;
	for (i = 0; i < ARRAY_SIZE(places); i++)
		bpf_link__destroy(links[i]);
	end();
	EXPECT(tally->answered && tally->updated && tally->refused, true);
	report("everywhere at once");
}

static void test_nesting(void)
{
	struct bpf_link *links[] = {
		attach(skel->progs.nested_1), attach(skel->progs.nested_2),
		attach(skel->progs.nested_3), attach(skel->progs.nested_4),
		attach(skel->progs.nested_5),
	};

	begin(1);
	test_run(skel->progs.in_syscall, 1, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		bpf_link__destroy(links[i]);
	end();
	EXPECT(tally->deepest, realtime ? 3 : 2);
	EXPECT(tally->answered, 4);
	EXPECT(tally->updated, 4);
	report("programs inside a call do not nest without end");
}

/*
 * A program can starve an insertion. But what it retires cannot be freed meanwhile, so
 * the set soon refuses both, and the inserter leaves its read-side section to sleep.
 */
static void test_meddling(void)
{
	struct set set = create("meddled", 0, SNAPSET_KIND_CHROMATIC, 0);
	time_t deadline = time(NULL) + PATIENCE;
	struct bpf_link *link;
	int status = 0;
	pid_t child;

	MUST(snapset_add(set.fd, 3));
	skel->bss->meddled_id = set.id;
	link = attach(skel->progs.meddler);
	tally->runs = 0;
	child = MUST(fork());
	if (!child)
		_exit(snapset_add(set.fd, 2) != 1);
	while (tally->runs < RUNS && time(NULL) < deadline)
		usleep(1000);
	MUST(kill(child, SIGKILL));
	MUST(waitpid(child, &status, 0));
	bpf_link__destroy(link);
	printf("# it was undone %llu times\n", tally->runs);
	EXPECT(tally->runs >= RUNS, true);
	EXPECT(status, SIGKILL);
	report("an insertion that a program keeps undoing can be killed");
}

/* Loads one program by itself, with @type unless that is negative. */
static int load_alone(const char *name, int type)
{
	struct places *other = places__open();
	libbpf_print_fn_t print = libbpf_set_print(NULL);
	struct bpf_program *program;
	int err;

	MUST(other ? 0 : -1);
	bpf_object__for_each_program(program, other->obj)
		bpf_program__set_autoload(program, !strcmp(bpf_program__name(program), name));
	if (type >= 0) {
		program = bpf_object__find_program_by_name(other->obj, name);
		bpf_program__set_type(program, BPF_PROG_TYPE_TRACING);
		bpf_program__set_expected_attach_type(program, type);
	}
	err = places__load(other);
	places__destroy(other);
	libbpf_set_print(print);
	return err;
}

static void test_filter(void)
{
	EXPECT(load_alone("in_irqsave_lock", -1), -EACCES);
	report("a program cannot be loaded inside the sleeping locks' own code");
}

/* The kernel names its attach types, of which our headers may be too old to know. */
static void test_multi(void)
{
	int id = MUST(btf__find_by_name_kind(kernel_btf, "bpf_attach_type", BTF_KIND_ENUM));
	const struct btf_type *types = btf__type_by_id(kernel_btf, id);
	char text[128];

	for (int i = 0; i < btf_vlen(types); i++) {
		const struct btf_enum *type = btf_enum(types) + i;
		const char *name = btf__name_by_offset(kernel_btf, type->name_off);

		if (fnmatch("BPF_TRACE_F*_MULTI", name, 0))
			continue;
		EXPECT(load_alone("unplaced", type->val), realtime ? -EACCES : 0);
		snprintf(text, sizeof(text), "%s, which can go there, %s", name,
			 realtime ? "is refused" : "loads");
		report(text);
	}
}

static void load(void)
{
	struct bpf_program *program;
	struct utsname kernel;

	MUST(uname(&kernel));
	realtime = strstr(kernel.version, "PREEMPT_RT");
	raw_tp_preemptible = strverscmp(kernel.release, "7.3") >= 0;
	has[ANY_KERNEL] = true;
	/* Debian's 6.1 builds snapset.ko without BTF, too. */
	has[ALL_TYPES] = strncmp(kernel.release, "6.1.", 4);
	has[OUR_BTF] = has[ALL_TYPES];

	skel = places__open();
	MUST(skel ? 0 : -1);
	bpf_object__for_each_program(program, skel->obj)
		bpf_program__set_autoload(program, has[OUR_BTF]);
	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		bpf_program__set_autoload(program_of(&places[i]),
					  fate_of(&places[i]) != ABSENT_HERE);
	bpf_program__set_autoload(skel->progs.unplaced, false);
	kernel_btf = btf__load_vmlinux_btf();
	MUST(kernel_btf ? 0 : -1);
	/* Where there are per-CPU sheaves, these run out first. */
	if (btf__find_by_name_kind(kernel_btf, SHEAF_REFILL, BTF_KIND_FUNC) > 0)
		MUST(bpf_program__set_attach_target(skel->progs.in_slab, 0, SHEAF_REFILL));
	MUST(places__load(skel));
	tally = &skel->bss->tally;
}

int main(void)
{
	struct snapset_net wide = net("10.1.0.0", 16);
	const uint64_t steady = STEADY, rising = RISING;
	pthread_t changer, lister;

	load();
	values = create("values", SNAPSET_VALUE_U64, 0, 0);
	nets = create("nets", SNAPSET_KEY_NET, 0, 0);
	lives = create("lives", SNAPSET_EXPIRING, 0, 0);
	update(values, SNAPSET_OP_PUT, &steady, STEADY_VALUE);
	update(values, SNAPSET_OP_PUT, &rising, 0);
	update(nets, SNAPSET_OP_INSERT, &wide, 0);
	skel->bss->values_id = values.id;
	skel->bss->nets_id = nets.id;
	skel->bss->lives_id = lives.id;

	MUST(-pthread_create(&changer, NULL, change, NULL));
	MUST(-pthread_create(&lister, NULL, list, NULL));
	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		if (fate_of(&places[i]) != ABSENT_HERE)
			test_place(&places[i]);
	test_everywhere();
	stopping = true;
	pthread_join(changer, NULL);
	pthread_join(lister, NULL);

	if (has[OUR_BTF]) {
		test_nesting();
		test_meddling();
	}
	if (realtime)
		test_filter();
	test_multi();
	return 0;
}
