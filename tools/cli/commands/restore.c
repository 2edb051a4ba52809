// SPDX-License-Identifier: GPL-2.0
/*
 * restore: give each set of a save its saved contents.
 *
 * What can be undone comes first: read the whole save, check the sets that exist,
 * and create the others. Then they are filled from the smallest up, because the module
 * lets one replace pass its limit a little, and would refuse any after that. One set
 * is open at a time, as there may be more sets than descriptors.
 */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands/cli.h"

/* About what a set takes for an entry, beyond the entry itself. */
#define ENTRY_OVERHEAD	32

/* A failed drain, or racing inserts, can take a set past its capacity, and its save is good. */
static void check_capacity(const struct saved_set *saved, const struct snapset_info *info)
{
	const char *cure = "Destroy the set, and restore will create it anew";

	if (saved->list.count <= info->max_keys)
		return;
	if (saved->max_keys && saved->max_keys <= info->max_keys) {
		if (!info->count)
			return;
		cure = "Flush the set, and restore will put them all in";
	} else if (!strcmp(saved->name, "default")) {
		cure = "Load the module with a larger max_keys";
	}
	cli_err("set '%s' is full after %llu keys, and the save has %zu distinct ones; nothing was changed. %s",
		saved->name, info->max_keys, saved->list.count, cure);
}

/* Return: whether the set exists. Dies if it cannot take the saved keys. */
static bool check_existing(const struct saved_set *saved)
{
	int set = try_open_set(saved->name, 0);
	struct snapset_info info;

	if (set == -ENOENT)
		return false;
	if (set < 0)
		die_set(saved->name, set);
	info = set_info(set);
	close(set);

	if (saved->list.shape.code == (info.shape | SNAPSET_EXPIRING) &&
	    saved->list.shape.code != info.shape)
		cli_err("set '%s' was created without --timeout, and the saved one with it; nothing was changed. Destroy the set, and restore will create it anew",
			saved->name);
	if (saved->list.shape.code != info.shape)
		cli_err("set '%s' was created with %s, and the saved one was not; nothing was changed. Destroy the set, and restore will create it anew",
			saved->name, shape_options(info.shape));
	check_capacity(saved, &info);
	if ((saved->kind && saved->kind != info.kind) ||
	    (saved->max_keys && saved->max_keys != info.max_keys))
		cli_warn("set '%s' exists, and keeps a kind or max-keys other than the saved one",
			 saved->name);
	if (saved->timeout != info.timeout)
		cli_warn("set '%s' exists, and keeps its default timeout of %u, not the saved %u",
			 saved->name, info.timeout, saved->timeout);
	return true;
}

static int create(const struct saved_set *saved)
{
	uint64_t max_keys = saved->max_keys;
	int set;

	if (max_keys && max_keys < saved->list.count) {
		max_keys = saved->list.count;
		cli_warn("set '%s' gets max-keys=%" PRIu64 ", to hold all its saved keys",
			 saved->name, max_keys);
	}
	set = try_create_set(saved->name, saved->list.shape.code, SNAPSET_OPEN_EXCL, saved->kind,
			     max_keys, saved->timeout);
	return set < 0 ? set : close(set);
}

/* Remove those of the first @count sets that were created, and die. */
static noreturn void undo(const struct save *save, const bool *existed, size_t count,
			  const char *name, const char *why)
{
	for (size_t i = 0; i < count; i++) {
		if (!existed[i])
			unlink_set(save->sets[i].name);
	}
	cli_err("cannot create set '%s', so nothing was changed: %s", name, why);
}

static void create_missing(const struct save *save, const bool *existed)
{
	for (size_t i = 0; i < save->count; i++) {
		int err = existed[i] ? 0 : create(&save->sets[i]);

		if (err)
			undo(save, existed, i, save->sets[i].name, explain_create(err));
	}
}

/*
 * Give an empty set more than one replace may hold. Each part goes in while the earlier
 * ones are drained, and they come back as they did to the set that was saved.
 */
static int replace_in_parts(int set, const struct entry_list *list, size_t most)
{
	const uint32_t shape = list->shape.code;
	int err = snapset_kv_replace(set, shape, list->entries, most, 0);

	for (size_t pos = most; !err && pos < list->count; pos += most) {
		const size_t left = list->count - pos;
		const int earlier = snapset_drain(set, shape, 0);

		err = earlier < 0 ? earlier :
		      snapset_kv_replace(set, shape, entry_at(list, pos), left < most ? left : most,
					 0);
		if (earlier >= 0)
			close(earlier);
		if (err)
			snapset_kv_replace(set, shape, NULL, 0, 0);
	}
	return err;
}

/* Return: NULL, or why the set keeps what it had. @changed says if it or the save had keys. */
static const char *fill(const struct saved_set *saved, bool *changed)
{
	const struct entry_list *list = &saved->list;
	const int set = try_open_set(saved->name, 0);
	size_t most = INT_MAX / list->shape.size;
	struct snapset_info info;
	const char *why;
	int err;

	if (set < 0)
		return explain(set);
	info = set_info(set);
	if (most > info.max_keys && saved->max_keys)
		most = info.max_keys;
	if (list->count >= PROGRESS_STEP)
		progress("restoring %zu keys to %s", list->count, saved->name);
	if (list->count > most && !info.count)
		err = replace_in_parts(set, list, most);
	else
		err = snapset_kv_replace(set, list->shape.code, list->entries, list->count, 0);
	progress_clear();

	*changed = !err && (info.count || list->count);
	why = err ? explain_update(set, err) : NULL;
	close(set);
	return why;
}

static int fill_all(struct save *save, const bool *existed)
{
	int status = EXIT_SUCCESS;
	bool undoable = true;

	for (size_t i = 0; i < save->count; i++) {
		struct saved_set *saved = &save->sets[i];
		bool changed = false;
		const char *why = fill(saved, &changed);

		/* The next set may need this memory. */
		free(saved->list.entries);
		saved->list.entries = NULL;
		if (changed && existed[i])
			undoable = false;
		if (!why)
			continue;
		if (!existed[i] && undoable)
			undo(save, existed, save->count, saved->name, why);
		if (!existed[i])
			unlink_set(saved->name);
		cli_warn("set '%s' was not restored: %s", saved->name, why);
		status = EXIT_TROUBLE;
	}
	if (status)
		cli_warn("those sets are as they were; any others were restored");
	return status;
}

static int by_memory_and_name(const void *left, const void *right)
{
	const struct saved_set *a = left, *b = right;
	const uint64_t a_bytes = (uint64_t)a->list.count * (a->list.shape.size + ENTRY_OVERHEAD);
	const uint64_t b_bytes = (uint64_t)b->list.count * (b->list.shape.size + ENTRY_OVERHEAD);

	return (a_bytes > b_bytes) - (a_bytes < b_bytes) ?: strcmp(a->name, b->name);
}

int cmd_restore(const struct args *args)
{
	struct save save;
	bool *existed;
	int status;

	if (args->file && args->nr_operands)
		cli_err("give the save either with --file or as an operand, not both");

	/* Find a missing module or permission before consuming the input. */
	close(open_set("default", 0));
	save = read_save_file(args->nr_operands ? args->operands[0] : args->file);

	if (save.count)
		qsort(save.sets, save.count, sizeof(*save.sets), by_memory_and_name);
	existed = resize_array(NULL, save.count, sizeof(*existed));
	for (size_t i = 0; i < save.count; i++)
		existed[i] = check_existing(&save.sets[i]);
	create_missing(&save, existed);
	status = fill_all(&save, existed);
	note_left_out(&save);
	free(existed);
	save_free(&save);
	return status;
}
