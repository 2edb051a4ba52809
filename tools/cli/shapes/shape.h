/* SPDX-License-Identifier: GPL-2.0 */
/* The shape of a set: how its keys and values are laid out, written and ordered. */
#ifndef SNAPSET_SHAPE_H
#define SNAPSET_SHAPE_H

#include <linux/snapset.h>

#include "base/message.h"

#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdefABCDEF"
#define HEX_JOINERS	":-."
#define BLANKS		" \t"
#define SEPARATORS	"\t;,"

#define KEY_TYPE_RULE	"use u64, net, or bytes:N with N from 1 to 64"
#define VALUE_TYPE_RULE	"use u64, or bytes:N with N from 1 to 256"
#define TIMEOUT_RULE	"use whole seconds up to 4294967295, or 0 for ever"

#define TIMEOUT_WORD	"timeout="
#define FIELD_TEXT_SIZE	(2 * SNAPSET_VALUE_MAX + 1)

/* For numbers alone. */
enum key_format { FORMAT_DEC, FORMAT_HEX, FORMAT_IPV4 };

/**
 * struct field - the key or the value of an entry
 * @type: NULL for the value of a set that has none
 * @role: "key" or "value"
 * @size: in bytes
 */
struct field {
	const struct field_type *type;
	const char *role;
	size_t size;
};

/**
 * struct field_type - all that differs between types of key or value
 * @name: as in --key, before any ":N"
 * @hex: its text is hex digits, so it may start with a letter
 * @parse: returns whether @text is valid, and if so its meaning is in @data
 * @print: writes at most FIELD_TEXT_SIZE bytes, which @parse reads back
 * @compare: orders as a snapshot does
 * @why_not: says what is wrong with text that @parse refuses
 * @stands_in: optional: whether such text still marks its column as one of this type
 * @resembles: optional: whether it is a typing mistake, beyond those of resembles_key()
 * @parse_range: optional: as @parse, for "A-B" or "A - B"
 * @take_from_range: moves the lowest key out of such a range; returns whether more are left
 */
struct field_type {
	const char *name;
	bool hex;
	bool (*parse)(const struct field *field, const char *text, void *data);
	void (*print)(const struct field *field, const void *data, enum key_format format,
		      char *text);
	int (*compare)(const struct field *field, const void *a, const void *b);
	const char *(*why_not)(const struct field *field, const char *text);
	bool (*stands_in)(const char *text);
	bool (*resembles)(const char *text);
	bool (*parse_range)(const char *text, void *first, void *last);
	bool (*take_from_range)(void *first, const void *last, void *key);
};

/**
 * struct shape - a shape, decoded
 * @code: SNAPSET_KEY_* | SNAPSET_VALUE_*, and perhaps SNAPSET_EXPIRING
 * @key: at the start of an entry
 * @value: at @value_offset
 * @value_offset: in bytes
 * @timeout_offset: likewise, or 0 if entries have no timeout
 * @size: of an entry
 */
struct shape {
	uint32_t code;
	struct field key;
	struct field value;
	size_t value_offset;
	size_t timeout_offset;
	size_t size;
};

/* Room for any entry, and so for any key or value. */
struct entry_buffer {
	uint64_t words[SNAPSET_ENTRY_MAX / sizeof(uint64_t)];
};

/* Return: whether an entry is a key and no more. */
static inline bool keys_alone(const struct shape *shape)
{
	return !shape->value.type && !shape->timeout_offset;
}

/* For a shape with a timeout. As stored, 0 is the set's default. */
static inline uint64_t *entry_timeout(const struct shape *shape, const void *entry)
{
	return (uint64_t *)(entry + shape->timeout_offset);
}

/* fields.c */
extern const struct field_type number_type, bytes_type;

bool parse_decimal(const char *text, uint64_t *value);
bool parse_u64(const char *text, uint64_t *value);
bool parse_ipv4(const char *text, uint64_t *key);
bool number_parse_range(const char *text, void *first, void *last);
bool parse_timeout(const char *text, uint32_t *seconds);

/* net.c */
extern const struct field_type net_type;

unsigned int net_bits(const struct snapset_net *net);
struct snapset_net net_fill(struct snapset_net net, bool ones);
bool parse_length(const char *text, struct snapset_net *net);

/* mistakes.c */
const char *why_no_number(const char *text);
bool stands_in_for_number(const char *text);
const char *why_no_net(const char *text);
bool stands_in_for_net(const char *text);
bool resembles_net(const char *text);
bool meant_as(const struct field *field, const char *text);
bool resembles_key(const struct field *key, const char *text);
bool is_spreadsheet_error(const char *text);
bool is_dated_title(const char *line);
bool is_total(const char *text);
bool starts_json(const char *line);

/* shape.c */
struct shape shape_of(uint32_t code);
bool shape_is_known(const struct shape *shape);
bool parse_key_type(const char *text, uint32_t *code);
bool parse_value_type(const char *text, uint32_t *code);
const char *type_name(const struct field *field);

bool field_parse(const struct field *field, const char *text, void *data);
bool is_range(const struct field *field, const char *text);
const char *field_text(const struct field *field, const void *data, enum key_format format);
const char *field_error(const struct field *field, const char *text);
int compare_keys(const struct shape *shape, const void *a, const void *b);
void entry_set_life(const struct shape *shape, void *entry, uint32_t seconds);
uint32_t entry_life(const struct shape *shape, const void *entry);
const char *entry_text(const struct shape *shape, const void *entry, enum key_format format);

#endif /* SNAPSET_SHAPE_H */
