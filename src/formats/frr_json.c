/*
 * The document is {PREFIX: [ENTRY...]}, from FRR 10 on perhaps inside {VRF: ...}, and several may
 * follow each other. Keys come in any order. The outer PREFIX is not used: for a source-specific
 * route it is the source.
 */
#include "fib/prefix_text.h"
#include "formats/frr_entry.h"
#include "formats/json_events.h"

enum {
    /* In "internalStatus". */
    STATUS_REMOVED = 1,
    /* Depths below an entry's. */
    IN_ENTRY = 1,
    HOP_ITSELF = 2,
    IN_HOP = 3,
};

enum encap_part {
    PART_LABELS,
    PART_SEGMENTS,
    PART_BEHAVIOR,
    PART_ACTION,
    PART_ACTION_CONTEXT,
    PART_COUNT,
};

struct entry {
    bool has_prefix;
    bool has_hops;
    bool is_removed;
    struct prefix prefix;
    enum frr_rank rank;
    const char *vrf;
    uint32_t table;
};

struct document {
    struct decoder *decoder;
    struct frr_builder builder;
    bool (*take_entry)(struct document *document, struct table *table);
    /* The depth of the entries in the current list of them, or 0 outside one. */
    size_t entry_depth;
    struct entry entry;
    struct frr_hop hop;
    bool hop_is_duplicate;
    struct writer parts[PART_COUNT];
    bool has_source_specific;
};

static bool is_key(const char *key, const char *name)
{
    return *key == *name && strcmp(key, name) == 0;
}

static bool invalid(struct document *document, const char *key)
{
    return fail(document->decoder->error, "'%s' has a value that FRR would not give it", key);
}

static bool take_number(struct document *document, const struct json_event *event, const char *key,
                        uint32_t *number)
{
    return (event->kind == JSON_NUMBER && span_to_u32(event->text, number)) ||
           invalid(document, key);
}

static bool take_name(struct document *document, const struct json_event *event, const char *key,
                      const char **name)
{
    if (event->kind != JSON_STRING || event->text.length == 0)
        return invalid(document, key);
    return decoder_store(document->decoder, event->text, name);
}

static void take_entry_flag(struct document *document, const char *key)
{
    struct entry *const entry = &document->entry;
    if (is_key(key, "destSelected"))
        entry->rank = FRR_CHOSEN_FOR_FIB;
    else if (is_key(key, "selected") && entry->rank == FRR_NOT_CHOSEN)
        entry->rank = FRR_BEST;
    else if (is_key(key, "failed"))
        document->decoder->route->flags |= ROUTE_FAILED;
    else if (is_key(key, "queued"))
        document->decoder->route->flags |= ROUTE_QUEUED;
}

static bool take_entry_value(struct document *document, const struct json_event *event,
                             const char *key)
{
    struct entry *const entry = &document->entry;
    struct route *const route = document->decoder->route;
    uint32_t status;
    if (event->kind == JSON_TRUE) {
        take_entry_flag(document, key);
    } else if (is_key(key, "nexthops")) {
        entry->has_hops = true;
        return event->kind == JSON_ARRAY_BEGIN || event->kind == JSON_ARRAY_END ||
               invalid(document, key);
    } else if (is_key(key, "prefix")) {
        struct span text = event->text;
        entry->has_prefix = true;
        return frr_take_prefix(&document->builder, &text, &entry->prefix) &&
               (text.length == 0 || invalid(document, key));
    } else if (is_key(key, "protocol")) {
        /* The text form and the kernel have one name for both versions. */
        if (span_is(event->text, "ospf6") || span_is(event->text, "ripng"))
            return decoder_store(document->decoder,
                                 span_of(*event->text.text == 'o' ? "ospf" : "rip"),
                                 &route->protocol);
        return take_name(document, event, key, &route->protocol);
    } else if (is_key(key, "vrfName")) {
        return take_name(document, event, key, &entry->vrf);
    } else if (is_key(key, "table")) {
        return take_number(document, event, key, &entry->table);
    } else if (is_key(key, "metric")) {
        return take_number(document, event, key, &route->metric);
    } else if (is_key(key, "nexthopGroupId")) {
        return take_number(document, event, key, &route->nexthop_id);
    } else if (is_key(key, "internalStatus")) {
        if (!take_number(document, event, key, &status))
            return false;
        entry->is_removed = status & STATUS_REMOVED;
    }
    return true;
}

