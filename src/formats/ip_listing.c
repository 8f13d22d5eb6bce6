#include "formats/ip_listing.h"

#include <stdlib.h>

#include "formats/ipv6_ecmp.h"

bool ip_listing_init(struct ip_listing *listing, struct decoder *decoder,
                     enum route_dialect dialect)
{
    decoder->router->origin = ORIGIN_IPROUTE;
    decoder->router->stated_fields = FIELDS_ALL;
    *listing = (struct ip_listing){
        .decoder = decoder,
        .syntax = {.decoder = decoder, .dialect = dialect},
        .object_decoder = *decoder,
        .object_syntax = {.decoder = &listing->object_decoder, .dialect = dialect},
    };
    listing->object_decoder.route = route_new(ROUTE_MAX_HOPS);
    return (listing->object_decoder.route || decoder_out_of_room(decoder)) &&
           decoder_store(decoder, span_of("boot"), &listing->boot_protocol);
}

void ip_listing_free(struct ip_listing *listing)
{
    route_syntax_free(&listing->syntax);
    route_syntax_free(&listing->object_syntax);
    free(listing->object_decoder.route);
    nexthop_objects_free(&listing->objects);
    interner_free(&listing->table_words);
}

/* `default` is printed for both families, so the rest of the route has to tell. */
static enum family family_of_default(const struct ip_listing *listing)
{
    const struct route_facts *const facts = &listing->syntax.facts;
    const struct route *const route = listing->decoder->route;
    if (facts->has_preference || prefix_is_set(&route->from))
        return FAMILY_IPV6;
    if (facts->has_foreign_gateway || facts->has_scope || route->tos)
        return FAMILY_IPV4;
    enum family family;
    if (route_tells_family(route, &family))
        return family;
    /* Before iproute2 printed "pref", an IPv6 route that drops still showed itself by "dev lo". */
    if (!route_type_forwards(route->type))
        return route->hop_count > 0 && route->hops[0].device && !route->nexthop_id ? FAMILY_IPV6
                                                                                   : FAMILY_IPV4;
    /* The IPv6 default comes last in a listing and always has a metric. The IPv4 one comes first.
     */
    return facts->has_metric ? listing->last_family : FAMILY_IPV4;
}

bool ip_listing_store(struct ip_listing *listing)
{
    struct decoder *const decoder = listing->decoder;
    const struct route_facts *const facts = &listing->syntax.facts;
    struct route *const route = decoder->route;
    listing->last_family = facts->destination.family;
    listing->last_number = 0;
    if (!route_syntax_finish(&listing->syntax))
        return false;
    /* Old kernels list their "no route" placeholder in a table of that name. */
    if (optional_string_compare(facts->table, "unspec") == 0 && route->metric == UINT32_MAX)
        return true;

    if (route->type == ROUTE_UNICAST && route->nexthop_id && hop_is_blank(&route->hops[0])) {
        if (!listing->first_bare_id_line)
            listing->first_bare_id_line =
                listing->pending_line ? listing->pending_line : decoder->input->line_number;
    } else if (route->type == ROUTE_UNICAST) {
        *(route->hops[0].device ? &listing->has_devices : &listing->lacks_devices) = true;
    }
    if (!route->protocol)
        route->protocol = listing->boot_protocol;
    if (!facts->has_metric && facts->destination.family == FAMILY_IPV6)
        route->metric = IPV6_DEFAULT_METRIC;
    listing->last_table = decoder_table_named(decoder, &listing->table_words, facts->table);
    if (listing->last_table)
        listing->last_number = table_intern_route(listing->last_table, &facts->destination, route);
    return listing->last_number || decoder_out_of_room(decoder);
}

bool ip_listing_flush(struct ip_listing *listing)
{
    if (!listing->pending_line)
        return true;
    struct prefix *const destination = &listing->syntax.facts.destination;
    if (listing->syntax.facts.is_default)
        destination->family = (uint16_t)family_of_default(listing);
    if (!ip_listing_store(listing)) {
        listing->decoder->blamed_line = listing->pending_line;
        return false;
    }
    listing->pending_line = 0;
    return !listing->last_number ||
           table_append(listing->last_table, destination, listing->last_number) ||
           decoder_out_of_room(listing->decoder);
}

/* The route above was a cached clone, which is always for one host. */
static bool drop_cached_clone(struct ip_listing *listing)
{
    const struct prefix *const destination = &listing->syntax.facts.destination;
    listing->pending_line = 0;
    listing->last_number = 0;
    return destination->length == family_bits(destination->family) ||
           fail(listing->decoder->error, "'cache' follows a route that is not for a single host");
}

bool ip_listing_take_line(struct ip_listing *listing, struct span line)
{
    if (is_line_end(line))
        return true;
    const struct span first = span_peek_word(line);
    if (span_take_if(&line, "nh_info") || span_is(first, "id"))
        return ip_nexthop_parse(&listing->object_syntax, line, &listing->objects);
    if (!span_is(first, "nexthop") && !span_is(first, "cache")) {
        if (!ip_listing_flush(listing))
            return false;
        listing->pending_line = listing->decoder->input->line_number;
        return route_syntax_begin(&listing->syntax, line);
    }
    if (!listing->pending_line)
        return fail(listing->decoder->error, "'%.*s' has no route above it", SPAN_QUOTE(first));
    return span_is(first, "nexthop") ? route_syntax_continue(&listing->syntax, line)
                                     : drop_cached_clone(listing);
}

bool ip_listing_finish(struct ip_listing *listing)
{
    struct decoder *const decoder = listing->decoder;
    struct router *const router = decoder->router;
    if (!ip_listing_flush(listing))
        return false;
    const bool has_objects = listing->objects.objects.count > 0;
    decoder->blamed_line = has_objects ? DECODER_NO_LINE : listing->first_bare_id_line;
    if (listing->first_bare_id_line && !has_objects)
        return fail(decoder->error, "the route gives only a nexthop id, as it does with "
                                    "nexthop_compat_mode=0; add the output of 'ip nexthop'");
    if (has_objects && router_entry_count(router) == 0)
        return fail(decoder->error, "it has nexthop objects, but no routes");
    if (!ip_nexthop_resolve(decoder, &listing->objects))
        return false;
    /* Only `table all` spells out "table local", which is all that a router without routes has. */
    if (router_table_by_id(router, TABLE_LOCAL) &&
        !decoder_table_named(decoder, &listing->table_words, NULL))
        return decoder_out_of_room(decoder);
    decoder_finish_named_tables(decoder);
    for (size_t i = 0; i < router->tables.count; i++) {
        if (!ipv6_join_ecmp(decoder, router->tables.items[i]))
            return false;
    }
    return true;
}
