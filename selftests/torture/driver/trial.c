// SPDX-License-Identifier: GPL-2.0
/* Running a trial until it has done enough, and judging it. */
#include "driver/driver.h"

/* Seconds beyond its time in which a trial must reach its minimum of work. */
#define PATIENCE	400
#define POLL_US		50000

static const char * const tally_names[NR_TALLIES] = {
	[TALLY_UPDATES]		= "updates",
	[TALLY_SOFTIRQ]		= "in softirq",
	[TALLY_LOOKUPS]		= "lookups",
	[TALLY_SNAPSHOTS]	= "snapshots",
	[TALLY_RACING]		= "racing",
	[TALLY_REPLACES]	= "replaces",
	[TALLY_DRAINED]		= "keys drained",
	[TALLY_TIDES]		= "tides",
	[TALLY_REFUSALS]	= "refusals",
	[TALLY_RESTARTS]	= "restarts",
	[TALLY_VISITS]		= "visits",
	[FAULT_LOST]		= "LOST",
	[FAULT_TORN]		= "TORN",
	[FAULT_UNTIMELY]	= "UNTIMELY",
	[FAULT_ACAUSAL]		= "ACAUSAL",
	[FAULT_ERROR]		= "ERRORS",
};

void tally_print(const char *name, const long tally[NR_TALLIES])
{
	const char *separator = ":";

	printf("#   %s", name);
	for (int i = 0; i < NR_TALLIES; i++) {
		if (tally[i]) {
			printf("%s %ld %s", separator, tally[i], tally_names[i]);
			separator = ",";
		}
	}
	putchar('\n');
}

static bool any_fault(const long tally[NR_TALLIES])
{
	for (int i = FIRST_FAULT; i < NR_TALLIES; i++)
		if (tally[i])
			return true;
	return false;
}

/* The name of a tally that is below its need, or NULL. */
static const char *shortfall(const long tally[NR_TALLIES], const long need[NR_TALLIES])
{
	for (int i = 0; i < NR_TALLIES; i++)
		if (tally[i] < need[i])
			return tally_names[i];
	return NULL;
}

void tally_judge(const char *name, const long tally[NR_TALLIES], const long need[NR_TALLIES])
{
	const char *missing = shortfall(tally, need);

	tally_print(name, tally);
	if (!any_fault(need)) {
		require(!any_fault(tally), "accept these faults");
		for (int i = 0; i < NR_TALLIES; i++)
			session->tally[i] += tally[i];
	}
	if (missing)
		printf("# too few: %s\n", missing);
	require(!missing, "accept so little work");
}

void trial_run(const struct trial *trial)
{
	long tallies[NR_KINDS][NR_TALLIES];
	bool disturbed = true, enough, failed = false;
	double end;

	crew_start(trial);
	end = now() + (trial->recipe.busted ? 0 : session->seconds);
	do {
		if (trial->disturb)
			disturbed = trial->disturb();
		usleep(POLL_US);
		memory_sample();
		crew_read(tallies);
		enough = disturbed && now() >= end;
		for (int i = 0; i < NR_KINDS; i++) {
			enough &= !shortfall(tallies[i], trial->need);
			failed |= any_fault(tallies[i]) && !trial->recipe.busted;
		}
	} while (!enough && !failed && now() < end + PATIENCE);
	if (trial->calm)
		trial->calm();
	crew_stop(tallies);

	/* Faults first: they end a trial before the other sets have done enough. */
	for (int pass = 0; pass < 2; pass++)
		for (int i = 0; i < NR_KINDS; i++)
			if (any_fault(tallies[i]) == !pass)
				tally_judge(snapset_kind_name(SNAPSET_KIND_BST + i), tallies[i],
					    trial->need);
	require(disturbed, "disturb the trial enough");
}
