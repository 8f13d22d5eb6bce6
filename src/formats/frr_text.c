/*
 * An entry is a line such as the first of these, and a further line for each further hop:
 *
 *   S>* 10.2.0.0/24 [1/0] (46) via 192.0.2.2, e0, label 16, weight 1, 00:00:17
 *     *                        via 198.51.100.2, e1 onlink, weight 1, 00:00:17
 */
#include "fib/prefix_text.h"
#include "formats/frr_entry.h"

struct listing {
    struct decoder *decoder;
    struct frr_builder builder;
    struct table *table;

    /* The entry whose lines are being read. */
    bool has_entry;
    struct prefix prefix;
    bool is_selected;
    bool is_installed;
};

static const char *protocol_of_code(char code)
{
    static const char *const names[128] = {
        ['A'] = "babel",      ['B'] = "bgp",          ['C'] = "connected", ['D'] = "sharp",
        ['E'] = "eigrp",      ['F'] = "pbr",          ['I'] = "isis",      ['K'] = "kernel",
        ['L'] = "local",      ['N'] = "nhrp",         ['O'] = "ospf",      ['P'] = "pim",
        ['R'] = "rip",        ['S'] = "static",       ['T'] = "table",     ['V'] = "vnc-direct",
        ['f'] = "openfabric", ['t'] = "table-direct", ['v'] = "vnc",
    };
    return code > 0 ? names[(size_t)code] : NULL;
}

static bool is_status_mark(char mark)
{
    return mark && strchr("*qrtob", mark);
}

static bool starts_with_prefix(struct span text)
{
    const struct span word = span_peek_word(text);
    struct prefix prefix;
    return prefix_parse(word, &prefix) && memchr(word.text, '/', word.length);
}

/* Splits off "O[2]>*", "C *" or "B", which is only there if a prefix follows. */
static bool take_codes(struct span *line, struct span *codes)
{
    struct span rest = *line;
    *codes = span_take_word(&rest);
    if (codes->length == 0 || !protocol_of_code(*codes->text))
        return false;
    if (span_peek_word(rest).length == 1) {
        const struct span mark = span_take_word(&rest);
        if (!is_status_mark(*mark.text))
            return false;
        codes->length = (size_t)(rest.text - codes->text);
    }
    if (!starts_with_prefix(rest))
        return false;
    *line = rest;
    return true;
}

/* "VRF red:", "IPv4 unicast VRF red table 10:" or "IPv6 unicast table 7:". */
static bool parse_heading(struct span line, struct span *vrf, uint32_t *id)
{
    line = span_trim(line);
    if (line.length == 0 || line.text[--line.length] != ':')
        return false;
    if ((span_take_if(&line, "IPv4") || span_take_if(&line, "IPv6")) &&
        !span_take_if(&line, "unicast"))
        return false;
    *vrf = span_take_if(&line, "VRF") ? span_take_word(&line) : span_of("");
    *id = 0;
    if (span_take_if(&line, "table") && !span_to_u32(span_take_word(&line), id))
        return false;
    return line.length == 0 && (vrf->length > 0 || *id != 0);
}

/* Tells codes from a word that only starts like one, such as `ip route`'s "throw". */
static bool has_only_marks(struct span text)
{
    for (size_t i = 0; i < text.length; i++) {
        if (!is_status_mark(text.text[i]) && !strchr("> =[0123456789]", text.text[i]))
            return false;
    }
    return true;
}

bool frr_text_recognize(struct span line)
{
    struct span words;
    uint32_t id;
    return span_is(span_peek_word(line), "Codes:") || parse_heading(line, &words, &id) ||
           (take_codes(&line, &words) && has_only_marks(span_after(words, 1)));
}

static bool unknown_text(struct listing *listing, struct span text)
{
    return fail(listing->decoder->error, "unknown text '%.*s' in FRR's listing",
                SPAN_QUOTE(span_trim(text)));
}

static bool take_host(struct listing *listing, struct span *rest, struct prefix *host)
{
    const struct span word = span_take_word(rest);
    return host_parse(word, host) ||
           fail(listing->decoder->error, "'%.*s' is not an address", SPAN_QUOTE(word));
}

