#include "verify/repair_target.h"

#include "verify/view.h"

static const struct inventory *inventory_of(const struct judge *judge)
{
    return &target_column(judge)->router->inventory;
}

/* A capture lists no links, so its routes have to tell. */
bool target_has_device(const struct judge *judge, const char *name)
{
    if (inventory_of(judge)->links.count > 0) {
        const struct link *const link = inventory_link_named(inventory_of(judge), name);
        return link && link->up;
    }
    const struct router *const router = target_column(judge)->router;
    for (size_t i = 0; i < router->tables.count; i++) {
        const struct table *const table = router->tables.items[i];
        for (uint32_t number = 1; number <= table_route_count(table); number++) {
            if (route_uses_device(table_route(table, number), name))
                return true;
        }
    }
    return false;
}

bool target_vrf_has_device(const struct judge *judge, const char *name)
{
    const struct link *const link = inventory_link_named(inventory_of(judge), name);
    const struct link *const master =
        link ? inventory_link(inventory_of(judge), link->master) : NULL;
    const struct table_name *const table = &target_column(judge)->table->name;
    return (master ? master->vrf_table : 0) == (table->vrf ? table->id : 0);
}

const char *target_subnet_device(const struct judge *judge, const struct prefix *inner,
                                 const char *wanted)
{
    const struct inventory *const inventory = inventory_of(judge);
    for (size_t i = 0; i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        const struct prefix subnet = link_address_subnet(address);
        if (!address->has_no_route && prefix_contains(&subnet, inner) &&
            (wanted ? optional_string_compare(wanted, address->device) == 0
                    : target_vrf_has_device(judge, address->device)))
            return address->device;
    }
    return NULL;
}

static bool is_broadcast_of(const struct link_address *address, const struct prefix *host)
{
    const struct prefix subnet = link_address_subnet(address);
    return subnet.family == FAMILY_IPV4 && subnet.length < 31 && prefix_contains(&subnet, host) &&
           (~host->address.word[0] & UINT32_MAX >> subnet.length) == 0;
}

static bool is_local(const struct judge *judge, const struct prefix *host, bool counts_broadcast)
{
    const struct inventory *const inventory = inventory_of(judge);
    for (size_t i = 0; i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        if ((prefix_compare(&address->local, host) == 0 ||
             (counts_broadcast && is_broadcast_of(address, host))) &&
            address->device && target_vrf_has_device(judge, address->device))
            return true;
    }
    return false;
}

bool target_has_address(const struct judge *judge, const struct prefix *host)
{
    return is_local(judge, host, false);
}

/* Of a table's routes for a prefix, whether compared or not, the one that the kernel tries first.
 */
static const struct route *first_route(const struct table *table, const struct prefix *prefix)
{
    const struct entry_list *const list = table ? &table->entries[prefix->family] : NULL;
    const size_t start = list ? entry_list_find(list, prefix) : 0;
    const struct route *first = NULL;
    for (size_t i = start,
                end = list && start < list->count ? entry_list_run_end(list, start) : start;
         i < end; i++) {
        const struct route *const route = table_route(table, entry_list_route(list, i));
        first = !first || route->metric < first->metric ? route : first;
    }
    return first;
}

static const struct table *table_before_repair(const struct judge *judge)
{
    const struct column *const target = target_column(judge);
    const struct table_name *const name = &target->table->name;
    return name->vrf ? router_table_by_vrf(target->router, name->vrf)
                     : router_table_by_word(target->router, table_title(name).text);
}

/* One search for the route without a gateway by which the target reaches a gateway. */
struct search {
    const struct judge *judge;
    /* Of the route that is to be installed. */
    const struct prefix *prefix;
    const struct prefix *gateway;
    const char *wanted;
};

bool target_route_may_cover_gateways(const struct judge *judge, const struct prefix *prefix)
{
    return prefix->family == FAMILY_IPV6 && target_subnet_device(judge, prefix, NULL);
}

