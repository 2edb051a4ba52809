// SPDX-License-Identifier: GPL-2.0
/* Each kfunc's results and errors, checked against what the device then shows. */
#include <sys/stat.h>
#include <sys/syscall.h>

#include "support.h"
#include "calls.h"
#include "calls.skel.h"

#define UNTOUCHED	0xa5

static struct request *request;
static struct calls *skel;

static int call(enum kfunc kfunc, struct set set, uint32_t key_size, uint32_t value_size)
{
	request->kfunc = kfunc;
	request->opts.id = set.id;
	request->key_size = key_size;
	request->value_size = value_size;
	return test_run(skel->progs.call, 1, NULL);
}

static int put_opts(struct set set, uint32_t flags, uint64_t timeout)
{
	request->opts.flags = flags;
	request->opts.timeout = timeout;
	return call(PUT_OPTS, set, snapset_key_size(set.shape), snapset_value_size(set.shape));
}

/* How many bytes of the value buffer, from @offset, are @byte. */
static int run_of(uint8_t byte, int offset)
{
	int end = offset;

	while (end < BUFFER_SIZE && request->value[end] == byte)
		end++;
	return end - offset;
}

static void fill(uint8_t byte)
{
	memset(request->value, byte, BUFFER_SIZE);
}

static void round_trip(uint32_t shape, uint32_t kind)
{
	uint32_t key_size = snapset_key_size(shape), size = snapset_value_size(shape);
	struct snapset_net key = net("192.0.2.0", 24);
	struct set set = create("shape", shape, kind, 0);

	memcpy(request->key, &key, sizeof(key));
	fill(1);
	EXPECT(call(LOOKUP, set, key_size, size), 0);
	EXPECT(run_of(1, 0), BUFFER_SIZE);
	EXPECT(call(PUT, set, key_size, size), SNAPSET_ADDED);
	fill(2);
	EXPECT(call(PUT, set, key_size, size),
	       size || shape & SNAPSET_EXPIRING ? SNAPSET_CHANGED : SNAPSET_UNCHANGED);

	fill(UNTOUCHED);
	EXPECT(snapset_kv_lookup(set.fd, shape, request->key, request->value), 1);
	EXPECT(run_of(2, 0), size);
	fill(UNTOUCHED);
	EXPECT(call(LOOKUP, set, key_size, 0), 1);
	EXPECT(run_of(UNTOUCHED, 0), BUFFER_SIZE);
	EXPECT(call(LOOKUP, set, key_size, size), 1);
	EXPECT(run_of(2, 0), size);
	EXPECT(run_of(UNTOUCHED, size), BUFFER_SIZE - size);

	EXPECT(call(DELETE, set, key_size, 0), 1);
	EXPECT(call(DELETE, set, key_size, 0), 0);
	EXPECT(snapset_kv_lookup(set.fd, shape, request->key, NULL), 0);
	EXPECT(refusals(set), 0);
	destroy(set);
}

static void test_shapes(void)
{
	static const uint32_t shapes[] = {
		SNAPSET_KEY_U64, SNAPSET_VALUE_U64, SNAPSET_EXPIRING, SNAPSET_KEY_NET,
		SNAPSET_KEY_BYTES(1) | SNAPSET_VALUE_BYTES(3),
		SNAPSET_KEY_NET | SNAPSET_VALUE_BYTES(5) | SNAPSET_EXPIRING,
		SNAPSET_KEY_BYTES(SNAPSET_KEY_MAX) | SNAPSET_VALUE_BYTES(SNAPSET_VALUE_MAX),
	};

	for (uint32_t kind = SNAPSET_KIND_BST; kind <= SNAPSET_KIND_CHROMATIC; kind++)
		for (size_t i = 0; i < ARRAY_SIZE(shapes); i++)
			round_trip(shapes[i], kind);
	report("put, lookup and delete agree with the device, for each shape and kind");
}

