// SPDX-License-Identifier: GPL-2.0
/* Commands on sets as wholes: create, destroy, sets and stats. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "commands/cli.h"

int cmd_create(const struct args *args)
{
	const char *name = args->operands[0];
	int set = try_create_set(name, args->shape, args->exist ? 0 : SNAPSET_OPEN_EXCL, args->kind,
				 args->max_keys, args->timeout);

	/* To the module, the default shape matches any. */
	if (set >= 0 && args->shape_given && set_info(set).shape != args->shape)
		set = -EMEDIUMTYPE;
	if (set == -EMEDIUMTYPE)
		cli_err("cannot create set '%s': it exists with %s; destroy it first", name,
			shape_options(set_info(open_set(name, 0)).shape));
	if (set == -EEXIST && args->exist)
		cli_err("cannot create set '%s': it exists with another kind; destroy it first",
			name);
	if (set < 0)
		cli_err("cannot create set '%s': %s", name, explain_create(set));
	if (args->exist && args->max_keys && set_info(set).max_keys != args->max_keys)
		cli_err("cannot create set '%s': it exists with another --max-keys; destroy it first",
			name);
	if (args->shape & SNAPSET_EXPIRING && set_info(set).timeout != args->timeout)
		cli_err("cannot create set '%s': it exists with another --timeout; destroy it first",
			name);
	return EXIT_SUCCESS;
}

int cmd_destroy(const struct args *args)
{
	const char *name = args->operands[0];
	int err = unlink_set(name);

	if (err == -EPERM)
		cli_err("set '%s' cannot be destroyed; 'snapset flush %s' empties it", name, name);
	if (err == -EBUSY)
		cli_err("set '%s' is in use by a firewall rule; delete the rule first. 'iptables-save' and 'ip6tables-save' list the rules",
			name);
	if (err && !(err == -ENOENT && args->exist))
		die_set(name, err);
	return EXIT_SUCCESS;
}

int cmd_id(const struct args *args)
{
	uint32_t id;
	int err = snapset_get_id(open_set(args->operands[0], SNAPSET_OPEN_RDONLY), &id);

	if (err)
		die_set(args->operands[0], err);
	out(args->json ? "{\"id\":%u}\n" : "%u\n", id);
	return EXIT_SUCCESS;
}

static const char *kind_of(const struct snapset_info *info)
{
	const char *name = snapset_kind_name(info->kind);

	return name ? name : "unknown";
}

/* Leaves the object open. A set's name needs no escaping. */
static void out_info_json(const struct snapset_info *info)
{
	out("{\"name\":\"%s\",\"kind\":\"%s\",\"count\":%llu,\"max_keys\":%llu,\"bytes\":%llu",
	    info->name, kind_of(info), info->count, info->max_keys, info->bytes);
}

static void show_set(const struct args *args, int set, size_t index)
{
	struct snapset_info info = set_info(set);

	if (args->json) {
		out(index ? "," : "[");
		out_info_json(&info);
		out_shape(&info, SHAPE_AS_JSON);
		out("}");
	} else if (args->verbose) {
		if (!index)
			out("%-31s %-9s %10s %10s %12s\n",
			    "NAME", "KIND", "COUNT", "MAX-KEYS", "BYTES");
		out("%-31s %-9s %10llu %10llu %12llu",
		    info.name, kind_of(&info), info.count, info.max_keys, info.bytes);
		out_shape(&info, SHAPE_AS_WORDS);
		out("\n");
	} else {
		out("%s\n", info.name);
	}
}

int cmd_sets(const struct args *args)
{
	visit_sets(args, show_set);
	if (args->json)
		out("]\n");
	return EXIT_SUCCESS;
}

static bool is_in_info(const char *field)
{
	static const char *const fields[] = {
		"name", "kind", "count", "max_keys", "bytes", "timeout"
	};

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		if (!strcmp(field, fields[i]))
			return true;
	}
	return false;
}

/* The counters that only /proc has, whichever the loaded module keeps. */
static void show_counters(const char *name, bool json)
{
	char path[sizeof(PROC_SETS "//stats") + SNAPSET_NAME_LEN];
	char line[256], field[64], text[64];
	uint64_t value;
	FILE *file;

	snprintf(path, sizeof(path), PROC_SETS "/%s/stats", name);
	file = fopen(path, "re");
	if (!file) {
		cli_warn("the counters are left out: %s: %m%s", path,
			 errno == EACCES ? "; run as root to see them" : "");
		return;
	}
	while (fgets(line, sizeof(line), file)) {
		if (sscanf(line, "%63[a-z0-9_]: %63s", field, text) == 2 &&
		    !is_in_info(field) && parse_decimal(text, &value))
			out(json ? ",\"%s\":%" PRIu64 : "%s: %" PRIu64 "\n", field, value);
	}
	if (ferror(file))
		cli_err("cannot read %s: %m", path);
	fclose(file);
}

int cmd_stats(const struct args *args)
{
	struct snapset_info info = set_info(open_set(args->operands[0], SNAPSET_OPEN_RDONLY));

	if (args->json)
		out_info_json(&info);
	else
		out("name: %s\nkind: %s\ncount: %llu\nmax_keys: %llu\nbytes: %llu\n",
		    info.name, kind_of(&info), info.count, info.max_keys, info.bytes);
	show_counters(info.name, args->json);
	out_shape(&info, args->json ? SHAPE_AS_JSON : SHAPE_AS_LINES);
	if (args->json)
		out("}\n");
	return EXIT_SUCCESS;
}
