#include "formats/net_tools.h"

#include "formats/ipv6_ecmp.h"
#include "formats/net_tools_row.h"

enum {
    /* `route -ee` cuts names to this length. */
    CUT_DEVICE_LENGTH = 6
};

/*
 * The IPv6 listing runs through all tables without naming them. Each one ends with its ::/0 rows,
 * since a table without a default route has a placeholder there.
 */
struct ipv6_tables {
    /* Where the entries of the current one start. */
    size_t first_entry;
    bool is_at_default;
    /* It has more than the kinds of route that table local has. */
    bool has_routes;
    size_t count_with_routes;
};

struct listing {
    struct decoder *decoder;
    struct table *table;
    struct row_context context;
    struct ipv6_tables ipv6;
    bool follows_title;
};

/* Titles and headings are translated, so we go by the words that stay. */

static bool is_title(struct span line)
{
    return span_contains(line, "IP") && !span_has_any_of(line, "./:,;");
}

static bool has_word(struct span line, const char *wanted)
{
    for (struct span word; (word = span_take_word(&line)).length > 0;) {
        if (span_is(word, wanted))
            return true;
    }
    return false;
}

static bool is_heading(struct span line)
{
    return ((has_word(line, "Ref") || has_word(line, "RefCnt")) && has_word(line, "Use")) ||
           (has_word(line, "Genmask") && (has_word(line, "Ref") || has_word(line, "MSS"))) ||
           (has_word(line, "MSS") && has_word(line, "irtt"));
}

bool net_tools_recognize(struct span text)
{
    struct span line;
    span_take_field(&text, '\n', &line);
    if (is_heading(line) || row_split(line).kind != ROW_NONE ||
        span_contains(line, "Kernel IP routing ") || span_contains(line, "Kernel IPv6 routing "))
        return true;
    return is_title(line) && span_take_field(&text, '\n', &line) && is_heading(line);
}

static bool end_ipv6_table(struct listing *listing)
{
    struct ipv6_tables *const tables = &listing->ipv6;
    struct entry_list *const entries = &listing->table->entries[FAMILY_IPV6];
    if (!tables->has_routes)
        entry_list_resize(entries, tables->first_entry);
    *tables =
        (struct ipv6_tables){.first_entry = entries->count,
                             .count_with_routes = tables->count_with_routes + tables->has_routes};
    if (tables->count_with_routes < 2)
        return true;
    listing->decoder->blamed_line = DECODER_NO_LINE;
    return fail(listing->decoder->error,
                "it runs several IPv6 tables together without naming them; "
                "use 'ip -6 route show table all'");
}

static bool follow_ipv6_tables(struct listing *listing, const struct row *row)
{
    if (listing->ipv6.is_at_default && row->destination.length > 0 && !end_ipv6_table(listing))
        return false;
    listing->ipv6.is_at_default = row->destination.length == 0;
    return true;
}

static bool is_placeholder(const struct row *row)
{
    return row->destination.family == FAMILY_IPV6 && row->destination.length == 0 &&
           row->metric == UINT32_MAX && row->flags & ROW_REJECT;
}

static enum route_type type_of(const struct row *row, enum drop_detail *detail)
{
    const bool is_ipv4 = row->destination.family == FAMILY_IPV4;
    if (row->flags & ROW_REJECT || (is_ipv4 && span_is(row->device, "*"))) {
        if (!is_ipv4 || *detail == DROP_DETAIL_FULL)
            *detail = is_ipv4 ? DROP_DETAIL_PAIRS : DROP_DETAIL_NONE;
        return row->flags & ROW_REJECT ? ROUTE_UNREACHABLE : ROUTE_BLACKHOLE;
    }
    /* An IPv6 route through lo that is not local would have been marked as a reject route. */
    const bool is_local = row->flags & (ROW_LOCAL | ROW_NO_NEXTHOP) ||
                          (span_is(row->device, "lo") && row->destination.length < ADDRESS_BITS);
    return !is_ipv4 && is_local && !(row->flags & ROW_GATEWAY) ? ROUTE_LOCAL : ROUTE_UNICAST;
}

/* Only these two matter: the kernel's own entries are left out, and advertised routes never join.
 */
static const char *protocol_of(const struct row *row, enum route_type type)
{
    if (row->destination.family == FAMILY_IPV4)
        return NULL;
    if (type == ROUTE_LOCAL)
        return row->metric == 0 ? "kernel" : NULL;
    if (row->flags & ROW_FROM_ADVERTISEMENT)
        return "ra";
    return row->metric == IPV6_CONNECTED_METRIC && !(row->flags & ROW_GATEWAY) ? "kernel" : NULL;
}

