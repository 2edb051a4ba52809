// SPDX-License-Identifier: GPL-2.0
/* A line as the cells of a table's row. */
#include <ctype.h>
#include <string.h>

#include "read/input.h"

/* Spaces and tabs, but for a tab that separates. */
static const char *blanks(char separator)
{
	return separator == '\t' ? " " : BLANKS;
}

/* Return: the quote that closes a cell whose text goes on at @p, or the end of the line. */
static const char *closing_quote(const char *p)
{
	while (*(p = strchrnul(p, '"')) && p[1] == '"')
		p += 2;
	return p;
}

/* Return: whether the word at @p starts as a key or a value does. */
static bool starts_data(const char *p, const struct shape *shape)
{
	const bool hex = shape->key.type->hex || (shape->value.type && shape->value.type->hex);
	const size_t len = hex ? strspn(p, HEX_DIGITS HEX_JOINERS) : 0;

	return isdigit((unsigned char)*p) || (len && !isalpha((unsigned char)p[len]));
}

/* Return: where B starts, if the word that ends at @p is the A of "A - B"; or else @p. */
static const char *skip_dash(const char *p, const struct shape *shape)
{
	const char *next = p + strspn(p, " ");

	if (next == p || *next != '-' || next[1] != ' ' || !shape->key.type->parse_range)
		return p;
	next += 1 + strspn(next + 1, " ");
	return starts_data(next, shape) ? next : p;
}

/* Return: where the cell at @p ends, if blanks separate. A range may have some within it. */
static const char *end_of_word(const char *p, const struct shape *shape)
{
	const char *end = *p == '"' ? closing_quote(p + 1) : p, *far;
	char range[128];

	end += strcspn(end, BLANKS);
	far = skip_dash(end, shape);
	far += strcspn(far, BLANKS);
	if (far == end || (size_t)(far - p) >= sizeof(range))
		return end;
	*(char *)mempcpy(range, p, far - p) = '\0';
	return is_range(&shape->key, range) ? far : end;
}

/* Return: where a comment starts that follows a first word like a key at @p, or NULL. */
static const char *comment_after(const char *p, struct dialect dialect)
{
	const char *start = p + (*p == '"' || *p == '\'');
	const char *word_end, *next;

	if (!starts_data(start + strspn(start, " "), dialect.shape))
		return NULL;
	word_end = *p == '"' ? closing_quote(start) : p;
	word_end = skip_dash(word_end + strcspn(word_end, " #" SEPARATORS), dialect.shape);
	word_end += strcspn(word_end, " #" SEPARATORS);
	next = word_end + strspn(word_end, blanks(dialect.separator));
	if (*next == '#' ||
	    (*next == ';' && next > word_end && (dialect.separator != ';' || dialect.guessed)))
		return next;
	return NULL;
}

/*
 * Take a cell from *@cursor, which is NULL after the last.
 *
 * Return: its text without blanks or quotes around it, valid until the next call;
 * NULL if there is none left.
 */
const char *next_cell(const char **cursor, struct dialect dialect)
{
	static char cell[LINE_SIZE];
	const char *p = *cursor, *end;
	bool bare = false;

	if (!p)
		return NULL;
	p += strspn(p, blanks(dialect.separator));
	end = comment_after(p, dialect);
	*cursor = NULL;
	if (!end && dialect.separator == ' ') {
		end = end_of_word(p, dialect.shape);
		*cursor = end[strspn(end, BLANKS)] ? end : NULL;
	} else if (!end) {
		end = strchrnul(*p == '"' ? closing_quote(p + 1) : p, dialect.separator);
		*cursor = *end ? end + 1 : NULL;
	}

	for (;; bare = true, p++, end--) {
		while (p < end && isblank((unsigned char)*p))
			p++;
		while (p < end && isblank((unsigned char)end[-1]))
			end--;
		if (bare || end - p < 2 || *p != end[-1] ||
		    (*p != '\'' && (*p != '"' || closing_quote(p + 1) != end - 1)))
			break;
	}
	*(char *)mempcpy(cell, p, end - p) = '\0';
	return cell;
}

/* Return: as next_cell(), the cell of @column, which counts from 1; "" if there is none. */
const char *cell_at(const char *line, struct dialect dialect, size_t column)
{
	const char *cell = "";

	while (cell && column--)
		cell = next_cell(&line, dialect);
	return cell ? cell : "";
}

/* Return: the first column other than @skip that is meant to hold @field, or 0. */
size_t find_cell(const char *line, struct dialect dialect, const struct field *field, size_t skip)
{
	const char *cell;

	for (size_t column = 1; (cell = next_cell(&line, dialect)); column++) {
		if (column != skip && meant_as(field, cell))
			return column;
	}
	return 0;
}

size_t find_key_cell(const char *line, struct dialect dialect)
{
	return find_cell(line, dialect, &dialect.shape->key, 0);
}

size_t count_cells(const char *line, struct dialect dialect)
{
	size_t count = 0;

	while (next_cell(&line, dialect))
		count++;
	return count;
}

/*
 * Take the word "timeout=S" out of @line, unless it is part of a comment or of other text.
 *
 * Return: the S, valid until the next call; or NULL.
 */
const char *cut_timeout(char *line)
{
	char *word = strcasestr(line, TIMEOUT_WORD), *start = word, *end;
	static char seconds[LINE_SIZE];
	bool quoted = false;

	if (!word)
		return NULL;
	while (start > line && isblank((unsigned char)start[-1]))
		start--;
	if (start == line)
		return NULL;
	for (const char *p = line; p < word; p++) {
		if (*p == '#' || (*p == ';' && p > line && isblank((unsigned char)p[-1])))
			return NULL;
		quoted ^= *p == '"';
	}
	/* In a table it must be a cell of its own. */
	if (start[-1] == ',' || (start[-1] == ';' && start == word))
		start--;
	else if (start == word || line + strcspn(line, ",;") < word)
		return NULL;
	if (quoted)
		return NULL;

	word += strlen(TIMEOUT_WORD);
	end = word + strcspn(word, " #" SEPARATORS);
	/* The comma of 3,600 is no separator. */
	if (*end == ',' && isdigit((unsigned char)end[1]))
		end += strcspn(end, " #;\t");
	*(char *)mempcpy(seconds, word, end - word) = '\0';
	memmove(start, end, strlen(end) + 1);
	return seconds;
}

/* Make @in's line a whole row, by adding the lines over which a quoted cell goes on. */
void complete_row(struct lines *in, struct dialect dialect)
{
	const char known[] = { dialect.separator, '\0' };
	const char *separators = dialect.separator ? known : SEPARATORS;
	const unsigned long long first = in->number;

	for (const char *p = in->text; *p; p += strcspn(p, separators), p += !!*p) {
		p += strspn(p, blanks(dialect.separator));
		if (comment_after(p, dialect))
			return;
		if (*p != '"')
			continue;
		for (p = closing_quote(p + 1); !*p && lines_extend(in);)
			p = closing_quote(p);
		if (*p && (in->number == first || strchr(separators, p[1 + strspn(p + 1, " ")])))
			continue;
		in->number = first;
		lines_err(in, "a cell's opening quote is never closed; close it or remove it");
	}
}
