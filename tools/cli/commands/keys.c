// SPDX-License-Identifier: GPL-2.0
/* Commands that read the keys of one set: test, match, list and count. */
#include <stdlib.h>
#include <unistd.h>

#include "commands/cli.h"

void parse_operand(const struct field *field, const char *word, void *data)
{
	if (!field_parse(field, word, data))
		cli_err("%s; nothing was changed", field_error(field, word));
}

/* Return: the operands after the set's name, with values of zeros; the caller frees ->entries. */
struct entry_list operand_keys(const struct args *args, int set)
{
	struct entry_list list = { .shape = set_shape(set) };
	const uint64_t timeout = wanted_timeout(args, &list.shape);

	for (size_t i = 1; i < args->nr_operands; i++) {
		void *entry = entry_list_add(&list);

		parse_operand(&list.shape.key, args->operands[i], entry);
		if (timeout)
			*entry_timeout(&list.shape, entry) = timeout;
	}
	return list;
}

/* Return: @key, now holding @text, or NULL if that is. */
static const void *parse_bound(const struct shape *shape, const char *option, const char *text,
			       void *key)
{
	if (text && !field_parse(&shape->key, text, key))
		cli_err("--%s: %s", option, field_error(&shape->key, text));
	return text ? key : NULL;
}

/* As snapset_kv_take(), between --from and --to, but dies of errors. */
static int take_range(const struct args *args, int set, const struct shape *shape, uint32_t flags,
		      uint64_t *count)
{
	struct entry_buffer keys[2];
	const void *first = parse_bound(shape, "from", args->first, &keys[0]);
	const void *last = parse_bound(shape, "to", args->last, &keys[1]);
	int ret;

	if (first && last && compare_keys(shape, first, last) > 0)
		cli_err("--from is greater than --to; swap them");
	ret = snapset_kv_take(set, shape->code, first, last, flags, count);
	if (ret < 0)
		die_set(set_info(set).name, ret);
	return ret;
}

/* Return: a snapshot, for the caller to unmap. */
struct snapset_entries list_range(const struct args *args, int set, const struct shape *shape)
{
	int snapshot = take_range(args, set, shape, 0, NULL);
	struct snapset_entries snap;
	int err;

	err = snapset_kv_map(snapshot, shape->code, &snap);
	if (err)
		die_set(set_info(set).name, err);
	close(snapshot);
	return snap;
}

int cmd_test(const struct args *args)
{
	const char *name = args->operands[0];
	int set = open_set(name, SNAPSET_OPEN_RDONLY);
	struct entry_list list = operand_keys(args, set);
	uint8_t *found = resize_array(NULL, list.count, sizeof(*found));
	int status = EXIT_SUCCESS;
	int err;

	err = snapset_kv_apply(set, list.shape.code, SNAPSET_OP_LOOKUP, list.entries, list.count,
			       NULL, found, NULL);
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
	free(list.entries);
	return status;
}

int cmd_match(const struct args *args)
{
	const char *name = args->operands[0];
	int set = open_set(name, SNAPSET_OPEN_RDONLY);
	const struct shape shape = set_shape(set);
	struct printer printer = printer_for(args, &shape);
	struct entry_buffer entry;
	struct snapset_net net;
	int found;

	if (shape.key.type != &net_type)
		cli_err("set '%s' was created with %s, and match needs --key net; 'snapset test' looks a key up",
			name, shape_options(shape.code));
	parse_operand(&shape.key, args->operands[1], &net);
	found = snapset_kv_match(set, shape.code, &net, &entry);
	if (found < 0)
		die_set(name, found);
	if (!args->quiet) {
		out_entries(&printer, &entry, found);
		out_entries_end(&printer);
		if (args->json)
			out("\n");
	}
	return found ? EXIT_SUCCESS : EXIT_ABSENT;
}

int cmd_list(const struct args *args)
{
	int set = open_set(args->operands[0], SNAPSET_OPEN_RDONLY);
	const struct shape shape = set_shape(set);
	struct snapset_entries snap = list_range(args, set, &shape);
	struct printer printer = printer_for(args, &shape);

	out_entries(&printer, snap.entries, snap.count);
	out_entries_end(&printer);
	if (args->json)
		out("\n");
	snapset_kv_unmap(&snap);
	return EXIT_SUCCESS;
}

int cmd_count(const struct args *args)
{
	int set = open_set(args->operands[0], SNAPSET_OPEN_RDONLY);
	const struct shape shape = set_shape(set);
	uint64_t count;

	take_range(args, set, &shape, SNAPSET_SNAPSHOT_COUNT_ONLY, &count);
	out(args->json ? "{\"count\":%" PRIu64 "}\n" : "%" PRIu64 "\n", count);
	return EXIT_SUCCESS;
}
