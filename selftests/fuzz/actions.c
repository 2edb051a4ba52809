// SPDX-License-Identifier: GPL-2.0
/* The calls. Most fields are valid most of the time, so that calls get far. */
#include "fuzz.h"

static bool rarely(struct fuzzer *fuzzer)
{
	return !below(fuzzer, 24);
}

static int any_slot(struct fuzzer *fuzzer)
{
	return FIRST_SLOT + below(fuzzer, NR_SLOTS);
}

/* The first half of the slots is for the device and sets, so that they stay common. */
static int set_slot(struct fuzzer *fuzzer)
{
	if (rarely(fuzzer))
		return any_slot(fuzzer);
	return FIRST_SLOT + below(fuzzer, NR_SLOTS / 2);
}

static int file_slot(struct fuzzer *fuzzer)
{
	if (rarely(fuzzer))
		return any_slot(fuzzer);
	return FIRST_SLOT + NR_SLOTS / 2 + below(fuzzer, NR_SLOTS / 2);
}

/* Moves a new descriptor into a slot. Passes an error through. */
static int keep(int fd, int slot)
{
	if (fd < 0)
		return fd;
	require(dup2(fd, slot) == slot, "fill a slot");
	close(fd);
	return 0;
}

static uint64_t any_key(struct fuzzer *fuzzer)
{
	uint64_t small = below(fuzzer, 512);

	switch (below(fuzzer, 8)) {
	case 0:
		return UINT64_MAX - small % 4;
	case 1:
		return (1ULL << small % 64) - below(fuzzer, 2);
	case 2:
		return small * SCATTER;
	default:
		return small;
	}
}

/* Nearly always zero: for reserved fields and unknown flags. */
static uint32_t junk(struct fuzzer *fuzzer, unsigned int first_bit)
{
	return rarely(fuzzer) ? 1U << (first_bit + below(fuzzer, 32 - first_bit)) : 0;
}

/* Space for @bytes before the hole at @end, or rarely something worse. */
static void *any_buffer(struct fuzzer *fuzzer, char *end, size_t bytes)
{
	if (!rarely(fuzzer))
		return end - bytes;
	switch (below(fuzzer, 5)) {
	case 0:
		return NULL;
	case 1:
		return BAD_POINTER;
	case 2:
		return (void *)(UINTPTR_MAX - below(fuzzer, 4096));
	case 3:
		return fuzzer->read_only;
	default:
		return end - below(fuzzer, bytes + 1);
	}
}

/* Mostly so short that entries expire while the calls go on. */
static uint64_t any_timeout(struct fuzzer *fuzzer)
{
	if (below(fuzzer, 16))
		return below(fuzzer, 3);
	return rarely(fuzzer) ? any_key(fuzzer) : UINT32_MAX - below(fuzzer, 2);
}

/* Spoil a network: any family or length, or an IPv4 address in IPv6. */
static void spoil_net(struct fuzzer *fuzzer, struct snapset_net *net)
{
	static const uint8_t mapped[] = { [10] = 0xff, 0xff };

	if (below(fuzzer, 4))
		*(below(fuzzer, 2) ? &net->family : &net->length) = below(fuzzer, 256);
	else
		memcpy(net->addr, mapped, sizeof(mapped));
}

static uint64_t any_entries(struct fuzzer *fuzzer, uint32_t shape, size_t count)
{
	size_t size = snapset_entry_size(is_shape(shape) ? shape : WIDEST);
	char *entry = fuzzer->keys_end - count * size;

	for (; is_shape(shape) && entry < fuzzer->keys_end; entry += size) {
		if (shape)
			make_entry(shape, below(fuzzer, NR_KEYS), below(fuzzer, 3), entry);
		if (!shape || rarely(fuzzer))
			*(uint64_t *)entry = any_key(fuzzer);
		if (shape & SNAPSET_EXPIRING && !rarely(fuzzer))
			*timeout_of(shape, entry) = any_timeout(fuzzer);
		if (is_net(shape) && !below(fuzzer, 8 * count))
			spoil_net(fuzzer, (void *)entry);
	}
	return (uintptr_t)any_buffer(fuzzer, fuzzer->keys_end, count * size);
}

/* Mostly that of the set in the slot, unless another thread then refills the slot. */
static uint32_t shape_for(struct fuzzer *fuzzer, int slot)
{
	struct snapset_info info = {};

	snapset_get_info(slot, &info);
	return (rarely(fuzzer) ? any_shape(fuzzer) : info.shape) ^ junk(fuzzer, 0);
}

