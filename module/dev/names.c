// SPDX-License-Identifier: GPL-2.0
/*
 * The table of named sets: a tree, so that no choice of names makes it slow.
 *
 * Every open of the device takes names_lock, so two slow things happen outside
 * it. Creating a set may wait for reclaim: it is made first and named later, or
 * thrown away if another creator was quicker. Removing a set's /proc directory
 * waits for running calls, which may be listing millions of keys: meanwhile the
 * set stays in the table, marked as unlinking, and only a creator of the same
 * name waits.
 */
#include <linux/mutex.h>
#include <linux/rbtree.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/xarray.h>

#include "dev.h"

#define NAME_CHARS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.-"

u32 snapset_default_kind = SNAPSET_KIND_CHROMATIC;
unsigned long snapset_max_sets = 4096;

static struct proc_dir_entry *default_keys;

/* Protects the table, last_id, each set's unlinking, and increments of nr_named and pins. */
static DEFINE_MUTEX(names_lock);
static struct rb_root names = RB_ROOT;
static atomic_long_t nr_named;

/* The sets that have a name, by id. */
static DEFINE_XARRAY(ids);
static u32 last_id;

/* Reads at most SNAPSET_NAME_LEN bytes, so @name need not be terminated. */
static bool name_is_valid(const char *name)
{
	size_t len = strnlen(name, SNAPSET_NAME_LEN);

	return len && len < SNAPSET_NAME_LEN && name[0] != '.' &&
	       strspn(name, NAME_CHARS) == len;
}

static int name_cmp(const void *name, const struct rb_node *node)
{
	return strcmp(name, rb_entry(node, struct snapset_named, node)->name);
}

static bool name_less(struct rb_node *a, const struct rb_node *b)
{
	return name_cmp(rb_entry(a, struct snapset_named, node)->name, b) < 0;
}

static struct snapset_named *named_find(const char *name)
{
	lockdep_assert_held(&names_lock);
	return rb_entry_safe(rb_find(name, &names, name_cmp), struct snapset_named, node);
}

static bool too_many_sets(void)
{
	return atomic_long_read(&nr_named) >= READ_ONCE(snapset_max_sets);
}

/* Makes a named set that is neither named nor counted yet. */
static struct snapset_named *named_alloc(const struct snapset_open *how)
{
	u32 kind = how->kind ?: snapset_default_kind;
	struct snapset_named *named;
	struct snapset *set;

	if (too_many_sets())
		return ERR_PTR(-ENOSPC);
	set = snapset_kv_create_timeout(how->shape, kind, how->max_keys, how->timeout);
	if (IS_ERR(set))
		return ERR_CAST(set);
	named = kzalloc(sizeof(*named), SNAPSET_GFP);
	if (!named) {
		snapset_put(set);
		return ERR_PTR(-ENOMEM);
	}
	named->set = set;
	named->kind = kind;
	init_completion(&named->unlinked);
	strscpy(named->name, how->name, sizeof(named->name));
	return named;
}

static void named_free(struct snapset_named *named)
{
	snapset_put(named->set);
	kfree(named);
}

/* Returns @named with two references, the name's and the caller's, or an error. */
static struct snapset_named *named_publish(struct snapset_named *named)
{
	lockdep_assert_held(&names_lock);
	if (too_many_sets())
		return ERR_PTR(-ENOSPC);
	named->dir = snapset_proc_add(named->name, named->set);
	if (!named->dir)
		return ERR_PTR(-ENOMEM);
	if (last_id < U32_MAX) {
		named->id = ++last_id;
		if (xa_insert(&ids, named->id, named->set, GFP_KERNEL)) {
			proc_remove(named->dir);
			return ERR_PTR(-ENOMEM);
		}
	}
	refcount_set(&named->refs, 2);
	rb_add(&named->node, &names, name_less);
	atomic_long_inc(&nr_named);
	return named;
}

/*
 * Opens the set called @name. If there is none, publishes @new unless that is
 * NULL; or waits for the name's last owner to leave, and gives ERR_PTR(-EAGAIN).
 */
