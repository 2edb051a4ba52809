// SPDX-License-Identifier: GPL-2.0
/* watch: print what differs between one snapshot and the next. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli.h"

/* Opening by name each time follows a set that is made anew, and notices its end. */
static struct snapset_keys look(const struct args *args)
{
	const char *name = args->operands[0];
	int set = open_set(name, SNAPSET_OPEN_RDONLY);
	struct snapset_keys snap;
	int err;

	err = snapset_list(set, args->first, args->last, 0, &snap);
	if (err)
		die_set(name, err);
	close(set);
	return snap;
}

/* Print the keys of @a that @b lacks. Both are ascending. */
static void show_missing(const struct args *args, const char *prefix,
			 const struct snapset_keys *a, const struct snapset_keys *b)
{
	struct key_printer printer = {
		.format = args->format,
		.json = args->json,
		.prefix = prefix,
	};

	for (size_t i = 0, j = 0; i < a->count; i++) {
		while (j < b->count && b->keys[j] < a->keys[i])
			j++;
		if (j == b->count || b->keys[j] != a->keys[i])
			out_keys(&printer, &a->keys[i], 1);
	}
	out_keys_end(&printer);
}

static void show_changes(const struct args *args, const struct snapset_keys *old,
			 const struct snapset_keys *now)
{
	if (args->json)
		out("{\"added\":");
	show_missing(args, "+", now, old);
	if (args->json)
		out(",\"removed\":");
	show_missing(args, "-", old, now);
	if (args->json)
		out("}\n");
	if (out_flush())
		die_output(out_error());
}

static bool same(const struct snapset_keys *a, const struct snapset_keys *b)
{
	return a->count == b->count &&
	       (!a->count || !memcmp(a->keys, b->keys, a->count * sizeof(*a->keys)));
}

/* Sleep, but do not outlive the reader merely because the set is quiet. */
static void pause_ms(int ms)
{
	struct pollfd output = { .fd = STDOUT_FILENO };

	if (poll(&output, 1, ms) > 0)
		die_output(-EPIPE);
}

int cmd_watch(const struct args *args)
{
	const struct snapset_keys none = {};
	struct snapset_keys old = look(args);

	if (args->initial)
		show_changes(args, &none, &old);

	for (uint64_t round = 0; !args->rounds || round < args->rounds; round++) {
		struct snapset_keys now;

		pause_ms(args->interval_ms);
		now = look(args);
		if (!same(&old, &now))
			show_changes(args, &old, &now);
		snapset_unmap(&old);
		old = now;
	}
	snapset_unmap(&old);
	return EXIT_SUCCESS;
}