static void test_conditions(void)
{
	struct set set = create("conditions", SNAPSET_VALUE_BYTES(4), 0, 0);

	fill(1);
	EXPECT(put_opts(set, BPF_EXIST, 0), SNAPSET_UNCHANGED);
	EXPECT(put_opts(set, BPF_NOEXIST, 0), SNAPSET_ADDED);
	EXPECT(put_opts(set, BPF_ANY, 0), SNAPSET_CHANGED);
	fill(2);
	EXPECT(put_opts(set, BPF_EXIST, 0), SNAPSET_CHANGED);
	fill(3);
	EXPECT(put_opts(set, BPF_NOEXIST, 0), SNAPSET_UNCHANGED);
	EXPECT(refusals(set), 0);
	EXPECT(put_opts(set, BPF_NOEXIST | BPF_EXIST, 0), -EINVAL);
	EXPECT(put_opts(set, BPF_ANY, 5), -EMEDIUMTYPE);
	EXPECT(refusals(set), 2);
	EXPECT(call(LOOKUP, set, 8, 4), 1);
	EXPECT(run_of(2, 0), 4);
	report("a put's conditions");
}

static void test_add(void)
{
	struct set set = create("add", SNAPSET_VALUE_U64, 0, 0);
	uint64_t value = 0;

	request->delta = 1ULL << 40;
	EXPECT(call(ADD, set, 8, 0), SNAPSET_ADDED);
	EXPECT(request->sum, 1LL << 40);
	request->delta = -1;
	EXPECT(call(ADD, set, 8, 0), SNAPSET_CHANGED);
	EXPECT(request->sum, (1LL << 40) - 1);
	request->null_value = true;
	EXPECT(call(ADD, set, 8, 0), SNAPSET_CHANGED);
	request->null_value = false;
	EXPECT(snapset_kv_lookup(set.fd, set.shape, request->key, &value), 1);
	EXPECT(value, (1LL << 40) - 2);

	EXPECT(call(ADD, create("add-bytes", SNAPSET_VALUE_BYTES(8), 0, 0), 8, 0), -EMEDIUMTYPE);
	EXPECT(call(ADD, create("add-plain", 0, 0, 0), 8, 0), -EMEDIUMTYPE);
	EXPECT(request->sum, (1LL << 40) - 1);
	report("add sums modulo 2^64, and only numbers");
}

static int match(struct set set, const char *address, uint32_t size)
{
	struct snapset_net key = net(address, 0);

	memcpy(request->key, key.addr, sizeof(key.addr));
	fill(UNTOUCHED);
	return call(MATCH, set, key.family == SNAPSET_IPV4 ? 4 : 16, size);
}

static void test_match(void)
{
	struct set set = create("match", SNAPSET_KEY_NET | SNAPSET_VALUE_U64, 0, 0);
	struct snapset_net wide = net("10.0.0.0", 8), narrow = net("10.1.0.0", 16);
	struct snapset_net v6 = net("2001:db8::", 32);

	update(set, SNAPSET_OP_PUT, &wide, 0x0101010101010101);
	update(set, SNAPSET_OP_PUT, &narrow, 0x0202020202020202);
	update(set, SNAPSET_OP_PUT, &v6, 0x0303030303030303);

	EXPECT(match(set, "10.1.2.3", 32), 1);
	EXPECT(memcmp(request->value, &narrow, sizeof(narrow)), 0);
	EXPECT(run_of(0, sizeof(narrow)), 6);
	EXPECT(run_of(2, 24), 8);
	EXPECT(run_of(UNTOUCHED, 32), BUFFER_SIZE - 32);
	EXPECT(match(set, "10.2.0.1", sizeof(wide)), 1);
	EXPECT(memcmp(request->value, &wide, sizeof(wide)), 0);
	EXPECT(run_of(UNTOUCHED, sizeof(wide)), BUFFER_SIZE - sizeof(wide));
	EXPECT(match(set, "2001:db8::7", 32), 1);
	EXPECT(memcmp(request->value, &v6, sizeof(v6)), 0);
	EXPECT(run_of(3, 24), 8);
	EXPECT(match(set, "10.1.2.3", 0), 1);
	EXPECT(match(set, "a01:203::", 32), 0);
	EXPECT(match(set, "11.0.0.0", 32), 0);
	EXPECT(run_of(UNTOUCHED, 0), BUFFER_SIZE);

	EXPECT(match(set, "10.1.2.3", 8), -EMEDIUMTYPE);
	EXPECT(match(set, "10.1.2.3", BUFFER_SIZE), -EMEDIUMTYPE);
	EXPECT(call(MATCH, set, sizeof(wide), 0), -EMEDIUMTYPE);
	EXPECT(match(create("match-plain", 0, 0, 0), "10.1.2.3", 0), -EMEDIUMTYPE);
	wide.length = 33;
	memcpy(request->key, &wide, sizeof(wide));
	EXPECT(call(LOOKUP, set, sizeof(wide), 0), -EINVAL);
	EXPECT(call(PUT, set, sizeof(wide), 8), -EINVAL);
	report("match gives the longest prefix, and no byte more than was asked for");
}

