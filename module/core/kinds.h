/* SPDX-License-Identifier: GPL-2.0 */
/* Calling a set's fast path by its kind, with no indirect call. */
#ifndef _SNAPSET_KINDS_H
#define _SNAPSET_KINDS_H

#include "sets/set.h"

const struct snapset_kind *snapset_kind_get(u32 kind);
int snapset_kinds_init(void);
void snapset_kinds_exit(void);

/* Each expands to "kind == 1 ? f1(...) : kind == 2 ? f2(...) :" and so on. */
#define SNAPSET_FIND(number, name)	kind == (number) ? snapset_##name##_find(root, key) :
#define SNAPSET_SEEK(number, name)	kind == (number) ? snapset_##name##_seek(root, op) :
#define SNAPSET_LINK(number, name)	kind == (number) ? snapset_##name##_link(root, op, item) :
#define SNAPSET_UNLINK(number, name)	kind == (number) ? snapset_##name##_unlink(root, op, item) :

static __always_inline struct snapset_item *snapset_find(u32 kind, void *root, u64 key)
{
	return SNAPSET_KINDS(SNAPSET_FIND) NULL;
}

static __always_inline struct snapset_item *snapset_seek(u32 kind, void *root,
							 struct snapset_op *op)
{
	return SNAPSET_KINDS(SNAPSET_SEEK) NULL;
}

static __always_inline int snapset_link(u32 kind, void *root, struct snapset_op *op,
					struct snapset_item *item)
{
	return SNAPSET_KINDS(SNAPSET_LINK) (-EINVAL);
}

static __always_inline int snapset_unlink(u32 kind, void *root, struct snapset_op *op,
					  struct snapset_item *item)
{
	return SNAPSET_KINDS(SNAPSET_UNLINK) (-EINVAL);
}

#endif /* _SNAPSET_KINDS_H */