/* What may follow a gateway or a device without a comma. */
static bool parse_hop_marks(struct listing *listing, struct span rest, struct frr_hop *listed)
{
    while (span_skip_blanks(rest).length > 0) {
        if (span_take_if(&rest, "inactive") || span_take_if(&rest, "(dup)"))
            listed->is_unused = true;
        else if (span_take_if(&rest, "(recursive)"))
            listed->is_recursive = true;
        else if (span_take_if(&rest, "onlink"))
            listed->hop.flags |= HOP_ONLINK;
        else if (span_take_if(&rest, "linkdown"))
            listed->hop.flags |= HOP_LINKDOWN;
        else if (span_take_if(&rest, "(vrf"))
            span_take_word(&rest);
        else
            return unknown_text(listing, rest);
    }
    return true;
}

static bool parse_hop_start(struct listing *listing, struct span part, struct frr_hop *listed)
{
    if (span_take_if(&part, "via")) {
        if (!take_host(listing, &part, &listed->hop.gateway))
            return false;
    } else if (span_take_if(&part, "unreachable")) {
        listed->type = span_take_start(&part, "(ICMP unreachable)")        ? ROUTE_UNREACHABLE
                       : span_take_start(&part, "(ICMP admin-prohibited)") ? ROUTE_PROHIBIT
                                                                           : ROUTE_BLACKHOLE;
        span_take_if(&part, "(blackhole)");
    } else if (!span_take_start(&part, "is directly connected")) {
        return unknown_text(listing, part);
    }
    return parse_hop_marks(listing, part, listed);
}

/* A part that follows a comma. Only the first may be a device. */
static bool parse_hop_part(struct listing *listing, struct span part, bool is_first,
                           struct frr_hop *listed, struct frr_encap *encap)
{
    struct span rest = part;
    const struct span word = span_take_word(&rest);
    const struct span value = span_trim(rest);
    if (value.length > 0 && span_is(word, "weight")) {
        return span_to_u32(value, &listed->hop.weight) || unknown_text(listing, part);
    } else if (value.length > 0 && (span_is(word, "src") || span_is(word, "rmapsrc"))) {
        return take_host(listing, &rest, &listed->source);
    } else if (value.length > 0 && span_is(word, "label")) {
        encap->labels = value;
    } else if (value.length > 0 && span_is(word, "seg6")) {
        encap->segments = value;
    } else if (value.length > 0 && span_is(word, "seg6local")) {
        encap->action = span_take_word(&rest);
        encap->action_context = rest;
    } else if (span_take_start(&part, "encap behavior ")) {
        encap->behavior = span_trim(part);
    } else if (span_take_start(&part, "backup ") || span_take_start(&part, "SR-TE color ") ||
               (encap->action.length > 0 && !is_first)) {
        /* The last case is further parameters of a local SRv6 action, which vary by version. */
    } else if (is_first && word.length > 0) {
        return decoder_store(listing->decoder, word, &listed->hop.device) &&
               parse_hop_marks(listing, rest, listed);
    } else {
        return unknown_text(listing, part);
    }
    return true;
}

/* "00:00:17", "1d02h03m" or "01w2d03h". Requiring it shows that the line was not cut. */
static bool is_uptime(struct span text)
{
    text = span_trim(text);
    if (text.length < 8 || text.text[0] < '0' || text.text[0] > '9')
        return false;
    const char last = text.text[text.length - 1];
    return last == 'm' || last == 'h' || text.text[text.length - 3] == ':';
}

static bool parse_hop(struct listing *listing, struct span rest)
{
    struct frr_hop listed = {0};
    struct frr_encap encap = {0};
    struct span part;
    span_take_part(&rest, ", ", &part);
    if (!parse_hop_start(listing, part, &listed))
        return false;
    for (bool is_first = true; span_take_part(&rest, ", ", &part) && rest.text; is_first = false) {
        if (!parse_hop_part(listing, part, is_first, &listed, &encap))
            return false;
    }
    if (!is_uptime(part))
        return fail(listing->decoder->error,
                    "the line does not end with the route's age; is it cut short?");
    return frr_set_encap(&listing->builder, &encap, &listed.hop) &&
           frr_add_hop(&listing->builder, &listed);
}

static void take_status(struct listing *listing, struct span marks)
{
    for (size_t i = 0; i < marks.length; i++) {
        const char mark = marks.text[i];
        listing->is_selected |= mark == '>';
        listing->is_installed |= mark == '*';
        listing->decoder->route->flags |= mark == 'r'   ? ROUTE_FAILED
                                          : mark == 'q' ? ROUTE_QUEUED
                                                        : 0U;
    }
}