static uint64_t life(struct set set, const struct snapset_net *key)
{
	uint64_t entry[4] = {};

	EXPECT(snapset_kv_match(set.fd, set.shape, key, entry), 1);
	return entry[3];
}

static void test_timeouts(void)
{
	struct set set = create("timeouts", SNAPSET_KEY_NET | SNAPSET_EXPIRING, 0, 0);
	struct snapset_net key = net("192.0.2.1", 32);

	memcpy(request->key, &key, sizeof(key));
	EXPECT(put_opts(set, BPF_ANY, 5500), SNAPSET_ADDED);
	EXPECT(put_opts(set, BPF_NOEXIST, 9500), SNAPSET_UNCHANGED);
	EXPECT(life(set, &key) / 1000, 5);
	EXPECT(put_opts(set, BPF_ANY, 1ULL << 32), -EINVAL);
	EXPECT(put_opts(set, BPF_ANY, SNAPSET_FOREVER), SNAPSET_CHANGED);
	EXPECT(life(set, &key), SNAPSET_FOREVER);
	EXPECT(put_opts(set, BPF_ANY, 1), SNAPSET_CHANGED);
	for (int tries = 0; tries < 3000 && call(LOOKUP, set, sizeof(key), 0); tries++)
		usleep(20000);
	EXPECT(call(LOOKUP, set, sizeof(key), 0), 0);
	report("a put sets and renews an entry's life");
}

/* Either the verifier refuses the program's NULL, or each of these kfuncs does. */
static void expect_refusal(const char *name, struct set set, enum kfunc first, enum kfunc last)
{
	libbpf_print_fn_t print = libbpf_set_print(NULL);
	struct calls *other = calls__open();
	struct bpf_program *program;
	static char log[1 << 20];
	int err;

	MUST(other ? 0 : -1);
	program = bpf_object__find_program_by_name(other->obj, name);
	bpf_program__set_autoload(program, true);
	bpf_program__set_log_buf(program, log, sizeof(log));
	err = calls__load(other);
	libbpf_set_print(print);
	if (err) {
		printf("# the verifier refuses %s\n", name);
		EXPECT(err, -EACCES);
		EXPECT(!!strstr(log, "NULL pointer"), true);
	}
	for (enum kfunc kfunc = first; !err && kfunc <= last; kfunc++) {
		other->bss->request = (struct request){ { set.id }, kfunc, 8, 8 };
		EXPECT(test_run(program, 1, NULL), -EINVAL);
	}
	calls__destroy(other);
}

static void test_bad_buffers(void)
{
	static const uint32_t sizes[] = { 0, 1, 7, 9, BUFFER_SIZE };
	struct set set = create("buffers", SNAPSET_VALUE_U64, 0, 0);
	uint64_t count;

	request->opts = (struct bpf_snapset_opts){};
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		for (enum kfunc kfunc = LOOKUP; kfunc <= DELETE; kfunc++)
			EXPECT(call(kfunc, set, sizes[i], 8), -EMEDIUMTYPE);
		EXPECT(call(LOOKUP, set, 8, sizes[i]), sizes[i] ? -EMEDIUMTYPE : 0);
		EXPECT(call(PUT, set, 8, sizes[i]), -EMEDIUMTYPE);
	}
	EXPECT(refusals(set), 5 * ARRAY_SIZE(sizes));
	report("a wrong size is an error");

	expect_refusal("null_key", set, LOOKUP, DELETE);
	expect_refusal("null_opts", set, PUT_OPTS, PUT_OPTS);
	request->null_value = true;
	for (enum kfunc kfunc = LOOKUP; kfunc <= PUT_OPTS; kfunc++)
		EXPECT(call(kfunc, set, 8, 8), -EINVAL);
	EXPECT(call(LOOKUP, set, 8, 0), 0);
	request->null_value = false;
	close(MUST(snapset_kv_take(set.fd, set.shape, NULL, NULL, 0, &count)));
	EXPECT(count, 0);
	report("so is a NULL buffer, and neither stores anything");
}

