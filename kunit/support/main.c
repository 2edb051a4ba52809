// SPDX-License-Identifier: GPL-2.0
/* The test module's life, and the pause points' way into the tests. */
#include <linux/module.h>
#include <linux/preempt.h>

#include "actor.h"
#include "api/api.h"
#include "hook.h"

bool snapset_pause(enum snapset_point point, u64 arg)
{
	if (!in_task())
		return false;
	actor_pause(point, arg);
	return hook_pause(point, arg);
}

static int __init snapset_kunit_init(void)
{
	int err = snapset_core_init();

	if (err)
		return err;
	err = actors_init();
	if (err)
		snapset_core_exit();
	return err;
}
module_init(snapset_kunit_init);

static void __exit snapset_kunit_exit(void)
{
	actors_exit();
	snapset_core_exit();
}
module_exit(snapset_kunit_exit);

MODULE_DESCRIPTION("KUnit tests of snapset's core and sets");
MODULE_LICENSE("GPL");
