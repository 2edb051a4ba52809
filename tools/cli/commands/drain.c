// SPDX-License-Identifier: GPL-2.0
/*
 * drain: empty a set in one step and print what it held.
 *
 * The module puts the entries back unless it is told that they have arrived, so the
 * command may end anywhere. It acknowledges all or nothing, since no one can tell which
 * entries a failed reader had dealt with.
 */
#include <errno.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands/cli.h"
#include "write/receipt.h"

/* In pieces, since a mapping can fail for lack of memory. */
static int deliver(const struct args *args, int drain, const struct shape *shape)
{
	struct printer printer = printer_for(args, shape);
	static uint64_t chunk[2048];
	ssize_t len;

	do {
		len = read(drain, chunk, sizeof(chunk) / shape->size * shape->size);
		if (len < 0)
			return -errno;
		out_entries(&printer, chunk, len / shape->size);
	} while (len && !out_error());
	out_entries_end(&printer);
	if (args->json)
		out("\n");
	return printer.printed ? await_receipt() : out_sync();
}

int cmd_drain(const struct args *args)
{
	const char *name = args->operands[0];
	const int set = open_set(name, 0);
	const struct shape shape = set_shape(set);
	const bool sum = shape.value.type == &number_type && !args->keep_newer;
	const char *obstacle = why_no_receipt();
	sigset_t old_mask;
	int drain, err;

	if (obstacle)
		cli_err("set '%s' keeps its contents: %s, so nothing would show that the output was read; send it through a pipe",
			name, obstacle);
	drain = snapset_drain(set, shape.code, args->keep_newer ? SNAPSET_DRAIN_KEEP_NEWER : 0);
	if (drain == -ENOTTY)
		cli_err("set '%s' keeps its contents: the loaded module is too old for a drain that can be undone; save the sets, load the module of release 1.2 or later, and restore them",
			name);
	if (drain < 0)
		cli_err("set '%s' keeps its contents: %s", name, explain_update(set, drain));

	err = deliver(args, drain, &shape);
	if (!err) {
		/* An end by a late signal would tell the caller to discard the only copy. */
		block_signals(&old_mask);
		err = snapset_drain_ack(drain);
		if (!err)
			exit(EXIT_SUCCESS);
		sigprocmask(SIG_SETMASK, &old_mask, NULL);
	}

	/* The keys go back first: standard error may be stuck like the output. */
	close(drain);
	__fpurge(stdout);
	cli_warn("cannot write the output, so discard it: %s", strerror(-err));
	cli_err("every key is back in set '%s'%s", name,
		sum ? ", with its value added to any that it has had since" : "");
}
