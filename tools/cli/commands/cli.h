/* SPDX-License-Identifier: GPL-2.0 */
/* The snapset command: what its commands share. */
#ifndef SNAPSET_CLI_H
#define SNAPSET_CLI_H

#include <libsnapset.h>

#include "base/signals.h"
#include "read/input.h"
#include "write/output.h"

#define PROC_SETS	"/proc/snapset/sets"

/* The command line, parsed. @operands are the words after the command's name. */
struct args {
	char **operands;
	size_t nr_operands;
	uint64_t max_keys;
	uint64_t rounds;
	uint64_t at_least;
	const char *first;
	const char *last;
	const char *expect;
	const char *column;
	const char *value_column;
	const char *file;
	int interval_ms;
	uint32_t kind;
	uint32_t shape;
	uint32_t timeout;	/* counts if @shape has SNAPSET_EXPIRING */
	uint32_t op;		/* SNAPSET_OP_* if an option chose how to store, or 0 */
	enum key_format format;
	bool json;
	bool replace;
	bool exist;
	bool quiet;
	bool verbose;
	bool initial;
	bool shape_given;
	bool print;
	bool keep_newer;
};

/* Each returns the exit status, or dies. */
int cmd_create(const struct args *args);
int cmd_destroy(const struct args *args);
int cmd_sets(const struct args *args);
int cmd_stats(const struct args *args);
int cmd_id(const struct args *args);
int cmd_add(const struct args *args);
int cmd_del(const struct args *args);
int cmd_test(const struct args *args);
int cmd_match(const struct args *args);
int cmd_get(const struct args *args);
int cmd_put(const struct args *args);
int cmd_incr(const struct args *args);
int cmd_list(const struct args *args);
int cmd_count(const struct args *args);
int cmd_load(const struct args *args);
int cmd_flush(const struct args *args);
int cmd_drain(const struct args *args);
int cmd_watch(const struct args *args);
int cmd_save(const struct args *args);
int cmd_restore(const struct args *args);

/* keys.c */
void parse_operand(const struct field *field, const char *word, void *data);
struct entry_list operand_keys(const struct args *args, int set);
struct snapset_entries list_range(const struct args *args, int set, const struct shape *shape);

static inline struct printer printer_for(const struct args *args, const struct shape *shape)
{
	return (struct printer){ .shape = shape, .format = args->format, .json = args->json };
}

/* device.c */
int try_create_set(const char *name, uint32_t shape, uint32_t flags, uint32_t kind,
		   uint64_t max_keys, uint32_t timeout);
int try_open_set(const char *name, uint32_t flags);
int open_set(const char *name, uint32_t flags);
int unlink_set(const char *name);
struct snapset_info set_info(int set);
struct shape set_shape(int set);
const char *shape_options(uint32_t code);
void need_values(const char *name, const struct shape *shape, const char *user);
void need_counters(const char *name, const struct shape *shape, const char *user);
uint64_t wanted_timeout(const struct args *args, const struct shape *shape);
const char *explain(int err);
const char *explain_update(int set, int err);
const char *explain_create(int err);
noreturn void die_set(const char *name, int err);
noreturn void die_update(const char *name, int set, int err);

/* @set is read-only, and @index counts the calls from 0. There is at least one. */
typedef void (*set_visitor_t)(const struct args *args, int set, size_t index);
void visit_sets(const struct args *args, set_visitor_t fn);

#endif /* SNAPSET_CLI_H */
