/* The text of `ip [-d] address` and `ip neighbour`, into a router's inventory. */
#ifndef FORMATS_IP_INVENTORY_H
#define FORMATS_IP_INVENTORY_H

#include "formats/decoder.h"

bool ip_address_decode(struct decoder *decoder);
bool ip_neighbour_decode(struct decoder *decoder);

#endif
