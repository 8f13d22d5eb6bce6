#include "formats/mrt.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "formats/bgp_path.h"
#include "formats/decode.h"
#include "formats/mrt_peers.h"
#include "formats/wire.h"

enum {
    HEADER_SIZE = 12,
    TYPE_TABLE_DUMP = 12,
    TYPE_TABLE_DUMP_V2 = 13,
    TYPE_BGP4MP = 16,
    TYPE_BGP4MP_ET = 17,
    BGP4MP_ENTRY = 2,
    AFI_IPV4 = 1,
    AFI_IPV6 = 2,
    SAFI_UNICAST = 1,
    PEER_HAS_IPV6 = 1,
    PEER_HAS_AS4 = 2,
};

enum subtype {
    PEER_INDEX_TABLE = 1,
    RIB_IPV4_UNICAST,
    RIB_IPV4_MULTICAST,
    RIB_IPV6_UNICAST,
    RIB_IPV6_MULTICAST,
    RIB_GENERIC,
    GEO_PEER_TABLE,
    /* The five kinds of RIB follow again, with path identifiers. */
    ADD_PATH_OFFSET = 6,
    LAST_SUBTYPE = RIB_GENERIC + ADD_PATH_OFFSET,
};

/* A file may hold several dumps: of the same view at later times, or of other views. */
struct family_state {
    /* The view and the dump that this family's latest record was in. */
    const char *view;
    size_t dump;
    /* The view that the table's entries came from. */
    const char *kept_view;
};

struct dump {
    struct decoder *decoder;
    enum mrt_nexthop choice;
    struct table *table;
    struct mrt_peers peers;
    /* The number of the peer whose routes go into the table: the first wanted one that has any. */
    uint32_t kept_peer;
    /* From the current dump's peer indexes to peer numbers. */
    VECTOR(uint32_t) indexed_peers;
    const char *view;
    size_t dump_count;
    struct family_state families[FAMILY_COUNT];
    bool has_outdated_dump;
    size_t other_records;
    /* The bytes of the current record that have not been taken. */
    uint32_t left;
};

bool mrt_recognize(struct span start)
{
    struct wire header = {.rest = start};
    wire_bytes(&header, 4);
    const uint32_t type = wire_number(&header, 2);
    const uint32_t subtype = wire_number(&header, 2);
    return !header.is_overrun && subtype <= LAST_SUBTYPE &&
           (type == TYPE_TABLE_DUMP || type == TYPE_TABLE_DUMP_V2 || type == TYPE_BGP4MP ||
            type == TYPE_BGP4MP_ET);
}

/* A record has no bound on its size, so it is taken in pieces. Each lasts until the next. */
static inline bool take(struct dump *dump, size_t size, struct wire *piece)
{
    struct input *const input = dump->decoder->input;
    if (size > dump->left)
        return fail(input->error, "its contents are longer than it says");
    const struct span bytes = input_peek(input, size);
    if (bytes.length < size)
        return !input->failed && fail(input->error, "it is cut short");
    input_skip(input, size);
    dump->left -= (uint32_t)size;
    *piece = (struct wire){.rest = {bytes.text, size}};
    return true;
}

static inline bool take_number(struct dump *dump, size_t size, uint32_t *number)
{
    struct wire piece;
    if (!take(dump, size, &piece))
        return false;
    *number = wire_number(&piece, size);
    return true;
}

static bool skip_record(struct dump *dump)
{
    for (struct wire piece; dump->left > 0;) {
        if (!take(dump, dump->left < INPUT_BLOCK ? dump->left : INPUT_BLOCK, &piece))
            return false;
    }
    return true;
}

static struct prefix wire_host(struct wire *wire, enum family family)
{
    return prefix_from_bytes(family, wire_bytes(wire, family_bits(family) / 8).text);
}

static bool set_length(struct dump *dump, struct prefix *prefix, uint32_t length)
{
    if (length > family_bits(prefix->family))
        return fail(dump->decoder->error, "a prefix has the length %" PRIu32, length);
    prefix->length = (uint16_t)length;
    return true;
}

static bool take_route(struct dump *dump, uint32_t number, const struct prefix *prefix,
                       struct bgp_path *path)
{
    struct decoder *const decoder = dump->decoder;
    struct mrt_peer *const peer = &dump->peers.list.items[number - 1];
    peer->route_counts[path->family]++;
    if (!peer->is_wanted || (dump->kept_peer && dump->kept_peer != number))
        return true;
    dump->kept_peer = number;
    const char **const kept_view = &dump->families[path->family].kept_view;
    if (*kept_view && *kept_view != dump->view)
        return fail(decoder->error, "the peer has routes in two views, '%s' and '%s'; dump one",
                    *kept_view, dump->view);
    *kept_view = dump->view;
    path->peer_as = peer->as;
    struct prefix masked = *prefix;
    decoder_mask(decoder, &masked);
    return bgp_path_route(decoder, path, dump->choice) &&
           (table_add(dump->table, &masked, decoder->route) || decoder_out_of_room(decoder));
}

