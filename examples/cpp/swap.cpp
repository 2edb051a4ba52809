// SPDX-License-Identifier: GPL-2.0
/* Swap new contents into a set in one step, and print the old. */
#include <iostream>
#include <system_error>
#include <vector>

#include <unistd.h>

#include <libsnapset.h>

static int check(int ret)
{
	if (ret < 0)
		throw std::system_error(-ret, std::generic_category());
	return ret;
}

static std::vector<uint64_t> swap_contents(int set, const std::vector<uint64_t> &fresh)
{
	int snapshot = check(snapset_exchange(set, fresh.data(), fresh.size()));
	snapset_keys old;

	check(snapset_map(snapshot, &old));
	close(snapshot);

	std::vector<uint64_t> keys(old.keys, old.keys + old.count);

	snapset_unmap(&old);
	return keys;
}

int main()
{
	int dev = check(snapset_open_device(0));
	int set = check(snapset_open_set(dev, "primes", SNAPSET_OPEN_CREATE, 0, 0));

	for (uint64_t key : swap_contents(set, { 13, 17 }))
		std::cout << key << '\n';
}
