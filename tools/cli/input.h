/* SPDX-License-Identifier: GPL-2.0 */
/* Reading keys, key files and saves. Nothing here touches the device. */
#ifndef SNAPSET_INPUT_H
#define SNAPSET_INPUT_H

#include <stdio.h>

#include <linux/snapset.h>

#include "message.h"

#define SAVE_MAGIC	"snapset-save"
#define SAVE_VERSION	1

#define KIND_RULE	"use chromatic, hash or bst"
#define NAME_RULE	"use 1 to 31 letters, digits, '_', '.' or '-', not starting with '.'"

/* lines.c */
struct lines {
	const char *name;
	FILE *file;
	unsigned long long number;
	char *text;
	unsigned char head[4];		/* read ahead to learn the encoding */
	unsigned int head_len;
	unsigned int head_pos;
	unsigned int unit_size;		/* 1, 2 or 4 bytes: UTF-8, -16 or -32 */
	bool big_endian;
	bool after_cr;
};

void lines_open(struct lines *in, const char *path);
char *lines_next(struct lines *in);
void lines_close(struct lines *in);
__printf(2, 3) noreturn void lines_err(const struct lines *in, const char *fmt, ...);

/* keys.c */
struct key_list {
	uint64_t *keys;
	size_t count;
	size_t capacity;
};

bool parse_decimal(const char *text, uint64_t *value);
const char *parse_key(const char *text, uint64_t *key);
void key_list_add_line(struct key_list *list, const struct lines *in, const char *line);
struct key_list read_key_file(const char *path);

/* savefile.c */
struct saved_set {
	char name[SNAPSET_NAME_LEN];
	uint32_t kind;
	uint64_t max_keys;
	unsigned long long line;
	struct key_list list;
};

struct save {
	struct saved_set *sets;
	size_t count;
	size_t capacity;
};

struct save read_save_file(const char *path);
void save_free(struct save *save);

#endif /* SNAPSET_INPUT_H */