/* A record of the first version is one route, with its peer spelled out. */
static bool take_table_dump(struct dump *dump, uint32_t afi)
{
    if (afi != AFI_IPV4 && afi != AFI_IPV6)
        return fail(dump->decoder->error, "its address family %" PRIu32 " is unknown", afi);
    const enum family family = afi == AFI_IPV4 ? FAMILY_IPV4 : FAMILY_IPV6;
    struct wire fields;
    if (!take(dump, 14 + 2 * family_bits(family) / 8, &fields))
        return false;
    const uint32_t view = wire_number(&fields, 2);
    wire_bytes(&fields, 2); /* The sequence number. */
    struct prefix prefix = wire_host(&fields, family);
    const uint32_t length = wire_number(&fields, 1);
    wire_bytes(&fields, 5); /* The status and the time. */
    const struct prefix address = wire_host(&fields, family);
    const uint32_t peer = mrt_peers_number(&dump->peers, &address, wire_number(&fields, 2));
    if (!peer)
        return decoder_out_of_room(dump->decoder);
    char name[sizeof "65535"] = "0";
    if (view != 0)
        snprintf(name, sizeof name, "%" PRIu16, (uint16_t)view);
    struct wire attributes;
    return set_length(dump, &prefix, length) && take(dump, wire_number(&fields, 2), &attributes) &&
           decoder_store(dump->decoder, span_of(name), &dump->view) &&
           take_route(dump, peer, &prefix, &(struct bgp_path){attributes.rest, 2, family, 0});
}

static bool take_indexed_peer(struct dump *dump)
{
    uint32_t type;
    if (!take_number(dump, 1, &type))
        return false;
    const enum family family = type & PEER_HAS_IPV6 ? FAMILY_IPV6 : FAMILY_IPV4;
    const size_t as_size = type & PEER_HAS_AS4 ? 4 : 2;
    struct wire fields;
    if (!take(dump, 4 + family_bits(family) / 8 + as_size, &fields))
        return false;
    wire_bytes(&fields, 4); /* The BGP identifier. */
    const struct prefix address = wire_host(&fields, family);
    const uint32_t peer = mrt_peers_number(&dump->peers, &address, wire_number(&fields, as_size));
    return (peer && VECTOR_PUSH(&dump->indexed_peers, peer)) || decoder_out_of_room(dump->decoder);
}

static bool take_peer_index(struct dump *dump)
{
    struct wire piece;
    uint32_t count;
    if (!take(dump, 4, &piece) || !take_number(dump, 2, &count) || !take(dump, count, &piece) ||
        !decoder_store(dump->decoder, piece.rest, &dump->view) || !take_number(dump, 2, &count))
        return false;
    dump->dump_count++;
    dump->indexed_peers.count = 0;
    for (; count > 0; count--) {
        if (!take_indexed_peer(dump))
            return false;
    }
    return true;
}

/* A later dump of a view replaces the earlier one, in each family that it has. */
static void enter_family(struct dump *dump, enum family family)
{
    struct family_state *const state = &dump->families[family];
    if (state->dump == dump->dump_count)
        return;
    for (size_t i = 0; state->view == dump->view && i < dump->peers.list.count; i++)
        dump->peers.list.items[i].route_counts[family] = 0;
    if (state->kept_view == dump->view) {
        entry_list_resize(&dump->table->entries[family], 0);
        dump->has_outdated_dump = true;
    }
    state->view = dump->view;
    state->dump = dump->dump_count;
}

static bool take_rib_entries(struct dump *dump, enum family family, bool has_path_ids)
{
    struct prefix prefix = {.family = (uint16_t)family};
    uint8_t address[ADDRESS_BITS / 8] = {0};
    uint32_t length;
    uint32_t count;
    struct wire piece;
    if (!take_number(dump, 1, &length) || !set_length(dump, &prefix, length) ||
        !take(dump, (length + 7) / 8, &piece))
        return false;
    memcpy(address, piece.rest.text, piece.rest.length);
    prefix.address = prefix_from_bytes(family, address).address;
    /* RFC 6396 lets the bits that fill the last byte be anything. */
    prefix_clear_host_bits(&prefix);
    if (!take_number(dump, 2, &count))
        return false;
    enter_family(dump, family);
    for (; count > 0; count--) {
        if (!take(dump, has_path_ids ? 12 : 8, &piece))
            return false;
        const uint32_t index = wire_number(&piece, 2);
        wire_bytes(&piece, has_path_ids ? 8 : 4); /* The time, and the path's identifier. */
        if (index >= dump->indexed_peers.count)
            return fail(dump->decoder->error, "peer %" PRIu32 " is in no table of peers", index);
        if (!take(dump, wire_number(&piece, 2), &piece) ||
            !take_route(dump, dump->indexed_peers.items[index], &prefix,
                        &(struct bgp_path){piece.rest, 4, family, 0}))
            return false;
    }
    return true;
}

