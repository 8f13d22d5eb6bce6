/*
 * A route is a line such as the first of these, followed by its hops and, with `all`, attributes:
 *
 *   10.3.0.0/24    unicast [static4 07:04:22.136] * (200)
 *           via 198.51.100.2 on e1 mpls 16/17 onlink weight 3
 *
 * BIRD 1.6 has a single hop in place of "unicast". Further routes for a prefix leave it blank; they
 * are the losers. Columns shift and the time's format is configurable, so we go by words.
 */
#include "formats/bird.h"

#include "fib/memo.h"
#include "fib/prefix_text.h"
#include "fib/protocol.h"
#include "fib/writer.h"
#include "formats/bird_reply.h"
#include "formats/encap.h"

struct listing {
    struct decoder *decoder;
    struct table *table;
    /* A file's headings choose the table. A reply has been given one. */
    bool follows_headings;
    /* The blanks before every line of a pasted listing. */
    size_t margin;
    struct writer scratch;
    /* From the text of a hop to its place in `hops`, plus 1. */
    struct memo known_hops;
    VECTOR(struct hop) hops;

    /* The route whose lines are being read, if this is not 0. */
    size_t route_line;
    struct prefix prefix;
    bool is_loser;
    bool has_attributes;
};

static bool is_heading(struct span line, struct span *name)
{
    if (!span_take_if(&line, "Table"))
        return false;
    *name = span_take_word(&line);
    return name->length > 1 && name->text[--name->length] == ':' && is_line_end(line);
}

static bool is_greeting(struct span line)
{
    return span_take_if(&line, "BIRD") && span_take_word(&line).length > 0 &&
           span_take_if(&line, "ready.");
}

static bool is_destination_word(struct span word)
{
    static const char *const words[] = {"unicast",   "via",         "dev",        "multipath",
                                        "blackhole", "unreachable", "prohibited", "recursive"};
    return span_find(word, words, ARRAY_LENGTH(words)) < ARRAY_LENGTH(words);
}

bool bird_recognize(struct span line)
{
    struct span name;
    if (bird_line_has_code(line) || is_greeting(line) || is_heading(line, &name))
        return true;
    /* SRv6 routes from `ip route` have brackets too, but with a space inside. */
    const char *const bracket = memchr(line.text, '[', line.length);
    span_take_word(&line);
    return bracket && bracket + 1 < line.text + line.length && bracket[1] != ' ' &&
           span_contains(line, ")") &&
           (span_take_if(&line, "from") || is_destination_word(span_peek_word(line)));
}

static bool unknown_text(struct listing *listing, struct span text)
{
    return fail(listing->decoder->error, "unknown text '%.*s' in BIRD's listing",
                SPAN_QUOTE(span_trim(text)));
}

static bool take_labels(struct listing *listing, struct span *rest, struct hop *hop)
{
    listing->scratch.used = 0;
    return encap_parse(rest, &listing->scratch, listing->decoder->error) &&
           (writer_flush(&listing->scratch) || decoder_out_of_room(listing->decoder)) &&
           decoder_store(listing->decoder, writer_text(&listing->scratch), &hop->encap);
}

static bool parse_hop(struct listing *listing, struct span rest, struct hop *hop)
{
    const struct span whole = rest;
    while (span_skip_blanks(rest).length > 0) {
        bool is_valid = true;
        if (span_take_if(&rest, "via")) {
            is_valid = host_parse(span_take_word(&rest), &hop->gateway);
        } else if (span_take_if(&rest, "on") || span_take_if(&rest, "dev")) {
            const struct span device = span_take_word(&rest);
            is_valid = device.length > 0;
            if (!decoder_store(listing->decoder, device, &hop->device))
                return false;
        } else if (span_take_if(&rest, "weight")) {
            is_valid = span_to_u32(span_take_word(&rest), &hop->weight) && hop->weight > 0 &&
                       hop->weight <= HOP_MAX_WEIGHT;
        } else if (span_take_if(&rest, "onlink")) {
            hop->flags |= HOP_ONLINK;
        } else if (span_is(span_peek_word(rest), "mpls")) {
            if (!take_labels(listing, &rest, hop))
                return false;
        } else {
            is_valid = false;
        }
        if (!is_valid)
            return unknown_text(listing, whole);
    }
    return true;
}

