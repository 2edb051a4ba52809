// SPDX-License-Identifier: GPL-2.0
/*
 * Learning that standard output is on disk or has been read. A write to a pipe or a
 * socket succeeds even if the reader is about to leave without reading.
 *
 * A pipe and a UNIX socket tell how much is unread. TCP tells only what the peer's kernel
 * has taken. So the stream is ended and the peer must close: that resets the connection
 * if it has left anything unread.
 */
#include <errno.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/sockios.h>

#include "write/output.h"
#include "write/receipt.h"

#define POLL_MAX_MS	100

/* Return: the option's value, or -1 if the output is no socket. */
static int socket_option(int name)
{
	socklen_t len = sizeof(int);
	int value;

	return getsockopt(STDOUT_FILENO, SOL_SOCKET, name, &value, &len) ? -1 : value;
}

static bool is_network(void)
{
	const int domain = socket_option(SO_DOMAIN);

	return domain >= 0 && domain != AF_UNIX;
}

/* Return: which of @events, POLLERR and POLLHUP came within @ms; -1 is for ever. */
static int poll_output(short events, int ms)
{
	struct pollfd output = { .fd = STDOUT_FILENO, .events = events };

	return poll(&output, 1, ms) < 0 ? POLLERR : output.revents;
}

/* Return: NULL, or why await_receipt() could not vouch for this output. */
const char *why_no_receipt(void)
{
	const int type = socket_option(SO_TYPE);

	if (type >= 0 && type != SOCK_STREAM && type != SOCK_SEQPACKET)
		return "the output is a datagram socket";
	if (is_network() && poll_output(POLLRDHUP, 0))
		return "the peer has already ended its side of the connection";
	return NULL;
}

/* Wait until the ioctl @request, which counts the bytes still on their way, gives 0. */
static int await_none(unsigned long request)
{
	bool failed = false;
	int left, ms = 1;

	while (!ioctl(STDOUT_FILENO, request, &left)) {
		if (!left)
			return 0;
		if (failed)
			return -EPIPE;
		/* A hang-up is no failure: TCP may still acknowledge the end of the stream. */
		failed = poll_output(0, 0) & POLLERR;
		if (!failed)
			poll(NULL, 0, ms);
		if (ms * 2 < POLL_MAX_MS)
			ms *= 2;
	}
	return -errno;
}

static int await_close(void)
{
	if (shutdown(STDOUT_FILENO, SHUT_WR))
		return -errno;
	if (poll_output(POLLRDHUP, -1) & POLLERR)
		return -EPIPE;
	/* The peer's close may have crossed the output, which then draws a reset. */
	return await_none(SIOCOUTQ);
}

/* Flush the output and wait for it to arrive. Return: 0 or a negative errno. */
int await_receipt(void)
{
	struct stat st;
	int err;

	/* A peer that ends its side before the last bytes are sent cannot have read them. */
	if (why_no_receipt())
		return out_error() ?: -EPIPE;
	if (out_sync())
		return out_error();
	if (fstat(STDOUT_FILENO, &st))
		return -errno;
	if (S_ISFIFO(st.st_mode))
		return await_none(FIONREAD);
	if (!S_ISSOCK(st.st_mode))
		return 0;

	err = is_network() ? await_close() : await_none(SIOCOUTQ);
	/* A peer that closes discards what it has not read, and leaves an error here first. */
	return -socket_option(SO_ERROR) ?: err;
}