static bool finish_entry(struct listing *listing)
{
    if (!listing->has_entry)
        return true;
    listing->has_entry = false;
    const bool overrides =
        listing->is_installed && route_has_protocol(listing->decoder->route, "nhrp");
    if (!listing->table)
        listing->table = frr_table(&listing->builder, NULL, 0);
    return listing->table && frr_store_entry(&listing->builder, listing->table, &listing->prefix,
                                             overrides              ? FRR_CHOSEN_FOR_FIB
                                             : listing->is_selected ? FRR_BEST
                                                                    : FRR_NOT_CHOSEN);
}

/* Takes "[20/0]" or "(46)" if it comes next, and stores the last number in it. */
static bool take_bracketed(struct span *rest, char opening, uint32_t *number)
{
    struct span word = span_peek_word(*rest);
    if (word.length < 2 || *word.text != opening)
        return true;
    span_take_word(rest);
    word = (struct span){word.text + 1, word.length - 2};
    for (struct span field; span_take_field(&word, '/', &field);) {
        if (!span_to_u32(field, number))
            return false;
    }
    return true;
}

static bool begin_entry(struct listing *listing, struct span codes, struct span rest)
{
    struct route *const route = listing->decoder->route;
    frr_begin_entry(&listing->builder);
    listing->has_entry = true;
    listing->is_selected = listing->is_installed = false;
    take_status(listing, span_after(codes, 1));
    if (!decoder_store(listing->decoder, span_of(protocol_of_code(*codes.text)),
                       &route->protocol) ||
        !frr_take_prefix(&listing->builder, &rest, &listing->prefix))
        return false;
    const struct span numbers = rest;
    if (!take_bracketed(&rest, '[', &route->metric) ||
        !take_bracketed(&rest, '(', &route->nexthop_id))
        return unknown_text(listing, numbers);
    return parse_hop(listing, rest);
}

static bool continue_entry(struct listing *listing, struct span line)
{
    const struct span marks = span_peek_word(line);
    if (!listing->has_entry)
        return unknown_text(listing, line);
    /* Backup hops are never installed. */
    if (span_is(marks, "b") || span_is(marks, "b*"))
        return true;
    if (marks.length == 1 && is_status_mark(*marks.text))
        take_status(listing, span_take_word(&line));
    return parse_hop(listing, line);
}

/* "Codes: K - kernel route, ..." and the lines under it. */
static bool is_legend(struct span line)
{
    span_take_if(&line, "Codes:");
    return span_take_word(&line).length == 1 && span_take_if(&line, "-");
}

static bool decode_line(struct listing *listing, struct span line)
{
    struct span words;
    uint32_t id;
    if (take_codes(&line, &words))
        return finish_entry(listing) && begin_entry(listing, words, line);
    if (is_line_end(line) || is_legend(line))
        return true;
    if (!parse_heading(line, &words, &id))
        return continue_entry(listing, line);
    const char *vrf = NULL;
    if (!finish_entry(listing) ||
        (words.length > 0 && !decoder_store(listing->decoder, words, &vrf)))
        return false;
    listing->table = frr_table(&listing->builder, vrf, id);
    return listing->table != NULL;
}

static bool decode_listing(struct decoder *decoder, const struct frr_request *request)
{
    struct listing listing = {.decoder = decoder,
                              .builder = {.decoder = decoder, .request = request}};
    bool done = true;
    for (struct span line; done && input_line(decoder->input, &line);) {
        /* In a file of several listings, one for main has a legend but no heading. */
        if (span_starts_with(span_skip_blanks(line), "Codes:")) {
            done = finish_entry(&listing);
            listing.table = NULL;
        }
        done = done && decode_line(&listing, line);
    }
    done = done && !decoder->input->failed && finish_entry(&listing);
    writer_free(&listing.builder.scratch);
    return done;
}

bool frr_text_decode_reply(struct decoder *decoder)
{
    return decode_listing(decoder, decoder->context);
}

bool frr_text_decode_file(struct decoder *decoder)
{
    if (!decode_listing(decoder, NULL))
        return false;
    frr_describe(decoder->router);
    return true;
}