static bool add_hop(struct listing *listing, struct span text)
{
    struct hop *const hop = decoder_add_hop(listing->decoder);
    if (!hop)
        return false;
    uint32_t *const known = memo_slot(&listing->known_hops, text.text, text.length);
    if (!known)
        return decoder_out_of_room(listing->decoder);
    if (*known) {
        *hop = listing->hops.items[*known - 1];
        return true;
    }
    if (!parse_hop(listing, text, hop))
        return false;
    if (!VECTOR_PUSH(&listing->hops, *hop))
        return decoder_out_of_room(listing->decoder);
    *known = (uint32_t)listing->hops.count;
    return true;
}

static void listing_free(struct listing *listing)
{
    writer_free(&listing->scratch);
    memo_free(&listing->known_hops);
    free(listing->hops.items);
}

/* "master4" and its like are the tables that BIRD has without being told. */
static bool choose_table(struct listing *listing, struct span word)
{
    struct router *const router = listing->decoder->router;
    struct table_name name = {.id = TABLE_MAIN};
    if (!span_is(word, "master") && !span_is(word, "master4") && !span_is(word, "master6")) {
        name.id = 0;
        if (!decoder_store(listing->decoder, word, &name.alias))
            return false;
    }
    listing->table = NULL;
    for (size_t i = 0; i < router->tables.count; i++) {
        if (router->tables.items[i]->name.alias == name.alias)
            listing->table = router->tables.items[i];
    }
    if (!listing->table)
        listing->table = router_add_table(router, name);
    return listing->table || decoder_out_of_room(listing->decoder);
}

static bool finish_route(struct listing *listing)
{
    struct decoder *const decoder = listing->decoder;
    const size_t line = listing->route_line;
    listing->route_line = 0;
    if (line == 0 || listing->is_loser)
        return true;
    if (decoder->route->type == ROUTE_UNICAST && decoder->route->hop_count == 0) {
        decoder->blamed_line = line;
        return fail(decoder->error, "the route has no next hop; is the listing cut short?");
    }
    return (listing->table || choose_table(listing, span_of("master"))) &&
           (table_add(listing->table, &listing->prefix, decoder->route) ||
            decoder_out_of_room(decoder));
}

static bool take_network(struct listing *listing, struct span *rest)
{
    struct decoder *const decoder = listing->decoder;
    struct prefix *const from = &decoder->route->from;
    const struct span whole = *rest;
    if (!prefix_parse(span_take_word(rest), &listing->prefix))
        return unknown_text(listing, whole);
    decoder_mask(decoder, &listing->prefix);
    if (span_take_if(rest, "from")) {
        if (!prefix_parse(span_take_word(rest), from) || from->family != FAMILY_IPV6 ||
            listing->prefix.family != FAMILY_IPV6)
            return unknown_text(listing, whole);
        decoder_mask(decoder, from);
        if (!prefix_is_set(from))
            *from = (struct prefix){0};
    }
    /* The label that BIRD has given the route itself. */
    if (span_take_if(rest, "mpls"))
        span_take_word(rest);
    return true;
}

static bool parse_destination(struct listing *listing, struct span text)
{
    struct route *const route = listing->decoder->route;
    const struct span word = span_trim(text);
    if (span_is(word, "blackhole"))
        route->type = ROUTE_BLACKHOLE;
    else if (span_is(word, "unreachable"))
        route->type = ROUTE_UNREACHABLE;
    else if (span_is(word, "prohibited"))
        route->type = ROUTE_PROHIBIT;
    else if (word.length == 0)
        return fail(listing->decoder->error, "the route does not say what it does");
    else if (!span_is(word, "unicast") && !span_is(word, "multipath") &&
             !span_is(word, "recursive"))
        return add_hop(listing, text);
    return true;
}

static bool store_protocol(struct decoder *decoder, struct span name)
{
    decoder->route->protocol = protocol_from_word(&decoder->router->strings, name);
    return decoder->route->protocol || decoder_out_of_room(decoder);
}

static bool begin_route(struct listing *listing, struct span rest)
{
    struct decoder *const decoder = listing->decoder;
    const bool had_route = listing->route_line != 0;
    if (!finish_route(listing))
        return false;
    route_clear(decoder->route);
    listing->route_line = decoder->input->line_number;
    listing->has_attributes = false;
    listing->is_loser = is_destination_word(span_peek_word(rest));
    if (listing->is_loser)
        return had_route || unknown_text(listing, rest);

    struct span before;
    struct span inside;
    const struct span whole = rest;
    span_take_field(&rest, '[', &before);
    if (!span_take_field(&rest, ']', &inside) || !rest.text || span_peek_word(inside).length == 0)
        return unknown_text(listing, whole);
    /* The kernel refused it once. That does not prove that it is absent. */
    if (span_take_if(&rest, "!"))
        decoder->route->flags |= ROUTE_FAILED;
    return take_network(listing, &before) && parse_destination(listing, before) &&
           store_protocol(decoder, span_peek_word(inside));
}

