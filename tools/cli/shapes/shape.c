// SPDX-License-Identifier: GPL-2.0
/* Shapes and their names, and entries of any shape. Text is valid until the next call. */
#include <stdio.h>
#include <string.h>

#include "shapes/shape.h"

/* The type of a field that a later module has and this program lacks is NULL. */
struct shape shape_of(uint32_t code)
{
	struct shape shape = {
		.code = code,
		.key = { .role = "key", .size = snapset_key_size(code) },
		.value = { .role = "value", .size = snapset_value_size(code) },
		.value_offset = snapset_value_offset(code),
		.timeout_offset = code & SNAPSET_EXPIRING ? snapset_timeout_offset(code) : 0,
		.size = snapset_entry_size(code),
	};
	const uint32_t key = code & SNAPSET_KEY_MASK, value = code & SNAPSET_VALUE_MASK;

	if (key == SNAPSET_KEY_U64)
		shape.key.type = &number_type;
	else if (key == SNAPSET_KEY_NET)
		shape.key.type = &net_type;
	else if (key == SNAPSET_KEY_BYTES(shape.key.size) && shape.key.size <= SNAPSET_KEY_MAX)
		shape.key.type = &bytes_type;

	if (value == SNAPSET_VALUE_U64)
		shape.value.type = &number_type;
	else if (value == SNAPSET_VALUE_BYTES(shape.value.size) &&
		 shape.value.size <= SNAPSET_VALUE_MAX)
		shape.value.type = &bytes_type;
	return shape;
}

bool shape_is_known(const struct shape *shape)
{
	return shape->key.type && (shape->value.type || !(shape->code & SNAPSET_VALUE_MASK));
}

/* Return: the N of "bytes:N" if that is at most @max, or 0. */
static uint32_t bytes_size(const char *text, uint32_t max)
{
	uint64_t size;

	return !strncmp(text, "bytes:", 6) && parse_decimal(text + 6, &size) && size <= max ?
	       size : 0;
}

/* Return: whether @text names a type, which is then the key's part of *@code. */
bool parse_key_type(const char *text, uint32_t *code)
{
	const uint32_t size = bytes_size(text, SNAPSET_KEY_MAX);

	*code &= ~SNAPSET_KEY_MASK;
	if (size)
		*code |= SNAPSET_KEY_BYTES(size);
	else if (!strcmp(text, "net"))
		*code |= SNAPSET_KEY_NET;
	return *code & SNAPSET_KEY_MASK || !strcmp(text, "u64");
}

bool parse_value_type(const char *text, uint32_t *code)
{
	const uint32_t size = bytes_size(text, SNAPSET_VALUE_MAX);

	*code = (*code & ~SNAPSET_VALUE_MASK) |
		(size ? SNAPSET_VALUE_BYTES(size) : SNAPSET_VALUE_U64);
	return size || !strcmp(text, "u64");
}

const char *type_name(const struct field *field)
{
	static char name[32];

	if (!field->type)
		return "unknown";
	snprintf(name, sizeof(name), field->type == &bytes_type ? "%s:%zu" : "%s",
		 field->type->name, field->size);
	return name;
}

/* A NULL @data only checks @text. */
bool field_parse(const struct field *field, const char *text, void *data)
{
	struct entry_buffer unused;

	return field->type->parse(field, text, data ? data : &unused);
}

bool is_range(const struct field *field, const char *text)
{
	struct entry_buffer first, last;

	return field->type->parse_range && !strcmp(field->role, "key") &&
	       field->type->parse_range(text, &first, &last);
}

const char *field_text(const struct field *field, const void *data, enum key_format format)
{
	static char text[FIELD_TEXT_SIZE];

	field->type->print(field, data, format, text);
	return text;
}

/* For @text that field_parse() refuses. */
const char *field_error(const struct field *field, const char *text)
{
	static char error[400];

	snprintf(error, sizeof(error), "%s is not a %s: %s", quote(text), field->role,
		 is_spreadsheet_error(text) ?
		 "it is a spreadsheet's error value; correct that cell, or remove the line" :
		 is_range(field, text) ? "it is a range, which only 'snapset load' takes" :
		 field->type->why_not(field, text));
	return error;
}

int compare_keys(const struct shape *shape, const void *a, const void *b)
{
	return shape->key.type->compare(&shape->key, a, b);
}

/* As in text, 0 @seconds is for ever. */
void entry_set_life(const struct shape *shape, void *entry, uint32_t seconds)
{
	*entry_timeout(shape, entry) = seconds ?: SNAPSET_FOREVER;
}

/* Return: the seconds that @entry has left, or 0 if it names no end. */
uint32_t entry_life(const struct shape *shape, const void *entry)
{
	const uint64_t timeout = shape->timeout_offset ? *entry_timeout(shape, entry) : 0;

	if (timeout == SNAPSET_FOREVER)
		return 0;
	return timeout < UINT32_MAX ? timeout : UINT32_MAX;
}

/* Return: "KEY" or "KEY VALUE", and any timeout. @format is that of the key. */
const char *entry_text(const struct shape *shape, const void *entry, enum key_format format)
{
	static char text[2 * FIELD_TEXT_SIZE];

	shape->key.type->print(&shape->key, entry, format, text);
	if (shape->value.type)
		shape->value.type->print(&shape->value, entry + shape->value_offset, FORMAT_DEC,
					 stpcpy(strchr(text, '\0'), " "));
	if (entry_life(shape, entry))
		sprintf(strchr(text, '\0'), " " TIMEOUT_WORD "%u", entry_life(shape, entry));
	return text;
}
