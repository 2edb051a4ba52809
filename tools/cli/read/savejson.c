// SPDX-License-Identifier: GPL-2.0
/*
 * The reader of what "snapset save --json" writes. Every later release must read it:
 *
 *	{"version":1,"sets":[{"name":"a","kind":"hash","max_keys":9,"keys":["1"]}]}
 *
 * Version 2 adds the types "key" and "value". A set with values has, in place of "keys",
 *
 *	"entries":[{"key":"1","value":"2"}]
 *
 * So has one with a "timeout", its default. An entry that will expire has its own.
 */
#include <string.h>

#include <json-c/json.h>

#include "read/input.h"

static struct json_object *parse(struct lines *in)
{
	struct json_tokener *tokener = json_tokener_new();
	enum json_tokener_error err;
	struct json_object *root;
	size_t end;

	if (!tokener)
		cli_err("out of memory; nothing was changed");
	do {
		root = json_tokener_parse_ex(tokener, in->text, strlen(in->text));
		err = json_tokener_get_error(tokener);
	} while (err == json_tokener_continue && lines_next_piece(in));
	end = json_tokener_get_parse_end(tokener);
	json_tokener_free(tokener);

	if (err == json_tokener_continue)
		lines_err(in, "the save is truncated: its JSON does not end; restore a complete copy");
	if (err)
		lines_err(in, "the JSON is malformed: %s", json_tokener_error_desc(err));
	for (const char *rest = in->text + end; rest; rest = lines_next_piece(in)) {
		if (rest[strspn(rest, BLANKS)])
			lines_err(in, "there is text after the JSON; restore joined saves one at a time");
	}
	return root;
}

/* Return: a member of @object, or NULL if it is absent and not @required. */
static struct json_object *member(const struct lines *in, struct json_object *object,
				  const char *name, enum json_type type, bool required)
{
	struct json_object *value = NULL;

	if ((json_object_object_get_ex(object, name, &value) || required) &&
	    !json_object_is_type(value, type))
		lines_err(in, "a save in JSON needs \"%s\", of type %s, as 'snapset save --json' writes it",
			  name, json_type_to_name(type));
	return value;
}

/* A member that is skipped might have changed the meaning. */
static void refuse_unknown(const struct lines *in, struct json_object *object,
			   const char *const *known)
{
	const struct json_object_iterator end = json_object_iter_end(object);
	struct json_object_iterator it = json_object_iter_begin(object);

	for (; !json_object_iter_equal(&it, &end); json_object_iter_next(&it)) {
		const char *found = json_object_iter_peek_name(&it);
		const char *const *name = known;

		while (*name && strcmp(*name, found))
			name++;
		if (!*name)
			lines_err(in, "unknown member %s; remove it", quote(found));
	}
}

/* A key that is a number may have been rounded by any program on its way here. */
static const char *text_of(const struct lines *in, struct json_object *value)
{
	const char *text = value ? json_object_get_string(value) : "null";

	if (!json_object_is_type(value, json_type_string))
		lines_err(in, "%s is not a string; put keys in quotes, as large numbers get rounded",
			  quote(text));
	if (strlen(text) != (size_t)json_object_get_string_len(value))
		lines_err(in, "a NUL character follows %s", quote(text));
	return text;
}

/* Return: the text of a member of @object, or NULL if it is absent and not @required. */
static const char *text_member(const struct lines *in, struct json_object *object,
			       const char *name, bool required)
{
	struct json_object *value = member(in, object, name, json_type_string, required);

	return value ? text_of(in, value) : NULL;
}

/* Return: the text of the optional number "timeout", or NULL. */
static const char *timeout_member(const struct lines *in, struct json_object *object)
{
	return json_object_get_string(member(in, object, "timeout", json_type_int, false));
}

static void read_entry(const struct lines *in, struct json_object *entry, struct entry_list *list)
{
	const bool valued = list->shape.value.type;
	const char *const known[] = { "key", "timeout", valued ? "value" : NULL, NULL };
	const char *key, *value;

	if (keys_alone(&list->shape)) {
		entry_list_add_text(list, in, text_of(in, entry), NULL, NULL);
		return;
	}
	key = text_member(in, entry, "key", true);
	refuse_unknown(in, entry, known);
	value = text_member(in, entry, "value", valued);
	entry_list_add_text(list, in, key, value, timeout_member(in, entry));
}

static void read_set(const struct lines *in, struct json_object *object, struct save *save)
{
	struct saved_set *set = save_add_set(save, in, text_member(in, object, "name", true));
	struct json_object *max_keys = member(in, object, "max_keys", json_type_int, false);
	const char *kind = text_member(in, object, "kind", false);
	const char *value = text_member(in, object, "value", false);
	const char *timeout = timeout_member(in, object);
	const char *contents = value || timeout ? "entries" : "keys";
	const char *const known[] = {
		"name", "kind", "max_keys", "key", "value", "timeout", contents, NULL
	};
	struct json_object *entries;

	save_set_shape(save, in, text_member(in, object, "key", false), value, timeout);
	entries = member(in, object, contents, json_type_array, true);
	refuse_unknown(in, object, known);
	if (kind)
		set->kind = save_kind(in, kind);
	if (json_object_get_int64(max_keys) < 0)
		lines_err(in, "set '%s' has a negative max_keys", set->name);
	set->max_keys = json_object_get_uint64(max_keys);
	for (size_t i = 0; i < json_object_array_length(entries); i++)
		read_entry(in, json_object_array_get_idx(entries, i), &set->list);
}

/* @in has read the start of the JSON. */
void read_json_save(struct lines *in, struct save *save)
{
	static const char *const known[] = { "version", "sets", NULL };
	struct json_object *root = parse(in), *sets;

	in->number = 0;		/* the parsed tree knows no lines */
	save_set_version(save, in,
			 json_object_get_uint64(member(in, root, "version", json_type_int, true)));
	sets = member(in, root, "sets", json_type_array, true);
	refuse_unknown(in, root, known);
	for (size_t i = 0; i < json_object_array_length(sets); i++)
		read_set(in, json_object_array_get_idx(sets, i), save);
	json_object_put(root);
}
