/* SPDX-License-Identifier: GPL-2.0 */
/* Signals that ask the command to end. */
#ifndef SNAPSET_SIGNALS_H
#define SNAPSET_SIGNALS_H

#include <signal.h>
#include <stdnoreturn.h>

void handle_signals(void (*handler)(int));
void handle_fatal_signals(void (*handler)(int));
void block_signals(sigset_t *old_mask);
void close_on_signal(int fd);
int caught_signal(void);
noreturn void die_of_signal(int sig);

#endif /* SNAPSET_SIGNALS_H */
