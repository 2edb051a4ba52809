// SPDX-License-Identifier: GPL-2.0
/* save: print sets in the format that read/savefile.c or read/savejson.c reads. */
#include <stdlib.h>
#include <string.h>

#include "commands/cli.h"
#include "write/draft.h"

/* The oldest that can hold the sets, so that older releases read what they can use. */
static int version = 1;

static void choose_version(const struct args *args __maybe_unused, int set,
			   size_t index __maybe_unused)
{
	if (set_shape(set).code)
		version = 2;
}

static void save_set(const struct args *args, int set, size_t index)
{
	const struct snapset_info info = set_info(set);
	const struct shape shape = set_shape(set);
	struct printer printer = printer_for(args, &shape);
	const char *kind = snapset_kind_name(info.kind);
	struct snapset_entries snap;

	if (!kind)
		cli_err("set '%s' is of a kind that this snapset does not know; upgrade snapset",
			info.name);
	if (shape.code && version < 2)
		cli_err("set '%s' was created meanwhile, and needs a later format; save again",
			info.name);
	snap = list_range(args, set, &shape);

	if (!index)
		out(args->json ? "{\"version\":%d,\"sets\":[" : SAVE_MAGIC " %d\n", version);
	if (args->json) {
		out("%s{\"name\":\"%s\",\"kind\":\"%s\",\"max_keys\":%llu", index ? "," : "",
		    info.name, kind, info.max_keys);
		out_shape(&info, SHAPE_AS_JSON);
		out(",\"%s\":", keys_alone(&shape) ? "keys" : "entries");
	} else {
		out("set %s kind=%s max-keys=%llu", info.name, kind, info.max_keys);
		out_shape(&info, SHAPE_AS_WORDS);
		out(" count=%zu\n", snap.count);
	}
	out_entries(&printer, snap.entries, snap.count);
	out_entries_end(&printer);
	if (args->json)
		out("}");
	snapset_kv_unmap(&snap);
}

int cmd_save(const struct args *args)
{
	bool to_file = args->file && strcmp(args->file, "-");

	if (to_file)
		start_draft(args->file);
	visit_sets(args, choose_version);
	visit_sets(args, save_set);
	out(args->json ? "]}\n" : "end\n");
	if (out_sync() && to_file)
		cli_err("cannot save to %s, which is unchanged: %s", args->file,
			strerror(-out_error()));
	if (to_file)
		publish_draft();
	return EXIT_SUCCESS;
}
