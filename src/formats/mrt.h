/*
 * MRT table dumps (RFC 6396, and RFC 8050 for several paths a peer). The result is one peer's
 * table, which the request's `part` names if there are several.
 */
#ifndef FORMATS_MRT_H
#define FORMATS_MRT_H

#include "formats/decoder.h"

/* Whether a file that starts like this is MRT, even of a kind that we refuse. */
bool mrt_recognize(struct span start);

bool mrt_decode(struct decoder *decoder);

#endif
