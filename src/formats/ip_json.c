/*
 * `ip` prints its JSON and its text from the same code, key for word. So each object is turned back
 * into its line of text, and the two forms cannot be read differently.
 */
#include "formats/ip_json.h"

#include "formats/ip_json_encap.h"
#include "formats/ip_listing.h"

/* The pieces of a route's text, in the order in which they are joined. */
enum piece {
    PIECE_TYPE,
    PIECE_DESTINATION,
    PIECE_WORDS,
    PIECE_HOPS,
    /* The line for "nh_info". */
    PIECE_OBJECT,
    PIECE_COUNT,
};

struct document {
    struct ip_listing listing;
    /* The depth of the members of the route that is being read, or 0 outside one. */
    size_t member_depth;
    struct writer pieces[PIECE_COUNT];
    struct json_encap encap;
    /* Where the encapsulation that is being read goes. */
    struct writer *encap_target;
    struct writer line;
    bool is_object;
    bool is_cached_clone;
};

bool ip_json_recognize(struct span text)
{
    text = span_skip_blanks(text);
    if (span_starts_with(text, "{"))
        return span_contains(text, "\"dst\"") && !span_contains(text, "\"prefix\"");
    if (!span_take_start(&text, "["))
        return false;
    while (text.length > 0 && (is_blank(*text.text) || *text.text == '\n'))
        text = span_after(text, 1);
    return span_starts_with(text, "{") || span_starts_with(text, "]");
}

static bool not_routes(const struct document *document)
{
    return fail(document->listing.decoder->error, "this JSON is not that of 'ip -j route'");
}

static bool is_one_of(const char *key, const char *const *keys, size_t count)
{
    return span_find(span_of(key), keys, count) < count;
}

static void write_word(struct writer *text, struct span word)
{
    write_char(text, ' ');
    write_span(text, word);
}

static const char *keyword_of(const char *key)
{
    return strcmp(key, "gateway") == 0 ? "via" : strcmp(key, "prefsrc") == 0 ? "src" : key;
}

/* [{"id": 1, "weight": 3}, {"id": 2}] is "1,3/2". */
static void take_group_event(struct writer *text, const struct json_event *event, size_t below)
{
    if (below == 0 && event->kind == JSON_ARRAY_BEGIN)
        write_string(text, " group ");
    else if (below == 1 && event->kind == JSON_OBJECT_BEGIN && text->used > 0 &&
             text->buffer[text->used - 1] != ' ')
        write_char(text, '/');
    else if (event->kind == JSON_NUMBER && strcmp(event->keys[event->depth - 1], "weight") == 0)
        write_char(text, ',');
    write_span(text, event->text);
}

/* Takes an event within the member of a route, a hop or an object whose key is at `key_depth`. */
static bool take_member(struct document *document, const struct json_event *event, size_t key_depth,
                        struct writer *text)
{
    /* They tune TCP or accounting, or count. */
    static const char *const idle[] = {"metrics", "flow", "resilient_args", "group_stats",
                                       "hw_stats"};
    const char *const key = event->keys[key_depth];
    const char *const inner = event->keys[event->depth - 1];
    const size_t below = event->depth - 1 - key_depth;
    const bool has_value = event->kind == JSON_STRING || event->kind == JSON_NUMBER;
    if (strcmp(key, "group") == 0) {
        take_group_event(text, event, below);
    } else if (strcmp(key, "flags") == 0) {
        write_word(text, event->text);
    } else if (strcmp(key, "via") == 0 && (below > 0 || !has_value)) {
        if (strcmp(inner, "host") == 0)
            write_format(text, " via %s %.*s", span_contains(event->text, ":") ? "inet6" : "inet",
                         SPAN_QUOTE(event->text));
    } else if (strcmp(inner, "mtu") == 0 || !is_one_of(key, idle, ARRAY_LENGTH(idle))) {
        if (!has_value && event->kind != JSON_FALSE)
            return not_routes(document);
        write_word(text, span_of(keyword_of(strcmp(inner, "mtu") == 0 ? inner : key)));
        write_word(text, event->text);
    }
    return true;
}

static bool finish_encap(struct document *document)
{
    struct writer *const target = document->encap_target;
    document->encap_target = NULL;
    return !target || json_encap_finish(&document->encap, target, document->listing.decoder->error);
}

/* Sets `is_taken` if the event is part of an encapsulation. */
static bool offer_to_encap(struct document *document, const struct json_event *event,
                           size_t key_depth, struct writer *text, bool *is_taken)
{
    if (document->encap_target && !json_encap_wants(&document->encap, event, key_depth) &&
        !finish_encap(document))
        return false;
    if (strcmp(event->keys[key_depth], "encap") == 0)
        document->encap_target = text;
    *is_taken = document->encap_target != NULL;
    return !*is_taken ||
           json_encap_take(&document->encap, event, key_depth, document->listing.decoder->error);
}

