/* SPDX-License-Identifier: GPL-2.0 */
/* Learning that standard output is on disk or has been read. */
#ifndef SNAPSET_RECEIPT_H
#define SNAPSET_RECEIPT_H

const char *why_no_receipt(void);
int await_receipt(void);

#endif /* SNAPSET_RECEIPT_H */
