/* The text that `ip route`, `ip -6 route` and `ip route show table all` print. */
#ifndef FORMATS_IPROUTE_H
#define FORMATS_IPROUTE_H

#include "formats/decoder.h"

bool iproute_decode(struct decoder *decoder);

#endif