static bool add_route(struct listing *listing, struct row *row)
{
    struct decoder *const decoder = listing->decoder;
    struct route *const route = decoder->route;
    route_clear(route);
    route->type = (uint8_t)type_of(row, &decoder->router->drop_detail);
    route->metric = row->metric;
    if (prefix_is_set(&row->from)) {
        decoder_mask(decoder, &row->from);
        route->from = row->from;
    }
    struct hop *const hop = route_add_hop(route);
    hop->gateway = row->gateway;
    hop_drop_zero_gateway(hop);
    if (row->flags & ROW_GATEWAY && !(row->flags & ROW_REJECT) && !hop_has_gateway(hop))
        return fail(
            decoder->error,
            "the route has an IPv6 gateway, which this format does not show; use 'ip route'");
    if (row->device.length == 0 && route_type_forwards(route->type))
        return fail(decoder->error, "the row has no device; is it cut short?");
    const char *const protocol = protocol_of(row, route->type);
    if ((row->device.length > 0 && !decoder_store(decoder, row->device, &hop->device)) ||
        (protocol && !decoder_store(decoder, span_of(protocol), &route->protocol)))
        return false;
    decoder_mask(decoder, &row->destination);
    const bool is_multicast = row->destination.address.word[0] >= 0xff000000;
    if (row->destination.family == FAMILY_IPV6 && route->type != ROUTE_LOCAL && !is_multicast)
        listing->ipv6.has_routes = true;
    return table_add(listing->table, &row->destination, route) || decoder_out_of_room(decoder);
}

static bool decode_row(struct listing *listing, const struct row_words *words)
{
    struct decoder *const decoder = listing->decoder;
    struct row row;
    if (!row_parse(words, &listing->context, &row, decoder->error) ||
        (row.destination.family == FAMILY_IPV6 && !follow_ipv6_tables(listing, &row)))
        return false;
    if (words->kind == ROW_ROUTE_IPV4 && words->count == ROW_MOST_WORDS &&
        row.device.length == CUT_DEVICE_LENGTH)
        decoder->router->stated_fields &= ~(unsigned)FIELD_DEVICE;
    const bool is_cached = row.destination.family == FAMILY_IPV6 && row.flags & ROW_CACHED;
    return is_cached || is_placeholder(&row) || add_route(listing, &row);
}

static bool decode_line(struct listing *listing, struct span line)
{
    if (is_line_end(line))
        return true;
    const struct row_words words = row_split(line);
    const bool follows_title = listing->follows_title;
    listing->follows_title = false;
    if (words.kind != ROW_NONE)
        return decode_row(listing, &words);
    if (span_contains(line, "routing cache"))
        return fail(listing->decoder->error, "this is the routing cache; leave out -C");
    if (is_heading(line) || (follows_title && words.count >= 7)) {
        listing->context.lacks_metric = span_is(words.word[4], "MSS");
        return true;
    }
    listing->follows_title = is_title(line) && !follows_title && !span_contains(line, "not ");
    return listing->follows_title || decode_row(listing, &words);
}

bool net_tools_decode(struct decoder *decoder)
{
    struct router *const router = decoder->router;
    /* Without protocols, these routes cannot be held against a daemon's as a kernel's can. */
    router->origin = ORIGIN_PLAIN;
    router->stated_fields = FIELD_GATEWAY | FIELD_DEVICE;
    struct listing listing = {
        .decoder = decoder,
        .table = router_add_table(router, (struct table_name){0}),
        .context.is_big_endian = rows_are_big_endian(input_sample(decoder->input)),
    };
    bool done = listing.table || decoder_out_of_room(decoder);
    for (struct span line; done && input_line(decoder->input, &line);)
        done = decode_line(&listing, line);
    done = done && !decoder->input->failed &&
           (!listing.follows_title || fail(decoder->error, "a title has no table under it")) &&
           end_ipv6_table(&listing) && ipv6_join_ecmp(decoder, listing.table);
    return done &&
           (listing.table->entries[FAMILY_IPV4].count == 0 ||
            notes_add(
                &router->notes,
                "route, netstat and /proc/net/route show only the first hop of an IPv4 multipath "
                "route; 'ip route' shows them all") ||
            decoder_out_of_room(decoder));
}