/* Deletes come last, so a route that is there now counts, whatever the plan does with it. */
static bool hides_gateway(const struct search *search, const struct prefix *prefix)
{
    const struct route *route = first_route(table_before_repair(search->judge), prefix);
    if (!route && prefix_compare(prefix, search->prefix) != 0 &&
        target_route_may_cover_gateways(search->judge, search->prefix))
        route = first_route(search->judge->set->columns.items[COLUMN_REFERENCE].table, prefix);
    return route && !route_direct_device(route);
}

static bool is_left_alone(const struct judge *judge, const struct prefix *prefix)
{
    static const struct slice plain = {.kind = SLICE_PLAIN};
    uint32_t row[REPAIR_COLUMNS];
    for (size_t i = 0; i < REPAIR_COLUMNS; i++)
        row[i] = view_find(&(struct viewpoint){judge, i, prefix->family, &plain}, prefix);
    return judge_agrees(judge, row);
}

static const char *device_in_table(const struct search *search, const struct table *table)
{
    const struct judge *const judge = search->judge;
    const bool is_ipv6 = search->gateway->family == FAMILY_IPV6;
    /* IPv4 takes only a route of scope link. Files that list no links may not state scopes. */
    const bool needs_scope = !is_ipv6 && inventory_of(judge)->links.count > 0;
    for (struct prefix prefix = *search->gateway;; prefix.length--) {
        prefix_clear_host_bits(&prefix);
        const struct route *const route = first_route(table, &prefix);
        const char *const device =
            route && (route->scope || !needs_scope) ? route_direct_device(route) : NULL;
        const bool is_connected = device && route->flags & ROUTE_CONNECTED;
        if (device && (!search->wanted || strcmp(search->wanted, device) == 0) &&
            (is_connected || table != target_column(judge)->table || is_left_alone(judge, &prefix)))
            return device;
        /* One subnet may be on several devices. */
        if (is_connected && search->wanted && target_subnet_device(judge, &prefix, search->wanted))
            return search->wanted;
        if (prefix.length == 0 || (is_ipv6 && hides_gateway(search, &prefix)))
            return NULL;
    }
}

static const char *device_for_gateway(const struct search *search)
{
    const struct column *const target = target_column(search->judge);
    const char *const device = device_in_table(search, target->table);
    if (device || target->table->name.vrf || table_id_or_main(&target->table->name) == TABLE_MAIN)
        return device;
    const struct table *const main_table = router_table_by_id(target->router, TABLE_MAIN);
    return main_table ? device_in_table(search, main_table)
                      : target_subnet_device(search->judge, search->gateway, search->wanted);
}

bool target_reaches(const struct judge *judge, const struct prefix *prefix, struct hop *hop,
                    const char *wanted)
{
    const bool has_gateway = prefix_is_set(&hop->gateway);
    const bool is_link_local = has_gateway && prefix_is_link_local(&hop->gateway);
    const bool needs_only_device = !has_gateway || hop->flags & HOP_ONLINK ||
                                   (is_link_local && hop->gateway.family == FAMILY_IPV6);
    hop->device = needs_only_device
                      ? wanted
                      : device_for_gateway(&(struct search){judge, prefix, &hop->gateway, wanted});
    return hop->device && target_has_device(judge, hop->device) &&
           !(has_gateway && !is_link_local && is_local(judge, &hop->gateway, true));
}

static bool has_ipv6_address(const struct inventory *inventory, const char *device)
{
    for (size_t i = 0; i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        if (address->local.family == FAMILY_IPV6 &&
            optional_string_compare(address->device, device) == 0)
            return true;
    }
    return false;
}

bool target_can_use(const struct judge *judge, const struct hop *hop, bool may_lack_carrier,
                    struct error *obstacle)
{
    const struct link *const link =
        hop->device ? inventory_link_named(inventory_of(judge), hop->device) : NULL;
    if (link && !link->carrier && !may_lack_carrier)
        return fail(obstacle, "the target's device %s has no carrier", hop->device);
    return !link || hop->gateway.family != FAMILY_IPV6 ||
           has_ipv6_address(inventory_of(judge), hop->device) ||
           fail(obstacle, "the target's device %s has no IPv6 address", hop->device);
}
