#include "fib/route.h"

#include <errno.h>
#include <stdlib.h>

_Static_assert(sizeof(struct hop) == 3 * sizeof(char *) + 32, "a hop must have no padding");
_Static_assert(sizeof(struct route) == sizeof(char *) + 64, "a route must have no padding");

static const char *const type_names[ROUTE_TYPE_COUNT] = {
    [ROUTE_UNICAST] = "unicast",
    [ROUTE_LOCAL] = "local",
    [ROUTE_BROADCAST] = "broadcast",
    [ROUTE_ANYCAST] = "anycast",
    [ROUTE_MULTICAST] = "multicast",
    [ROUTE_BLACKHOLE] = "blackhole",
    [ROUTE_UNREACHABLE] = "unreachable",
    [ROUTE_PROHIBIT] = "prohibit",
    [ROUTE_THROW] = "throw",
};

struct route *route_new(size_t capacity)
{
    struct route *const route = malloc(sizeof *route + capacity * sizeof route->hops[0]);
    if (route)
        route_clear(route);
    return route;
}

void route_clear(struct route *route)
{
    memset(route, 0, sizeof *route);
}

struct hop *route_add_hop(struct route *route)
{
    if (route->hop_count == ROUTE_MAX_HOPS) {
        errno = EOVERFLOW;
        return NULL;
    }
    struct hop *const hop = &route->hops[route->hop_count++];
    *hop = (struct hop){.weight = 1};
    return hop;
}

int optional_string_compare(const char *a, const char *b)
{
    if (a == b)
        return 0;
    return a && b ? strcmp(a, b) : a ? 1 : -1;
}

static int compare_hops(const void *left, const void *right)
{
    const struct hop *const a = left;
    const struct hop *const b = right;
    int order = prefix_compare(&a->gateway, &b->gateway);
    if (order == 0)
        order = optional_string_compare(a->label, b->label);
    if (order == 0)
        order = optional_string_compare(a->device, b->device);
    if (order == 0)
        order = optional_string_compare(a->encap, b->encap);
    if (order == 0)
        order = (int)a->weight - (int)b->weight;
    return order != 0 ? order : (int)a->flags - (int)b->flags;
}

bool route_tells_family(const struct route *route, enum family *family)
{
    const struct prefix *address =
        prefix_is_set(&route->from) ? &route->from : &route->preferred_source;
    for (uint32_t i = 0; !prefix_is_set(address) && i < route->hop_count; i++)
        address = &route->hops[i].gateway;
    *family = address->family;
    return prefix_is_set(address);
}

bool route_uses_device(const struct route *route, const char *device)
{
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (optional_string_compare(route->hops[i].device, device) == 0)
            return true;
    }
    return false;
}

const char *route_direct_device(const struct route *route)
{
    if (route->type != ROUTE_UNICAST || route->hop_count != 1 || hop_has_gateway(&route->hops[0]))
        return NULL;
    return route->hops[0].device;
}

static bool is_housekeeping(const struct route *route, const struct prefix *destination)
{
    static const struct prefix link_local_subnet = {{{0xfe800000}}, FAMILY_IPV6, 64};
    if (prefix_compare(destination, &link_local_subnet) == 0)
        return true;
    /* Older kernels list their IPv6 entries without owning up to them, or as plain unicast. */
    const bool ipv6 = destination->family == FAMILY_IPV6;
    if (route->type != ROUTE_UNICAST && route_type_forwards(route->type))
        return route_has_protocol(route, "kernel") || (ipv6 && route_has_protocol(route, "unspec"));
    if (ipv6 && destination->length == 8 && destination->address.word[0] == 0xff000000)
        return route->metric == 256 && route_direct_device(route);
    /* They also list the placeholder that stands for "no route". */
    return ipv6 && destination->length == 0 && route->type == ROUTE_UNREACHABLE &&
           route->metric == UINT32_MAX && route_has_protocol(route, "kernel");
}

static uint32_t flags_of_direct_route(const struct route *route, const char *device,
                                      const struct prefix *destination)
{
    const bool connected = route_has_protocol(route, "kernel") ||
                           route_has_protocol(route, "connected") ||
                           route_has_protocol(route, "ra") || route_has_protocol(route, "dhcp");
    /* The host route for an address on lo never gets a packet: the local table takes them. */
    const bool own_address = connected && destination->length == ADDRESS_BITS;
    if (destination->family == FAMILY_IPV6 && strcmp(device, "lo") == 0 && !route->nexthop_id &&
        !own_address)
        return ROUTE_INTO_LOOPBACK;
    return connected ? ROUTE_CONNECTED : 0;
}

void route_normalize(struct route *route, const struct prefix *destination)
{
    if (!route_type_forwards(route->type))
        route->hop_count = 0;
    for (uint32_t i = 0; i < route->hop_count; i++)
        hop_drop_zero_gateway(&route->hops[i]);
    if (route->hop_count > 1)
        qsort(route->hops, route->hop_count, sizeof route->hops[0], compare_hops);

    route->flags &= ROUTE_GIVEN_FLAGS;
    if (is_housekeeping(route, destination))
        route->flags |= ROUTE_HOUSEKEEPING;
    const char *const device = route_direct_device(route);
    if (device)
        route->flags |= flags_of_direct_route(route, device, destination);
}

const char *route_type_name(enum route_type type)
{
    return type_names[type];
}

bool route_type_parse(struct span word, enum route_type *type)
{
    const size_t index = span_find(word, type_names, ROUTE_TYPE_COUNT);
    if (index == ROUTE_TYPE_COUNT)
        return false;
    *type = (enum route_type)index;
    return true;
}
