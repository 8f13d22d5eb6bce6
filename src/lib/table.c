#include "lib/handles.h"

#include <errno.h>
#include <stdlib.h>

#include "fib/prefix_text.h"

static const enum route_type internal_types[] = {
    [FIBCHECK_UNICAST] = ROUTE_UNICAST,     [FIBCHECK_LOCAL] = ROUTE_LOCAL,
    [FIBCHECK_BLACKHOLE] = ROUTE_BLACKHOLE, [FIBCHECK_UNREACHABLE] = ROUTE_UNREACHABLE,
    [FIBCHECK_PROHIBIT] = ROUTE_PROHIBIT,   [FIBCHECK_THROW] = ROUTE_THROW,
};

enum fibcheck_route_type public_route_type(enum route_type type)
{
    enum fibcheck_route_type found = FIBCHECK_THROW;
    while (found > FIBCHECK_UNICAST && internal_types[found] != type)
        found--;
    return found;
}

bool parse_network(const char *text, struct prefix *prefix)
{
    return text && prefix_parse(span_of(text), prefix) && !prefix_clear_host_bits(prefix);
}

fibcheck_table *fibcheck_table_new(void)
{
    fibcheck_table *const table = calloc(1, sizeof *table);
    if (!table)
        return NULL;
    table->router.origin = ORIGIN_PLAIN;
    table->router.stated_fields = FIELDS_DEFAULT;
    if (router_add_table(&table->router, (struct table_name){0}))
        return table;
    fibcheck_table_free(table);
    return NULL;
}

void fibcheck_table_free(fibcheck_table *table)
{
    if (table)
        router_free(&table->router);
    free(table);
}

static int copy_hop(struct router *router, const struct fibcheck_nexthop *given, struct hop *hop)
{
    if (given->weight > HOP_MAX_WEIGHT)
        return -EINVAL;
    hop->weight = given->weight ? given->weight : 1;
    struct prefix gateway;
    const bool is_address = given->gateway && host_parse(span_of(given->gateway), &gateway);
    if (is_address)
        hop->gateway = gateway;
    const bool stored = (is_address || router_store_name(router, given->gateway, &hop->label)) &&
                        router_store_name(router, given->device, &hop->device) &&
                        router_store_name(router, given->encap, &hop->encap);
    return stored ? 0 : -ENOMEM;
}

static int add_route(fibcheck_table *table, const struct prefix *prefix,
                     enum fibcheck_route_type type, const struct fibcheck_nexthop *hops,
                     size_t hop_count, uint32_t metric)
{
    if (!table || (size_t)type >= ARRAY_LENGTH(internal_types) || (hop_count > 0 && !hops) ||
        (hop_count == 0 ? type == FIBCHECK_UNICAST : !route_type_forwards(internal_types[type])))
        return -EINVAL;
    if (hop_count > ROUTE_MAX_HOPS)
        return -EOVERFLOW;
    struct route *const route = route_new(hop_count);
    if (!route)
        return -ENOMEM;
    route->type = (uint8_t)internal_types[type];
    route->metric = metric;
    int status = 0;
    for (size_t i = 0; status == 0 && i < hop_count; i++)
        status = copy_hop(&table->router, &hops[i], route_add_hop(route));
    if (status == 0 && !table_add(table->router.tables.items[0], prefix, route))
        status = -errno;
    free(route);
    return status;
}

int fibcheck_table_add(fibcheck_table *table, const char *prefix, enum fibcheck_route_type type,
                       const struct fibcheck_nexthop *hops, size_t hop_count, uint32_t metric)
{
    struct prefix parsed;
    return parse_network(prefix, &parsed) ? add_route(table, &parsed, type, hops, hop_count, metric)
                                          : -EINVAL;
}

int fibcheck_table_add_binary(fibcheck_table *table, const void *address, size_t address_size,
                              unsigned prefix_length, enum fibcheck_route_type type,
                              const struct fibcheck_nexthop *hops, size_t hop_count,
                              uint32_t metric)
{
    if (!address || (address_size != 4 && address_size != 16) || prefix_length > 8 * address_size)
        return -EINVAL;
    struct prefix prefix =
        prefix_from_bytes(address_size == 4 ? FAMILY_IPV4 : FAMILY_IPV6, address);
    prefix.length = (uint16_t)prefix_length;
    return prefix_clear_host_bits(&prefix)
               ? -EINVAL
               : add_route(table, &prefix, type, hops, hop_count, metric);
}
