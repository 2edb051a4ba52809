// SPDX-License-Identifier: GPL-2.0
/* A map whose walk has a known order. See map.h. */
#include "map.h"

/* The value of MIDDLE and of END. */
#define FIXED	999

struct map_key {
	__be64 lead;
	u64 tail;
};

int call_update(struct call *call)
{
	struct map_key key = { cpu_to_be64(call->key), STAGE_TAIL };
	int ret;

	ret = snapset_kv_update(call->set, MAP_SHAPE, call->op, &key, &call->value, &call->old,
				in_task() ? GFP_KERNEL : GFP_ATOMIC);
	return ret < 0 ? ret : OUTCOME(ret, call->old);
}

int call_map_snapshot(struct call *call)
{
	call->view = snapset_kv_snapshot(call->set, MAP_SHAPE, NULL, NULL, 0);
	return PTR_ERR_OR_ZERO(call->view);
}

/* The stage for the case's kind, on which A has the value @a and B has @b. */
struct snapset *map_stage(struct kunit *test, u64 a, u64 b)
{
	struct snapset *set = stage_bare(test, MAP_SHAPE);
	const u64 values[] = { a, FIXED, b, FIXED };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(values); i++)
		if (values[i])
			KUNIT_ASSERT_EQ(test, call_now(PUT_NEW(set, A << i, values[i])), ADDED);
	stage_ready(test, set);
	return set;
}

/* The cell of a @key that is there, while no other thread is at work. */
struct snapset_cell *map_cell(struct snapset *set, u64 key)
{
	const u64 words[] = { key, STAGE_TAIL };

	return snapset_item_read(set_item(set, snapset_key_at(words)), set->layout).cell;
}

/*
 * Free a whole snapshot of the stage, and return the VALUES() of A and B. That is
 * negative where stage_keys() would be, and for a value that was never there.
 */
int map_values(struct snapset_view *view)
{
	u64 values[END + 1] = {}, last = 0;
	bool sound = true;
	size_t i;

	if (IS_ERR(view))
		return PTR_ERR(view);
	for (i = 0; sound && i < view->count; i++) {
		const struct map_key *key = snapset_view_key(view, i);
		u64 value = *(const u64 *)snapset_view_value(view, i);
		u64 lead = be64_to_cpu(key->lead);

		sound = lead > last && lead <= END && is_power_of_2(lead) &&
			key->tail == STAGE_TAIL && value && value <= FIXED;
		if (sound)
			values[lead] = value;
		last = lead;
	}
	snapset_view_free(view);
	if (!sound || values[MIDDLE] != FIXED || values[END] != FIXED)
		return -EILSEQ;
	return VALUES(values[A], values[B]);
}
