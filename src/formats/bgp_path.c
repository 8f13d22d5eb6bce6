#include "formats/bgp_path.h"

#include <inttypes.h>
#include <stdio.h>

#include "formats/wire.h"

enum {
    FLAG_EXTENDED_LENGTH = 0x10,
    ATTRIBUTE_AS_PATH = 2,
    ATTRIBUTE_NEXT_HOP = 3,
    ATTRIBUTE_MP_REACH = 14,
    ATTRIBUTE_AS4_PATH = 17,
    SEGMENT_SET = 1,
    SEGMENT_SEQUENCE = 2,
    LAST_SEGMENT_TYPE = 4,
};

/* The text of each is NULL if the route lacks it. */
struct attributes {
    struct span as_path;
    struct span next_hop;
    struct span mp_reach;
    struct span as4_path;
};

/* One step of an AS path: a single AS, or a set of them. */
struct step {
    struct span numbers;
    size_t as_size;
};

struct path_walk {
    struct wire path;
    size_t as_size;
    /* What is left of the sequence that is being walked. */
    struct span sequence;
};

static bool find_attributes(struct span bytes, struct attributes *found)
{
    struct wire wire = {.rest = bytes};
    while (wire.rest.length > 0) {
        const uint32_t flags = wire_number(&wire, 1);
        const uint32_t type = wire_number(&wire, 1);
        const struct span value =
            wire_bytes(&wire, wire_number(&wire, flags & FLAG_EXTENDED_LENGTH ? 2 : 1));
        struct span *const place = type == ATTRIBUTE_AS_PATH    ? &found->as_path
                                   : type == ATTRIBUTE_NEXT_HOP ? &found->next_hop
                                   : type == ATTRIBUTE_MP_REACH ? &found->mp_reach
                                   : type == ATTRIBUTE_AS4_PATH ? &found->as4_path
                                                                : NULL;
        if (place && !place->text)
            *place = value;
    }
    return !wire.is_overrun;
}

/* RFC 6396 cuts MP_REACH_NLRI down to its next hop, but many writers keep the AFI and SAFI. */
static struct span multiprotocol_next_hop(struct span attribute)
{
    struct wire wire = {.rest = attribute};
    if (attribute.length > 0 && *attribute.text == 0)
        wire_bytes(&wire, 3);
    return wire_bytes(&wire, wire_number(&wire, 1));
}

static bool add_gateway(struct decoder *decoder, const struct attributes *found, enum family family)
{
    struct hop *const hop = route_add_hop(decoder->route);
    /* An update with routes of both families leaves both attributes on each. */
    const bool is_multiprotocol =
        found->mp_reach.text && (family == FAMILY_IPV6 || !found->next_hop.text);
    const struct span address =
        is_multiprotocol ? multiprotocol_next_hop(found->mp_reach) : found->next_hop;
    if (!address.text)
        return true;
    /* A link-local address may follow the global one, or stand in for it. */
    if (address.length != 4 &&
        (!is_multiprotocol || (address.length != 16 && address.length != 32)))
        return fail(decoder->error, "a next hop is %zu bytes long", address.length);
    hop->gateway = prefix_from_bytes(address.length == 4 ? FAMILY_IPV4 : FAMILY_IPV6, address.text);
    hop_drop_zero_gateway(hop);
    if (address.length == 32 && !hop_has_gateway(hop))
        hop->gateway = prefix_from_bytes(FAMILY_IPV6, address.text + 16);
    return true;
}

/* Segments of a confederation are passed over: to the outside, it is one AS. */
static bool next_step(struct path_walk *walk, struct step *step)
{
    while (walk->sequence.length == 0 && walk->path.rest.length > 0) {
        const uint32_t type = wire_number(&walk->path, 1);
        const struct span numbers =
            wire_bytes(&walk->path, wire_number(&walk->path, 1) * walk->as_size);
        walk->path.is_overrun |= type == 0 || type > LAST_SEGMENT_TYPE;
        if (type == SEGMENT_SEQUENCE)
            walk->sequence = numbers;
        if (type == SEGMENT_SET && numbers.length > 0) {
            *step = (struct step){numbers, walk->as_size};
            return true;
        }
    }
    if (walk->sequence.length == 0)
        return false;
    *step = (struct step){{walk->sequence.text, walk->as_size}, walk->as_size};
    walk->sequence = span_after(walk->sequence, walk->as_size);
    return true;
}

static size_t count_steps(struct path_walk walk)
{
    size_t count = 0;
    for (struct step step; next_step(&walk, &step);)
        count++;
    return count;
}

static bool is_only(struct step step, uint32_t as)
{
    struct wire numbers = {.rest = step.numbers};
    return wire_number(&numbers, step.as_size) == as && numbers.rest.length == 0;
}

static bool add_as(struct decoder *decoder, uint32_t as)
{
    char digits[sizeof "4294967295"];
    snprintf(digits, sizeof digits, "%" PRIu32, as);
    struct hop *const hop = decoder_add_hop(decoder);
    return hop && decoder_store(decoder, span_of(digits), &hop->label);
}

static bool add_ases(struct decoder *decoder, const struct bgp_path *path,
                     const struct attributes *found, enum mrt_nexthop choice)
{
    struct path_walk walk = {.path.rest = found->as_path, .as_size = path->as_size};
    /* Beside 2-byte numbers, AS4_PATH has the true ones for the path's last steps. */
    struct path_walk tail = {.path.rest = path->as_size == 2 ? found->as4_path : span_of(""),
                             .as_size = 4};
    const size_t tail_length = count_steps(tail);
    size_t left = tail_length > 0 ? count_steps(walk) : SIZE_MAX;
    const bool uses_tail = tail_length <= left;

    struct step chosen = {0};
    bool is_settled = false;
    for (struct step step; next_step(&walk, &step); left--) {
        const bool is_peer = is_only(step, path->peer_as);
        if (uses_tail && left <= tail_length)
            next_step(&tail, &step);
        if (!is_settled)
            chosen = step;
        is_settled |= choice == MRT_NEXTHOP_NEIGHBOR_AS && !is_peer;
    }
    if (walk.path.is_overrun)
        return fail(decoder->error, "an AS path is malformed");
    if (!chosen.numbers.text)
        return add_as(decoder, path->peer_as);
    for (struct wire numbers = {.rest = chosen.numbers}; numbers.rest.length > 0;) {
        if (!add_as(decoder, wire_number(&numbers, chosen.as_size)))
            return false;
    }
    return true;
}

bool bgp_path_route(struct decoder *decoder, const struct bgp_path *path, enum mrt_nexthop choice)
{
    struct attributes found = {0};
    if (!find_attributes(path->attributes, &found))
        return fail(decoder->error, "a route's attributes are malformed");
    route_clear(decoder->route);
    return choice == MRT_NEXTHOP_IP ? add_gateway(decoder, &found, path->family)
                                    : add_ases(decoder, path, &found, choice);
}
