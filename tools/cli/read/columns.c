// SPDX-License-Identifier: GPL-2.0
/* Which character separates a key file's columns, and which of them to read. */
#include <string.h>

#include "read/table.h"

#define SAMPLE	1000	/* cells by which a column is judged */

/* Return: whether a key at the start of a line may be all that there is to read. */
static bool may_be_list(const struct table *t)
{
	return t->key.number <= 1 && !has_values(t);
}

/* In "KEY;text" that nothing marks as a table, the text is free: a quote may stay open. */
bool has_remark(const struct table *t, const char *line)
{
	const struct dialect semicolons = split_at(t, ';', true);

	return (!t->dialect.separator || t->dialect.guessed) && may_be_list(t) &&
	       !strchr(t->header, ';') && is_key(t, cell_at(line, semicolons, 1));
}

/* Return: a separator that splits both the header and @line, where it finds a key; or 0. */
char header_separator(const struct table *t, const char *line)
{
	for (const char *s = SEPARATORS; *s; s++) {
		const struct dialect dialect = split_at(t, *s, false);

		if (count_cells(t->header, dialect) > 1 && count_cells(line, dialect) > 1 &&
		    find_key_cell(line, dialect) && !(*s == ',' && has_remark(t, line)))
			return *s;
	}
	return 0;
}

/* Return: the dialect that finds a key in @line, with no separator if it takes none. */
struct dialect find_dialect(const struct table *t, const char *line)
{
	struct dialect found = split_at(t, header_separator(t, line), false);
	const size_t digits = strspn(line, DIGITS);

	if (found.separator || (may_be_list(t) && is_key(t, cell_at(line, found, 1))))
		return found;

	for (const char *s = SEPARATORS; *s; s++) {
		const struct dialect dialect = split_at(t, *s, may_be_list(t));

		if (count_cells(line, dialect) < 2 || !find_key_cell(line, dialect))
			continue;
		/* Beside another separator, a comma between digits is part of a number. */
		if (*s == ',' && strpbrk(line, ";\t") && digits && line[digits] == ',' &&
		    strspn(line + digits + 1, DIGITS))
			continue;
		if (*s != ',' && is_key(t, cell_at(line, dialect, 1)))
			return dialect;
		if (found.separator)
			lines_err(&t->in, "cannot tell which character separates the columns of %s; add a header, or a first line such as 'sep=;'",
				  quote(line));
		found = dialect;
	}
	return found;
}

/* As find_dialect(), for a set with values, where blanks may separate too. */
struct dialect find_pair_dialect(const struct table *t, const char *line)
{
	const struct dialect blanks = split_at(t, ' ', false);
	const bool chosen = t->key.choice || t->value.choice;
	const bool tabular = strchr(line, '\t') && (chosen || strchr(t->header, '\t'));
	const size_t key = find_key_cell(line, blanks);
	struct dialect found;

	if (!tabular && count_cells(line, blanks) == 2 && is_key(t, cell_at(line, blanks, 1)) &&
	    is_value(t, cell_at(line, blanks, 2)))
		return blanks;
	found = find_dialect(t, line);
	/* A title may well have a number in it. */
	if (!found.separator &&
	    (key == 1 || (key && chosen && find_cell(line, blanks, &t->list.shape.value, key))))
		return blanks;
	return found;
}

/* Return: the line that names the columns, or "". */
static const char *names(const struct table *t)
{
	const char *comment = t->comment + strspn(t->comment, "#");

	if (!*t->header && t->width > 1 && count_cells(comment, t->dialect) == t->width)
		return comment;
	return t->header;
}

/* Add to the list in @text a column's number, and its name if it has one. */
static void describe(const struct table *t, size_t column, char *text, size_t size)
{
	const char *name = cell_at(names(t), t->dialect, column);
	size_t len = strlen(text);

	snprintf(text + len, size - len, *name ? "%s%zu (%s)" : "%s%zu", len ? ", " : "", column,
		 quote(name));
}

/* Number a column that was chosen by name. */
static void find_named_column(const struct table *t, struct column *wanted)
{
	const char *cursor = names(t), *cell;

	if (wanted->number || !wanted->choice)
		return;
	for (size_t column = 1; (cell = next_cell(&cursor, t->dialect)); column++) {
		if (strcasecmp(cell, wanted->choice))
			continue;
		if (wanted->number)
			lines_err(&t->in, "columns %ju and %zu are both named %s; give %s a number",
				  (uintmax_t)wanted->number, column, quote(cell), wanted->option);
		wanted->number = column;
	}
	if (!wanted->number && !*names(t))
		lines_err(&t->in, "no header names the columns; give %s a number", wanted->option);
	if (!wanted->number)
		lines_err(&t->in, "no column is named '%s'; the header is %s", wanted->choice,
			  quote(names(t)));
}

/* In "5,192.0.2.7", the address is the likelier key, though it comes second. */
static void check_order(const struct table *t, const char *line)
{
	if (t->key.choice || t->value.choice || t->dialect.separator == ' ' ||
	    strchr(cell_at(line, t->dialect, t->key.number), '.'))
		return;
	line = cell_at(line, t->dialect, t->value.number);
	if (strchr(line, '.') && is_key(t, line))
		lines_err(&t->in, "%s may be the key or the value; choose with --column and --value-column",
			  quote(line));
}