static size_t any_count(struct fuzzer *fuzzer)
{
	return below(fuzzer, below(fuzzer, 4) ? 20 : MAX_COUNT);
}

static void any_name(struct fuzzer *fuzzer, char name[SNAPSET_NAME_LEN])
{
	memset(name, rarely(fuzzer) ? 'x' : 0, SNAPSET_NAME_LEN);
	if (rarely(fuzzer))
		memcpy(name, "default", sizeof("default"));
	else
		name[0] = 'a' + below(fuzzer, 6);
	if (rarely(fuzzer))
		name[below(fuzzer, 3)] = below(fuzzer, 256);
}

/* Issues @cmd with @arg, or rarely with a bad pointer, and copies the answer back. */
static int issue(struct fuzzer *fuzzer, int fd, unsigned long cmd, void *arg, bool invalid)
{
	size_t size = _IOC_SIZE(cmd);
	void *place = fuzzer->arg_end - size;
	void *pointer = any_buffer(fuzzer, fuzzer->arg_end, size);
	int ret;

	/* Zeros are a valid argument, which the caller's checks would not expect. */
	if (pointer == fuzzer->read_only && !(_IOC_DIR(cmd) & _IOC_READ))
		pointer = NULL;
	memcpy(place, arg, size);
	ret = call(fd, cmd, pointer);
	memcpy(arg, place, size);
	return ret >= 0 && (invalid || pointer != place) ? WRONG : ret;
}

static int open_device(struct fuzzer *fuzzer)
{
	return open(SNAPSET_DEVICE, below(fuzzer, 4) ? O_RDWR : below(fuzzer, O_ACCMODE + 1));
}

static int do_open(struct fuzzer *fuzzer)
{
	int dev = open_device(fuzzer), ret;
	struct snapset_open arg = {};

	any_name(fuzzer, arg.name);
	arg.kind = below(fuzzer, 4) | junk(fuzzer, 2);
	arg.flags = (below(fuzzer, 4) ? SNAPSET_OPEN_CREATE : below(fuzzer, 8)) | junk(fuzzer, 3);
	arg.max_keys = below(fuzzer, 2) ? any_key(fuzzer) : 0;
	arg.reserved[1] = (uint64_t)junk(fuzzer, 0) << 32 | junk(fuzzer, 0);
	arg.shape = (below(fuzzer, 3) ? any_shape(fuzzer) : 0) ^ junk(fuzzer, 0);
	arg.timeout = arg.shape & SNAPSET_EXPIRING ? any_timeout(fuzzer) : junk(fuzzer, 0);
	ret = issue(fuzzer, rarely(fuzzer) ? any_slot(fuzzer) : dev, SNAPSET_IOC_OPEN, &arg,
		    arg.kind > 3 || arg.flags > 7 || arg.reserved[1] || !is_shape(arg.shape) ||
		    (arg.timeout && !(arg.shape & SNAPSET_EXPIRING)));
	if (rarely(fuzzer))
		keep(dev, set_slot(fuzzer));
	else
		close(dev);
	return keep(ret, set_slot(fuzzer));
}

static int do_unlink(struct fuzzer *fuzzer)
{
	int dev = open_device(fuzzer), ret;
	struct snapset_name arg;

	any_name(fuzzer, arg.name);
	ret = issue(fuzzer, rarely(fuzzer) ? any_slot(fuzzer) : dev, SNAPSET_IOC_UNLINK, &arg,
		    !strncmp(arg.name, "default", sizeof(arg.name)));
	close(dev);
	return ret;
}

static int do_info(struct fuzzer *fuzzer)
{
	struct snapset_info info;
	int ret;

	memset(&info, 0xff, sizeof(info));
	ret = issue(fuzzer, set_slot(fuzzer), SNAPSET_IOC_INFO, &info, false);
	if (ret)
		return ret;
	if (snapset_check_name(info.name) || !snapset_kind_name(info.kind) || info.count >> 32 ||
	    info.bytes >> 32 || info.flags || !is_shape(info.shape))
		return WRONG;
	if (info.shape & SNAPSET_EXPIRING)
		info.timeout = 0;
	info.shape = 0;
	return all_are((uint8_t *)info.reserved, sizeof(info.reserved), 0) ? 0 : WRONG;
}

