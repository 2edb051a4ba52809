// SPDX-License-Identifier: GPL-2.0
/*
 * Replacing a file with standard output, wholly or not at all.
 *
 * The draft has no name until it is whole, so that not even SIGKILL leaves it behind.
 * Where the file system cannot do that, every end that can be handled removes it.
 */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/message.h"
#include "base/signals.h"
#include "write/draft.h"

#define OUTPUT_LINK	"/proc/self/fd/1"

static char target[PATH_MAX];
static char directory[PATH_MAX];
/* Empty while the draft has no name. It changes only with signals blocked. */
static char draft[PATH_MAX + sizeof(".XXXXXX")];

static void remove_draft(void)
{
	if (*draft)
		unlink(draft);
}

static void remove_draft_and_die(int sig)
{
	remove_draft();
	die_of_signal(sig);
}

static int create_at(const char *name)
{
	return open(name, O_WRONLY | O_CREAT | O_EXCL, 0600);
}

static int link_at(const char *name)
{
	return linkat(AT_FDCWD, OUTPUT_LINK, AT_FDCWD, name, AT_SYMLINK_FOLLOW);
}

/* Return: what @make returns for the first name beside the target that is free. */
static int name_draft(int (*make)(const char *name))
{
	unsigned int number = getpid();
	sigset_t old_mask;
	int ret;

	block_signals(&old_mask);
	do {
		snprintf(draft, sizeof(draft), "%s.%06x", target, number++ & 0xffffff);
		ret = make(draft);
	} while (ret < 0 && errno == EEXIST);
	if (ret < 0)
		*draft = '\0';
	sigprocmask(SIG_SETMASK, &old_mask, NULL);
	return ret;
}

/* Send standard output to a draft of @path. */
void start_draft(const char *path)
{
	struct stat st;
	const bool exists = !stat(path, &st);
	char copy[PATH_MAX];
	int fd = -1;

	if (exists && !S_ISREG(st.st_mode))
		cli_err("%s is not a regular file; leave --file out and redirect the output", path);
	if (!exists && errno != ENOENT)
		cli_err("cannot save to %s: %m", path);
	if (!realpath(path, target))
		snprintf(target, sizeof(target), "%s", path);
	snprintf(directory, sizeof(directory), "%s", dirname(memcpy(copy, target, sizeof(copy))));

	atexit(remove_draft);
	handle_fatal_signals(remove_draft_and_die);
	if (!access(OUTPUT_LINK, F_OK))
		fd = open(directory, O_WRONLY | O_TMPFILE, 0600);
	if (fd < 0)
		fd = name_draft(create_at);
	if (fd < 0)
		cli_err("cannot create a file beside %s: %m", path);

	/* A file that cannot keep its owners stays private. */
	if (exists && !fchown(fd, st.st_uid, st.st_gid))
		fchmod(fd, st.st_mode & ACCESSPERMS);
	if (dup2(fd, STDOUT_FILENO) < 0)
		cli_err("cannot save to %s: %m", path);
	close(fd);
}

/* Put the draft, whose contents are on disk, in the target's place. */
void publish_draft(void)
{
	sigset_t old_mask;
	int dir;

	/* The new link has to be on disk too. */
	if (!*draft && (name_draft(link_at) || (fsync(STDOUT_FILENO) && errno != EINVAL)))
		cli_err("cannot replace %s: %m", target);
	block_signals(&old_mask);
	if (rename(draft, target))
		cli_err("cannot replace %s: %m", target);
	*draft = '\0';
	sigprocmask(SIG_SETMASK, &old_mask, NULL);

	dir = open(directory, O_RDONLY | O_DIRECTORY);
	if (dir >= 0 && fsync(dir) && errno != EINVAL)
		cli_err("the save may not be on disk: %m");
}
