/*
 * All that a source says of a route except its destination. A full table has a million prefixes
 * but few distinct routes in this sense, so tables intern them (table.h).
 *
 * Routes are hashed as bytes. The structs therefore have no padding, and their strings are interned
 * by the router that owns the table, which makes equal strings equal pointers. NULL is "not given".
 */
#ifndef FIB_ROUTE_H
#define FIB_ROUTE_H

#include "fib/prefix.h"
#include "fib/span.h"

enum route_type {
    ROUTE_UNICAST,
    ROUTE_LOCAL,
    ROUTE_BROADCAST,
    ROUTE_ANYCAST,
    ROUTE_MULTICAST,
    /* The types from here on have no next hops. */
    ROUTE_BLACKHOLE,
    ROUTE_UNREACHABLE,
    ROUTE_PROHIBIT,
    ROUTE_THROW,
    ROUTE_TYPE_COUNT,
};

/* IPv6 router preference; higher wins. */
enum route_preference {
    PREFERENCE_LOW = -1,
    PREFERENCE_MEDIUM,
    PREFERENCE_HIGH,
};

enum hop_flag {
    HOP_DEAD = 1 << 0,
    /* No carrier. The kernel still uses such a hop, unless it also calls it dead. */
    HOP_LINKDOWN = 1 << 1,
    HOP_ONLINK = 1 << 2,
};

enum route_flag {
    ROUTE_EXPIRED = 1 << 0,
    ROUTE_MTU_LOCKED = 1 << 1,
    /* A daemon says that the kernel refused the route, or has yet to answer. */
    ROUTE_FAILED = 1 << 2,
    ROUTE_QUEUED = 1 << 3,
    /* Sources set the flags above. route_normalize() works out the rest. */
    ROUTE_GIVEN_FLAGS = (1 << 4) - 1,
    /* An entry that the kernel makes for its own addresses and links. */
    ROUTE_HOUSEKEEPING = 1 << 4,
    /* The subnet of one of the router's interfaces. */
    ROUTE_CONNECTED = 1 << 5,
    /* IPv6 unicast through lo, which the kernel lists as unicast but treats as unreachable. */
    ROUTE_INTO_LOOPBACK = 1 << 6,
    /* In a daemon's table: not its own, but taken over from the kernel (verify/intent.h). */
    ROUTE_FOREIGN = 1 << 7,
};

enum {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    /* Within the reach of short inputs. */
    ROUTE_MAX_HOPS = 64,
#else
    ROUTE_MAX_HOPS = 4096,
#endif
    HOP_MAX_WEIGHT = 65536,
};

struct hop {
    const char *device;
    /* In place of a gateway: a next hop that is no address, such as an AS number. */
    const char *label;
    /* In the canonical text of formats/encap.h. */
    const char *encap;
    struct prefix gateway;
    uint32_t weight;
    uint32_t flags;
    uint32_t padding;
};

struct route {
    /* A canonical name from protocol.h. */
    const char *protocol;
    /* Set in a source-specific route. */
    struct prefix from;
    struct prefix preferred_source;
    uint32_t metric;
    uint32_t nexthop_id;
    uint32_t mtu;
    uint8_t type;
    uint8_t scope;
    uint8_t tos;
    int8_t preference;
    uint32_t flags;
    uint32_t hop_count;
    struct hop hops[];
};

/* A blank unicast route with room for `capacity` hops, for a reader to fill in. Use free(). */
struct route *route_new(size_t capacity);

/* Makes the route blank again. */
void route_clear(struct route *route);

/*
 * Appends a blank hop of weight 1 to a route that has room for ROUTE_MAX_HOPS. Returns NULL, with
 * errno set, when it is full.
 */
struct hop *route_add_hop(struct route *route);

/* Sorts the hops, removes those of a route that drops, and works out the derived flags. */
void route_normalize(struct route *route, const struct prefix *destination);

/*
 * False for the few prefixes that route_normalize() treats specially. Among all others of a family,
 * a reader may reuse the route number that the same input gave before.
 */
static inline bool prefix_is_ordinary(const struct prefix *prefix)
{
    return prefix->family == FAMILY_IPV4 || (prefix->length > 0 && prefix->length < ADDRESS_BITS &&
                                             prefix->address.word[0] < 0xfe800000);
}

static inline size_t route_size(const struct route *route)
{
    return sizeof *route + route->hop_count * sizeof route->hops[0];
}

static inline bool route_type_forwards(enum route_type type)
{
    return type < ROUTE_BLACKHOLE;
}

/* What happens to packets, which is not always the type that the route is listed with. */
static inline enum route_type route_effect(const struct route *route)
{
    return route->flags & ROUTE_INTO_LOOPBACK ? ROUTE_UNREACHABLE : (enum route_type)route->type;
}

static inline bool hop_has_gateway(const struct hop *hop)
{
    return prefix_is_set(&hop->gateway) || hop->label;
}

static inline bool hop_is_blank(const struct hop *hop)
{
    return !hop_has_gateway(hop) && !hop->device && !hop->encap;
}

/* 0.0.0.0 and :: are common ways to write "no gateway". */
static inline void hop_drop_zero_gateway(struct hop *hop)
{
    if (address_compare(&hop->gateway.address, &(struct address){{0}}) == 0)
        hop->gateway = (struct prefix){0};
}

static inline bool route_has_protocol(const struct route *route, const char *name)
{
    return route->protocol && strcmp(route->protocol, name) == 0;
}

/* Whether two routes for one prefix compete for the same packets. */
static inline bool routes_compete(const struct route *a, const struct route *b)
{
    return a->tos == b->tos && prefix_compare(&a->from, &b->from) == 0;
}

/* Among the routes for one prefix, those that could win some lookup. */
struct rivals {
    /* For the routes without a TOS value or a source prefix. */
    uint32_t worst_metric;
    /* Whether those with one count too. */
    bool may_be_qualified;
};

/* Takes the family from the route's source or first gateway. False if it has neither. */
bool route_tells_family(const struct route *route, enum family *family);

bool route_uses_device(const struct route *route, const char *device);

/* The device of a unicast route with one hop and no gateway, else NULL. */
const char *route_direct_device(const struct route *route);

/* As `ip route` spells them. */
const char *route_type_name(enum route_type type);
bool route_type_parse(struct span word, enum route_type *type);

/* strcmp() for optional strings; NULL comes first. */
int optional_string_compare(const char *a, const char *b);

/* For reducing weights to their ratios. */
static inline uint32_t greatest_common_divisor(uint32_t a, uint32_t b)
{
    while (b != 0) {
        const uint32_t remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

#endif