static int do_id(struct fuzzer *fuzzer)
{
	uint32_t id = 0;

	return issue(fuzzer, set_slot(fuzzer), SNAPSET_IOC_ID, &id, false) ?: id ? 0 : WRONG;
}

/* Whether an entry that the module has returned has a valid key and timeout, and no junk. */
static bool is_clean(uint32_t shape, const void *entry)
{
	uint64_t timeout = shape & SNAPSET_EXPIRING ? *timeout_of(shape, entry) : 1;
	size_t size = snapset_entry_size(shape);
	uint8_t clean[ENTRY_MAX];

	set_padding(shape, memcpy(clean, entry, size), 1, 0);
	return !memcmp(clean, entry, size) && (!is_net(shape) || is_network(entry)) &&
	       timeout && (timeout <= UINT32_MAX || timeout == SNAPSET_FOREVER);
}

static int do_match(struct fuzzer *fuzzer)
{
	struct snapset_match arg = { .net = any_net(fuzzer) };
	int slot = -1, ret;
	void *entry;

	/* Few sets are of networks. */
	for (int i = 0; i < 8 && !is_net(arg.shape); i++) {
		slot = set_slot(fuzzer);
		arg.shape = shape_for(fuzzer, slot);
	}
	entry = any_buffer(fuzzer, fuzzer->old_end,
			   is_shape(arg.shape) ? snapset_entry_size(arg.shape) : 0);
	arg.entry = (uintptr_t)entry;
	arg.reserved = junk(fuzzer, 0);
	if (rarely(fuzzer))
		spoil_net(fuzzer, &arg.net);
	ret = issue(fuzzer, slot, SNAPSET_IOC_MATCH, &arg,
		    arg.reserved || !is_shape(arg.shape) || !is_net(arg.shape) ||
		    !is_network(&arg.net));
	if (ret == 1 && entry && !(is_clean(arg.shape, entry) && covers(entry, &arg.net)))
		return WRONG;
	return ret > 1 ? WRONG : ret;
}

static int do_key(struct fuzzer *fuzzer)
{
	static const unsigned long commands[] = {
		SNAPSET_IOC_INSERT, SNAPSET_IOC_DELETE, SNAPSET_IOC_LOOKUP,
	};
	unsigned long cmd = commands[below(fuzzer, 3)];
	uint64_t key = any_key(fuzzer);
	int ret = issue(fuzzer, set_slot(fuzzer), cmd, &key, false);

	return ret > 1 || (ret == -ENOSPC && cmd != SNAPSET_IOC_INSERT) ? WRONG : ret;
}

static int do_batch(struct fuzzer *fuzzer)
{
	struct snapset_batch arg = { .count = any_count(fuzzer) };
	int ret;

	arg.keys = any_entries(fuzzer, 0, arg.count);
	arg.results = (uintptr_t)any_buffer(fuzzer, fuzzer->results_end, arg.count);
	arg.count |= junk(fuzzer, 0);
	arg.op = rarely(fuzzer) ? junk(fuzzer, 0) : SNAPSET_OP_INSERT + below(fuzzer, 3);
	arg.flags = junk(fuzzer, 0);
	ret = issue(fuzzer, set_slot(fuzzer), SNAPSET_IOC_BATCH, &arg,
		    arg.flags || !arg.op || arg.op > SNAPSET_OP_LOOKUP);
	return ret > 0 || arg.done > arg.count || (!ret && arg.done < arg.count) ? WRONG : ret;
}

static int do_kv_batch(struct fuzzer *fuzzer)
{
	struct snapset_kv_batch arg = { .count = any_count(fuzzer) };
	int slot = set_slot(fuzzer), ret;
	size_t size;

	arg.shape = shape_for(fuzzer, slot);
	size = is_shape(arg.shape) ? snapset_value_size(arg.shape) : 0;
	arg.op = rarely(fuzzer) ? junk(fuzzer, 0) : any_op(fuzzer, arg.shape);
	arg.entries = any_entries(fuzzer, arg.shape, arg.count);
	if (below(fuzzer, 4))
		arg.old = (uintptr_t)any_buffer(fuzzer, fuzzer->old_end, arg.count * size);
	arg.results = (uintptr_t)any_buffer(fuzzer, fuzzer->results_end, arg.count);
	arg.count |= junk(fuzzer, 0);
	arg.reserved[below(fuzzer, 2)] = junk(fuzzer, 0);
	ret = issue(fuzzer, slot, SNAPSET_IOC_KV_BATCH, &arg,
		    arg.reserved[0] || arg.reserved[1] || !arg.op || arg.op > SNAPSET_OP_RENEW ||
		    !is_shape(arg.shape) || !suits(arg.shape, arg.op));
	return ret > 0 || arg.done > arg.count || (!ret && arg.done < arg.count) ? WRONG : ret;
}

