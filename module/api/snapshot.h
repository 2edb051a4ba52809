/* SPDX-License-Identifier: GPL-2.0 */
/* What feeds need of snapshots. */
#ifndef _SNAPSET_SNAPSHOT_H
#define _SNAPSET_SNAPSHOT_H

#include "api/set.h"

struct snapset_image *snapset_take_image(struct snapset *set);

#endif /* _SNAPSET_SNAPSHOT_H */
