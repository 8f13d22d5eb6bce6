#include "fib/route_event.h"

static const struct route *route_at(const struct table *table, const struct entry_list *routes,
                                    size_t index)
{
    return table_route(table, entry_list_route(routes, index));
}

static bool share_a_place(const struct route *a, const struct route *b)
{
    return a->metric == b->metric && routes_compete(a, b);
}

/* A hop's flags change without announcement, and a lone hop is announced without its weight. */
static bool has_hop(const struct route *route, const struct hop *hop)
{
    for (uint32_t i = 0; i < route->hop_count; i++) {
        const struct hop *const other = &route->hops[i];
        if (prefix_compare(&other->gateway, &hop->gateway) == 0 &&
            optional_string_compare(other->device, hop->device) == 0 &&
            optional_string_compare(other->encap, hop->encap) == 0)
            return true;
    }
    return false;
}

static bool has_hops_of(const struct route *route, const struct route *other)
{
    for (uint32_t i = 0; i < other->hop_count; i++) {
        if (!has_hop(route, &other->hops[i]))
            return false;
    }
    return true;
}

static bool is_ipv6_ecmp(const struct route_event *event, const struct route *route)
{
    return event->destination.family == FAMILY_IPV6 && !route->nexthop_id && route->hop_count > 1;
}

static void remove_at(struct entry_list *routes, size_t index)
{
    for (size_t i = index + 1; i < routes->count; i++)
        entry_list_move(routes, i - 1, i, entry_list_route(routes, i));
    entry_list_resize(routes, routes->count - 1);
}

static enum event_result store_at(struct table *table, struct entry_list *routes, size_t index,
                                  const struct prefix *destination, const struct route *route)
{
    const uint32_t number = table_store_route(table, route);
    if (!number || (index == routes->count && !entry_list_append(routes, destination, number)))
        return EVENT_OUT_OF_ROOM;
    entry_list_move(routes, index, index, number);
    return EVENT_APPLIED;
}

/* IPv6 deletes the members of an ECMP route one by one. */
static enum event_result delete_hops(const struct route_event *event, struct table *table,
                                     struct entry_list *routes, size_t index, struct route *scratch)
{
    const struct route *const old = route_at(table, routes, index);
    memcpy(scratch, old, sizeof *old);
    scratch->hop_count = 0;
    for (uint32_t i = 0; i < old->hop_count; i++) {
        if (!has_hop(event->route, &old->hops[i]))
            scratch->hops[scratch->hop_count++] = old->hops[i];
    }
    if (scratch->hop_count == 1)
        scratch->hops[0].weight = 1;
    return store_at(table, routes, index, &event->destination, scratch);
}

static enum event_result delete_route(const struct route_event *event, struct table *table,
                                      struct entry_list *routes, size_t index,
                                      struct route *scratch)
{
    const struct route *const gone = event->route;
    const struct route *const old = route_at(table, routes, index);
    if (old->nexthop_id != gone->nexthop_id ||
        (!old->nexthop_id && (old->type != gone->type || !has_hops_of(old, gone))))
        return EVENT_APPLIED;
    if (old->nexthop_id || has_hops_of(gone, old)) {
        remove_at(routes, index);
        return EVENT_APPLIED;
    }
    return is_ipv6_ecmp(event, old) ? delete_hops(event, table, routes, index, scratch)
                                    : EVENT_APPLIED;
}

/* A new member of an IPv6 ECMP route is announced together with the others. */
static bool grows(const struct route_event *event, const struct route *old)
{
    return is_ipv6_ecmp(event, event->route) && !old->nexthop_id && old->hop_count > 0 &&
           has_hops_of(event->route, old) && old->preference == event->route->preference &&
           optional_string_compare(old->protocol, event->route->protocol) == 0;
}

enum event_result route_event_apply(const struct route_event *event, struct table *table,
                                    struct entry_list *routes, struct route *scratch)
{
    size_t rival = routes->count;
    for (size_t i = 0; i < routes->count; i++) {
        const struct route *const route = route_at(table, routes, i);
        const bool is_rival = share_a_place(route, event->route);
        /* Announcements do not tell the order of equals, nor which routes copy a connected one. */
        if (is_rival ? rival < routes->count
                     : route_direct_device(route) && route_direct_device(event->route))
            return EVENT_NEEDS_DUMP;
        rival = is_rival ? i : rival;
    }
    if (event->change == ROUTE_DELETED)
        return rival < routes->count ? delete_route(event, table, routes, rival, scratch)
                                     : EVENT_APPLIED;
    if (event->change == ROUTE_ADDED && rival < routes->count &&
        !grows(event, route_at(table, routes, rival)))
        return EVENT_NEEDS_DUMP;
    return store_at(table, routes, rival, &event->destination, event->route);
}
