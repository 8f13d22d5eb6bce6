/* Nexthop objects as `ip nexthop` prints them and `ip nexthop add` takes them. */
#ifndef FORMATS_IP_NEXTHOP_H
#define FORMATS_IP_NEXTHOP_H

#include "formats/nexthop_objects.h"
#include "formats/route_syntax.h"

/* Adds the object that a line describes. It uses the route of the syntax's decoder as scratch. */
bool ip_nexthop_parse(struct route_syntax *syntax, struct span line, struct nexthop_objects *set);

/*
 * Gives their hops to the routes that name only an object, which the text may define further down.
 * Other routes keep the hops that they spell out, unless a weight is too large for that copy.
 */
bool ip_nexthop_resolve(struct decoder *decoder, const struct nexthop_objects *set);

#endif
