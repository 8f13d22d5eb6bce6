#include "formats/iproute.h"

#include "formats/route_syntax.h"

enum {
    IPV6_USER_METRIC = 1024,
    IPV6_CONNECTED_METRIC = 256,
};

struct iproute {
    struct decoder *decoder;
    struct route_syntax syntax;
    /* A route may go on over further lines, so it waits here. 0 if none does. */
    size_t pending_line;
    enum family previous_family;
    /* Whether routes so far have had a hop with a device, and one without. */
    bool has_devices;
    bool lacks_devices;
    const char *boot_protocol;
    /* Each word that has named a table, in the order of the router's tables. */
    struct interner table_words;
};

/* `default` is printed for both families, so the rest of the route has to tell. */
static enum family family_of_default(const struct iproute *iproute)
{
    const struct route_facts *const facts = &iproute->syntax.facts;
    const struct route *const route = iproute->decoder->route;
    if (facts->has_preference || prefix_is_set(&route->from))
        return FAMILY_IPV6;
    if (facts->has_foreign_gateway || facts->has_scope || route->tos)
        return FAMILY_IPV4;
    if (prefix_is_set(&route->preferred_source))
        return route->preferred_source.family;
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (prefix_is_set(&route->hops[i].gateway))
            return route->hops[i].gateway.family;
    }
    /* Before iproute2 printed "pref", an IPv6 route that drops still showed itself by "dev lo". */
    if (!route_type_forwards(route->type))
        return route->hop_count > 0 && route->hops[0].device && !route->nexthop_id ? FAMILY_IPV6
                                                                                   : FAMILY_IPV4;
    /* The IPv6 default comes last in a listing, and the IPv4 default first. */
    return route->metric == IPV6_USER_METRIC || route->metric == IPV6_CONNECTED_METRIC
               ? iproute->previous_family
               : FAMILY_IPV4;
}

/* Routes without "table" go into an unnamed table. Returns NULL when memory runs out. */
static struct table *table_for(struct iproute *iproute, const char *word)
{
    struct router *const router = iproute->decoder->router;
    struct table_name name = {0};
    if (word && !table_id_parse(span_of(word), &name.id))
        name = (struct table_name){.alias = word};
    /* With -d, and only then, main is spelled out. */
    const struct table_title key = table_title(&name);
    const uint32_t number = intern(&iproute->table_words, key.text, strlen(key.text));
    if (number == 0)
        return NULL;
    return number <= router->tables.count ? router->tables.items[number - 1]
                                          : router_add_table(router, name);
}

static bool add_pending_route(struct iproute *iproute)
{
    if (!iproute->pending_line)
        return true;
    struct decoder *const decoder = iproute->decoder;
    struct route_facts *const facts = &iproute->syntax.facts;
    struct route *const route = decoder->route;
    if (facts->is_default)
        facts->destination.family = (uint16_t)family_of_default(iproute);
    iproute->previous_family = facts->destination.family;
    if (!route_syntax_finish(&iproute->syntax)) {
        decoder->blamed_line = iproute->pending_line;
        return false;
    }
    iproute->pending_line = 0;
    /* Old kernels list their "no route" placeholder in a table of that name. */
    if (optional_string_compare(facts->table, "unspec") == 0 && route->metric == UINT32_MAX)
        return true;

    if (route->type == ROUTE_UNICAST)
        *(route->hops[0].device ? &iproute->has_devices : &iproute->lacks_devices) = true;
    if (!route->protocol)
        route->protocol = iproute->boot_protocol;
    if (!facts->has_metric && facts->destination.family == FAMILY_IPV6)
        route->metric = IPV6_USER_METRIC;
    struct table *const table = table_for(iproute, facts->table);
    return (table && table_add(table, &facts->destination, route)) || decoder_out_of_room(decoder);
}

