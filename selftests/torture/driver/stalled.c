// SPDX-License-Identifier: GPL-2.0
/*
 * Iterators that are stopped in the middle of a walk.
 *
 * A child takes snapshots non-stop on the CPU where we run with real-time priority,
 * so it stands still whenever we are awake. We are the only writer: if our updates
 * make a log appear, the child has stopped with its collector active.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "driver/driver.h"

#define BALLAST		1024
#define MIN_KILLS	4
#define MIN_OVERFLOWS	1

/* Each CPU's first page of reports is all that a log gets; a report is 16 bytes. */
#define LOG_REPORTS	256

/**
 * struct stall - a set with an iterator to stop
 * @load: the workload
 * @self: our part in it
 * @child: the iterator
 */
struct stall {
	struct workload *load;
	struct actor self;
	pid_t child;
};

static void set_real_time(bool on)
{
	struct sched_param param = { .sched_priority = on };

	require(!sched_setscheduler(0, on ? SCHED_FIFO | SCHED_RESET_ON_FORK : SCHED_OTHER, &param),
		"change the scheduling policy");
}

static void start_iterator(struct stall *stall)
{
	struct actor actor;

	stall->child = fork();
	require(stall->child >= 0, "start an iterator");
	if (stall->child)
		return;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	require(!actor_init(&actor, stall->load, random(), true), "set an iterator up");
	for (;;)
		actor_read(&actor);
}

static void kill_iterator(struct stall *stall)
{
	int status;

	kill(stall->child, SIGKILL);
	require(waitpid(stall->child, &status, 0) == stall->child && WIFSIGNALED(status) &&
		WTERMSIG(status) == SIGKILL, "kill the iterator");
	/* It may have died while comparing snapshots. */
	stall->load->comparing = 0;
	for (int i = 0; i < NR_LANES; i++)
		stall->load->latest[i] = -1;
}

static void *keep_the_cpu(void *done)
{
	while (!*(atomic_bool *)done)
		sched_yield();
	return NULL;
}

/* A writer sleeps as the logs fill, to let the walk end. So another thread takes the CPU. */
static void update(struct stall *stall, long count)
{
	const struct sched_param ours = { .sched_priority = 1 };
	long goal = stall->load->counts[COUNT_UPDATES] + count;
	atomic_bool done = false;
	pthread_t keeper;

	require(!pthread_create(&keeper, NULL, keep_the_cpu, &done) &&
		!pthread_setschedparam(keeper, SCHED_FIFO, &ours), "keep the iterator stopped");
	while (stall->load->counts[COUNT_UPDATES] < goal && !stall->load->counts[FAULT_ERROR])
		actor_write(&stall->self);
	done = true;
	pthread_join(keeper, NULL);
}

static void catch_mid_walk(struct stall *stall)
{
	for (;;) {
		usleep(500 + random() % 4000);
		if (usage("log_bytes"))
			continue;
		update(stall, 4);
		if (usage("log_bytes"))
			return;
	}
}

static void kill_mid_walk(struct stall *stall, unsigned int round)
{
	catch_mid_walk(stall);
	/* Our snapshot must get past the stopped one, if need be by finishing it. */
	if (round % 2)
		actor_read(&stall->self);
	kill_iterator(stall);
	require(!usage("log_bytes") && !usage("snapshot_bytes"), "see a dead iterator clean up");
	update(stall, 4);
	actor_read(&stall->self);
	start_iterator(stall);
}

/* The iterator must start again and finish, and it checks what it then gets. */
static void overflow_mid_walk(struct stall *stall, unsigned int round)
{
	const char *name = stall->load->name;
	long restarts = set_statistic(name, "restarts"), snapshots;

	/* It may have been listing a range, or been let run by the kernel's throttling. */
	while (set_statistic(name, "restarts") == restarts) {
		catch_mid_walk(stall);
		update(stall, (cpu_count() + 1) * LOG_REPORTS);
		memory_sample();
		require(usage("log_bytes") <= cpu_count() * 4 * KIB, "keep the logs in bounds");
		snapshots = stall->load->counts[COUNT_SNAPSHOTS];
		while (stall->load->counts[COUNT_SNAPSHOTS] == snapshots)
			usleep(1000);
	}
}

static void run_stalls(void (*round)(struct stall *, unsigned int), unsigned int least,
		       const long need[NR_COUNTERS])
{
	const struct recipe recipe = { .ballast = BALLAST };

	pin_to_cpu(random() % cpu_count());
	for (u32 kind = SNAPSET_KIND_BST; kind <= SNAPSET_KIND_CHROMATIC; kind++) {
		struct stall stall = { .load = load_create(kind, &recipe) };
		double end = now() + session->seconds / NR_KINDS;
		long counts[NR_COUNTERS];
		unsigned int rounds = 0;

		require(!actor_init(&stall.self, stall.load, 0, true), "set a writer up");
		start_iterator(&stall);
		set_real_time(true);
		while (rounds < least || now() < end)
			round(&stall, rounds++);
		set_real_time(false);
		kill_iterator(&stall);
		memory_sample();

		load_finish(stall.load, counts);
		printf("#   %u iterators stopped in mid-walk\n", rounds);
		counts_judge(snapset_kind_name(kind), counts, need);
	}
}

void scenario_killed(void)
{
	const long need[NR_COUNTERS] = { [COUNT_SNAPSHOTS] = MIN_KILLS / 2 };

	run_stalls(kill_mid_walk, MIN_KILLS, need);
}

void scenario_starved(void)
{
	const long need[NR_COUNTERS] = { [COUNT_RESTARTS] = MIN_OVERFLOWS, [COUNT_RACING] = 1 };

	put_setting(PARAMETERS, "max_log_bytes", 1);
	run_stalls(overflow_mid_walk, MIN_OVERFLOWS, need);
}