/* BIRD 2 calls the kernel's attributes "Kernel.mtu", and BIRD 3 "krt_mtu". */
static bool parse_attribute(struct listing *listing, struct span line)
{
    struct route *const route = listing->decoder->route;
    const struct span whole = line;
    listing->has_attributes = true;
    listing->decoder->router->stated_fields = FIELDS_ALL;
    if (!span_take_start(&line, "Kernel.") && !span_take_start(&line, "krt_"))
        return true;
    bool is_valid = true;
    if (span_take_if(&line, "prefsrc:"))
        is_valid = host_parse(span_trim(line), &route->preferred_source);
    else if (span_take_if(&line, "mtu:"))
        is_valid = span_to_u32(span_trim(line), &route->mtu);
    else if (span_take_if(&line, "lock:") && span_contains(line, "mtu"))
        route->flags |= ROUTE_MTU_LOCKED;
    return is_valid || unknown_text(listing, whole);
}

static bool looks_like_prefix(struct span word)
{
    return memchr(word.text, '/', word.length) &&
           (*word.text == ':' || hex_digit_value(*word.text) >= 0);
}

static bool decode_line(struct listing *listing, struct span line)
{
    if (is_line_end(line))
        return true;
    const struct span first = span_peek_word(line);
    const bool is_indented = (size_t)(first.text - line.text) > listing->margin;
    if (memchr(line.text, '[', line.length) &&
        (looks_like_prefix(first) || is_destination_word(first)))
        return begin_route(listing, line);
    if (listing->route_line && is_indented && (span_is(first, "via") || span_is(first, "dev")))
        return listing->is_loser || add_hop(listing, line);
    struct span name;
    if (is_heading(line, &name))
        return finish_route(listing) && (!listing->follows_headings || choose_table(listing, name));
    if (is_greeting(line) || span_is(span_trim(line), "Access restricted"))
        return finish_route(listing);
    /* A long attribute goes on over further lines. */
    if (listing->route_line && is_indented && !looks_like_prefix(first) &&
        (listing->has_attributes || span_contains(line, ": ")))
        return parse_attribute(listing, line);
    return unknown_text(listing, line);
}

static bool decode_reply(struct listing *listing)
{
    struct bird_reply reply = {.input = listing->decoder->input};
    for (struct span line; bird_reply_line(&reply, &line);) {
        /* The last line only says that it is the last, or counts the routes. */
        if (!reply.is_over && !decode_line(listing, line))
            return false;
    }
    return !reply.input->failed && finish_route(listing);
}

bool bird_decode_reply(struct decoder *decoder)
{
    struct listing listing = {.decoder = decoder, .table = decoder->context};
    const bool done = decode_reply(&listing);
    listing_free(&listing);
    return done;
}

/* Returns the next line that says anything, without taking it. It is empty at the end. */
static struct span skip_to_content(struct input *input)
{
    for (;;) {
        struct span text = input_sample(input);
        struct span line;
        span_take_field(&text, '\n', &line);
        if (!is_line_end(line))
            return line;
        if (!input_line(input, &line))
            return span_of("");
    }
}

static bool decode_saved(struct listing *listing)
{
    struct input *const input = listing->decoder->input;
    struct span line = skip_to_content(input);
    bool done = true;
    if (bird_line_has_code(line)) {
        while (done && skip_to_content(input).length > 0)
            done = decode_reply(listing);
    } else {
        listing->margin = line.length - span_skip_blanks(line).length;
        while (done && input_line(input, &line))
            done = decode_line(listing, line);
    }
    return done && !input->failed && finish_route(listing);
}

bool bird_decode_file(struct decoder *decoder)
{
    struct router *const router = decoder->router;
    router->origin = ORIGIN_BIRD;
    router->stated_fields = FIELDS_DEFAULT;
    struct listing listing = {.decoder = decoder, .follows_headings = true};
    const bool done = decode_saved(&listing);
    listing_free(&listing);
    router->is_whole = router->tables.count > 1;
    /* What BIRD calls a table says nothing of which kernel table it feeds. */
    if (router->tables.count == 1)
        router->tables.items[0]->name = (struct table_name){0};
    return done;
}