static bool decode_line(struct iproute *iproute, struct span line)
{
    if (is_line_end(line))
        return true;
    const struct span first = span_peek_word(line);
    if (!span_is(first, "nexthop") && !span_is(first, "cache")) {
        if (!add_pending_route(iproute))
            return false;
        iproute->pending_line = iproute->decoder->input->line_number;
        return route_syntax_begin(&iproute->syntax, line);
    }
    if (!iproute->pending_line)
        return fail(iproute->decoder->error, "'%.*s' has no route above it", SPAN_QUOTE(first));
    if (span_is(first, "nexthop"))
        return route_syntax_continue(&iproute->syntax, line);
    /* The route above was a cached clone, which is always for one host. */
    const struct prefix *const destination = &iproute->syntax.facts.destination;
    iproute->pending_line = 0;
    return destination->length == family_bits(destination->family) ||
           fail(iproute->decoder->error, "'cache' follows a route that is not for a single host");
}

/* `ip -o` puts a backslash where a line would break, with no space before it. */
static bool decode_folded_line(struct iproute *iproute, struct span line)
{
    for (struct span part; span_take_part(&line, "\\\t", &part);) {
        if (!decode_line(iproute, part))
            return false;
    }
    return true;
}

/* `ip route` always names the device, so a last line without one and without a newline was cut. */
static bool check_last_line(const struct iproute *iproute)
{
    const struct route *const route = iproute->decoder->route;
    if (!iproute->decoder->input->line_was_cut || !iproute->pending_line || !iproute->has_devices ||
        iproute->lacks_devices || route->hop_count == 0 || route->hops[route->hop_count - 1].device)
        return true;
    return fail(iproute->decoder->error,
                "the last line looks cut short: it alone has no device, and no newline");
}

static bool can_join_ecmp(const struct route *route)
{
    return route->type == ROUTE_UNICAST && !route->nexthop_id && !(route->flags & ROUTE_EXPIRED) &&
           prefix_is_set(&route->hops[0].gateway) && strcmp(route->protocol, "ra") != 0;
}

/* The kernel balances over such IPv6 routes. Before Linux 4.11 it listed them one by one. */
static bool are_ecmp_members(const struct route *a, const struct route *b)
{
    return a->metric == b->metric && a->preference == b->preference &&
           prefix_compare(&a->from, &b->from) == 0 && can_join_ecmp(a) && can_join_ecmp(b);
}

static bool finish_tables(struct iproute *iproute)
{
    struct decoder *const decoder = iproute->decoder;
    struct router *const router = decoder->router;
    /* Only `table all` spells out "table local", and it is all that a router without routes lists.
     */
    if (router_table_by_id(router, TABLE_LOCAL) && !table_for(iproute, NULL))
        return decoder_out_of_room(decoder);
    router->is_whole = router->tables.count > 1;
    for (size_t i = 0; i < router->tables.count; i++) {
        struct table *const table = router->tables.items[i];
        if (router->is_whole && !table->name.id && !table->name.alias)
            table->name.id = TABLE_MAIN;
        if (!decoder_join_repeats(decoder, table, FAMILY_IPV6, are_ecmp_members))
            return false;
    }
    return true;
}

bool iproute_decode(struct decoder *decoder)
{
    decoder->router->origin = ORIGIN_IPROUTE;
    decoder->router->stated_fields = FIELDS_ALL;
    struct iproute iproute = {
        .decoder = decoder,
        .syntax.decoder = decoder,
        .boot_protocol = intern_string(&decoder->router->strings, span_of("boot")),
    };
    bool done = iproute.boot_protocol || decoder_out_of_room(decoder);
    for (struct span line; done && input_line(decoder->input, &line);)
        done = decode_folded_line(&iproute, line);
    done = done && !decoder->input->failed && check_last_line(&iproute) &&
           add_pending_route(&iproute) && finish_tables(&iproute);
    route_syntax_free(&iproute.syntax);
    interner_free(&iproute.table_words);
    return done;
}
