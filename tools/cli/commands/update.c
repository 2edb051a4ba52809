// SPDX-License-Identifier: GPL-2.0
/* Commands that change the keys of one set: add, del, load and flush. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "commands/cli.h"

/* Fewer keys than this do a bst no harm, whatever their order. */
#define SORTED_HINT_KEYS	1000
#define RESERVE_BYTES		(512 << 10)

static void report_stop(int set, const struct snapset_info *info, int err, size_t done,
			size_t count)
{
	if (err == -ENOSPC && !done)
		cli_warn("set '%s' is full; it may hold %llu keys, so delete some, or create a set with a larger --max-keys",
			 info->name, info->max_keys);
	else if (err == -ENOSPC)
		cli_warn("set '%s' is full after %zu keys of the %zu given, and those stay in it; it may hold %llu, so delete keys, or create a set with a larger --max-keys",
			 info->name, done, count, info->max_keys);
	else
		cli_warn("set '%s': stopped after %zu keys of the %zu given: %s", info->name, done,
			 count,
			 caught_signal() ? strsignal(caught_signal()) : explain_update(set, err));
}

static void update(int set, uint32_t op, const struct entry_list *list)
{
	const struct snapset_info info = set_info(set);
	size_t pos = 0, done;
	void *reserve;
	int err = 0;

	/*
	 * Once the set has filled this cgroup, the next page fault kills the process.
	 * Giving the reserve back leaves it room to say how far it came.
	 */
	reserve = mmap(NULL, RESERVE_BYTES, PROT_READ | PROT_WRITE,
		       MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
	close_on_signal(set);
	for (; !err && pos < list->count; pos += done) {
		size_t left = list->count - pos;

		if (pos)
			progress("applied %zu of %zu keys", pos, list->count);
		err = snapset_kv_apply(set, list->shape.code, op, entry_at(list, pos),
				       left < PROGRESS_STEP ? left : PROGRESS_STEP, NULL, NULL,
				       &done);
	}
	if (reserve != MAP_FAILED)
		munmap(reserve, RESERVE_BYTES);
	progress_clear();

	if (err || caught_signal())
		report_stop(set, &info, err, pos, list->count);
	if (caught_signal())
		die_of_signal(caught_signal());
	if (err)
		exit(EXIT_TROUBLE);
}

static void hint_if_sorted(int set, const struct entry_list *list)
{
	size_t rises = 0, falls = 0;

	for (size_t i = 1; i < list->count; i++) {
		int order = compare_keys(&list->shape, entry_at(list, i), entry_at(list, i - 1));

		rises += order > 0;
		falls += order < 0;
	}
	if (rises + falls + 1 >= SORTED_HINT_KEYS && (falls < rises / 10 || rises < falls / 10) &&
	    set_info(set).kind == SNAPSET_KIND_BST)
		cli_warn("hint: sorted keys make a bst as slow as a list; 'load --replace' builds it balanced, and --kind chromatic stays so");
}

static void store(int set, uint32_t op, const struct entry_list *list)
{
	hint_if_sorted(set, list);
	update(set, op, list);
}

static void replace(int set, const struct entry_list *list)
{
	const struct snapset_info info = set_info(set);
	int err;

	if (list->count >= PROGRESS_STEP)
		progress("building a set of %zu keys", list->count);
	close_on_signal(set);
	err = snapset_kv_replace(set, list->shape.code, list->entries, list->count, 0);
	progress_clear();
	if (caught_signal()) {
		cli_warn("set '%s': %s, but %s of the %zu keys given went in", info.name,
			 strsignal(caught_signal()), err ? "none" : "all", list->count);
		die_of_signal(caught_signal());
	}
	if (err == -ENOSPC)
		cli_err("set '%s' is full after %llu keys, and %zu were given; it keeps its old contents. Create a set with a larger --max-keys",
			info.name, info.max_keys, list->count);
	if (err)
		cli_err("set '%s' keeps its old contents: %s", info.name, explain_update(set, err));
}

/* Where nothing expires the two are the same, and older modules know only INSERT. */
static uint32_t add_op(const struct shape *shape)
{
	return shape->timeout_offset ? SNAPSET_OP_RENEW : SNAPSET_OP_INSERT;
}

int cmd_add(const struct args *args)
{
	int set = open_set(args->operands[0], 0);
	struct entry_list list = operand_keys(args, set);

	store(set, add_op(&list.shape), &list);
	free(list.entries);
	return EXIT_SUCCESS;
}

/* One at a time, so that output that fails loses no more than one value. */
static void delete_and_print(const struct args *args, int set, const struct entry_list *list)
{
	struct printer printer = printer_for(args, &list->shape);

	for (size_t i = 0; i < list->count; i++) {
		void *entry = entry_at(list, i);
		int ret = snapset_kv_update(set, list->shape.code, SNAPSET_OP_DELETE, entry, NULL,
					    list->shape.value.type ?
					    entry + list->shape.value_offset : NULL);

		if (ret < 0)
			die_update(args->operands[0], set, ret);
		out_entries(&printer, entry, ret);
		if (out_flush())
			cli_err("cannot write the output: %s; stopped after deleting %s",
				strerror(-out_error()),
				entry_text(&list->shape, entry, args->format));
	}
	out_entries_end(&printer);
	if (args->json)
		out("\n");
}

int cmd_del(const struct args *args)
{
	int set = open_set(args->operands[0], 0);
	struct entry_list list = operand_keys(args, set);

	if (args->print)
		delete_and_print(args, set, &list);
	else
		update(set, SNAPSET_OP_DELETE, &list);
	free(list.entries);
	return EXIT_SUCCESS;
}

static void stop_reading(int sig)
{
	static const char text[] = "snapset: interrupted with 0 keys loaded; nothing was changed\n";

	if (write(STDERR_FILENO, text, sizeof(text) - 1) < 0)
		errno = 0;	/* there is nowhere else to say it */
	die_of_signal(sig);
}

static void check_enough(const struct entry_list *list, uint64_t wanted)
{
	const size_t count = entry_list_count_distinct(list);

	if (count < wanted)
		cli_err("the input has %zu distinct keys, and --at-least asks for %" PRIu64
			"; nothing was changed", count, wanted);
}

/* Give @timeout to the entries whose lines have none. */
static void fill_timeouts(struct entry_list *list, uint64_t timeout, uint32_t usual)
{
	size_t bare = 0;

	for (size_t i = 0; i < list->count; i++) {
		uint64_t *own = entry_timeout(&list->shape, entry_at(list, i));

		bare += !*own;
		*own = *own ?: timeout;
	}
	/* In what "list" prints, those are the ones that never expire. */
	if (bare && bare < list->count && !timeout && usual)
		cli_warn("%zu entries have no timeout=, and get the set's default of %u seconds; --timeout 0 would keep them for ever",
			 bare, usual);
}

int cmd_load(const struct args *args)
{
	const char *name = args->operands[0];
	int set = open_set(name, 0);
	const struct shape shape = set_shape(set);
	const uint32_t usual_op = shape.value.type ? SNAPSET_OP_PUT : add_op(&shape);
	const uint64_t timeout = wanted_timeout(args, &shape);
	struct entry_list list;

	if (args->value_column)
		need_values(name, &shape, "--value-column");
	if (args->op == SNAPSET_OP_ADD)
		need_counters(name, &shape, "--sum");
	handle_signals(stop_reading);
	list = read_key_file(args->nr_operands > 1 ? args->operands[1] : NULL, &shape,
			     set_info(set).max_keys, args->column, args->value_column);
	if (shape.timeout_offset)
		fill_timeouts(&list, timeout, set_info(set).timeout);
	if (args->at_least)
		check_enough(&list, args->at_least);
	if (args->replace)
		replace(set, &list);
	else
		store(set, args->op ?: usual_op, &list);
	/* A failed download or export looks just like this. */
	if (args->replace && !list.count)
		cli_warn("the input has no keys, so set '%s' is now empty; --at-least 1 would refuse such input",
			 name);
	free(list.entries);
	return EXIT_SUCCESS;
}

int cmd_flush(const struct args *args)
{
	int set = open_set(args->operands[0], 0);
	const struct entry_list none = { .shape = set_shape(set) };

	replace(set, &none);
	return EXIT_SUCCESS;
}
