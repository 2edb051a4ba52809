// SPDX-License-Identifier: GPL-2.0
/* watch: keep a copy of a set from its feed, and print how that changes. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands/cli.h"

enum difference { ABSENT, OTHER_VALUE };

/**
 * struct watcher - what is being followed
 * @shape: the set's
 * @id: the set's id
 * @feed: its feed; negative if snapshots stand in for one
 * @changes: the feed's last difference
 */
struct watcher {
	struct shape shape;
	uint32_t id;
	int feed;
	struct snapset_changes changes;
};

static void append(struct entry_list *list, const void *entry)
{
	memcpy(entry_list_add(list), entry, list->shape.size);
}

static struct entry_list apply(const struct watcher *watcher, const struct entry_list *old)
{
	struct entry_list now = { .shape = watcher->shape };
	size_t at = 0;

	for (size_t i = 0; i < watcher->changes.count; i++) {
		const uint64_t *record = watcher->changes.records + i * watcher->changes.size;

		while (at < old->count &&
		       compare_keys(&now.shape, entry_at(old, at), record + 1) < 0)
			append(&now, entry_at(old, at++));
		at += *record != SNAPSET_ADDED;
		if (*record != SNAPSET_REMOVED)
			append(&now, record + 1);
	}
	while (at < old->count)
		append(&now, entry_at(old, at++));
	return now;
}

static struct entry_list copy_of_snapshot(const struct args *args, int set,
					  const struct shape *shape)
{
	struct snapset_entries snap = list_range(args, set, shape);
	struct entry_list list = { .shape = *shape };

	for (size_t i = 0; i < snap.count; i++)
		append(&list, snap.entries + i * snap.size);
	snapset_kv_unmap(&snap);
	return list;
}

static void stop_feed(struct watcher *watcher)
{
	if (watcher->feed >= 0)
		close(watcher->feed);
	free(watcher->changes.records);
	watcher->changes = (struct snapset_changes){};
	watcher->feed = -1;
}

/*
 * Put the set's contents in @now, unless they are known to be still @old. Opening by name
 * each time follows a set that is made anew, and notices its end. Snapshots serve for a
 * range, which needs less memory that way, and wherever a feed cannot be had.
 */
static bool look(const struct args *args, struct watcher *watcher, const struct entry_list *old,
		 struct entry_list *now)
{
	int set = open_set(args->operands[0], SNAPSET_OPEN_RDONLY), err = -EBADF;
	const struct entry_list none = {};
	uint32_t id = 0;

	if (snapset_get_id(set, &id) || id != watcher->id) {
		stop_feed(watcher);
		watcher->id = id;
		old = &none;
		if (id && !args->first && !args->last)
			watcher->feed = snapset_feed_open(set, watcher->shape.code,
							  SNAPSET_FEED_NONBLOCK);
	}
	if (watcher->feed >= 0)
		err = snapset_feed_read(watcher->feed, watcher->shape.code, &watcher->changes);
	if (!err) {
		*now = apply(watcher, old);
	} else if (err != -EAGAIN) {
		stop_feed(watcher);
		*now = copy_of_snapshot(args, set, &watcher->shape);
	}
	close(set);
	return err != -EAGAIN;
}

/* The seconds left are no part of it. */
static bool same_entry(const struct shape *shape, const void *a, const void *b)
{
	return !memcmp(a, b, shape->value_offset + shape->value.size);
}

/* Print the entries of @a whose keys differ in @b in the way @wanted. Both are ascending. */
static void show_differing(struct printer printer, const char *prefix, enum difference wanted,
			   const struct entry_list *a, const struct entry_list *b)
{
	printer.prefix = prefix;
	for (size_t i = 0, j = 0; i < a->count; i++) {
		const void *entry = entry_at(a, i);
		int order = 1;

		while (j < b->count &&
		       (order = compare_keys(printer.shape, entry_at(b, j), entry)) < 0)
			j++;
		if (order ? wanted == ABSENT :
		    wanted == OTHER_VALUE &&
		    !same_entry(printer.shape, entry_at(b, j), entry))
			out_entries(&printer, entry, 1);
	}
	out_entries_end(&printer);
}

static void show_changes(struct printer printer, const struct entry_list *old,
			 const struct entry_list *now)
{
	if (printer.json)
		out("{\"added\":");
	show_differing(printer, "+", ABSENT, now, old);
	if (printer.shape->value.type) {
		if (printer.json)
			out(",\"changed\":");
		show_differing(printer, "~", OTHER_VALUE, now, old);
	}
	if (printer.json)
		out(",\"removed\":");
	show_differing(printer, "-", ABSENT, old, now);
	if (printer.json)
		out("}\n");
	if (out_flush())
		die_output(out_error());
}

static bool same(const struct shape *shape, const struct entry_list *a,
		 const struct entry_list *b)
{
	if (a->count != b->count)
		return false;
	for (size_t i = 0; i < a->count; i++) {
		if (!same_entry(shape, entry_at(a, i), entry_at(b, i)))
			return false;
	}
	return true;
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
	int set = open_set(args->operands[0], SNAPSET_OPEN_RDONLY);
	struct shape shape = set_shape(set);
	const struct printer printer = printer_for(args, &shape);
	struct watcher watcher = { .shape = shape, .feed = -1 };
	const struct entry_list none = {};
	struct entry_list old = {}, now;

	close(set);
	shape.timeout_offset = 0;	/* so that none is printed */
	look(args, &watcher, &none, &old);
	if (args->initial)
		show_changes(printer, &none, &old);

	for (uint64_t round = 0; !args->rounds || round < args->rounds; round++) {
		pause_ms(args->interval_ms);
		if (!look(args, &watcher, &old, &now))
			continue;
		if (!same(&shape, &old, &now))
			show_changes(printer, &old, &now);
		free(old.entries);
		old = now;
	}
	stop_feed(&watcher);
	free(old.entries);
	return EXIT_SUCCESS;
}
