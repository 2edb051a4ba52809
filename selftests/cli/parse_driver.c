// SPDX-License-Identifier: GPL-2.0
/* Print what the command's readers make of a file, with no device involved. */
#include <stdlib.h>
#include <string.h>

#include "read/input.h"

static void print_keys(const struct entry_list *list)
{
	const struct shape *shape = &list->shape;

	for (size_t i = 0; i < list->count; i++) {
		const void *entry = entry_at(list, i);

		printf("%s%s\n", entry_text(shape, entry, FORMAT_DEC),
		       shape->timeout_offset && *entry_timeout(shape, entry) == SNAPSET_FOREVER ?
		       " forever" : "");
	}
}

/* @text is "keys" for the default shape, or KEY or KEY,VALUE; a leading + adds expiry. */
static struct shape parse_shape(char *text)
{
	uint32_t code = *text == '+' ? SNAPSET_EXPIRING : 0;
	const char *key = strsep(&text, ",") + !!code;

	if ((strcmp(key, "keys") && !parse_key_type(key, &code)) ||
	    (text && !parse_value_type(text, &code)))
		cli_err("no such shape");
	return shape_of(code);
}

static const char *column(int argc, char **argv, int index)
{
	return index < argc && strcmp(argv[index], "-") ? argv[index] : NULL;
}

int main(int argc, char **argv)
{
	if (argc >= 3 && strcmp(argv[1], "save")) {
		const struct shape shape = parse_shape(argv[1]);
		const uint64_t max_keys = strtoull(getenv("MAX_KEYS") ?: "1000", NULL, 10);
		struct entry_list list = read_key_file(argv[2], &shape, max_keys,
						       column(argc, argv, 3),
						       column(argc, argv, 4));

		print_keys(&list);
		free(list.entries);
	} else if (argc == 3) {
		struct save save = read_save_file(argv[2]);

		for (size_t i = 0; i < save.count; i++) {
			const struct saved_set *set = &save.sets[i];

			printf("%s:%u:%" PRIu64, set->name, set->kind, set->max_keys);
			if (set->list.shape.code)
				printf(":%x", set->list.shape.code);
			printf(set->list.shape.timeout_offset ? ":%u\n" : "\n", set->timeout);
			print_keys(&set->list);
		}
		note_left_out(&save);
		save_free(&save);
	} else {
		cli_err("usage: parse_driver SHAPE FILE [COLUMN|- [VALUE_COLUMN]] | save FILE");
	}
	return EXIT_SUCCESS;
}
