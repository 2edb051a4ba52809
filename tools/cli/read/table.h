/* SPDX-License-Identifier: GPL-2.0 */
/* A key file that is being read: what keyfile.c and columns.c share. */
#ifndef SNAPSET_TABLE_H
#define SNAPSET_TABLE_H

#include "read/input.h"

#define PREAMBLE_MAX	20
#define COLUMNS_MAX	1024	/* those beyond are judged as one */

/**
 * struct column - where the keys or the values are
 * @option: the option that chooses it
 * @choice: its argument, or NULL
 * @number: from 1; 0 until known
 */
struct column {
	const char *option;
	const char *choice;
	uint64_t number;
};

/**
 * struct table - a key file that is being read
 * @in: its lines
 * @dialect: no separator until a row has shown one
 * @key: the column of keys
 * @value: that of values, if the set has any
 * @width: the number of cells in the first row
 * @preamble: the lines that were skipped
 * @nr_preamble: their number
 * @header: the last of them, or ""
 * @comment: the last comment above the keys, which may name the columns instead
 * @doubt: the first line above the keys like ";KEY", which was taken for a comment
 * @hidden: the number of comments that could be rows, such as "#12,KEY"
 * @total: the line of the latest row, if it is labelled as a total
 * @others: for each other column, how many cells are filled, how many of those
 *	with keys, and the line of the first key
 * @lengths: how many rows have a network's address, and in the next cell its length
 * @shorter: the line of the first of them that is no single address
 * @max_keys: the capacity of the set
 * @list: the entries so far
 */
struct table {
	struct lines in;
	struct dialect dialect;
	struct column key;
	struct column value;
	size_t width;
	struct {
		char *text;
		unsigned long long number;
	} preamble[PREAMBLE_MAX];
	size_t nr_preamble;
	const char *header;
	char comment[1024];
	unsigned long long doubt;
	size_t hidden;
	unsigned long long total;
	struct {
		unsigned int filled;
		unsigned int keys;
		unsigned long long line;
	} others[COLUMNS_MAX + 1];
	size_t lengths;
	unsigned long long shorter;
	uint64_t max_keys;
	struct entry_list list;
};

static inline bool is_key(const struct table *t, const char *text)
{
	return field_parse(&t->list.shape.key, text, NULL) || is_range(&t->list.shape.key, text);
}

static inline bool has_values(const struct table *t)
{
	return t->list.shape.value.type;
}

static inline bool is_value(const struct table *t, const char *text)
{
	return has_values(t) && field_parse(&t->list.shape.value, text, NULL);
}

static inline struct dialect split_at(const struct table *t, char separator, bool guessed)
{
	return (struct dialect){ &t->list.shape, separator, guessed };
}

/* columns.c */
bool has_remark(const struct table *t, const char *line);
char header_separator(const struct table *t, const char *line);
struct dialect find_dialect(const struct table *t, const char *line);
struct dialect find_pair_dialect(const struct table *t, const char *line);
void settle_columns(struct table *t, const char *line);
void check_others(struct table *t, const char *line);
void watch_others(struct table *t, const char *line);
void watch_lengths(struct table *t, const char *line);
void check_lengths(struct table *t);
void check_width(const struct table *t, const char *line);
void note_columns(const struct table *t);

#endif /* SNAPSET_TABLE_H */
