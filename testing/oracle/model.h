/* SPDX-License-Identifier: GPL-2.0 */
/* What an op does to one key of an array that models a set. Needs <linux/snapset.h>. */
#ifndef ORACLE_MODEL_H
#define ORACLE_MODEL_H

/* Returns what the set should. The key's value is @held, and each value has @size bytes. */
static inline int model_update(__u32 shape, __u32 op, bool *present, void *held, const void *value,
			       void *old, size_t size)
{
	bool found = *present, equal = found && !memcmp(old, held, size);
	__u64 terms[2];

	if (found)
		memcpy(old, held, size);
	if (op == SNAPSET_OP_LOOKUP || op == SNAPSET_OP_DELETE) {
		*present &= op == SNAPSET_OP_LOOKUP;
		return found;
	}
	if (op == SNAPSET_OP_RENEW && found)
		return shape & SNAPSET_EXPIRING ? SNAPSET_CHANGED : SNAPSET_UNCHANGED;
	if ((op == SNAPSET_OP_INSERT && found) || (op == SNAPSET_OP_PUT_IF_PRESENT && !found) ||
	    (op == SNAPSET_OP_PUT_IF_EQUAL && !equal))
		return SNAPSET_UNCHANGED;
	if (op == SNAPSET_OP_ADD && found) {
		memcpy(&terms[0], held, sizeof(*terms));
		memcpy(&terms[1], value, sizeof(*terms));
		terms[0] += terms[1];
		value = terms;
	}
	memcpy(held, value, size);
	*present = true;
	return found ? SNAPSET_CHANGED : SNAPSET_ADDED;
}

#endif /* ORACLE_MODEL_H */