static void test_bad_ids(void)
{
	struct set gone = create("gone", SNAPSET_VALUE_U64, 0, 0), again;

	EXPECT(call(PUT, gone, 8, 8), SNAPSET_ADDED);
	destroy(gone);
	again = create("gone", SNAPSET_VALUE_U64, 0, 0);
	for (enum kfunc kfunc = LOOKUP; kfunc <= DELETE; kfunc++) {
		EXPECT(call(kfunc, gone, 8, 8), -ENOENT);
		EXPECT(call(kfunc, (struct set){ .id = 0 }, 8, 8), -ENOENT);
		EXPECT(call(kfunc, (struct set){ .id = again.id + 1 }, 8, 8), -ENOENT);
		EXPECT(call(kfunc, (struct set){ .id = UINT32_MAX }, 8, 8), -ENOENT);
	}
	EXPECT(call(LOOKUP, again, 8, 8), 0);
	report("a destroyed set's id names nothing, even once its name is back");
}

static void test_full(void)
{
	struct set set = create("full", SNAPSET_VALUE_U64, 0, 1);

	EXPECT(call(PUT, set, 8, 8), SNAPSET_ADDED);
	EXPECT(call(ADD, set, 8, 0), SNAPSET_CHANGED);
	request->key[0]++;
	EXPECT(call(PUT, set, 8, 8), -ENOSPC);
	EXPECT(call(ADD, set, 8, 0), -ENOSPC);
	EXPECT(refusals(set), 2);
	report("what a full set turns away is counted");
}

#define CGROUPS		"/sys/fs/cgroup/"

static FILE *cgroup_file(const char *group, const char *name, const char *mode)
{
	char path[64];
	FILE *file;

	snprintf(path, sizeof(path), CGROUPS "%s/%s", group, name);
	file = fopen(path, mode);
	if (!file)
		error(1, errno, "%s", path);
	return file;
}

static void tell_cgroup(const char *group, const char *name, const char *text)
{
	FILE *file = cgroup_file(group, name, "w");

	fputs(text, file);
	MUST(fclose(file));
}

static long memory_of(const char *group)
{
	FILE *file = cgroup_file(group, "memory.current", "r");
	long bytes = -1;

	EXPECT(fscanf(file, "%ld", &bytes), 1);
	fclose(file);
	return bytes;
}

/* The program runs in this task, as a tracing one does in the task that it traces. */
static void test_charges(void)
{
	struct set set;

	tell_cgroup(".", "cgroup.subtree_control", "+memory");
	MUST(mkdir(CGROUPS "creator", 0700));
	MUST(mkdir(CGROUPS "traced", 0700));
	tell_cgroup("creator", "cgroup.procs", "0");
	set = create("records", SNAPSET_VALUE_BYTES(256), 0, 0);
	tell_cgroup("traced", "cgroup.procs", "0");
	for (uint64_t key = 0; key < 4000; key++) {
		memcpy(request->key, &key, sizeof(key));
		EXPECT(call(PUT, set, 8, 256), SNAPSET_ADDED);
	}
	/* Each entry takes over 512 bytes. */
	EXPECT(memory_of("creator") > 2000000, true);
	EXPECT(memory_of("traced") < 1500000, true);
	tell_cgroup(".", "cgroup.procs", "0");
	destroy(set);
	report("the set's creator pays for a program's entries, and not the task that ran it");
}

int main(void)
{
	skel = calls__open_and_load();
	if (!skel)
		error(1, errno, "cannot load");
	request = &skel->bss->request;

	test_shapes();
	test_conditions();
	test_add();
	test_match();
	test_timeouts();
	test_bad_buffers();
	test_bad_ids();
	test_full();
	test_charges();

	EXPECT(syscall(SYS_delete_module, "snapset_bpf", 0) ? errno : 0, EWOULDBLOCK);
	report("a program pins the module");
	return 0;
}
