// SPDX-License-Identifier: GPL-2.0
/* Finding and opening sets, and saying why that or an operation failed. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands/cli.h"

#define PARAMETER(name)	"/sys/module/snapset/parameters/" name

static noreturn void die_device(int err)
{
	if (err == -EACCES || err == -EPERM)
		cli_err("no permission to open %s; run as root, or join a group that a udev rule gives it to (see snapset(8))",
			SNAPSET_DEVICE);
	if (err == -ENOENT && !access("/proc/snapset", F_OK))
		cli_err("the module is loaded, but %s is missing; mount devtmpfs, or pass the device into this container",
			SNAPSET_DEVICE);
	if (err == -ENOENT || err == -ENODEV || err == -ENXIO)
		cli_err("the snapset module is not loaded; run 'sudo modprobe snapset', or 'sudo insmod snapset.ko' where it was built");
	cli_err("cannot open %s: %s", SNAPSET_DEVICE, strerror(-err));
}

/* Reading asks for no more than read permission. */
static int device(uint32_t flags)
{
	static int fds[2] = { -1, -1 };
	int *fd = &fds[!!(flags & SNAPSET_OPEN_RDONLY)];

	if (*fd < 0)
		*fd = snapset_open_device(flags & SNAPSET_OPEN_RDONLY);
	if (*fd < 0)
		die_device(*fd);
	return *fd;
}

static void check_name(const char *name)
{
	if (snapset_check_name(name))
		cli_err("%s cannot name a set: " NAME_RULE, quote(name));
}

/* The cause and the cure of an error from an operation on a set. */
const char *explain(int err)
{
	switch (err) {
	case -ENOENT:
		return "no such set; 'snapset sets' lists the sets, and 'snapset create' makes one";
	case -ENOSPC:
		return "the set is full; delete keys, or create a set with a larger --max-keys";
	case -ENOMEM:
		return "out of memory; free some on this machine, or raise this cgroup's limit";
	case -ENOBUFS:
		return "copies of entries would use too much memory; "
		       "end programs that hold snapshots or drains, or raise "
		       PARAMETER("max_snapshot_bytes");
	case -EMEDIUMTYPE:
		return "it was made anew meanwhile, with another type of key or value";
	case -ENOTTY:
		return "the loaded module does not know this request; upgrade and reload it";
	default:
		return strerror(-err);
	}
}

/* Likewise for an update, replace or drain of @set, whose ENOMEM has several causes. */
const char *explain_update(int set, int err)
{
	uint32_t limit = SNAPSET_LIMIT_NONE;

	if (err != -ENOMEM)
		return explain(err);
	if (snapset_get_limit(set, &limit))
		limit = UINT32_MAX;
	switch (limit) {
	case SNAPSET_LIMIT_NONE:
	case SNAPSET_LIMIT_MEMORY:
		return explain(err);
	case SNAPSET_LIMIT_SET_BYTES:
		return "the sets would use too much memory; flush or destroy some, or raise "
		       PARAMETER("max_set_bytes");
	case SNAPSET_LIMIT_SNAPSHOT_BYTES:
		return "the set would be too large to list; delete keys, or raise "
		       PARAMETER("max_snapshot_bytes");
	case SNAPSET_LIMIT_RETIRED_BYTES:
		return "too much memory is waiting to be freed; try again, or raise "
		       PARAMETER("max_retired_bytes");
	case SNAPSET_LIMIT_REPLACE_BYTES:
		return "one step takes less than 2 GiB of entries; "
		       "flush the set, and then restore it or load it without --replace";
	default:
		return "out of memory, and the loaded module does not say why; "
		       "flush or destroy sets, or raise this cgroup's limit, "
		       PARAMETER("max_set_bytes") " or max_snapshot_bytes";
	}
}

const char *explain_create(int err)
{
	if (err == -ENOSPC)
		return "there are too many sets; destroy one, or raise " PARAMETER("max_sets");
	if (err == -EEXIST)
		return "it exists already; destroy it first, or choose another name";
	if (err == -EINVAL)
		return "the loaded module does not know this kind or shape; upgrade and reload it";
	return explain(err);
}

void die_set(const char *name, int err)
{
	cli_err("set '%s': %s", name, explain(err));
}

void die_update(const char *name, int set, int err)
{
	cli_err("set '%s': %s", name, explain_update(set, err));
}

/* Return: a descriptor or the error of OPEN. Dies of a bad name or of no device. */
int try_create_set(const char *name, uint32_t shape, uint32_t flags, uint32_t kind,
		   uint64_t max_keys, uint32_t timeout)
{
	check_name(name);
	return snapset_kv_open_timeout(device(0), name, shape, SNAPSET_OPEN_CREATE | flags, kind,
				       max_keys, timeout);
}

