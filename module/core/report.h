/* SPDX-License-Identifier: GPL-2.0 */
/* Reporting to a collector, and looking a key up where no report can be made. */
#ifndef _SNAPSET_REPORT_H
#define _SNAPSET_REPORT_H

#include "core/collector.h"

void snapset_collector_report(struct snapset_collector *collector, struct snapset_op *op,
			      const struct snapset_item *item, const struct snapset_cell *cell,
			      bool deletion);
struct snapset_cell *snapset_peek_key(struct snapset_body *body, struct snapset_key key);

#endif /* _SNAPSET_REPORT_H */
