#include "formats/iproute.h"

#include "fib/prefix_quick.h"
#include "fib/prefix_text.h"
#include "formats/ip_listing.h"

/* Where the routes with one text after their prefix go. */
struct known_route {
    struct table *table;
    uint32_t number;
};

struct iproute {
    struct ip_listing listing;
    /* What follows the prefix repeats, so each text is parsed once. To a place in `known`, plus 1.
     */
    struct memo texts[FAMILY_COUNT];
    VECTOR(struct known_route) known;
};

bool iproute_recognize(struct span line)
{
    struct span word = span_take_word(&line);
    uint32_t id;
    if (span_is(word, "id"))
        return span_to_u32(span_take_word(&line), &id);
    enum route_type type;
    const bool has_type = route_syntax_type(word, &type);
    const bool has_type_name = route_type_parse(word, &type);
    if (has_type)
        word = span_take_word(&line);
    struct prefix prefix;
    return (span_is(word, "default") || prefix_parse(word, &prefix)) &&
           (has_type_name || route_syntax_has_keyword(span_peek_word(line)) ||
            (has_type && (is_line_end(line) || span_starts_with(span_skip_blanks(line), "\\"))));
}

/* `ip -o` puts a backslash where a line would break. A device's name may hold one too. */
static bool decode_folded_line(struct ip_listing *listing, struct span line)
{
    for (size_t i = 0; i + 1 < line.length; i++) {
        if (line.text[i] != '\\' || !is_blank(line.text[i + 1]))
            continue;
        const struct span rest = span_after(line, i + 1);
        const struct span next = span_peek_word(rest);
        if (!span_is(next, "nexthop") && !span_is(next, "cache") && !span_is(next, "nh_info"))
            continue;
        if (!ip_listing_take_line(listing, (struct span){line.text, i}))
            return false;
        line = rest;
        i = 0;
    }
    return ip_listing_take_line(listing, line);
}

/*
 * The lines of the next route, if they are all in the buffer and what follows surely starts another
 * route. Empty otherwise.
 */
static inline struct span peek_route(const struct input *input, size_t *line_count)
{
    const struct span text = input_checked(input);
    const char *const end = text.text + text.length;
    *line_count = 0;
    for (const char *at = text.text; (at = memchr(at, '\n', (size_t)(end - at))) && ++at < end;) {
        ++*line_count;
        if ((*at >= '0' && *at <= '9') || *at == 'f' || *at == 'u')
            return (struct span){text.text, (size_t)(at - text.text)};
        if (*at != '\t')
            break;
    }
    return (struct span){text.text, 0};
}

/* Parses a route's lines, and remembers where the text after its prefix has led. */
static bool learn_route(struct iproute *iproute, struct span tail, size_t line_count,
                        enum family family)
{
    struct ip_listing *const listing = &iproute->listing;
    struct decoder *const decoder = listing->decoder;
    const size_t first_line = decoder->input->line_number + 1;
    for (struct span line; line_count > 0 && input_line(decoder->input, &line); line_count--) {
        if (!decode_folded_line(listing, line))
            return false;
    }
    /* In an indented file, the lines may have been several routes. */
    if (listing->pending_line != first_line || iproute->known.count >= MEMO_MOST_USEFUL_KEYS)
        return true;
    if (!ip_listing_flush(listing))
        return false;
    if (!listing->last_number)
        return true;
    uint32_t *const place = memo_slot(&iproute->texts[family], tail.text, tail.length);
    if (!place || !VECTOR_PUSH(&iproute->known,
                               (struct known_route){listing->last_table, listing->last_number}))
        return decoder_out_of_room(decoder);
    *place = (uint32_t)iproute->known.count;
    return true;
}

/* Takes unicast routes for as long as they are laid out just as `ip` prints them. */
static bool take_usual_routes(struct iproute *iproute)
{
    struct ip_listing *const listing = &iproute->listing;
    struct decoder *const decoder = listing->decoder;
    for (;;) {
        size_t line_count;
        const struct span route = peek_route(decoder->input, &line_count);
        const struct span text =
            span_starts_with(route, "unicast ") ? span_after(route, strlen("unicast ")) : route;
        struct prefix prefix;
        size_t taken =
            text.length >= QUICK_SCAN_BYTES ? prefix_scan_quickly(text.text, &prefix) : 0;
        taken = taken ? taken : prefix_scan(text, &prefix);
        if (taken == 0 || text.text[taken] != ' ' || prefix_clear_host_bits(&prefix) ||
            !prefix_is_ordinary(&prefix))
            return true;
        const struct span tail = span_after(text, taken);
        const uint32_t place = memo_find(&iproute->texts[prefix.family], tail.text, tail.length);
        if (place == 0) {
            if (!learn_route(iproute, tail, line_count, prefix.family))
                return false;
            continue;
        }
        const struct known_route *const known = &iproute->known.items[place - 1];
        if (listing->pending_line && !ip_listing_flush(listing))
            return false;
        if (!table_append(known->table, &prefix, known->number))
            return decoder_out_of_room(decoder);
        listing->last_family = prefix.family;
        input_skip_lines(decoder->input, route.length, line_count);
    }
}

/* `ip route` always names the device, so a last line without one and without a newline was cut. */
static bool check_last_line(const struct ip_listing *listing)
{
    const struct route *const route = listing->decoder->route;
    if (!listing->decoder->input->line_was_cut || !listing->pending_line || !listing->has_devices ||
        listing->lacks_devices || route->hop_count == 0 || route->hops[route->hop_count - 1].device)
        return true;
    return fail(listing->decoder->error,
                "the last line looks cut short: it alone has no device, and no newline");
}

bool iproute_decode(struct decoder *decoder)
{
    struct iproute iproute = {0};
    struct ip_listing *const listing = &iproute.listing;
    bool done = ip_listing_init(listing, decoder, DIALECT_LISTING);
    for (struct span line; done && input_line(decoder->input, &line);)
        done = decode_folded_line(listing, line) && take_usual_routes(&iproute);
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        memo_free(&iproute.texts[family]);
    free(iproute.known.items);
    done =
        done && !decoder->input->failed && check_last_line(listing) && ip_listing_finish(listing);
    ip_listing_free(listing);
    return done;
}