/* Likewise. */
int try_open_set(const char *name, uint32_t flags)
{
	check_name(name);
	return snapset_open_set(device(flags), name, flags, SNAPSET_KIND_DEFAULT, 0);
}

int open_set(const char *name, uint32_t flags)
{
	int set = try_open_set(name, flags);

	if (set < 0)
		die_set(name, set);
	return set;
}

int unlink_set(const char *name)
{
	check_name(name);
	return snapset_unlink(device(0), name);
}

struct snapset_info set_info(int set)
{
	struct snapset_info info;
	int err = snapset_get_info(set, &info);

	if (err)
		cli_err("cannot ask %s about a set: %s", SNAPSET_DEVICE, explain(err));
	return info;
}

struct shape set_shape(int set)
{
	const struct snapset_info info = set_info(set);
	const struct shape shape = shape_of(info.shape);

	if (!shape_is_known(&shape))
		cli_err("set '%s' has a type of key or value that this snapset does not know; upgrade snapset",
			info.name);
	return shape;
}

/* Return: the options of "create" that give this shape, valid until the next call. */
const char *shape_options(uint32_t code)
{
	const struct shape shape = shape_of(code);
	static char text[64];
	int len = sprintf(text, "--key %s", type_name(&shape.key));

	if (shape.timeout_offset)
		len += sprintf(text + len, " --timeout");
	sprintf(text + len, shape.value.size ? " --value %s" : " and no --value",
		type_name(&shape.value));
	return text;
}

/* @user is the command or option that needs them. */
void need_values(const char *name, const struct shape *shape, const char *user)
{
	if (!shape->value.type)
		cli_err("set '%s' has no values, and %s needs a set that was created with --value; nothing was changed",
			name, user);
}

void need_counters(const char *name, const struct shape *shape, const char *user)
{
	if (shape->value.type != &number_type)
		cli_err("set '%s' was created with %s, and %s needs --value u64; nothing was changed",
			name, shape_options(shape->code), user);
}

/* Return: the timeout that --timeout gives an entry, which without that option is 0. */
uint64_t wanted_timeout(const struct args *args, const struct shape *shape)
{
	if (!(args->shape & SNAPSET_EXPIRING))
		return 0;
	if (!shape->timeout_offset)
		cli_err("set '%s' was created without --timeout, so its entries cannot expire; nothing was changed",
			args->operands[0]);
	return args->timeout ?: SNAPSET_FOREVER;
}

static int names_a_set(const struct dirent *entry)
{
	return !snapset_check_name(entry->d_name);
}

static void visit_all_sets(const struct args *args, set_visitor_t fn)
{
	struct dirent **entries;
	size_t index = 0;
	int count;

	/* A missing module is the better explanation of a missing directory. */
	device(SNAPSET_OPEN_RDONLY);
	count = scandir(PROC_SETS, &entries, names_a_set, alphasort);
	if (count < 0 && errno == EACCES)
		cli_err("no permission to list the sets: only root may read %s; run as root, or name the sets that you want",
			PROC_SETS);
	if (count < 0)
		cli_err("cannot list the sets in %s: %m; mount /proc, or name the sets that you want",
			PROC_SETS);

	for (int i = 0; i < count; i++) {
		const char *name = entries[i]->d_name;
		int set = try_open_set(name, SNAPSET_OPEN_RDONLY);

		if (set >= 0) {
			fn(args, set, index++);
			close(set);
		} else if (set != -ENOENT) {	/* else destroyed since the listing */
			die_set(name, set);
		}
		free(entries[i]);
	}
	free(entries);
	if (!index)
		cli_err("%s lists no sets, not even 'default'; mount the real /proc, or name the sets that you want",
			PROC_SETS);
}

static bool is_repeat(char *const *names, size_t index)
{
	for (size_t i = 0; i < index; i++) {
		if (!strcmp(names[i], names[index]))
			return true;
	}
	return false;
}

/* Call @fn once on each set that the operands name or, given none, on every set. */
void visit_sets(const struct args *args, set_visitor_t fn)
{
	size_t index = 0;

	if (!args->nr_operands)
		visit_all_sets(args, fn);

	/* A mistyped name should end the command before it has printed anything. */
	for (size_t i = 0; i < args->nr_operands; i++)
		close(open_set(args->operands[i], SNAPSET_OPEN_RDONLY));

	for (size_t i = 0; i < args->nr_operands; i++) {
		int set;

		if (is_repeat(args->operands, i))
			continue;
		set = open_set(args->operands[i], SNAPSET_OPEN_RDONLY);
		fn(args, set, index++);
		close(set);
	}
}
