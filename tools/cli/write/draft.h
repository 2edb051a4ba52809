/* SPDX-License-Identifier: GPL-2.0 */
/* Replacing a file with standard output, wholly or not at all. */
#ifndef SNAPSET_DRAFT_H
#define SNAPSET_DRAFT_H

void start_draft(const char *path);
void publish_draft(void);

#endif /* SNAPSET_DRAFT_H */
