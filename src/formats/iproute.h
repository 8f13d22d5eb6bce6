/* The text that `ip route` prints, also with -d, -o and -N, and that of `ip nexthop` beside it. */
#ifndef FORMATS_IPROUTE_H
#define FORMATS_IPROUTE_H

#include "formats/decoder.h"

/* Whether a line is one that only this text starts with. */
bool iproute_recognize(struct span line);

bool iproute_decode(struct decoder *decoder);

#endif