static void take_hop_flag(struct frr_hop *hop, const char *key, bool *is_duplicate)
{
    if (is_key(key, "active"))
        hop->is_unused = *is_duplicate;
    else if (is_key(key, "duplicate"))
        hop->is_unused = *is_duplicate = true;
    else if (is_key(key, "recursive"))
        hop->is_recursive = true;
    else if (is_key(key, "onLink"))
        hop->hop.flags |= HOP_ONLINK;
    else if (is_key(key, "linkDown"))
        hop->hop.flags |= HOP_LINKDOWN;
    else if (is_key(key, "reject"))
        hop->type = ROUTE_UNREACHABLE;
    else if (is_key(key, "adminProhibited") || is_key(key, "admin-prohibited"))
        hop->type = ROUTE_PROHIBIT;
    /* Every hop that drops has "unreachable", whatever its type. */
    else if (is_key(key, "unreachable") && hop->type == ROUTE_UNICAST)
        hop->type = ROUTE_BLACKHOLE;
}

static void append_part(struct writer *part, char separator, struct span text)
{
    if (part->used > 0)
        write_char(part, separator);
    write_span(part, text);
}

/* `key` is the hop's, and `inner` that of the value itself, which may be deeper. */
static void take_encap_value(struct document *document, struct span text, const char *key,
                             const char *inner)
{
    struct writer *const parts = document->parts;
    if (is_key(key, "labels")) {
        append_part(&parts[PART_LABELS], '/', text);
    } else if (is_key(key, "seg6")) {
        append_part(&parts[PART_SEGMENTS], ',', text);
    } else if (is_key(key, "srv6EncapBehavior")) {
        write_span(&parts[PART_BEHAVIOR], text);
    } else if (is_key(key, "seg6local") && is_key(inner, "action")) {
        write_span(&parts[PART_ACTION], text);
    } else if (is_key(key, "seg6localContext") &&
               (is_key(inner, "table") || is_key(inner, "nh4") || is_key(inner, "nh6"))) {
        write_format(&parts[PART_ACTION_CONTEXT], "%s %.*s ", inner, SPAN_QUOTE(text));
    }
}

static bool take_hop_value(struct document *document, const struct json_event *event,
                           const char *key)
{
    struct frr_hop *const hop = &document->hop;
    if (event->kind == JSON_TRUE && event->depth == document->entry_depth + IN_HOP)
        take_hop_flag(hop, key, &document->hop_is_duplicate);
    if (event->kind != JSON_STRING && event->kind != JSON_NUMBER)
        return true;
    if (is_key(key, "ip")) {
        return host_parse(event->text, &hop->hop.gateway) || invalid(document, key);
    } else if (is_key(key, "interfaceName")) {
        return take_name(document, event, key, &hop->hop.device);
    } else if (is_key(key, "weight")) {
        return take_number(document, event, key, &hop->hop.weight);
    } else if (is_key(key, "source") || is_key(key, "rmapSource")) {
        return host_parse(event->text, &hop->source) || invalid(document, key);
    } else {
        take_encap_value(document, event->text, key, event->keys[event->depth - 1]);
    }
    return true;
}

static bool take_hop_boundary(struct document *document, const struct json_event *event)
{
    struct writer *const parts = document->parts;
    if (event->kind == JSON_OBJECT_BEGIN) {
        document->hop = (struct frr_hop){.is_unused = true};
        document->hop_is_duplicate = false;
        for (enum encap_part part = 0; part < PART_COUNT; part++)
            parts[part].used = 0;
        return true;
    }
    if (event->kind != JSON_OBJECT_END)
        return invalid(document, "nexthops");
    for (enum encap_part part = 0; part < PART_COUNT; part++) {
        if (!writer_flush(&parts[part]))
            return decoder_out_of_room(document->decoder);
    }
    const struct frr_encap encap = {
        writer_text(&parts[PART_LABELS]), writer_text(&parts[PART_SEGMENTS]),
        writer_text(&parts[PART_BEHAVIOR]), writer_text(&parts[PART_ACTION]),
        writer_text(&parts[PART_ACTION_CONTEXT])};
    return frr_set_encap(&document->builder, &encap, &document->hop.hop) &&
           frr_add_hop(&document->builder, &document->hop);
}

static bool not_frr(struct document *document)
{
    return fail(document->decoder->error, "this JSON is not FRR's 'show ip route json'");
}

