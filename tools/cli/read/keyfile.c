// SPDX-License-Identifier: GPL-2.0
/*
 * The reader of key files: lists, and tables as spreadsheets export them. A list
 * is a table of one column or, for a set with values, of two with blanks between.
 *
 * The first row with a key settles the columns. The text above it is the
 * preamble, whose last line is the header. From that row on nothing but comments
 * and empty rows is skipped, and whatever could be read in two ways is refused.
 */
#include <stdlib.h>
#include <string.h>

#include "read/table.h"

/* A mistyped first key must not pass for a title, nor a row with a value for a header. */
static void check_preamble(struct table *t, size_t column)
{
	const struct field *key = &t->list.shape.key;

	for (size_t i = 0; i < t->nr_preamble; i++) {
		const char *line = t->preamble[i].text;
		const bool valued = count_cells(line, t->dialect) == t->width &&
				    is_value(t, cell_at(line, t->dialect, t->value.number));
		const char *cell = cell_at(line, t->dialect, column);

		if (!(valued || resembles_key(key, cell)) || is_dated_title(line))
			continue;
		t->in.number = t->preamble[i].number;
		lines_err(&t->in, "%s", field_error(key, cell));
	}
}

static noreturn void refuse_doubt(struct table *t)
{
	t->in.number = t->doubt;
	lines_err(&t->in, "this ';' may start a comment or end an empty cell; give --column a number, or start comments with '#'");
}

static noreturn void refuse_preamble(struct table *t, const char *extent)
{
	if (!t->dialect.separator)
		t->dialect.separator = t->header[strcspn(t->header, SEPARATORS)];
	if (!t->dialect.separator && has_values(t))
		t->dialect.separator = ' ';
	check_preamble(t, 1);
	t->in.number = t->preamble[0].number;
	lines_err(&t->in, "%s is not a key, and %s text but no keys%s%s; is it an error page, or the wrong file?",
		  quote(t->preamble[0].text), extent, t->list.shape.code ? " of type " : "",
		  t->list.shape.code ? type_name(&t->list.shape.key) : "");
}

static void add_to_preamble(struct table *t, const char *line)
{
	const char *cell = cell_at(line, split_at(t, 0, false), 1);
	const size_t size = strlen(line) + 1;
	char *copy;

	if (t->nr_preamble == PREAMBLE_MAX)
		refuse_preamble(t, "the file starts with a page of");
	copy = memcpy(resize_array(NULL, size, 1), line, size);
	t->preamble[t->nr_preamble].text = copy;
	t->preamble[t->nr_preamble++].number = t->in.number;

	if (!strncasecmp(cell, "sep=", 4) && strlen(cell) <= 5)
		t->dialect = split_at(t, cell[4] ? cell[4] : '\t', false);
	else
		t->header = copy;
}

/* Return: whether the file is known to be a semicolon table, and no list with remarks. */
static bool has_semicolon_cells(const struct table *t)
{
	if (!t->dialect.separator)
		return !t->list.count && strchr(t->header, ';');
	return t->dialect.separator == ';' && (!t->dialect.guessed || t->key.number > 1);
}

/* Return: whether a comment would, as a row, have a key after its first cell. */
static bool could_be_row(const struct table *t, const char *line)
{
	if (t->list.count)
		return t->key.number > 1 && is_key(t, cell_at(line, t->dialect, t->key.number));
	for (const char *s = SEPARATORS; *s; s++) {
		if (*s != *line && find_key_cell(line, split_at(t, *s, false)) > 1)
			return true;
	}
	return false;
}

static bool is_comment(struct table *t, const char *line)
{
	const char *start = line + strspn(line, t->dialect.separator == '\t' ? " " : BLANKS);
	const struct dialect semicolons = split_at(t, ';', false);

	/* The fence around text that was copied from Markdown. */
	if (!strncmp(start, "```", 3) && !strpbrk(start, DIGITS))
		return true;
	if (*start != ';' && (*start != '#' || is_spreadsheet_error(start)))
		return false;
	/* In a table, a leading ';' may end an empty cell, even if the row's key is wrong. */
	if (*start == ';' && start[1] != ' ' && has_semicolon_cells(t))
		return false;
	if (*start == ';' && t->key.number != 1 && find_key_cell(line, semicolons)) {
		if (t->dialect.separator ? t->dialect.separator == ';' :
					   t->key.number || strchr(t->header, ';'))
			return false;
		if (!t->doubt && start[1] != ' ')
			t->doubt = t->in.number;
	}
	if (could_be_row(t, line))
		t->hidden++;
	else if (!t->list.count)
		snprintf(t->comment, sizeof(t->comment), "%s", start);
	return true;
}

static void refuse_other_formats(const struct lines *in, const char *line)
{
	line += strspn(line, BLANKS);
	if (!strncmp(line, SAVE_MAGIC, strlen(SAVE_MAGIC)))
		lines_err(in, "this is a save, not a list of keys; use 'snapset restore'");
	if (starts_ipset_save(line))
		lines_err(in, "this is a save of ipset, not a list of keys; use 'snapset restore'");
	if (starts_json(line))
		lines_err(in, "this is JSON; 'snapset restore' reads a save, and 'jq -r .[]' makes a list of an array");
	if (*line == '<' && strchr(line, '>'))
		lines_err(in, "this is HTML or XML, with no keys to read; is it an error page?");
}

