#include "formats/frr_entry.h"

#include <inttypes.h>

#include "fib/prefix_text.h"

enum {
    /* It means "push nothing". */
    MPLS_IMPLICIT_NULL = 3
};

void frr_begin_entry(struct frr_builder *builder)
{
    route_clear(builder->decoder->route);
    builder->has_final_hop = false;
}

static bool parse_label(struct span word, uint32_t *label)
{
    static const char *const reserved[] = {
        [0] = "IPv4 Explicit Null",
        [1] = "Router Alert",
        [2] = "IPv6 Explicit Null",
        [MPLS_IMPLICIT_NULL] = "implicit-null",
        [7] = "Entropy Label Indicator",
        [13] = "Generic Associated Channel",
        [14] = "OAM Alert",
        [15] = "Extension",
    };
    *label = (uint32_t)span_find(word, reserved, ARRAY_LENGTH(reserved));
    if (*label < ARRAY_LENGTH(reserved))
        return true;
    if (span_take_start(&word, "Reserved (") && word.length > 0)
        word.length--;
    return span_to_u32(word, label);
}

/* An EVPN route's VNI is listed as a label too, and may be too large for one. */
static bool write_labels(struct writer *text, struct span labels, struct error *error)
{
    for (struct span word; span_take_field(&labels, '/', &word);) {
        uint32_t label;
        if (!parse_label(word, &label))
            return fail(error, "'%.*s' is not a label", SPAN_QUOTE(word));
        if (label != MPLS_IMPLICIT_NULL)
            write_format(text, "%s%" PRIu32, text->used ? "/" : "mpls ", label);
    }
    return true;
}

static bool write_segments(struct writer *text, const struct frr_encap *encap, struct error *error)
{
    static const char *const behaviors[] = {"H.Encaps", "H.Encaps.Red", "H.Encaps.L2",
                                            "H.Encaps.L2.Red", "H.Insert"};
    static const char *const modes[] = {"encap", "encap.red", "l2encap", "l2encap.red", "inline"};
    const size_t mode =
        encap->behavior.length ? span_find(encap->behavior, behaviors, ARRAY_LENGTH(behaviors)) : 0;
    if (mode == ARRAY_LENGTH(behaviors))
        return fail(error, "SRv6 behaviour '%.*s' is unknown", SPAN_QUOTE(encap->behavior));

    size_t count = 1;
    for (size_t i = 0; i < encap->segments.length; i++)
        count += encap->segments.text[i] == ',';
    write_format(text, "seg6 mode %s segs %zu [", modes[mode], count);
    struct span rest = encap->segments;
    for (struct span word; span_take_field(&rest, ',', &word);) {
        struct prefix segment;
        if (!host_parse(word, &segment))
            return fail(error, "'%.*s' is not a segment", SPAN_QUOTE(word));
        write_format(text, " %s", host_text(&segment).text);
    }
    write_string(text, " ]");
    return true;
}

/* FRR does not list every parameter, so this may be just the start of what the kernel has. */
static void write_local_action(struct writer *text, const struct frr_encap *encap)
{
    /* With compressed segments, FRR has other names for the same actions. */
    static const char *const own_names[] = {"uN",   "uA",    "uDX4",         "uDX6",     "uDT4",
                                            "uDT6", "uDT46", "End.B6.Encap", "uB6.Encap"};
    static const char *const kernel_names[] = {"End",      "End.X",         "End.DX4",
                                               "End.DX6",  "End.DT4",       "End.DT6",
                                               "End.DT46", "End.B6.Encaps", "End.B6.Encaps"};
    const size_t index = span_find(encap->action, own_names, ARRAY_LENGTH(own_names));
    const struct span action =
        index < ARRAY_LENGTH(own_names) ? span_of(kernel_names[index]) : encap->action;
    write_string(text, "seg6local action ");
    write_span(text, action);

    struct span context = encap->action_context;
    const struct span keyword = span_take_word(&context);
    const struct span value = span_take_word(&context);
    if (span_is(keyword, "table") && (span_is(action, "End.DT4") || span_is(action, "End.DT46")))
        write_format(text, " vrftable %.*s", SPAN_QUOTE(value));
    else if (span_is(keyword, "table") || span_is(keyword, "nh4") ||
             (span_is(keyword, "nh6") && !span_starts_with(action, "End.B6")))
        write_format(text, " %.*s %.*s", SPAN_QUOTE(keyword), SPAN_QUOTE(value));
}

bool frr_set_encap(struct frr_builder *builder, const struct frr_encap *encap, struct hop *hop)
{
    struct writer *const text = &builder->scratch;
    struct decoder *const decoder = builder->decoder;
    text->used = 0;
    /* Older versions list both kinds of SRv6, one of them as "unspec" or "::". */
    if (encap->action.length > 0 && !span_is(encap->action, "unspec")) {
        write_local_action(text, encap);
    } else if (encap->segments.length > 0 && !span_is(encap->segments, "::")) {
        if (!write_segments(text, encap, decoder->error))
            return false;
    } else if (encap->labels.length > 0 && !write_labels(text, encap->labels, decoder->error)) {
        return false;
    }
    if (!writer_flush(text))
        return decoder_out_of_room(decoder);
    return text->used == 0 || decoder_store(decoder, writer_text(text), &hop->encap);
}