static bool take_route_event(struct document *document, const struct json_event *event)
{
    struct writer *const pieces = document->pieces;
    size_t key_depth = document->member_depth - 1;
    const char *const key = event->keys[key_depth];
    struct writer *text = &pieces[PIECE_WORDS];
    if (strcmp(key, "nexthops") == 0 || strcmp(key, "nh_info") == 0) {
        const bool is_hop = strcmp(key, "nexthops") == 0;
        text = &pieces[is_hop ? PIECE_HOPS : PIECE_OBJECT];
        key_depth += is_hop ? 2 : 1;
        if (event->depth <= key_depth) {
            if (event->kind > JSON_ARRAY_END || !finish_encap(document))
                return event->kind > JSON_ARRAY_END && not_routes(document);
            if (is_hop && event->kind == JSON_OBJECT_BEGIN)
                write_string(text, " nexthop");
            return true;
        }
    }
    bool is_taken;
    if (!offer_to_encap(document, event, key_depth, text, &is_taken))
        return false;
    if (is_taken)
        return true;
    if (strcmp(key, "dst") == 0 || strcmp(key, "type") == 0)
        write_word(&pieces[*key == 'd' ? PIECE_DESTINATION : PIECE_TYPE], event->text);
    else if (strcmp(key, "cache") == 0)
        document->is_cached_clone = true;
    else
        return take_member(document, event, key_depth, text);
    return true;
}

static bool finish_route(struct document *document)
{
    struct ip_listing *const listing = &document->listing;
    struct writer *const pieces = document->pieces;
    struct writer *const line = &document->line;
    if (!finish_encap(document))
        return false;
    const bool is_route = pieces[PIECE_DESTINATION].used > 0;
    if (!is_route && !document->is_object)
        return not_routes(document);
    line->used = 0;
    for (enum piece piece = 0; piece < PIECE_COUNT; piece++) {
        if (piece != PIECE_OBJECT && (is_route || piece != PIECE_TYPE))
            write_span(line, writer_text(&pieces[piece]));
        if (!writer_flush(&pieces[piece]) || !writer_flush(line))
            return decoder_out_of_room(listing->decoder);
    }
    const struct span object = writer_text(is_route ? &pieces[PIECE_OBJECT] : line);
    if (object.length > 0 && !ip_nexthop_parse(&listing->object_syntax, object, &listing->objects))
        return false;
    return !is_route ||
           (ip_listing_take_line(listing, writer_text(line)) &&
            (!document->is_cached_clone || ip_listing_take_line(listing, span_of("cache"))) &&
            ip_listing_flush(listing));
}

/* A value must stay one word, and a key or a flag must not start a comment. */
static bool is_fit_for_text(const struct json_event *event)
{
    const char *const key = event->keys[event->depth - 1];
    const struct span text = event->text;
    if (span_has_any_of(span_of(key), " \t\r\n#;") || span_has_any_of(text, " \t\r\n"))
        return false;
    return event->kind != JSON_STRING ||
           (text.length > 0 && (!is_comment_mark(*text.text) || strcmp(key, "dev") == 0));
}

static bool handle(void *context, const struct json_event *event)
{
    struct document *const document = context;
    if (document->member_depth && event->depth >= document->member_depth) {
        document->is_object |= strcmp(event->keys[document->member_depth - 1], "id") == 0;
        for (enum piece piece = 0; piece < PIECE_COUNT; piece++) {
            if (document->pieces[piece].used > INPUT_MAX_LINE)
                return fail(document->listing.decoder->error, "a route is longer than 1 MiB");
        }
        return (is_fit_for_text(event) || not_routes(document)) &&
               take_route_event(document, event);
    }
    if (event->kind == JSON_OBJECT_END) {
        document->member_depth = 0;
        return finish_route(document);
    }
    if (event->kind != JSON_OBJECT_BEGIN)
        return (event->depth == 0 && event->kind <= JSON_ARRAY_END) || not_routes(document);
    document->member_depth = event->depth + 1;
    document->is_object = document->is_cached_clone = false;
    for (enum piece piece = 0; piece < PIECE_COUNT; piece++)
        document->pieces[piece].used = 0;
    return true;
}

bool ip_json_decode(struct decoder *decoder)
{
    struct document document = {0};
    const bool done = ip_listing_init(&document.listing, decoder, DIALECT_LISTING) &&
                      json_stream(decoder->input, handle, &document) &&
                      ip_listing_finish(&document.listing);
    ip_listing_free(&document.listing);
    json_encap_free(&document.encap);
    writer_free(&document.line);
    for (enum piece piece = 0; piece < PIECE_COUNT; piece++)
        writer_free(&document.pieces[piece]);
    return done;
}
