// SPDX-License-Identifier: GPL-2.0
/* Commands on the value of one key: get, put and incr. */
#include <stdlib.h>
#include <string.h>

#include "commands/cli.h"

/* Return: the result of @op on the key that follows the set's name. */
static int operate(const struct args *args, int set, const struct shape *shape, uint32_t op,
		   const void *value, void *old)
{
	const uint64_t timeout = wanted_timeout(args, shape);
	struct entry_buffer entry = {};
	uint8_t result;
	int err;

	parse_operand(&shape->key, args->operands[1], &entry);
	if (value)
		memcpy((char *)&entry + shape->value_offset, value, shape->value.size);
	if (timeout)
		*entry_timeout(shape, &entry) = timeout;
	err = snapset_kv_apply(set, shape->code, op, &entry, 1, old, &result, NULL);
	if (err)
		die_update(args->operands[0], set, err);
	return result;
}

static void out_value(const struct args *args, const struct shape *shape, const void *value)
{
	out(args->json ? "{\"value\":\"%s\"}\n" : "%s\n",
	    field_text(&shape->value, value, FORMAT_DEC));
}

int cmd_get(const struct args *args)
{
	int set = open_set(args->operands[0], SNAPSET_OPEN_RDONLY);
	const struct shape shape = set_shape(set);
	struct entry_buffer value;

	need_values(args->operands[0], &shape, "get");
	if (!operate(args, set, &shape, SNAPSET_OP_LOOKUP, NULL, &value)) {
		if (args->json)
			out("{\"value\":null}\n");
		return EXIT_ABSENT;
	}
	out_value(args, &shape, &value);
	return EXIT_SUCCESS;
}

int cmd_put(const struct args *args)
{
	int set = open_set(args->operands[0], 0);
	const struct shape shape = set_shape(set);
	struct entry_buffer value, expected;

	need_values(args->operands[0], &shape, "put");
	parse_operand(&shape.value, args->operands[2], &value);
	if (args->expect)
		parse_operand(&shape.value, args->expect, &expected);
	return operate(args, set, &shape, args->op ?: SNAPSET_OP_PUT, &value,
		       args->expect ? &expected : NULL) ? EXIT_SUCCESS : EXIT_ABSENT;
}

int cmd_incr(const struct args *args)
{
	int set = open_set(args->operands[0], 0);
	const struct shape shape = set_shape(set);
	uint64_t delta = 1, value = 0;

	need_counters(args->operands[0], &shape, "incr");
	if (args->nr_operands > 2)
		parse_operand(&shape.value, args->operands[2], &delta);
	operate(args, set, &shape, SNAPSET_OP_ADD, &delta, &value);
	value += delta;
	out_value(args, &shape, &value);
	return EXIT_SUCCESS;
}
