#include "formats/snapshot.h"

#include <errno.h>
#include <inttypes.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>

#include "fib/prefix_text.h"
#include "fib/route_text.h"
#include "formats/record.h"

static void write_scope(struct writer *writer, uint8_t scope)
{
    if (scope == RT_SCOPE_LINK || scope == RT_SCOPE_HOST)
        write_string(writer, scope == RT_SCOPE_LINK ? " scope link" : " scope host");
    else if (scope != RT_SCOPE_UNIVERSE)
        write_format(writer, " scope %u", scope);
}

static void write_settings(struct writer *writer, const struct route *route)
{
    if (route->protocol) {
        write_string(writer, " proto ");
        write_escaped(writer, route->protocol, ESCAPE_WORD);
    }
    write_scope(writer, route->scope);
    if (prefix_is_set(&route->preferred_source))
        write_format(writer, " src %s", host_text(&route->preferred_source).text);
    if (route->metric)
        write_format(writer, " metric %" PRIu32, route->metric);
    if (route->mtu || route->flags & ROUTE_MTU_LOCKED)
        write_format(writer, " mtu %s%" PRIu32, route->flags & ROUTE_MTU_LOCKED ? "lock " : "",
                     route->mtu);
    /* The time that a route has left would make every snapshot differ from the last. */
    if (route->flags & ROUTE_EXPIRED)
        write_string(writer, " expires -1sec");
    if (route->flags & ROUTE_FAILED)
        write_string(writer, " failed");
    if (route->flags & ROUTE_QUEUED)
        write_string(writer, " queued");
    if (route->preference != PREFERENCE_MEDIUM)
        write_format(writer, " pref %s", preference_name(route->preference));
}

/* All that follows the destination. "tos" goes before "encap", which has a "tos" of its own. */
static void write_route_tail(struct writer *writer, const struct route *route, enum family family)
{
    if (prefix_is_set(&route->from))
        write_format(writer, " from %s", prefix_text(&route->from).text);
    if (route->tos)
        write_format(writer, " tos 0x%02x", route->tos);
    if (route->nexthop_id)
        write_format(writer, " nhid %" PRIu32, route->nexthop_id);
    const bool is_single = route->hop_count == 1 && route->hops[0].weight == 1;
    if (is_single) {
        write_hop_path(writer, &route->hops[0], family, ESCAPE_WORD);
        write_hop_flags(writer, &route->hops[0]);
    }
    write_settings(writer, route);
    for (uint32_t i = 0; !is_single && i < route->hop_count; i++) {
        write_string(writer, " nexthop");
        write_hop_path(writer, &route->hops[i], family, ESCAPE_WORD);
        write_format(writer, " weight %" PRIu32, route->hops[i].weight);
        write_hop_flags(writer, &route->hops[i]);
    }
    write_char(writer, '\n');
}

static void write_routes(struct writer *writer, const struct table *table, enum family family)
{
    /* Each distinct route is formatted once, into `tails`. */
    struct writer tails = {0};
    struct place {
        size_t start;
        size_t length;
    } *const places = calloc(table_route_count(table) + 1, sizeof *places);

    const struct entry_list *const list = &table->entries[family];
    for (size_t i = 0; places && !tails.failure && i < list->count; i++) {
        const uint32_t number = entry_list_route(list, i);
        const struct route *const route = table_route(table, number);
        if (places[number].length == 0) {
            places[number].start = tails.used;
            write_route_tail(&tails, route, family);
            places[number].length = tails.used - places[number].start;
        }
        if (route->type != ROUTE_UNICAST)
            write_format(writer, "%s ", route_type_name(route->type));
        const struct prefix prefix = entry_list_prefix(list, i);
        write_string(writer, prefix_text(&prefix).text);
        write_span(writer, (struct span){writer_text(&tails).text + places[number].start,
                                         places[number].length});
    }
    if (!places || tails.failure)
        writer->failure = ENOMEM;
    free(places);
    writer_free(&tails);
}

static void write_inventory(struct writer *writer, const struct inventory *inventory)
{
    for (size_t i = 0; i < inventory->links.count; i++)
        record_write(writer, RECORD_LINK, &inventory->links.items[i]);
    for (size_t i = 0; i < inventory->addresses.count; i++)
        record_write(writer, RECORD_ADDRESS, &inventory->addresses.items[i]);
    for (size_t i = 0; i < inventory->neighbours.count; i++)
        record_write(writer, RECORD_NEIGHBOUR, &inventory->neighbours.items[i]);
    for (size_t i = 0; i < inventory->rules.count; i++)
        record_write(writer, RECORD_RULE, &inventory->rules.items[i]);
}

static bool fits_version_1(const struct router *router)
{
    for (size_t i = 0; i < router->inventory.links.count; i++) {
        const struct link *const link = &router->inventory.links.items[i];
        if (link->peer_mac || link->vlan || link->is_forwarding_off[FAMILY_IPV4] ||
            link->is_forwarding_off[FAMILY_IPV6])
            return false;
    }
    for (size_t i = 0; i < router->inventory.addresses.count; i++) {
        if (router->inventory.addresses.items[i].is_duplicate)
            return false;
    }
    return !router->has_link_indexes && router->drop_detail == DROP_DETAIL_FULL;
}

void snapshot_write(struct writer *writer, const struct router *router,
                    const bool skip_family[FAMILY_COUNT])
{
    write_format(writer, SNAPSHOT_MAGIC " %d\n", fits_version_1(router) ? 1 : SNAPSHOT_VERSION);
    const struct fields_text stated = fields_text(router->stated_fields, ",");
    struct source_record source = {.origin = origin_name(router->origin),
                                   .is_whole = router->is_whole,
                                   .stated_fields = stated.text,
                                   .netns_name = router->netns_name,
                                   .has_link_indexes = router->has_link_indexes,
                                   .has_paired_drop_types =
                                       router->drop_detail == DROP_DETAIL_PAIRS,
                                   .has_no_drop_types = router->drop_detail == DROP_DETAIL_NONE};
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        source.omits_family[family] = skip_family[family] || router->omits_family[family];
    record_write(writer, RECORD_SOURCE, &source);
    write_inventory(writer, &router->inventory);

    struct trailer_record trailer = {0};
    for (size_t i = 0; i < router->tables.count; i++) {
        const struct table *const table = router->tables.items[i];
        record_write(writer, RECORD_TABLE, &table->name);
        for (enum family family = 0; family < FAMILY_COUNT; family++) {
            if (skip_family[family])
                continue;
            write_routes(writer, table, family);
            trailer.routes += (uint32_t)table->entries[family].count;
        }
    }
    record_write(writer, RECORD_TRAILER, &trailer);
}