static bool take_entry_boundary(struct document *document, const struct json_event *event)
{
    struct entry *const entry = &document->entry;
    if (event->kind == JSON_OBJECT_BEGIN) {
        *entry = (struct entry){0};
        frr_begin_entry(&document->builder);
        return true;
    }
    if (event->kind != JSON_OBJECT_END || !entry->has_prefix || !entry->has_hops ||
        !document->decoder->route->protocol)
        return not_frr(document);
    if (entry->is_removed)
        entry->rank = FRR_NOT_CHOSEN;
    document->has_source_specific |= prefix_is_set(&document->decoder->route->from);
    const char *const outer_vrf = document->entry_depth > 2 ? event->keys[0] : NULL;
    struct table *const table =
        frr_table(&document->builder, entry->vrf ? entry->vrf : outer_vrf, entry->table);
    return table && document->take_entry(document, table);
}

static bool take_outer_event(struct document *document, const struct json_event *event)
{
    document->entry_depth = event->kind == JSON_ARRAY_BEGIN ? event->depth + 1 : 0;
    switch (event->kind) {
    case JSON_OBJECT_BEGIN:
        return event->depth < 2 || not_frr(document);
    case JSON_ARRAY_BEGIN:
        return event->depth > 0 || not_frr(document);
    case JSON_OBJECT_END:
    case JSON_ARRAY_END:
        return true;
    default:
        return not_frr(document);
    }
}

static bool handle(void *context, const struct json_event *event)
{
    struct document *const document = context;
    if (document->entry_depth == 0 || event->depth < document->entry_depth)
        return take_outer_event(document, event);
    const size_t below = event->depth - document->entry_depth;
    if (below == 0)
        return take_entry_boundary(document, event);
    const char *const key = event->keys[document->entry_depth];
    if (below == IN_ENTRY)
        return take_entry_value(document, event, key);
    /* This passes over "backupNexthops" too, which are never installed. */
    if (!is_key(key, "nexthops"))
        return true;
    return below == HOP_ITSELF
               ? take_hop_boundary(document, event)
               : take_hop_value(document, event, event->keys[document->entry_depth + HOP_ITSELF]);
}

static bool read_document(struct document *document, const struct frr_request *request)
{
    struct decoder *const decoder = document->decoder;
    document->builder = (struct frr_builder){.decoder = decoder, .request = request};
    const bool done = json_stream(decoder->input, handle, document);
    writer_free(&document->builder.scratch);
    for (enum encap_part part = 0; part < PART_COUNT; part++)
        writer_free(&document->parts[part]);
    return done;
}

static bool store_entry(struct document *document, struct table *table)
{
    return frr_store_entry(&document->builder, table, &document->entry.prefix,
                           document->entry.rank);
}

bool frr_json_decode_file(struct decoder *decoder)
{
    struct document document = {.decoder = decoder, .take_entry = store_entry};
    if (!read_document(&document, NULL))
        return false;
    frr_describe(decoder->router);
    return !document.has_source_specific ||
           notes_add(&decoder->router->notes,
                     "%s has source-specific routes, of which FRR before 10.1 leaves some out of "
                     "its JSON; the text listing is complete",
                     decoder->name) ||
           decoder_out_of_room(decoder);
}

/* The text says more about SRv6 than the JSON does, so its hops stay if it has the right route. */
static bool amend_entry(struct document *document, struct table *table)
{
    struct route *const route = document->decoder->route;
    const struct prefix *const prefix = &document->entry.prefix;
    struct entry_list *const list = &table->entries[prefix->family];
    const size_t index = entry_list_find(list, prefix);
    if (document->entry.rank != FRR_CHOSEN_FOR_FIB || frr_entry_is_void(route) ||
        index == list->count)
        return true;
    const struct route *const listed = table_route(table, entry_list_route(list, index));
    if (!routes_compete(listed, route))
        return true;
    if (listed->protocol == route->protocol) {
        const uint32_t flags = route->flags;
        memcpy(route, listed, route_size(listed));
        route->flags = flags;
    }
    const uint32_t number = table_intern_route(table, prefix, route);
    if (number)
        entry_list_move(list, index, index, number);
    return number || decoder_out_of_room(document->decoder);
}

bool frr_json_amend(struct decoder *decoder)
{
    return read_document(&(struct document){.decoder = decoder, .take_entry = amend_entry},
                         decoder->context);
}