static bool take_table_dump_v2(struct dump *dump, uint32_t subtype)
{
    if (subtype == 0 || subtype > LAST_SUBTYPE)
        return fail(dump->decoder->error, "its subtype %" PRIu32 " is unknown", subtype);
    if (subtype == PEER_INDEX_TABLE || subtype == GEO_PEER_TABLE)
        return subtype == PEER_INDEX_TABLE ? take_peer_index(dump) : skip_record(dump);
    const bool has_path_ids = subtype > GEO_PEER_TABLE;
    const uint32_t kind = has_path_ids ? subtype - ADD_PATH_OFFSET : subtype;
    uint32_t afi = kind == RIB_IPV4_UNICAST ? AFI_IPV4 : kind == RIB_IPV6_UNICAST ? AFI_IPV6 : 0;
    uint32_t safi = SAFI_UNICAST;
    uint32_t sequence;
    if (!take_number(dump, 4, &sequence) ||
        (kind == RIB_GENERIC && !(take_number(dump, 2, &afi) && take_number(dump, 1, &safi))))
        return false;
    if ((afi == AFI_IPV4 || afi == AFI_IPV6) && safi == SAFI_UNICAST)
        return take_rib_entries(dump, afi == AFI_IPV4 ? FAMILY_IPV4 : FAMILY_IPV6, has_path_ids);
    dump->other_records++;
    return skip_record(dump);
}

static bool take_record(struct dump *dump, size_t number)
{
    struct error *const error = dump->decoder->error;
    struct wire header;
    dump->left = HEADER_SIZE;
    bool done = take(dump, HEADER_SIZE, &header);
    if (done) {
        wire_bytes(&header, 4); /* The time. */
        const uint32_t type = wire_number(&header, 2);
        const uint32_t subtype = wire_number(&header, 2);
        dump->left = wire_number(&header, 4);
        if (type == TYPE_BGP4MP && subtype == BGP4MP_ENTRY)
            return fail(error,
                        "it is an MRT dump of the obsolete kind BGP4MP_ENTRY; use TABLE_DUMP_V2");
        if (type == TYPE_BGP4MP || type == TYPE_BGP4MP_ET)
            return fail(
                error,
                "it holds BGP updates, not a table dump; collectors call those 'rib' or 'bview'");
        done = type == TYPE_TABLE_DUMP ? take_table_dump(dump, subtype)
               : type == TYPE_TABLE_DUMP_V2
                   ? take_table_dump_v2(dump, subtype)
                   : fail(error, "its type %" PRIu32 " is not a table dump", type);
    }
    done = done && (dump->left == 0 || fail(error, "its contents are shorter than it says"));
    return done || fail_within(error, "MRT record %zu", number);
}

static bool add_notes(const struct dump *dump)
{
    const struct decoder *const decoder = dump->decoder;
    struct notes *const notes = &decoder->router->notes;
    return (!dump->has_outdated_dump ||
            notes_add(notes, "%s holds several dumps of one table; the last was read",
                      decoder->name)) &&
           (dump->other_records == 0 ||
            notes_add(notes,
                      "%s also has VPN, multicast or other routes, which were not compared (%zu "
                      "record%s)",
                      decoder->name, dump->other_records, dump->other_records == 1 ? "" : "s"));
}

bool mrt_decode(struct decoder *decoder)
{
    const struct file_request *const request = decoder->context;
    decoder->router->origin = ORIGIN_PLAIN;
    decoder->router->stated_fields = FIELD_GATEWAY;
    struct dump dump = {.decoder = decoder,
                        .choice = request->settings.mrt_nexthop,
                        .table = router_add_table(decoder->router, (struct table_name){0}),
                        .peers.wanted = request->part};
    bool done = dump.table || decoder_out_of_room(decoder);
    for (size_t number = 1; done && input_peek(decoder->input, 1).length > 0; number++)
        done = take_record(&dump, number);
    done = done && !decoder->input->failed && mrt_peers_check_choice(&dump.peers, decoder) &&
           (add_notes(&dump) || decoder_out_of_room(decoder)) &&
           decoder_join_equal_costs(decoder, dump.table);
    mrt_peers_free(&dump.peers);
    free(dump.indexed_peers.items);
    return done;
}