static struct snapset_named *named_try_open(const char *name, u32 kind, u32 shape, u32 flags,
					    struct snapset_named *new)
{
	struct snapset_named *named, *leaving = NULL;

	if (mutex_lock_killable(&names_lock))
		return ERR_PTR(-EINTR);
	named = named_find(name);
	if (named && !named->unlinking) {
		if ((flags & SNAPSET_OPEN_EXCL) || (kind && kind != named->kind))
			named = ERR_PTR(-EEXIST);
		else if (shape && shape != snapset_shape(named->set))
			named = ERR_PTR(-EMEDIUMTYPE);
		else
			refcount_inc(&named->refs);
	} else if (!new) {
		named = ERR_PTR(-ENOENT);
	} else if (!named) {
		named = named_publish(new);
	} else {
		leaving = named;
		refcount_inc(&leaving->refs);
	}
	mutex_unlock(&names_lock);

	if (leaving) {
		named = ERR_PTR(wait_for_completion_killable(&leaving->unlinked) ?
				-EINTR : -EAGAIN);
		snapset_named_put(leaving);
	}
	return named;
}

/* Find a named set, as snapset_named_open() does if it is to create none. */
struct snapset_named *snapset_named_get(const char *name, u32 shape)
{
	if (!name_is_valid(name) || !snapset_shape_valid(shape))
		return ERR_PTR(-EINVAL);
	return named_try_open(name, 0, shape, 0, NULL);
}

/**
 * snapset_named_open - find or create a named set
 * @how: not yet validated; flags other than SNAPSET_OPEN_CREATE and _EXCL are ignored
 *
 * Context: Process context. May sleep.
 * Return: A named set for snapset_named_put(), or an ERR_PTR() of -EINVAL, -ENOENT,
 * -EEXIST, -EMEDIUMTYPE, -ENOSPC (too many sets), -ENOMEM or -EINTR (fatal signal).
 */
struct snapset_named *snapset_named_open(const struct snapset_open *how)
{
	u32 kind = how->kind, shape = how->shape, flags = how->flags;
	struct snapset_named *named, *new;
	const char *name = how->name;

	if (!name_is_valid(name) || (kind && !snapset_kind_name(kind)) ||
	    !snapset_shape_valid(shape) || (how->timeout && !(shape & SNAPSET_EXPIRING)))
		return ERR_PTR(-EINVAL);
	named = named_try_open(name, kind, shape, flags, NULL);
	if (named != ERR_PTR(-ENOENT) || !(flags & SNAPSET_OPEN_CREATE))
		return named;

	new = named_alloc(how);
	if (IS_ERR(new)) {
		/* The last place may have gone to another creator of this very name. */
		named = named_try_open(name, kind, shape, flags, NULL);
		return named == ERR_PTR(-ENOENT) ? new : named;
	}
	do {
		named = named_try_open(name, kind, shape, flags, new);
	} while (named == ERR_PTR(-EAGAIN));
	if (named != new)
		named_free(new);
	return named;
}

void snapset_named_put(struct snapset_named *named)
{
	if (!refcount_dec_and_test(&named->refs))
		return;
	named_free(named);
	atomic_long_dec(&nr_named);
}

static void named_remove(struct snapset_named *named)
{
	xa_erase(&ids, named->id);
	proc_remove(named->dir);

	mutex_lock(&names_lock);
	rb_erase(&named->node, &names);
	mutex_unlock(&names_lock);

	complete_all(&named->unlinked);
	snapset_named_put(named);
}

/**
 * snapset_named_unlink - take a set's name away
 * @name: the name, not yet validated
 *
 * Context: Process context. Waits for running calls on the set's /proc files.
 * Return: 0, -EINVAL, -EPERM (the default set), -ENOENT, -EBUSY (pinned) or -EINTR
 * (fatal signal).
 */
