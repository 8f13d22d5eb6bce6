#include "formats/plain.h"

#include "fib/prefix_text.h"
#include "formats/known_tails.h"

struct plain {
    struct decoder *decoder;
    struct table *table;
    struct known_tails known;
};

static bool parse_hop(struct decoder *decoder, struct span word)
{
    struct hop *const hop = decoder_add_hop(decoder);
    if (!hop)
        return false;
    if (word.length == 0 || host_parse(word, &hop->gateway))
        return true;
    hop->gateway = (struct prefix){0};
    return decoder_store(decoder, word, &hop->label);
}

static struct span strip_comment(struct span text)
{
    for (size_t i = 0; i < text.length; i++) {
        if (is_comment_mark(text.text[i]) && is_line_end(span_after(text, i)))
            text.length = i;
    }
    return span_trim(text);
}

static bool parse_hops(struct decoder *decoder, struct span text)
{
    route_clear(decoder->route);
    struct span rest = strip_comment(text);
    if (rest.length == 0)
        return parse_hop(decoder, rest);

    const struct span whole = rest;
    for (struct span field; span_take_field(&rest, ',', &field);) {
        const struct span word = span_take_word(&field);
        if (word.length == 0)
            return fail(decoder->error, "a next hop is missing in '%.*s'", SPAN_QUOTE(whole));
        if (span_skip_blanks(field).length > 0)
            return fail(decoder->error,
                        "expected PREFIX NEXTHOP[,NEXTHOP]..., but '%.*s' follows '%.*s'",
                        SPAN_QUOTE(span_trim(field)), SPAN_QUOTE(word));
        enum route_type type;
        if (route_type_parse(word, &type) && !route_type_forwards(type)) {
            decoder->route->type = (uint8_t)type;
            return word.length == whole.length ||
                   fail(decoder->error, "'%s' cannot be one of several next hops",
                        route_type_name(type));
        }
        if (!parse_hop(decoder, word))
            return false;
    }
    return true;
}

/* Returns a route number, or 0 after a failure. */
static uint32_t route_for(struct plain *plain, const struct prefix *prefix, struct span tail)
{
    uint32_t number = known_tails_find(&plain->known, prefix, tail);
    if (number || !parse_hops(plain->decoder, tail))
        return number;
    number = table_intern_route(plain->table, prefix, plain->decoder->route);
    if (number && known_tails_learn(&plain->known, prefix, tail, number))
        return number;
    decoder_out_of_room(plain->decoder);
    return 0;
}

static bool add_default_route(struct plain *plain, struct span text)
{
    struct decoder *const decoder = plain->decoder;
    if (!parse_hops(decoder, text))
        return false;
    const struct route *const route = decoder->route;
    if (route->hop_count == 0 || !prefix_is_set(&route->hops[0].gateway))
        return fail(decoder->error, "'default' may be either family here; write 0.0.0.0/0 or ::/0");
    const struct prefix prefix = {.family = route->hops[0].gateway.family};
    return table_add(plain->table, &prefix, decoder->route) || decoder_out_of_room(decoder);
}

static bool add_route(struct plain *plain, struct prefix *prefix, struct span text)
{
    decoder_mask(plain->decoder, prefix);
    const uint32_t number = route_for(plain, prefix, text);
    return number &&
           (table_append(plain->table, prefix, number) || decoder_out_of_room(plain->decoder));
}

static bool decode_unusual_line(struct plain *plain, struct span line)
{
    if (is_line_end(line))
        return true;
    if (span_take_if(&line, "default"))
        return add_default_route(plain, line);
    const struct span word = span_take_word(&line);
    struct prefix prefix;
    if (!looks_like_address(word) || !prefix_parse_loosely(word, &prefix))
        return fail(plain->decoder->error, "'%.*s' is not a prefix%s", SPAN_QUOTE(word),
                    table_entry_count(plain->table) > 0 || looks_like_address(word)
                        ? ""
                        : ", nor the start of a listing of routes that fibcheck knows");
    return add_route(plain, &prefix, line);
}

static bool decode_line(struct plain *plain, struct span line)
{
    line = span_skip_blanks(line);
    struct prefix prefix;
    const size_t taken = prefix_scan(line, &prefix);
    const struct span text = span_after(line, taken);
    if (taken == 0 || (text.length > 0 && !is_blank(*text.text) && !is_comment_mark(*text.text)))
        return decode_unusual_line(plain, line);
    return add_route(plain, &prefix, text);
}

bool plain_decode(struct decoder *decoder)
{
    decoder->router->origin = ORIGIN_PLAIN;
    decoder->router->stated_fields = FIELD_GATEWAY;
    struct plain plain = {.decoder = decoder,
                          .table = router_add_table(decoder->router, (struct table_name){0})};
    if (!plain.table)
        return decoder_out_of_room(decoder);
    bool done = true;
    for (struct span line; done && input_line(decoder->input, &line);)
        done = decode_line(&plain, line) &&
               (known_tails_take_lines(&plain.known, decoder->input, plain.table) ||
                decoder_out_of_room(decoder));
    known_tails_free(&plain.known);
    return done && !decoder->input->failed && decoder_join_equal_costs(decoder, plain.table);
}
