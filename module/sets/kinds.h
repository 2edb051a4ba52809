/* SPDX-License-Identifier: GPL-2.0 */
/* The kinds of set, and calling the fast path of one by its number. */
#ifndef _SNAPSET_KINDS_H
#define _SNAPSET_KINDS_H

#include "sets/set.h"

SNAPSET_DECLARE_KIND(bst);
SNAPSET_DECLARE_KIND(hash);
SNAPSET_DECLARE_KIND(chromatic);

const struct snapset_kind *snapset_kind_get(u32 kind);
const char *snapset_kind_name(u32 kind);
int snapset_kind_parse(const char *name);
int snapset_kinds_init(void);
void snapset_kinds_exit(void);

/*
 * Call @function @of a body's kind on its root. The kinds named here are spared an indirect
 * call, as with INDIRECT_CALL_3() but without loading the pointer. Any other works too.
 */
#define snapset_call(of, function, ...) ({						\
	typeof(of) _body = (of);							\
											\
	snapset_assert_section();							\
	_body->kind == SNAPSET_KIND_HASH ? snapset_hash_##function(_body->root, __VA_ARGS__) : \
	_body->kind == SNAPSET_KIND_CHROMATIC ?						\
		snapset_chromatic_##function(_body->root, __VA_ARGS__) :		\
	_body->kind == SNAPSET_KIND_BST ? snapset_bst_##function(_body->root, __VA_ARGS__) : \
		(*_body->ops).function(_body->root, __VA_ARGS__);			\
})

#endif /* _SNAPSET_KINDS_H */
