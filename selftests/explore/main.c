// SPDX-License-Identifier: GPL-2.0
/* The explorer's command line. Each scenario runs in a process of its own. */
#include <fnmatch.h>
#include <getopt.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "explore.h"

/* Generated scenarios. Of each family, there is one for every @rarity that --generate asks for. */
static const struct family {
	const char *name;
	void (*write)(struct scenario *scenario, u32 kind, u64 seed);
	unsigned int rarity;
} families[] = { { "seed", scenario_generate, 1 }, { "mix", scenario_mix, 4 } };

static const char usage[] =
	"Usage: explore [OPTION]... [PATTERN]...\n"
	"Explores the scenarios whose names match a PATTERN, or all, and prints TAP.\n"
	"KIND/seed-N and KIND/mix-N name generated scenarios.\n"
	"\n"
	"  --quick          use each scenario's lower bound, and fewer random runs\n"
	"  --bound N        use this bound on preemptions for all\n"
	"  --memory NAME    use only this model of memory: sc, tso, weak or lazy\n"
	"  --stale N        use this bound on stale loads for all\n"
	"  --runs N         random schedules for each scenario\n"
	"  --generate N     seeds for each kind, and a quarter as many mixes\n"
	"  --seed N         where the random choices start (1)\n"
	"  --unreduced      also search without the reduction, and compare the results\n"
	"  --replay RECIPE  run the schedule that a failure printed, step by step\n"
	"  --list           print the scenarios\n";

enum phase { EXHAUSTIVE, RACES, FAULTS, RANDOM, STALLS, WEAK_EXHAUSTIVE, WEAK_RANDOM, PHASES };

/* The schedules of all scenarios, in memory that their processes share. */
static struct totals {
	u64 schedules[PHASES];
	u64 steps;
} *totals;

static long bound = -1, stale = -1, runs = -1, generate = -1, seed = 1;
static unsigned int memories = BIT(MEMORIES) - 1;
static int quick, unreduced, list;
static const char *program, *recipe;
static char **patterns;
static unsigned int tests, failures;

static void print_since(const struct totals *start)
{
	static const char * const names[] = {
		"exhaustive", "for races", "with a fault", "random", "with a thread stopped",
		"exhaustive on weak memory", "random on weak memory"
	};
	enum phase phase;

	for (phase = 0; phase < PHASES; phase++)
		if (totals->schedules[phase] != start->schedules[phase])
			printf("%llu %s, ", totals->schedules[phase] - start->schedules[phase],
			       names[phase]);
	printf("%llu steps\n", totals->steps - start->steps);
}

static void end_phase(enum phase phase, u64 schedules)
{
	totals->schedules[phase] += schedules;
	totals->steps += counts.steps;
	counts = (struct counts){};
}

static void check_reduction(unsigned int depth, unsigned int loads)
{
	struct counts reduced = counts;

	counts = (struct counts){};
	search_exhaustively(depth, loads, false);
	printf("# %llu schedules without the reduction\n", counts.schedules);
	if (counts.events != reduced.events ||
	    memcmp(counts.outcomes, reduced.outcomes, sizeof(counts.outcomes)))
		fail("the reduction loses outcomes");
	counts = reduced;
}

static unsigned int depth_of(const struct scenario *scenario)
{
	return bound >= 0 ? bound : quick ? scenario->quick : scenario->bound;
}

static void search_written(const struct scenario *scenario)
{
	unsigned int depth = depth_of(scenario);

	search_exhaustively(depth, 0, true);
	if (depth >= scenario->quick && scenario->expect & ~counts.events)
		fail("the scenario misses its aim: events %#lx", scenario->expect & ~counts.events);
	if (unreduced)
		check_reduction(depth, 0);
	end_phase(EXHAUSTIVE, counts.schedules);

	/* Two accesses race in any order of them, so this needs fewer preemptions. */
	machine.races = true;
	search_exhaustively(depth > 1, 0, true);
	machine.races = false;
	end_phase(RACES, counts.schedules);

	if (scenario->faults)
		search_faults(depth ? depth - 1 : 0);
	end_phase(FAULTS, counts.faults);
}

static void search_consistent(const struct scenario *scenario, long random_runs)
{
	long i;

	if (scenario->name)
		search_written(scenario);
	search_randomly(seed, random_runs, scenario->faults && !scenario->name);
	end_phase(RANDOM, counts.schedules);

	/* A thread that stops with interrupts off takes its CPU with it. */
	for (i = 0; !machine_shares_cpus() && (long)counts.stalls < random_runs / 4; i++)
		search_stalls(seed + i);
	end_phase(STALLS, counts.stalls);
}

static void search_weak(const struct scenario *scenario, long random_runs)
{
	unsigned int depth = depth_of(scenario), loads = stale >= 0 ? stale : scenario->stale ?: 1;

	/* A stale load costs as much as a preemption, and takes the place of one. */
	if (!scenario->stale && bound < 0 && depth)
		depth = min(depth - 1, 2U);
	if (scenario->name) {
		search_exhaustively(depth, loads, true);
		if (unreduced)
			check_reduction(depth, loads);
		end_phase(WEAK_EXHAUSTIVE, counts.schedules);
	}
	search_randomly(seed, random_runs / 2, false);
	end_phase(WEAK_RANDOM, counts.schedules);
}

