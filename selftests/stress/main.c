// SPDX-License-Identifier: GPL-2.0
/* Runs each test on each kind of set, between the core's init and exit. */
#include <stdio.h>

#include "stress.h"

static const struct {
	const char *name;
	void (*run)(u32 kind);
} tests[] = {
	{ "snapshots show unbroken windows", test_windows },
	{ "a drain yields each key once", test_drain },
};

int main(void)
{
	unsigned int i, number = 0;
	u32 kind;

	setlinebuf(stdout);
	shim_start(STRESS_THREADS);
	for (kind = 1; snapset_kind_name(kind); kind++) {
		for (i = 0; i < ARRAY_SIZE(tests); i++) {
			snapset_limits = (struct snapset_limits){};
			CHECK(!snapset_core_init());
			tests[i].run(kind);
			snapset_core_exit();
			printf("ok %u %s: %s\n", ++number, snapset_kind_name(kind), tests[i].name);
		}
	}
	shim_stop();
	printf("1..%u\n", number);
	return 0;
}
