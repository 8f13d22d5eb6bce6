#include "fib/completion.h"

#include <stdlib.h>

/* For a VRF whose table is known only by name. */
#define FIRST_MADE_UP_ID 4000000000U

/* Finds a link, or adds one that is taken to be up. It lasts until the next call. NULL without
 * room. */
static struct link *link_named(struct inventory *inventory, const char *name)
{
    const struct link *const known = inventory_link_named(inventory, name);
    if (known)
        return &inventory->links.items[known - inventory->links.items];
    const size_t count = inventory->links.count;
    const struct link added = {.name = name,
                               .index = count ? inventory->links.items[count - 1].index + 1 : 1,
                               .up = true,
                               .carrier = true};
    return VECTOR_PUSH(&inventory->links, added) ? &inventory->links.items[count] : NULL;
}

static bool is_reserved(const struct table_name *name)
{
    return table_id_or_main(name) >= TABLE_DEFAULT && table_id_or_main(name) <= TABLE_LOCAL;
}

/* The kernel puts the entries for a VRF's addresses into the VRF's table, which gives its members
 * away. */
static const char *member_device(const struct route *route)
{
    return route->flags & ROUTE_HOUSEKEEPING && route->type != ROUTE_UNICAST &&
                   route->hop_count == 1 &&
                   optional_string_compare(route->hops[0].device, "lo") != 0
               ? route->hops[0].device
               : NULL;
}

static const char *find_vrf_name(const struct inventory *inventory, const struct table *table,
                                 bool *has_members)
{
    for (size_t i = 0; i < inventory->links.count; i++) {
        const struct link *const link = &inventory->links.items[i];
        if (link->vrf_table && (link->vrf_table == table->name.id ||
                                optional_string_compare(link->name, table->name.alias) == 0))
            return link->name;
    }
    for (uint32_t number = 1; number <= table_route_count(table); number++) {
        const char *const device = member_device(table_route(table, number));
        const struct link *const link = device ? inventory_link_named(inventory, device) : NULL;
        const struct link *const master = link ? inventory_link(inventory, link->master) : NULL;
        *has_members |= device != NULL;
        if (master)
            return master->name;
    }
    return NULL;
}

static bool complete_vrf(struct router *router, struct table *table, uint32_t spare_id)
{
    struct inventory *const inventory = &router->inventory;
    bool has_members = false;
    if (!table->name.vrf)
        table->name.vrf = find_vrf_name(inventory, table, &has_members);
    if (!table->name.vrf && has_members &&
        !router_store_name(router, table_title(&table->name).text, &table->name.vrf))
        return false;
    if (!table->name.vrf)
        return true;
    struct link *const vrf = link_named(inventory, table->name.vrf);
    if (!vrf)
        return false;
    table->name.id = vrf->vrf_table = vrf->vrf_table   ? vrf->vrf_table
                                      : table->name.id ? table->name.id
                                                       : spare_id;
    const uint32_t index = vrf->index;
    for (uint32_t number = 1; number <= table_route_count(table); number++) {
        const char *const device = member_device(table_route(table, number));
        struct link *const member = device ? link_named(inventory, device) : NULL;
        if (device && !member)
            return false;
        if (member && member->index != index)
            member->master = index;
    }
    return true;
}

/* A connected route has the address as its source. IPv6 has it only as a `local` entry. */
static bool add_address_of(struct inventory *inventory, const struct prefix *prefix,
                           const struct route *route)
{
    const bool is_local = route->type == ROUTE_LOCAL && route->flags & ROUTE_HOUSEKEEPING &&
                          prefix->length == family_bits(prefix->family);
    if (route->hop_count != 1 || !route->hops[0].device ||
        (!is_local && !prefix_is_set(&route->preferred_source)))
        return true;
    const struct link_address address = {.device = route->hops[0].device,
                                         .local = is_local ? *prefix : route->preferred_source,
                                         .subnet_length = prefix->length};
    return link_named(inventory, address.device) && VECTOR_PUSH(&inventory->addresses, address);
}

static bool add_addresses_in(struct inventory *inventory, const struct table *table,
                             const bool is_listed[FAMILY_COUNT])
{
    bool has_any = false;
    for (uint32_t number = 1; number <= table_route_count(table); number++)
        has_any |= table_route(table, number)->flags & (ROUTE_CONNECTED | ROUTE_HOUSEKEEPING);
    for (enum family family = 0; has_any && family < FAMILY_COUNT; family++) {
        const struct entry_list *const list = &table->entries[family];
        for (size_t i = 0; !is_listed[family] && i < list->count; i++) {
            const struct route *const route = table_route(table, entry_list_route(list, i));
            if (!(route->flags & ROUTE_CONNECTED) && route->type != ROUTE_LOCAL)
                continue;
            const struct prefix prefix = entry_list_prefix(list, i);
            if (!add_address_of(inventory, &prefix, route))
                return false;
        }
    }
    return true;
}

static bool add_local_table(struct router *router)
{
    const struct inventory *const inventory = &router->inventory;
    struct table *const table = router_add_table(router, (struct table_name){.id = TABLE_LOCAL});
    struct route *const route = route_new(1);
    bool done = table && route && router_store_name(router, "kernel", &route->protocol);
    for (size_t i = 0; done && i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        const struct link *const link = inventory_link_named(inventory, address->device);
        const struct link *const master = link ? inventory_link(inventory, link->master) : NULL;
        route->type = ROUTE_LOCAL;
        route->hop_count = 1;
        route->hops[0] = (struct hop){.device = address->device, .weight = 1};
        if (prefix_is_set(&address->local) && !(link && link->vrf_table) &&
            !(master && master->vrf_table))
            done = table_add(table, &address->local, route);
    }
    free(route);
    return done;
}

bool router_complete(struct router *router)
{
    struct inventory *const inventory = &router->inventory;
    bool is_listed[FAMILY_COUNT] = {0};
    for (size_t i = 0; i < inventory->addresses.count; i++)
        is_listed[inventory->addresses.items[i].local.family] = true;
    router->lacks_own_addresses =
        router->origin != ORIGIN_KERNEL && router->origin != ORIGIN_PLAIN &&
        inventory->addresses.count == 0 && !router_table_by_id(router, TABLE_LOCAL);
    inventory_sort(inventory);
    bool done = true;
    for (size_t i = 0; done && i < router->tables.count; i++) {
        struct table *const table = router->tables.items[i];
        const bool is_known = router->origin == ORIGIN_KERNEL && inventory->links.count > 0;
        done = (is_known || is_reserved(&table->name) ||
                complete_vrf(router, table, FIRST_MADE_UP_ID + (uint32_t)i)) &&
               (is_known || add_addresses_in(inventory, table, is_listed));
    }
    if (done && !router_table_by_id(router, TABLE_LOCAL) &&
        (inventory->addresses.count > 0 || router->tables.count == 0))
        done = add_local_table(router);
    return done && router_finish(router);
}
