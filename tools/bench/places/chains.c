// SPDX-License-Identifier: GPL-2.0
/*
 * For the places that have the core in them: turning chains on and off, and the time of
 * a first snapshot beside that of a repeated one, and of a read of the feed.
 */
#include <linux/err.h>
#include <linux/gfp.h>

#include "api/api.h"
#include "harness/bench.h"

#define NO_CHAINS	1
#define FEED_CHANGES	100

void bench_allow_chains(bool allow)
{
	static unsigned long usual;

	if (snapset_limits.chain_bytes != NO_CHAINS)
		usual = snapset_limits.chain_bytes;
	WRITE_ONCE(snapset_limits.chain_bytes, allow ? usual : NO_CHAINS);
}

/* Of @count scattered keys, insert those that are absent and delete the others. */
static int change(const struct bench_case *bc, size_t count)
{
	struct bench_set *set = bc->set;
	size_t i;

	for (i = 0; i < count; i++) {
		u64 key = bench_key((bc->round * count + i) % set->range);
		int added = snapset_insert(set->handle, key, GFP_KERNEL);

		if (added < 0)
			return added;
		if (added)
			set->count++;
		else
			set->count -= snapset_delete(set->handle, key, GFP_KERNEL);
		bench_relax();
	}
	return 0;
}

/* Take a snapshot, and report its time unless @metric is NULL. */
static int snapshot(const struct bench_case *bc, const char *metric)
{
	struct bench_dump dump = {};
	u64 ns = bench_now();
	int err = bench_dump_take(bc->who, bc->set->handle, &dump);

	ns = bench_now() - ns;
	if (err)
		return err;
	bench_dump_release(bc->who, &dump);
	if (metric)
		bench_report(bc, metric, ns);
	return dump.count == bc->set->count ? 0 : -EIO;
}

/* Likewise for a read, which must give @count entries. */
static int read_feed(const struct bench_case *bc, struct snapset_feed *feed, size_t count,
		     const char *metric)
{
	u64 ns = bench_now();
	struct snapset_view *view = snapset_feed_read(feed);
	int err;

	ns = bench_now() - ns;
	if (IS_ERR(view))
		return PTR_ERR(view);
	err = view->count == count ? 0 : -EIO;
	snapset_view_free(view);
	if (metric)
		bench_report(bc, metric, ns);
	return err;
}

int bench_again(const struct bench_case *bc)
{
	struct snapset_feed *feed;
	int err;

	if (!bc->who->kind || !bc->who->consistent || bc->who->values || bc->range < FEED_CHANGES)
		return bench_error(-EINVAL, "again needs a plain set of ours, and a range of %d",
				   FEED_CHANGES);
	/* The untimed ones end the last round's chain, and start the next. */
	bench_allow_chains(false);
	err = snapshot(bc, NULL) ?: snapshot(bc, "first_ns");
	bench_allow_chains(true);
	err = err ?: snapshot(bc, NULL) ?: snapshot(bc, NULL) ?: change(bc, bc->set->count / 100) ?:
	      snapshot(bc, "repeated_ns");
	if (err)
		return err;

	feed = snapset_feed_open(bc->set->handle);
	if (IS_ERR(feed))
		return PTR_ERR(feed);
	err = read_feed(bc, feed, bc->set->count, NULL) ?: change(bc, FEED_CHANGES) ?:
	      read_feed(bc, feed, FEED_CHANGES, "feed_ns");
	snapset_feed_close(feed);
	return err;
}
