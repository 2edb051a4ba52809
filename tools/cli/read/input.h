/* SPDX-License-Identifier: GPL-2.0 */
/* Reading entries, key files and saves. Nothing here touches the device. */
#ifndef SNAPSET_INPUT_H
#define SNAPSET_INPUT_H

#include <stdio.h>

#include "shapes/shape.h"

#define SAVE_MAGIC	"snapset-save"
#define SAVE_VERSION	2	/* the first with shapes; 1 is written where it suffices */

#define KIND_RULE	"use chromatic, hash or bst"
#define NAME_RULE	"use 1 to 31 letters, digits, '_', '.' or '-', not starting with '.'"

/* lines.c */
#define LINE_LIMIT	(1 << 20)
#define LINE_SIZE	(LINE_LIMIT + 8)	/* a piece ends a character or two past the limit */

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
	bool partial;			/* @text is not the end of its line */
	bool started;			/* a line with text has been read */
};

void lines_open(struct lines *in, const char *path);
char *lines_next(struct lines *in);
char *lines_next_piece(struct lines *in);
bool lines_extend(struct lines *in);
void lines_close(struct lines *in);
__printf(2, 3) noreturn void lines_err(const struct lines *in, const char *fmt, ...);
void lines_parse(const struct lines *in, const struct field *field, const char *text, void *data);
uint64_t lines_number(const struct lines *in, const char *text);
uint32_t lines_timeout(const struct lines *in, const char *text);

/* entries.c */
struct entry_list {
	struct shape shape;
	void *entries;
	size_t count;
	size_t capacity;
};

static inline void *entry_at(const struct entry_list *list, size_t index)
{
	return list->entries + index * list->shape.size;
}

void *entry_list_add(struct entry_list *list);
void *entry_list_add_text(struct entry_list *list, const struct lines *in, const char *key,
			  const char *value, const char *timeout);
void entry_parse_life(const struct shape *shape, const struct lines *in, const char *text,
		      void *entry);
size_t entry_list_count_distinct(const struct entry_list *list);
void entry_list_make_distinct(struct entry_list *list);

/* ranges.c */
bool may_be_period(const char *text);
void entry_list_add_keys(struct entry_list *list, const struct lines *in, const char *text,
			 uint64_t max_keys);

/* cells.c */
struct dialect {
	const struct shape *shape;
	char separator;		/* 0 if a line is one cell; ' ' stands for any run of blanks */
	bool guessed;		/* no header or option shows it, so " ;" starts a comment */
};

const char *next_cell(const char **cursor, struct dialect dialect);
const char *cell_at(const char *line, struct dialect dialect, size_t column);
size_t find_cell(const char *line, struct dialect dialect, const struct field *field, size_t skip);
size_t find_key_cell(const char *line, struct dialect dialect);
size_t count_cells(const char *line, struct dialect dialect);
void complete_row(struct lines *in, struct dialect dialect);
const char *cut_timeout(char *line);

/* keyfile.c */
struct entry_list read_key_file(const char *path, const struct shape *shape, uint64_t max_keys,
				const char *column, const char *value_column);

/* save.c: what the forms of a save share */
struct saved_set {
	char name[SNAPSET_NAME_LEN];
	uint32_t kind;
	uint32_t timeout;
	uint64_t max_keys;
	unsigned long long line;
	struct entry_list list;
	struct {
		uint8_t family;
		bool addresses;		/* and no prefixes */
		bool comments;
		bool counters;
	} ipset;
};

struct save {
	uint64_t version;
	struct saved_set *sets;
	size_t count;
	size_t capacity;
};

void save_set_version(struct save *save, const struct lines *in, uint64_t version);
uint32_t save_kind(const struct lines *in, const char *name);
struct saved_set *save_add_set(struct save *save, const struct lines *in, const char *name);
void save_set_shape(struct save *save, const struct lines *in, const char *key, const char *value,
		    const char *timeout);
void save_finish(struct save *save, struct lines *in);
void save_free(struct save *save);

/* savejson.c */
void read_json_save(struct lines *in, struct save *save);

/* saveipset.c */
bool starts_ipset_save(const char *line);
void read_ipset_save(struct lines *in, struct save *save);
void note_left_out(const struct save *save);

/* savefile.c */
struct save read_save_file(const char *path);

#endif /* SNAPSET_INPUT_H */
