/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Calling a set's fast path by its kind. The kinds named here are spared an
 * indirect call, as with INDIRECT_CALL_3() but without loading the pointer. Any
 * other goes through the table.
 */
#ifndef _SNAPSET_KINDS_H
#define _SNAPSET_KINDS_H

#include "sets/set.h"

const struct snapset_kind *snapset_kind_get(u32 kind);
int snapset_kinds_init(void);
void snapset_kinds_exit(void);

static __always_inline struct snapset_item *snapset_find(u32 kind, void *root, u64 key)
{
	if (kind == SNAPSET_KIND_HASH)
		return snapset_hash_find(root, key);
	if (kind == SNAPSET_KIND_CHROMATIC)
		return snapset_chromatic_find(root, key);
	if (kind == SNAPSET_KIND_BST)
		return snapset_bst_find(root, key);
	return snapset_kind_get(kind)->find(root, key);
}

static __always_inline struct snapset_item *snapset_seek(u32 kind, void *root,
							 struct snapset_op *op)
{
	if (kind == SNAPSET_KIND_HASH)
		return snapset_hash_seek(root, op);
	if (kind == SNAPSET_KIND_CHROMATIC)
		return snapset_chromatic_seek(root, op);
	if (kind == SNAPSET_KIND_BST)
		return snapset_bst_seek(root, op);
	return snapset_kind_get(kind)->seek(root, op);
}

static __always_inline int snapset_link(u32 kind, void *root, struct snapset_op *op,
					struct snapset_item *item)
{
	if (kind == SNAPSET_KIND_HASH)
		return snapset_hash_link(root, op, item);
	if (kind == SNAPSET_KIND_CHROMATIC)
		return snapset_chromatic_link(root, op, item);
	if (kind == SNAPSET_KIND_BST)
		return snapset_bst_link(root, op, item);
	return snapset_kind_get(kind)->link(root, op, item);
}

static __always_inline int snapset_unlink(u32 kind, void *root, struct snapset_op *op,
					  struct snapset_item *item)
{
	if (kind == SNAPSET_KIND_HASH)
		return snapset_hash_unlink(root, op, item);
	if (kind == SNAPSET_KIND_CHROMATIC)
		return snapset_chromatic_unlink(root, op, item);
	if (kind == SNAPSET_KIND_BST)
		return snapset_bst_unlink(root, op, item);
	return snapset_kind_get(kind)->unlink(root, op, item);
}

#endif /* _SNAPSET_KINDS_H */