/* Checks a new snapshot's size, unless @count is NULL, keys and padding; then keeps it. */
static int check_snapshot(struct fuzzer *fuzzer, int fd, uint32_t shape, const __u64 *count,
			  const void *first, const void *last, bool sorted)
{
	struct snapset_entries map;
	bool ok = !snapset_kv_map(fd, shape, &map) && (!count || *count == map.count);

	for (size_t i = 0; ok && i < map.count; i++) {
		const void *entry = map.entries + i * map.size;

		ok = is_clean(shape, entry) &&
		     (!first || compare_entries(first, entry, &shape) <= 0) &&
		     (!last || compare_entries(entry, last, &shape) <= 0) &&
		     (!sorted || !i || compare_entries(entry - map.size, entry, &shape) < 0);
	}
	snapset_kv_unmap(&map);
	keep(fd, file_slot(fuzzer));
	return ok ? 0 : WRONG;
}

static int do_replace(struct fuzzer *fuzzer)
{
	struct snapset_replace arg = { .count = any_count(fuzzer) };
	int slot = set_slot(fuzzer), ret;

	arg.shape = shape_for(fuzzer, slot);
	arg.keys = any_entries(fuzzer, arg.shape, arg.count);
	arg.count |= (uint64_t)junk(fuzzer, 0) << 32 | junk(fuzzer, 0);
	arg.flags = below(fuzzer, 2) | junk(fuzzer, 1);
	ret = issue(fuzzer, slot, SNAPSET_IOC_REPLACE, &arg, arg.flags > 1 || !is_shape(arg.shape));
	if (ret < 0 || !arg.flags)
		return ret > 0 ? WRONG : ret;
	return check_snapshot(fuzzer, ret, arg.shape, NULL, NULL, NULL, true);
}

/* Drains, or acknowledges some slot. The entries go back when their slot is next reused. */
static int do_drain(struct fuzzer *fuzzer)
{
	struct snapset_drain_args arg = { .flags = below(fuzzer, 2) | junk(fuzzer, 1) };
	int slot = set_slot(fuzzer), ret;

	if (below(fuzzer, 2))
		return call(file_slot(fuzzer), SNAPSET_IOC_ACK, NULL);
	arg.shape = shape_for(fuzzer, slot);
	ret = issue(fuzzer, slot, SNAPSET_IOC_DRAIN, &arg, arg.flags > 1 || !is_shape(arg.shape));
	return ret < 0 ? ret : check_snapshot(fuzzer, ret, arg.shape, NULL, NULL, NULL, true);
}

/* Fills in the field for a bound, and returns where the key is, or NULL for none. */
static const void *any_bound(struct fuzzer *fuzzer, uint32_t shape, char *end, __u64 *field)
{
	size_t size = snapset_key_size(shape);
	const void *key = NULL;

	if (!(shape & SNAPSET_KEY_MASK)) {
		if (below(fuzzer, 2))
			*field = any_key(fuzzer);
		return field;
	}
	if (is_shape(shape) && below(fuzzer, 2)) {
		make_key(shape, below(fuzzer, NR_KEYS), end - size);
		if (is_net(shape) && rarely(fuzzer))
			((struct snapset_net *)(end - size))->family = below(fuzzer, 256);
		key = any_buffer(fuzzer, end, size);
	}
	*field = (uintptr_t)key;
	return key;
}

static int do_snapshot(struct fuzzer *fuzzer)
{
	struct snapset_snapshot arg = { .last = UINT64_MAX };
	int slot = set_slot(fuzzer), ret;
	const void *first, *last;

	arg.shape = shape_for(fuzzer, slot);
	first = any_bound(fuzzer, arg.shape, fuzzer->keys_end, &arg.first);
	last = any_bound(fuzzer, arg.shape, fuzzer->old_end, &arg.last);
	arg.flags = below(fuzzer, 4) | junk(fuzzer, 2);
	ret = issue(fuzzer, slot, SNAPSET_IOC_SNAPSHOT, &arg,
		    arg.flags > 3 || !is_shape(arg.shape));
	/* The bounds are known to be readable only if the call succeeded. */
	if (ret >= 0 && first && last && compare_entries(first, last, &arg.shape) > 0)
		return WRONG;
	if (ret < 0 || (arg.flags & SNAPSET_SNAPSHOT_COUNT_ONLY))
		return ret > 0 ? WRONG : ret;
	return check_snapshot(fuzzer, ret, arg.shape, &arg.count, first, last, !arg.flags);
}