static const char *filled_cell(const struct table *t, const char *line, const struct field *field,
			       uint64_t column)
{
	const char *cell = cell_at(line, t->dialect, column);

	if (!*cell)
		lines_err(&t->in, "%s has no %s in column %ju; fill it in, or remove the line",
			  quote(line), field->role, (uintmax_t)column);
	return cell;
}

/* A range gives each of its keys the row's value and @timeout, which may be NULL. */
static void add_entries(struct table *t, const char *line, const char *timeout)
{
	const struct shape *shape = &t->list.shape;
	const char *cell = filled_cell(t, line, &shape->key, t->key.number);
	const size_t start = t->list.count, offset = shape->value_offset;
	void *entry;

	if (!start && !t->key.choice && shape->key.type == &number_type && may_be_period(cell))
		lines_err(&t->in, "%s may be a date or a range; put '#' before a title, or give --column %ju to load it",
			  quote(cell), (uintmax_t)t->key.number);
	entry_list_add_keys(&t->list, &t->in, cell, t->max_keys);
	entry = entry_at(&t->list, start);
	if (has_values(t))
		lines_parse(&t->in, &shape->value,
			    filled_cell(t, line, &shape->value, t->value.number), entry + offset);
	if (timeout)
		entry_parse_life(shape, &t->in, timeout, entry);
	for (size_t i = start + 1; i < t->list.count; i++)
		memcpy(entry_at(&t->list, i) + offset, entry + offset, shape->size - offset);
}

static void read_row(struct table *t, char *line)
{
	const char *timeout = cut_timeout(line);

	if (!t->list.count && !header_separator(t, line))
		refuse_other_formats(&t->in, line);
	if (!t->list.count && is_dated_title(line)) {
		add_to_preamble(t, line);
		return;
	}
	if (strchr(line, '"') && !has_remark(t, line))
		complete_row(&t->in, t->dialect);
	if (!t->dialect.separator && has_values(t))
		t->dialect = find_pair_dialect(t, line);
	else if (!t->dialect.separator && strpbrk(line, SEPARATORS))
		t->dialect = find_dialect(t, line);

	if (!t->list.count && !find_key_cell(line, t->dialect)) {
		add_to_preamble(t, line);
		return;
	}
	if (!t->list.count) {
		settle_columns(t, line);
		check_preamble(t, t->key.number);
		if (t->doubt && t->dialect.separator == ';' && t->key.number > 1)
			refuse_doubt(t);
	}
	if (t->dialect.separator && (!t->key.choice || (has_values(t) && !t->value.choice)))
		watch_others(t, line);
	if (has_values(t))
		check_width(t, line);

	add_entries(t, line, timeout);
	watch_lengths(t, line);
	t->total = t->key.number > 1 && is_total(cell_at(line, t->dialect, 1)) ? t->in.number : 0;
}

static void note_skipped(const struct table *t)
{
	for (size_t i = 0; i < t->nr_preamble; i++)
		cli_warn("%s:%llu: skipped %s, taken for a title or header", t->in.name,
			 t->preamble[i].number, quote(t->preamble[i].text));
	if (t->hidden && t->key.number > 1)
		cli_warn("%s: skipped %zu rows that start as comments do; quote the first cell of any that is none",
			 t->in.name, t->hidden);
}

static struct column choose(const char *option, const char *choice)
{
	struct column column = { option, choice, 0 };

	if (choice && (!*choice || (parse_decimal(choice, &column.number) && !column.number)))
		cli_err("%s: give a name from the header, or a number from 1", option);
	return column;
}

/*
 * @max_keys bounds what ranges may add. @column and @value_column are NULL, or the number
 * or name of the column to read. A line that has no timeout gives 0.
 *
 * Return: every entry of the file, in its order; the caller frees ->entries.
 */
struct entry_list read_key_file(const char *path, const struct shape *shape, uint64_t max_keys,
				const char *column, const char *value_column)
{
	struct table t = {
		.dialect.shape = &t.list.shape,
		.key = choose("--column", column),
		.value = choose("--value-column", value_column),
		.header = "",
		.max_keys = max_keys,
		.list.shape = *shape,
	};
	char *line;

	lines_open(&t.in, path);
	while ((line = lines_next(&t.in))) {
		if (line[strspn(line, " \"" SEPARATORS)] && !is_comment(&t, line))
			read_row(&t, line);
	}
	if (!t.list.count && t.nr_preamble)
		refuse_preamble(&t, "the file has");
	if (!t.list.count && t.doubt)
		refuse_doubt(&t);
	check_others(&t, "");
	check_lengths(&t);
	t.in.number = t.total;
	if (t.total)
		lines_err(&t.in, "the last row looks like a total; remove it, or move it up");
	note_skipped(&t);
	note_columns(&t);

	for (size_t i = 0; i < t.nr_preamble; i++)
		free(t.preamble[i].text);
	lines_close(&t.in);
	return t.list;
}
