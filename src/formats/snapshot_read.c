#include "formats/snapshot.h"

#include <inttypes.h>

#include "fib/prefix_text.h"
#include "formats/known_tails.h"
#include "formats/record.h"
#include "formats/route_syntax.h"

struct snapshot {
    struct decoder *decoder;
    struct route_syntax syntax;
    bool has_source;
    bool has_trailer;
    /* The one that route lines go into. */
    struct table *table;
    struct known_tails known;
    /* The names of the tables so far, as bytes. */
    struct interner table_names;
};

static bool cut_short(struct decoder *decoder)
{
    decoder->blamed_line = DECODER_NO_LINE;
    return fail(decoder->error, "the snapshot is cut short: it does not end with its 'end' line");
}

static bool read_header(struct decoder *decoder)
{
    struct span line;
    do {
        if (!input_line(decoder->input, &line))
            return !decoder->input->failed && cut_short(decoder);
    } while (is_line_end(line));
    if (decoder->input->line_was_cut)
        return cut_short(decoder);
    uint32_t version;
    if (!span_take_if(&line, SNAPSHOT_MAGIC) || !span_to_u32(span_take_word(&line), &version) ||
        version == 0 || !is_line_end(line))
        return fail(decoder->error, "expected '" SNAPSHOT_MAGIC " VERSION'");
    if (version > SNAPSHOT_VERSION)
        return fail(decoder->error,
                    "the snapshot is of format %" PRIu32 ", which needs a newer fibcheck", version);
    return true;
}

static bool take_source(struct snapshot *snapshot, const struct source_record *source)
{
    struct router *const router = snapshot->decoder->router;
    struct error *const error = snapshot->decoder->error;
    if (snapshot->has_source)
        return fail(error, "a second 'source' line");
    snapshot->has_source = true;
    router->is_whole = source->is_whole;
    router->netns_name = source->netns_name;
    router->has_link_indexes = source->has_link_indexes;
    router->drop_detail = source->has_no_drop_types       ? DROP_DETAIL_NONE
                          : source->has_paired_drop_types ? DROP_DETAIL_PAIRS
                                                          : DROP_DETAIL_FULL;
    memcpy(router->omits_family, source->omits_family, sizeof router->omits_family);
    if (!source->origin || !origin_parse(span_of(source->origin), &router->origin))
        return fail(error, "the origin is missing or unknown");
    struct span names = span_of(source->stated_fields ? source->stated_fields : "");
    for (struct span name; span_take_field(&names, ',', &name);) {
        if (!field_parse(name))
            return fail(error, "'%.*s' is not a valid value for 'states'", SPAN_QUOTE(name));
        router->stated_fields |= field_parse(name);
    }
    return true;
}

static bool take_table(struct snapshot *snapshot, const struct table_name *name)
{
    struct decoder *const decoder = snapshot->decoder;
    if (snapshot->table && !decoder->router->is_whole)
        return fail(decoder->error, "a second table, but the source is not a whole router");
    const uintptr_t key[] = {name->id, (uintptr_t)name->vrf, (uintptr_t)name->alias};
    const uint32_t number = intern(&snapshot->table_names, key, sizeof key);
    if (number && number <= decoder->router->tables.count)
        return fail(decoder->error, "table %s comes twice", table_title(name).text);
    known_tails_free(&snapshot->known);
    snapshot->table = number ? router_add_table(decoder->router, *name) : NULL;
    return snapshot->table || decoder_out_of_room(decoder);
}

static bool take_trailer(struct snapshot *snapshot, const struct trailer_record *trailer)
{
    snapshot->has_trailer = true;
    if (!snapshot->table)
        return fail(snapshot->decoder->error, "the snapshot has no table");
    const size_t routes = router_entry_count(snapshot->decoder->router);
    if (trailer->routes != routes)
        return fail(snapshot->decoder->error,
                    "the snapshot has %zu routes, not %" PRIu32
                    "; if you edited it, correct the number on this line",
                    routes, trailer->routes);
    return true;
}

static bool take_record(struct snapshot *snapshot, enum record_kind kind,
                        const union record *record)
{
    struct decoder *const decoder = snapshot->decoder;
    struct inventory *const inventory = &decoder->router->inventory;
    switch (kind) {
    case RECORD_SOURCE:
        return take_source(snapshot, &record->source);
    case RECORD_LINK:
        return VECTOR_PUSH(&inventory->links, record->link) || decoder_out_of_room(decoder);
    case RECORD_ADDRESS:
        return VECTOR_PUSH(&inventory->addresses, record->address) || decoder_out_of_room(decoder);
    case RECORD_NEIGHBOUR:
        return VECTOR_PUSH(&inventory->neighbours, record->neighbour) ||
               decoder_out_of_room(decoder);
    case RECORD_RULE:
        return VECTOR_PUSH(&inventory->rules, record->rule) || decoder_out_of_room(decoder);
    case RECORD_TABLE:
        return take_table(snapshot, &record->table);
    default:
        return take_trailer(snapshot, &record->trailer);
    }
}

static bool take_route(struct snapshot *snapshot, struct span line)
{
    struct decoder *const decoder = snapshot->decoder;
    if (!route_syntax_begin(&snapshot->syntax, line) || !route_syntax_finish(&snapshot->syntax))
        return false;
    if (!snapshot->table || snapshot->syntax.facts.table)
        return fail(decoder->error, "a route must be under the 'table' line that it belongs to");
    const struct prefix *const destination = &snapshot->syntax.facts.destination;
    const uint32_t number = table_intern_route(snapshot->table, destination, decoder->route);
    struct prefix written;
    const size_t taken = prefix_scan(line, &written);
    const bool has_tail = taken > 0 && taken < line.length && line.text[taken] == ' ';
    return (number && table_append(snapshot->table, destination, number) &&
            (!has_tail ||
             known_tails_learn(&snapshot->known, destination, span_after(line, taken), number)) &&
            known_tails_take_lines(&snapshot->known, decoder->input, snapshot->table)) ||
           decoder_out_of_room(decoder);
}

static bool decode_line(struct snapshot *snapshot, struct span line)
{
    struct decoder *const decoder = snapshot->decoder;
    if (is_line_end(line))
        return true;
    if (snapshot->has_trailer)
        return fail(decoder->error, "text follows the snapshot's 'end' line");
    if (decoder->input->line_was_cut)
        return cut_short(decoder);

    struct span rest = line;
    const enum record_kind kind = record_kind_of(span_take_word(&rest));
    if (!snapshot->has_source && kind != RECORD_SOURCE)
        return fail(decoder->error, "expected the snapshot's 'source' line");
    if (kind == RECORD_KIND_COUNT)
        return take_route(snapshot, line);
    union record record;
    return record_parse(rest, kind, &decoder->router->strings, &record, decoder->error) &&
           take_record(snapshot, kind, &record);
}

bool snapshot_decode(struct decoder *decoder)
{
    struct snapshot snapshot = {.decoder = decoder,
                                .syntax = {.decoder = decoder, .dialect = DIALECT_SNAPSHOT}};
    bool done = read_header(decoder);
    for (struct span line; done && input_line(decoder->input, &line);)
        done = decode_line(&snapshot, line);
    route_syntax_free(&snapshot.syntax);
    known_tails_free(&snapshot.known);
    interner_free(&snapshot.table_names);
    return done && !decoder->input->failed && (snapshot.has_trailer || cut_short(decoder));
}
