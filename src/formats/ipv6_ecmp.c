#include "formats/ipv6_ecmp.h"

bool ipv6_can_join_ecmp(const struct route *route)
{
    return route->type == ROUTE_UNICAST && !route->nexthop_id && !(route->flags & ROUTE_EXPIRED) &&
           prefix_is_set(&route->hops[0].gateway) && !route_has_protocol(route, "ra");
}

static bool are_members(const struct route *a, const struct route *b)
{
    return a->metric == b->metric && a->preference == b->preference &&
           prefix_compare(&a->from, &b->from) == 0 && ipv6_can_join_ecmp(a) &&
           ipv6_can_join_ecmp(b);
}

bool ipv6_join_ecmp(struct decoder *decoder, struct table *table)
{
    return decoder_join_repeats(decoder, table, FAMILY_IPV6, are_members);
}