static void search(const struct scenario *scenario)
{
	long random_runs = scenario->name ? runs : runs / 4;

	if (memories & BIT(MEMORY_SC))
		search_consistent(scenario, random_runs);
	/* The weak models know threads, not CPUs. */
	for (machine.memory = MEMORY_TSO; machine.memory < MEMORIES; machine.memory++)
		if (memories & BIT(machine.memory) && !machine_shares_cpus())
			search_weak(scenario, random_runs);
}

static void test(const struct scenario *scenario, u32 kind, const char *name)
{
	struct totals start = *totals;
	int status = -1;
	pid_t child;

	if (list) {
		printf("%-32s after \"%s\", threads \"%s\"\n", name, scenario->setup,
		       scenario->threads);
		tests++;
		return;
	}
	fflush(stdout);
	child = fork();
	if (!child) {
		replay_catch_crashes(program, name);
		run_prepare(scenario, kind);
		if (recipe)
			replay(recipe);
		else
			search(scenario);
		exit(EXIT_SUCCESS);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0)
		perror(program);
	failures += status != 0;
	printf("%sok %u %s\n", status ? "not " : "", ++tests, name);
	if (!status && !recipe) {
		printf("#   ");
		print_since(&start);
	}
}

static bool wanted(const char *name)
{
	char **pattern;

	for (pattern = patterns; *pattern; pattern++)
		if (!fnmatch(*pattern, name, 0))
			return true;
	return !*patterns;
}

static const char *kind_name(u32 kind)
{
	return kind == KIND_WIDE ? "wide" : kind == KIND_LIST ? "list" : snapset_kind_name(kind);
}

static void test_generated(const struct family *family, u32 kind, long number, bool named)
{
	struct scenario scenario;
	char name[64];

	snprintf(name, sizeof(name), "%s/%s-%ld", kind_name(kind), family->name, number);
	if (!named && !wanted(name))
		return;
	family->write(&scenario, kind, number);
	test(&scenario, kind, name);
}

static void test_family(const struct family *family, u32 kind)
{
	long i, end = seed + generate / family->rarity;
	char format[64], **pattern;

	for (i = seed; i < end; i++)
		test_generated(family, kind, i, false);

	snprintf(format, sizeof(format), "%s/%s-%%ld", kind_name(kind), family->name);
	for (pattern = patterns; *pattern; pattern++)
		if (sscanf(*pattern, format, &i) == 1 && (i < seed || i >= end))
			test_generated(family, kind, i, true);
}

static void test_kind(u32 kind)
{
	const struct scenario *scenario;
	char name[64];
	unsigned int i;

	for (scenario = scenarios; scenario < scenarios + nr_scenarios; scenario++) {
		snprintf(name, sizeof(name), "%s/%s", kind_name(kind), scenario->name);
		if ((!scenario->kinds || scenario->kinds & BIT(kind)) && wanted(name))
			test(scenario, kind, name);
	}
	for (i = 0; i < ARRAY_SIZE(families); i++)
		test_family(&families[i], kind);
}

static long parse_count(const char *text, long most)
{
	char *end;
	long value = strtol(text, &end, 10);

	if (end == text || *end || value < 0 || value > most) {
		fprintf(stderr, "%s: \"%s\" is not a number from 0 to %ld\n", program, text, most);
		exit(2);
	}
	return value;
}

static void parse_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "quick", no_argument, &quick, 1 },
		{ "bound", required_argument, NULL, 'b' },
		{ "memory", required_argument, NULL, 'm' },
		{ "stale", required_argument, NULL, 'l' },
		{ "runs", required_argument, NULL, 'n' },
		{ "generate", required_argument, NULL, 'g' },
		{ "seed", required_argument, NULL, 's' },
		{ "unreduced", no_argument, &unreduced, 1 },
		{ "replay", required_argument, NULL, 'r' },
		{ "list", no_argument, &list, 1 },
		{ "help", no_argument, NULL, 'h' },
		{}
	};
	int option;

	program = argv[0];
	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		if (option == 'b') {
			bound = parse_count(optarg, MAX_BOUND);
		} else if (option == 'm' && memory_named(optarg) != MEMORIES) {
			memories = BIT(memory_named(optarg));
		} else if (option == 'l') {
			stale = parse_count(optarg, MAX_STALE);
		} else if (option == 'n') {
			runs = parse_count(optarg, INT_MAX);
		} else if (option == 'g') {
			generate = parse_count(optarg, INT_MAX);
		} else if (option == 's') {
			seed = parse_count(optarg, INT_MAX);
		} else if (option == 'r') {
			recipe = optarg;
		} else if (option) {
			fputs(usage, option == 'h' ? stdout : stderr);
			exit(option == 'h' ? EXIT_SUCCESS : 2);
		}
	}
	patterns = argv + optind;
	if (runs < 0)
		runs = quick ? 1000 : 10000;
	if (generate < 0)
		generate = quick ? 40 : 200;
}

int main(int argc, char **argv)
{
	u32 kind;

	parse_options(argc, argv);
	totals = mmap(NULL, sizeof(*totals), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		      -1, 0);
	if (totals == MAP_FAILED) {
		perror(program);
		return EXIT_FAILURE;
	}
	for (kind = 1; kind <= KIND_LIST; kind++)
		test_kind(kind);
	if (!tests) {
		fprintf(stderr, "%s: no scenario has such a name; see --list\n", program);
		return 2;
	}
	if (list)
		return EXIT_SUCCESS;

	printf("1..%u\n", tests);
	if (!recipe) {
		printf("# %u failed; ", failures);
		print_since(&(struct totals){});
	}
	return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
