/* The JSON of `ip -j route`, and that of `ip -j nexthop` beside it. */
#ifndef FORMATS_IP_JSON_H
#define FORMATS_IP_JSON_H

#include "formats/decoder.h"

/* Whether text that starts like this is such JSON. */
bool ip_json_recognize(struct span text);

bool ip_json_decode(struct decoder *decoder);

#endif