int snapset_named_unlink(const char *name)
{
	struct snapset_named *named;
	int err = 0;

	if (!name_is_valid(name))
		return -EINVAL;
	if (!strcmp(name, SNAPSET_DEFAULT_NAME))
		return -EPERM;

	if (mutex_lock_killable(&names_lock))
		return -EINTR;
	named = named_find(name);
	if (!named || named->unlinking)
		err = -ENOENT;
	else if (snapset_is_pinned(named->set))
		err = -EBUSY;
	else
		named->unlinking = true;
	mutex_unlock(&names_lock);

	if (!err)
		named_remove(named);
	return err;
}

/**
 * snapset_pin - get a named set of any shape, and keep its name from being unlinked
 * @name: the name, of which at most SNAPSET_NAME_LEN bytes are read
 *
 * Context: Process context. May sleep.
 * Return: The set, for snapset_unpin(), or an ERR_PTR() of -ENOENT or -EINVAL.
 */
struct snapset *snapset_pin(const char *name)
{
	struct snapset *set = ERR_PTR(-ENOENT);
	struct snapset_named *named;

	if (!name_is_valid(name))
		return ERR_PTR(-EINVAL);
	mutex_lock(&names_lock);
	named = named_find(name);
	if (named && !named->unlinking)
		set = snapset_add_pin(named->set);
	mutex_unlock(&names_lock);
	return set;
}

/**
 * snapset_by_id - find a named set by the number that SNAPSET_IOC_ID gives
 * @id: any value
 *
 * The caller gets no reference, and must not take one. Until its read-side section
 * ends, it may look keys up and update them, with flags that do not sleep.
 * Like snapset_count_refusal(), this cannot be traced.
 *
 * Context: Inside an RCU read-side section, in any context.
 * Return: The set, or NULL if there is none or its name has been unlinked.
 */
notrace struct snapset *snapset_by_id(u32 id)
{
	return xa_load(&ids, id);
}

/**
 * snapset_kv_get - get a named set
 * @name: the name under which user space knows the set
 * @shape: the shape that it must have
 *
 * The reference is to the set and not to the name: if the name is unlinked, the
 * set lives on until snapset_put(), and a new set of that name is another set.
 *
 * Context: Process context. May sleep.
 * Return: The set, or an ERR_PTR() of -ENOENT, -EMEDIUMTYPE, -EINVAL (not a valid name
 * or shape) or -EINTR (fatal signal).
 */
struct snapset *snapset_kv_get(const char *name, u32 shape)
{
	struct snapset_named *named = snapset_named_get(name, shape);
	struct snapset *set;

	if (IS_ERR(named))
		return ERR_CAST(named);
	set = snapset_shape(named->set) == shape ? snapset_hold(named->set) : ERR_PTR(-EMEDIUMTYPE);
	snapset_named_put(named);
	return set;
}

/**
 * snapset_get - get a named set of u64 keys without values
 * @name: as for snapset_kv_get()
 *
 * Context: Process context. May sleep.
 * Return: As for snapset_kv_get().
 */
struct snapset *snapset_get(const char *name)
{
	return snapset_kv_get(name, 0);
}

int __init snapset_names_init(void)
{
	const struct snapset_open how = {
		.name = SNAPSET_DEFAULT_NAME, .flags = SNAPSET_OPEN_CREATE
	};
	struct snapset_named *named;
	int err;

	err = snapset_proc_init(&nr_named);
	if (err)
		return err;
	named = snapset_named_open(&how);
	if (!IS_ERR(named)) {
		default_keys = snapset_proc_add_default(named->set);
		snapset_named_put(named);
	}
	if (default_keys)
		return 0;
	snapset_names_exit();
	return PTR_ERR_OR_ZERO(named) ?: -ENOMEM;
}

/* Descriptors and other modules pin this one, so nothing else uses the table. */
void snapset_names_exit(void)
{
	proc_remove(default_keys);
	while (names.rb_node) {
		named_remove(rb_entry(names.rb_node, struct snapset_named, node));
		cond_resched();
	}
	snapset_proc_exit();
}
