/* SPDX-License-Identifier: GPL-2.0 */
/* The difference between two images, which is what a feed gives. */
#ifndef _SNAPSET_DIFFERENCE_H
#define _SNAPSET_DIFFERENCE_H

#include "ext/chain/image.h"

struct snapset_buffer *snapset_image_difference(const struct snapset_image *old,
						const struct snapset_image *new);

#endif /* _SNAPSET_DIFFERENCE_H */