/* @line is the first row with a key. */
void settle_columns(struct table *t, const char *line)
{
	const size_t named = count_cells(t->header, t->dialect);
	const struct shape *shape = &t->list.shape;

	t->width = count_cells(line, t->dialect);
	find_named_column(t, &t->key);
	find_named_column(t, &t->value);
	if (!t->key.number)
		t->key.number = find_cell(line, t->dialect, &shape->key, t->value.number) ?: 1;
	if (!t->value.number && has_values(t))
		t->value.number = find_cell(line, t->dialect, &shape->value, t->key.number) ?:
				  (t->key.number == 1 ? 2 : 1);
	/* A comma within its value may have widened even this row. */
	if (has_values(t) && t->dialect.separator == ',' && named < t->width && named > 1 &&
	    named >= t->key.number && named >= t->value.number)
		t->width = named;
	check_order(t, line);
}

static bool is_read(const struct table *t, size_t column)
{
	return column == t->key.number || column == t->value.number;
}

/* Return: whether @cell would suit a column that no option chose. */
static bool is_rival(const struct table *t, const char *cell)
{
	return (!t->key.choice && meant_as(&t->list.shape.key, cell)) ||
	       (!t->value.choice && has_values(t) && meant_as(&t->list.shape.value, cell));
}

static bool holds_keys(const struct table *t, size_t column)
{
	return t->others[column].keys && t->others[column].keys * 2 >= t->others[column].filled;
}

/* Refuse the file if keys fill half of another column. @line is the row just read, or "". */
void check_others(struct table *t, const char *line)
{
	unsigned long long first = 0;
	char columns[256] = "";

	for (size_t column = 1; column <= COLUMNS_MAX; column++) {
		if (holds_keys(t, column) && !first)
			first = t->others[column].line;
		if (holds_keys(t, column) || is_read(t, column))
			describe(t, column, columns, sizeof(columns));
	}
	if (!first)
		return;
	t->in.number = first;
	lines_err(&t->in, "columns %s hold %s NUMBER|NAME%s", columns,
		  has_values(t) ? "keys or values; choose with --column and --value-column" :
				  "keys; choose one with --column",
		  t->dialect.separator == ',' && meant_as(&t->list.shape.key, line) ?
		  ", or write numbers without thousands separators" : "");
}

/*
 * A number may stray into a column of text, so most wait for a count. Not so an
 * address, nor one in the first row, nor one in a row with extra cells, which a
 * separator within a number may have shifted.
 */
void watch_others(struct table *t, const char *line)
{
	const bool decisive = !t->list.count || count_cells(line, t->dialect) > t->width;
	const char *cursor = line, *cell;
	bool refuse = false;

	for (size_t column = 1; (cell = next_cell(&cursor, t->dialect)); column++) {
		typeof(*t->others) *other = &t->others[column < COLUMNS_MAX ? column : COLUMNS_MAX];

		if (is_read(t, column) || !*cell)
			continue;
		if ((decisive || (strchr(cell, '.') && is_key(t, cell))) && is_rival(t, cell)) {
			*other = (typeof(*other)){ 1, 1, t->in.number };
			refuse = true;
		} else if (other->filled < SAMPLE) {
			other->filled++;
			if (is_rival(t, cell) && !other->keys++)
				other->line = t->in.number;
		}
	}
	if (refuse)
		check_others(t, line);
}

/* @line gave the latest entry. */
void watch_lengths(struct table *t, const char *line)
{
	const struct snapset_net *key = entry_at(&t->list, t->list.count - 1);
	struct snapset_net net;
	const char *cell;

	if (t->list.shape.key.type != &net_type || has_values(t) || t->key.choice ||
	    t->lengths + 1 != t->list.count || key->length < net_bits(key))
		return;
	net = *key;
	cell = cell_at(line, t->dialect, t->key.number + 1);
	if (!parse_length(cell + (*cell == '/'), &net) || net.length < 8)
		return;
	net = net_fill(net, false);
	t->lengths += !memcmp(net.addr, key->addr, sizeof(net.addr));
	if (net.length < key->length && !t->shorter)
		t->shorter = t->in.number;
}

/* Rows that are all like "192.0.2.0,24" are networks, and must not load as addresses. */
void check_lengths(struct table *t)
{
	if (!t->shorter || t->lengths != t->list.count)
		return;
	t->in.number = t->shorter;
	lines_err(&t->in, "column %ju looks like the lengths of prefixes; join each to its address with '/', or load single addresses with --column %ju",
		  (uintmax_t)t->key.number + 1, (uintmax_t)t->key.number);
}

/* A gap or a blank within a cell shifts those after it, as does a comma within a number. */
void check_width(const struct table *t, const char *line)
{
	const size_t width = count_cells(line, t->dialect);

	if (t->dialect.separator == ' ' && width > 2 && !t->value.choice)
		lines_err(&t->in, "%s is more than a key and a value; put '#' before other text, or choose with --column and --value-column",
			  quote(line));
	if (t->dialect.separator == ' ' ? width > 1 && width != t->width :
	    width > t->width && is_value(t, cell_at(line, t->dialect, t->value.number + 1)))
		lines_err(&t->in, "%s has %zu cells, and the first row has %zu; fill any gap, and write numbers without thousands separators",
			  quote(line), width, t->width);
}

/* Say which columns were read, if that was a guess. */
void note_columns(const struct table *t)
{
	char key[256] = "", value[256] = "";

	describe(t, t->key.number, key, sizeof(key));
	describe(t, t->value.number, value, sizeof(value));
	if (has_values(t)) {
		if (!(t->key.choice && t->value.choice) && (t->width > 2 || *t->header))
			cli_warn("%s: read keys from column %s and values from column %s, and skipped any others",
				 t->in.name, key, value);
	} else if (!t->key.choice && t->width > 1 &&
		   !(t->dialect.separator == ';' && t->dialect.guessed && t->key.number == 1)) {
		cli_warn("%s: read column %s, and skipped the others", t->in.name, key);
	}
}
