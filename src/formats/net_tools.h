/*
 * /proc/net/route and /proc/net/ipv6_route, and what `route` and `netstat -r` make of them. Several
 * of them may follow each other. docs/formats.md lists what they cannot state.
 */
#ifndef FORMATS_NET_TOOLS_H
#define FORMATS_NET_TOOLS_H

#include "formats/decoder.h"

/* Whether text that starts like this is one of them. */
bool net_tools_recognize(struct span text);

bool net_tools_decode(struct decoder *decoder);

#endif