/* No command has an odd size. */
static int do_unknown(struct fuzzer *fuzzer)
{
	unsigned long cmd = _IOC(below(fuzzer, 4), SNAPSET_IOC_MAGIC, below(fuzzer, 0x24),
				 below(fuzzer, 128) | 1);
	int ret = call(any_slot(fuzzer), cmd, any_buffer(fuzzer, fuzzer->keys_end, 128));

	return ret == -ENOTTY ? 0 : WRONG;
}

static int do_open_proc(struct fuzzer *fuzzer)
{
	char path[64];

	sprintf(path, PROC_SETS "/%c/%s", 'a' + below(fuzzer, 6),
		below(fuzzer, 4) ? "snapshot" : "stats");
	return keep(result(open(path, O_RDONLY)), file_slot(fuzzer));
}

static int do_read(struct fuzzer *fuzzer)
{
	size_t bytes = below(fuzzer, MAX_COUNT * sizeof(uint64_t));
	void *buffer = any_buffer(fuzzer, fuzzer->keys_end, bytes);
	off_t offset = any_key(fuzzer);
	int fd = file_slot(fuzzer);
	size_t length;

	switch (below(fuzzer, 4)) {
	case 0:
		return result(read(fd, buffer, bytes));
	case 1:
		return result(pread(fd, buffer, bytes, offset));
	case 2:
		return lseek(fd, offset, below(fuzzer, 6)) < 0 ? -errno : 0;
	default:
		length = 1 + below(fuzzer, 2 * getpagesize());
		buffer = mmap(NULL, length, rarely(fuzzer) ? PROT_WRITE : PROT_READ,
			      (below(fuzzer, 2) ? MAP_SHARED : MAP_PRIVATE) | MAP_POPULATE, fd,
			      rarely(fuzzer) ? offset * (uint64_t)getpagesize() : 0);
		return result(buffer == MAP_FAILED ? -1 : munmap(buffer, length));
	}
}

const struct action actions[NR_ACTIONS] = {
	{ "open", do_open, 6, { EFAULT, ENOTTY, EINVAL, EBADF, ENOENT, EEXIST, EMEDIUMTYPE } },
	{ "unlink", do_unlink, 1, { EFAULT, ENOTTY, EINVAL, EBADF, ENOENT, EPERM } },
	{ "info", do_info, 3, { EFAULT, ENOTTY } },
	{ "id", do_id, 1, { EFAULT, ENOTTY } },
	{ "match", do_match, 8, { EFAULT, ENOTTY, EINVAL, EBADF, EMEDIUMTYPE } },
	{ "key", do_key, 20, { EFAULT, ENOTTY, EBADF, ENOSPC, EMEDIUMTYPE } },
	{ "batch", do_batch, 10, { EFAULT, ENOTTY, EINVAL, EBADF, ENOSPC, EMEDIUMTYPE } },
	{ "kv_batch", do_kv_batch, 20, { EFAULT, ENOTTY, EINVAL, EBADF, ENOSPC, EMEDIUMTYPE } },
	{ "replace", do_replace, 3,
	  { EFAULT, ENOTTY, EINVAL, EBADF, ENOSPC, ENOMEM, ENOBUFS, EMEDIUMTYPE } },
	{ "drain", do_drain, 3, { EFAULT, ENOTTY, EINVAL, EBADF, EMEDIUMTYPE } },
	{ "snapshot", do_snapshot, 12, { EFAULT, ENOTTY, EINVAL, EBADF, EMEDIUMTYPE } },
	{ "unknown", do_unknown, 2, {} },
	{ "proc", do_open_proc, 3, { ENOENT } },
	{ "read", do_read, 15,
	  { EFAULT, EINVAL, EBADF, EIO, ESPIPE, ENXIO, ENODEV, EACCES, EOVERFLOW } },
	{ "model", check_model, 10, {} },
};
