/* SPDX-License-Identifier: GPL-2.0 */
/* How near a mistyped word is to a known one. */
#ifndef SNAPSET_SUGGEST_H
#define SNAPSET_SUGGEST_H

int likeness(const char *typed, const char *command);

#endif /* SNAPSET_SUGGEST_H */
