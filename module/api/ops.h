/* SPDX-License-Identifier: GPL-2.0 */
/* One operation on one key, alone or in a batch. */
#ifndef _SNAPSET_OPS_H
#define _SNAPSET_OPS_H

#include "api/set.h"
#include "api/shape.h"
#include "core/protocol.h"

/* Check a caller's @key and @timeout for @store, and take the latter. 0, -EINVAL, -EMEDIUMTYPE. */
static __always_inline int snapset_check_entry(struct snapset_store *store,
					       const struct snapset *set, u32 shape,
					       const void *key, u64 timeout)
{
	if (unlikely(!snapset_key_valid(shape, key)))
		return -EINVAL;
	if (store->what == SNAPSET_OP_LOOKUP || store->what == SNAPSET_OP_DELETE)
		return 0;
	if (!(shape & SNAPSET_EXPIRING))
		return timeout ? -EMEDIUMTYPE : 0;
	store->deadline = snapset_deadline(timeout, set->timeout);
	store->keeps_deadline = store->what == SNAPSET_OP_ADD && !timeout;
	return store->deadline ? 0 : -EINVAL;
}

/* Do what @store says to the key of @op, inside a section. */
static __always_inline int snapset_dispatch(struct snapset_body *body, struct snapset_layout layout,
					    struct snapset_op *op, struct snapset_store *store)
{
	int ret;

	if (store->what == SNAPSET_OP_LOOKUP)
		return snapset_value_read(store->old, layout,
					  snapset_contains_key(body, layout, snapset_op_key(op)));
	if (store->what == SNAPSET_OP_DELETE)
		return snapset_delete_key(body, layout, op, store->old, NULL, 0);
	ret = snapset_insert_key(body, layout, op, store);
	if (layout.value && store->deadline && ret > 0)
		snapset_expiry_expect(snapset_features(body)->expiry, store->stored_deadline);
	return ret;
}

void snapset_store_back(struct snapset *set, u32 op, const void *entry, u64 deadline);

#endif /* _SNAPSET_OPS_H */