static bool has_hop(const struct route *route, const struct hop *hop)
{
    for (uint32_t i = 0; i < route->hop_count; i++) {
        const struct hop *const other = &route->hops[i];
        if (other->device == hop->device && other->encap == hop->encap &&
            prefix_compare(&other->gateway, &hop->gateway) == 0)
            return true;
    }
    return false;
}

bool frr_add_hop(struct frr_builder *builder, const struct frr_hop *listed)
{
    struct route *const route = builder->decoder->route;
    if (!listed->is_unused && !prefix_is_set(&route->preferred_source))
        route->preferred_source = listed->source;
    if (listed->is_recursive)
        return true;
    /* If the first hop drops, the whole route does. */
    if (!builder->has_final_hop)
        route->type = (uint8_t)listed->type;
    builder->has_final_hop = true;
    /* zebra drops a duplicate, whatever its weight, and not every version marks it. */
    if (listed->is_unused || listed->type != ROUTE_UNICAST || has_hop(route, &listed->hop))
        return true;
    if (!listed->hop.device && !hop_has_gateway(&listed->hop))
        return fail(builder->decoder->error, "a next hop has neither a gateway nor a device");
    struct hop *const hop = decoder_add_hop(builder->decoder);
    if (!hop)
        return false;
    *hop = listed->hop;
    if (hop->weight == 0)
        hop->weight = 1;
    return hop->weight <= HOP_MAX_WEIGHT || fail(builder->decoder->error, "a weight is too large");
}

bool frr_take_prefix(struct frr_builder *builder, struct span *rest, struct prefix *prefix)
{
    struct decoder *const decoder = builder->decoder;
    struct span word = span_take_word(rest);
    bool is_valid = prefix_parse(word, prefix);
    if (is_valid && span_take_if(rest, "from")) {
        struct prefix *const from = &decoder->route->from;
        word = span_take_word(rest);
        is_valid = prefix_parse(word, from) && from->family == FAMILY_IPV6 &&
                   prefix->family == FAMILY_IPV6;
        if (is_valid)
            decoder_mask(decoder, from);
        if (!prefix_is_set(from))
            *from = (struct prefix){0};
    }
    if (!is_valid)
        return fail(decoder->error, "'%.*s' is not a prefix", SPAN_QUOTE(word));
    decoder_mask(decoder, prefix);
    return true;
}

static struct table *find_table(const struct router *router, const struct table_name *name)
{
    if (!name->vrf)
        return router_table_by_id(router, name->id);
    for (size_t i = router->tables.count; i-- > 0;) {
        if (router->tables.items[i]->name.vrf == name->vrf)
            return router->tables.items[i];
    }
    return NULL;
}

struct table *frr_table(struct frr_builder *builder, const char *vrf, uint32_t id)
{
    struct router *const router = builder->decoder->router;
    const struct frr_request *const request = builder->request;
    if (request)
        vrf = request->vrf;
    else if (optional_string_compare(vrf, "default") == 0)
        vrf = NULL;

    struct table_name name = {.id = id || vrf ? id : TABLE_MAIN};
    bool is_named = true;
    /* In a saved listing, only a VRF that is a namespace can have a main table. */
    if (vrf && (request ? request->vrfs_are_namespaces : id == TABLE_MAIN))
        is_named = netns_vrf_table_name(router, vrf, id ? id : TABLE_MAIN, &name);
    else if (vrf)
        is_named = router_store_name(router, vrf, &name.vrf);

    struct table *table = is_named ? find_table(router, &name) : NULL;
    if (is_named && !table)
        table = router_add_table(router, name);
    if (!table)
        decoder_out_of_room(builder->decoder);
    return table;
}

bool frr_entry_is_void(const struct route *route)
{
    return (route->type == ROUTE_UNICAST && route->hop_count == 0) ||
           route_has_protocol(route, "local") || route_has_protocol(route, "table-direct");
}

bool frr_store_entry(struct frr_builder *builder, struct table *table, const struct prefix *prefix,
                     enum frr_rank rank)
{
    struct decoder *const decoder = builder->decoder;
    struct route *const route = decoder->route;
    if (rank == FRR_NOT_CHOSEN || frr_entry_is_void(route))
        return true;
    struct entry_list *const list = &table->entries[prefix->family];
    if (table == builder->last_table && prefix_compare(prefix, &builder->last_prefix) == 0 &&
        prefix_compare(&route->from, &builder->last_from) == 0) {
        if (rank <= builder->last_rank)
            return true;
        entry_list_resize(list, list->count - 1);
    }
    builder->last_table = table;
    builder->last_prefix = *prefix;
    builder->last_from = route->from;
    builder->last_rank = rank;
    return table_add(table, prefix, route) || decoder_out_of_room(decoder);
}

void frr_describe(struct router *router)
{
    router->origin = ORIGIN_FRR;
    router->stated_fields = FIELDS_DEFAULT | FIELD_SRC;
    router->is_whole = router->tables.count > 1;
}
