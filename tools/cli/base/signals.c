// SPDX-License-Identifier: GPL-2.0
/* Signals that ask the command to end, for work that must first be accounted for. */
#include <errno.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/message.h"
#include "base/signals.h"

static const int ending_signals[] = {
	SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU,
};

static atomic_int caught;
static atomic_int doomed_fd;

/* What is ignored stays so, for nohup. */
static void handle(int sig, void (*handler)(int))
{
	struct sigaction old;

	if (!sigaction(sig, NULL, &old) && old.sa_handler != SIG_IGN)
		signal(sig, handler);
}

void handle_signals(void (*handler)(int))
{
	for (size_t i = 0; i < ARRAY_SIZE(ending_signals); i++)
		handle(ending_signals[i], handler);
}

/* For every signal that would end the command, faults too, so @handler must not return. */
void handle_fatal_signals(void (*handler)(int))
{
	for (int sig = 1; sig <= SIGRTMAX; sig++) {
		if (sig != SIGCHLD && sig != SIGCONT && sig != SIGTSTP && sig != SIGTTIN &&
		    sig != SIGTTOU && sig != SIGURG && sig != SIGWINCH)
			handle(sig, handler);
	}
}

void block_signals(sigset_t *old_mask)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, old_mask);
}

static void close_doomed_fd(int sig)
{
	int saved_errno = errno;

	caught = sig;
	close(doomed_fd);
	errno = saved_errno;
}

/* Closing @fd fails any use of it, with no window between a check and the call. */
void close_on_signal(int fd)
{
	doomed_fd = fd;
	handle_signals(close_doomed_fd);
}

/* Return: the signal that close_on_signal() caught, or 0. */
int caught_signal(void)
{
	return caught;
}

/* End as @sig would have, which is how a shell knows to stop its script or keep quiet. */
void die_of_signal(int sig)
{
	sigset_t set;

	signal(sig, SIG_DFL);
	sigemptyset(&set);
	sigaddset(&set, sig);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
	raise(sig);
	_exit(EXIT_TROUBLE);	/* the first process of a container is immune */
}
