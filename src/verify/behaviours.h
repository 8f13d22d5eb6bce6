#ifndef VERIFY_BEHAVIOURS_H
#define VERIFY_BEHAVIOURS_H

#include "verify/network.h"

/*
 * Gives each place its entries, behaviours and region, and notes what had to be assumed on the way.
 * Returns false when out of room.
 */
bool network_find_behaviours(struct network *network, struct notes *notes);

#endif
