// SPDX-License-Identifier: GPL-2.0
/* Commands on the keys of one set: add, del, test, load, flush, list and count. */
#include <errno.h>
#include <stdlib.h>

#include "cli.h"

static struct key_list operand_keys(const struct args *args)
{
	struct key_list list = { .count = args->nr_operands - 1 };

	list.keys = resize_array(NULL, list.count, sizeof(*list.keys));
	for (size_t i = 0; i < list.count; i++) {
		const char *word = args->operands[i + 1];
		const char *why = parse_key(word, &list.keys[i]);

		if (why)
			cli_err("%s is not a key: %s; nothing was changed", quote(word), why);
	}
	return list;
}

static noreturn void die_midway(int set, int err, size_t done, size_t count)
{
	struct snapset_info info = set_info(set);

	if (err == -ENOSPC)
		cli_err("set '%s' is full after %zu keys of the %zu given, and those stay in it; it may hold %llu, so delete keys, or create a set with a larger --max-keys",
			info.name, done, count, info.max_keys);
	cli_err("set '%s': stopped after %zu keys of the %zu given: %s", info.name, done, count,
		explain(err));
}

static void update(int set, uint32_t op, const struct key_list *list)
{
	size_t done;

	for (size_t pos = 0; pos < list->count; pos += done) {
		size_t left = list->count - pos;
		int err;

		if (pos)
			progress("applied %zu of %zu keys", pos, list->count);
		err = snapset_apply(set, op, list->keys + pos,
				    left < PROGRESS_STEP ? left : PROGRESS_STEP, NULL, &done);
		if (err)
			die_midway(set, err, pos + done, list->count);
	}
	progress_clear();
}

static int update_from_operands(const struct args *args, uint32_t op)
{
	struct key_list list = operand_keys(args);

	update(open_set(args->operands[0], 0), op, &list);
	free(list.keys);
	return EXIT_SUCCESS;
}

int cmd_add(const struct args *args)
{
	return update_from_operands(args, SNAPSET_OP_INSERT);
}

int cmd_del(const struct args *args)
{
	return update_from_operands(args, SNAPSET_OP_DELETE);
}

int cmd_test(const struct args *args)
{
	struct key_list list = operand_keys(args);
	uint8_t *found = resize_array(NULL, list.count, sizeof(*found));
	const char *name = args->operands[0];
	int status = EXIT_SUCCESS;
	int err;

	err = snapset_apply(open_set(name, SNAPSET_OPEN_RDONLY), SNAPSET_OP_LOOKUP, list.keys,
			    list.count, found, NULL);
	if (err)
		die_set(name, err);

	for (size_t i = 0; i < list.count; i++) {
		const char *word = args->operands[i + 1];

		if (!found[i])
			status = EXIT_ABSENT;
		if (args->quiet)
			continue;
		if (args->json)
			out("%c{\"key\":\"%s\",\"present\":%s}%s", i ? ',' : '[', word,
			    found[i] ? "true" : "false", i + 1 < list.count ? "" : "]\n");
		else
			out("%s is %sin set %s\n", word, found[i] ? "" : "NOT ", name);
	}
	free(found);
	free(list.keys);
	return status;
}

static void replace(int set, const struct key_list *list)
{
	struct snapset_info info = set_info(set);
	int err;

	if (list->count >= PROGRESS_STEP)
		progress("building a set of %zu keys", list->count);
	err = snapset_assign(set, list->keys, list->count);
	progress_clear();
	if (err == -ENOSPC)
		cli_err("set '%s' is full after %llu keys, and %zu were given; it keeps its old contents. Create a set with a larger --max-keys",
			info.name, info.max_keys, list->count);
	if (err)
		cli_err("set '%s' keeps its old contents: %s", info.name, explain(err));
}

int cmd_load(const struct args *args)
{
	int set = open_set(args->operands[0], 0);
	struct key_list list = read_key_file(args->nr_operands > 1 ? args->operands[1] : NULL);

	if (args->replace)
		replace(set, &list);
	else
		update(set, SNAPSET_OP_INSERT, &list);
	/* A failed download or export looks just like this. */
	if (args->replace && !list.count)
		cli_warn("the input has no keys, so set '%s' is now empty", args->operands[0]);
	free(list.keys);
	return EXIT_SUCCESS;
}

int cmd_flush(const struct args *args)
{
	const struct key_list none = {};

	replace(open_set(args->operands[0], 0), &none);
	return EXIT_SUCCESS;
}

int cmd_list(const struct args *args)
{
	struct key_printer printer = { .format = args->format, .json = args->json };
	const char *name = args->operands[0];
	struct snapset_keys snap;
	int err;

	err = snapset_list(open_set(name, SNAPSET_OPEN_RDONLY), args->first, args->last, 0, &snap);
	if (err)
		die_set(name, err);
	out_keys(&printer, snap.keys, snap.count);
	out_keys_end(&printer);
	if (args->json)
		out("\n");
	snapset_unmap(&snap);
	return EXIT_SUCCESS;
}

int cmd_count(const struct args *args)
{
	const char *name = args->operands[0];
	uint64_t count;
	int err;

	err = snapset_count(open_set(name, SNAPSET_OPEN_RDONLY), args->first, args->last, &count);
	if (err)
		die_set(name, err);
	out(args->json ? "{\"count\":%" PRIu64 "}\n" : "%" PRIu64 "\n", count);
	return EXIT_SUCCESS;
}
