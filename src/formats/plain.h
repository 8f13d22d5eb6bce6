/* Plain tables: `PREFIX [NEXTHOP[,NEXTHOP]...]` a line. docs/formats.md has the details. */
#ifndef FORMATS_PLAIN_H
#define FORMATS_PLAIN_H

#include "formats/decoder.h"

bool plain_decode(struct decoder *decoder);

#endif
