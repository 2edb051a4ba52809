// SPDX-License-Identifier: GPL-2.0
/* Valid calls on a thread's own set, whose every answer is known, amid the rest. */
#include "fuzz.h"
#include "../../testing/oracle/model.h"

#define MAX_BATCH	128
#define NR_MATCHES	8

/* Few, so that PUT_IF_EQUAL often finds what it expects. */
#define NR_SEEDS	4

/* Gives the thread a new, empty set. */
void renew_model(struct fuzzer *fuzzer, uint32_t kind, uint32_t shape)
{
	int dev = snapset_open_device(0);
	char name[SNAPSET_NAME_LEN];

	snprintf(name, sizeof(name), "model-%d", gettid());
	close(fuzzer->model.set);
	fuzzer->model = (struct model){
		.set = snapset_kv_open(dev, name, shape, SNAPSET_OPEN_CREATE, kind, MODEL_CAPACITY),
		.shape = shape,
	};
	require(fuzzer->model.set >= 0 && !snapset_unlink(dev, name), "create a private set");
	close(dev);
}

/* Writes the entries from key @first to key @last, and returns how many. */
static size_t list(const struct model *model, unsigned int first, unsigned int last,
		   char *entries)
{
	size_t count = 0;

	for (unsigned int i = first; i <= last; i++) {
		if (model->present[i])
			make_entry(model->shape, i, model->seeds[i],
				   entries + count++ * snapset_entry_size(model->shape));
	}
	return count;
}

/* Does to the model what the set should do. *@old is a seed, as "old" is a value. */
static int apply(struct model *model, uint32_t op, unsigned int index, uint64_t seed,
		 uint64_t *old)
{
	int ret = model_update(model->shape, op, &model->present[index], &model->seeds[index],
			       &seed, old, sizeof(seed));
	size_t held = 0;

	for (unsigned int i = 0; i < NR_KEYS; i++)
		held += model->present[i];
	if (held <= MODEL_CAPACITY)
		return ret;
	model->present[index] = false;
	return -ENOSPC;
}

static bool check_batch(struct fuzzer *fuzzer, struct model *model)
{
	const uint32_t shape = model->shape, op = any_op(fuzzer, shape);
	const size_t size = snapset_entry_size(shape), value_size = snapset_value_size(shape);
	size_t count = below(fuzzer, MAX_BATCH), done, expected_done = 0;
	uint8_t results[MAX_BATCH] = {}, expected_results[MAX_BATCH] = {};
	uint8_t expected_old[MAX_BATCH * SNAPSET_VALUE_MAX];
	char *entries = fuzzer->keys_end - count * size;
	char *old = fuzzer->old_end - count * value_size;
	int expected = suits(shape, op) ? 0 : -EMEDIUMTYPE;

	for (size_t i = 0; i < count; i++) {
		uint64_t seed = below(fuzzer, NR_SEEDS), old_seed = below(fuzzer, NR_SEEDS);
		unsigned int index = below(fuzzer, NR_KEYS);
		int ret;

		make_entry(shape, index, seed, entries + i * size);
		make_value(shape, old_seed, old + i * value_size);
		ret = expected ?: apply(model, op, index, seed, &old_seed);
		make_value(shape, old_seed, expected_old + i * value_size);
		if (ret < 0)
			expected = ret;
		else
			expected_results[expected_done++] = ret;
	}
	return snapset_kv_apply(model->set, shape, op, entries, count, old, results, &done) ==
	       expected && done == expected_done && !memcmp(results, expected_results, count) &&
	       !memcmp(old, expected_old, count * value_size);
}

static bool check_range(struct fuzzer *fuzzer, const struct model *model, char *expected)
{
	unsigned int low = below(fuzzer, NR_KEYS), high = low + below(fuzzer, NR_KEYS - low);
	uint8_t first[SNAPSET_KEY_MAX], last[SNAPSET_KEY_MAX];

	make_key(model->shape, low, first);
	make_key(model->shape, high, last);
	return file_has(snapset_kv_take(model->set, model->shape, first, last, 0, NULL),
			model->shape, expected, list(model, low, high, expected));
}

static bool check_exchange(struct fuzzer *fuzzer, struct model *model, char *old)
{
	size_t size = snapset_entry_size(model->shape), held = list(model, 0, NR_KEYS - 1, old);
	size_t count = below(fuzzer, MODEL_CAPACITY + 1);
	char *entries = fuzzer->keys_end - count * size;

	memset(model->present, 0, sizeof(model->present));
	for (size_t i = 0; i < count; i++) {
		unsigned int index = below(fuzzer, NR_KEYS);

		model->present[index] = true;
		model->seeds[index] = below(fuzzer, NR_SEEDS);
		make_entry(model->shape, index, model->seeds[index], entries + i * size);
	}
	return file_has(snapset_kv_replace(model->set, model->shape, entries, count,
					   SNAPSET_REPLACE_FETCH), model->shape, old, held);
}

/* Of the keys that cover a network, the longest is the last. */
static bool check_matches(struct fuzzer *fuzzer, const struct model *model, char *entries)
{
	size_t size = snapset_entry_size(model->shape), held = list(model, 0, NR_KEYS - 1, entries);
	char *found = fuzzer->old_end - size;

	set_padding(model->shape, entries, held, 0);
	for (int i = 0; i < NR_MATCHES; i++) {
		const struct snapset_net net = any_net(fuzzer);
		size_t left = held;

		while (left && !covers((void *)entries + (left - 1) * size, &net))
			left--;
		if (snapset_kv_match(model->set, model->shape, &net, found) != !!left ||
		    (left && memcmp(found, entries + (left - 1) * size, size)))
			return false;
	}
	return true;
}

int check_model(struct fuzzer *fuzzer)
{
	unsigned int choice = below(fuzzer, 48);
	char entries[MODEL_CAPACITY * ENTRY_MAX];
	struct model *model = &fuzzer->model;
	bool ok;

	if (choice >= 16)
		ok = check_batch(fuzzer, model);
	else if (choice >= 13)
		ok = check_exchange(fuzzer, model, entries);
	else if (choice >= 8)
		ok = check_range(fuzzer, model, entries);
	else
		ok = has(model->set, model->shape, entries, list(model, 0, NR_KEYS - 1, entries));
	if (!ok || (is_net(model->shape) && !check_matches(fuzzer, model, entries))) {
		printf("# the model of shape %#x differs\n", model->shape);
		return WRONG;
	}
	if (!choice)
		renew_model(fuzzer, 1 + below(fuzzer, 3), any_shape(fuzzer));
	return 0;
}
