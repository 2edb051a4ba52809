// SPDX-License-Identifier: GPL-2.0
/* Valid calls on a thread's own set, whose every answer is known, amid the rest. */
#include "fuzz.h"

static uint64_t key_of(unsigned int index)
{
	return index * (UINT64_MAX / (MODEL_KEYS - 1));
}

static size_t model_keys(const struct fuzzer *fuzzer, uint64_t *keys)
{
	size_t count = 0;

	for (unsigned int i = 0; i < MODEL_KEYS; i++) {
		if (fuzzer->model[i])
			keys[count++] = key_of(i);
	}
	return count;
}

static bool check_batch(struct fuzzer *fuzzer, size_t held)
{
	unsigned int indices[MODEL_KEYS], count = below(fuzzer, MODEL_KEYS);
	uint32_t op = SNAPSET_OP_INSERT + below(fuzzer, 3);
	uint8_t results[MODEL_KEYS];
	uint64_t keys[MODEL_KEYS];
	size_t done;
	int err;

	for (unsigned int i = 0; i < count; i++) {
		indices[i] = below(fuzzer, MODEL_KEYS);
		keys[i] = key_of(indices[i]);
	}
	err = snapset_apply(fuzzer->set, op, keys, count, results, &done);

	for (unsigned int i = 0; i < count; i++) {
		bool *present = &fuzzer->model[indices[i]];
		bool adds = op == SNAPSET_OP_INSERT && !*present;

		if (adds && held++ == MODEL_CAPACITY)
			return err == -ENOSPC && done == i;
		if (i >= done || results[i] != (op == SNAPSET_OP_INSERT ? adds : *present))
			return false;
		if (op != SNAPSET_OP_LOOKUP)
			*present = op == SNAPSET_OP_INSERT;
	}
	return !err && done == count;
}

static bool check_exchange(struct fuzzer *fuzzer, const uint64_t *old, size_t held)
{
	unsigned int count = below(fuzzer, MODEL_CAPACITY + 1);
	uint64_t keys[MODEL_CAPACITY];
	bool same;
	int fd;

	memset(fuzzer->model, 0, sizeof(fuzzer->model));
	for (unsigned int i = 0; i < count; i++) {
		unsigned int index = below(fuzzer, MODEL_KEYS);

		fuzzer->model[index] = true;
		keys[i] = key_of(index);
	}
	fd = snapset_exchange(fuzzer->set, keys, count);
	same = file_holds(fd, old, held);
	close(fd);
	return same;
}

int check_model(struct fuzzer *fuzzer)
{
	unsigned int choice = below(fuzzer, 16);
	uint64_t keys[MODEL_KEYS];
	size_t held = model_keys(fuzzer, keys);

	if (choice == 0)
		return check_exchange(fuzzer, keys, held) ? 0 : WRONG;
	if (choice < 6)
		return holds(fuzzer->set, keys, held) ? 0 : WRONG;
	return check_batch(fuzzer, held) ? 0 : WRONG;
}
