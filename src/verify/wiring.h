/*
 * The interfaces of many routers, and what is known of the links between them: veth pairs, bridges,
 * bonds and VLANs join interfaces into segments.
 */
#ifndef VERIFY_WIRING_H
#define VERIFY_WIRING_H

#include "fib/memo.h"
#include "verify/pairing.h"

struct interface {
    uint32_t router;
    const struct link *link;
    /* The first interface of its segment. */
    uint32_t segment;
    /* It can receive packets to route: it is up, and no port of a bridge or a bond. */
    bool can_route;
    /* It is a veth whose peer is in another of the routers. */
    bool has_far_end;
    /* In a segment's first interface: there may be more on the segment than we can see. */
    bool is_open;
};

/* Several values for each key. A zeroed index is empty. */
struct multi_index {
    struct memo first;
    VECTOR(struct index_entry {
        uint32_t value;
        /* Of the same key, plus 1. */
        uint32_t next;
    })
    entries;
};

/* Both return NULL at the end. */
const struct index_entry *index_first(const struct multi_index *index, const void *key,
                                      size_t size);
const struct index_entry *index_next(const struct multi_index *index,
                                     const struct index_entry *entry);

struct wiring {
    const struct operand *routers;
    /* Router by router, in the order of their links. */
    VECTOR(struct interface) interfaces;
    size_t *first_interface;
    /* The values are interfaces; in the last two, only those that can route. */
    struct multi_index by_address;
    /* By the MAC address that their neighbour entry for FRR's placeholder has. */
    struct multi_index by_unnumbered_peer;
    struct multi_index by_mac;
    struct multi_index by_segment;
};

/* The routers must outlive it. Returns false when memory runs out; free it either way. */
bool wiring_init(struct wiring *wiring, const struct operand *routers, size_t count);
void wiring_free(struct wiring *wiring);

/* NULL if the router lists no such link, or `device` is NULL. */
const struct interface *wiring_find(const struct wiring *wiring, size_t router, const char *device);

/* FRR's gateway for IPv4 over an unnumbered link, which exists only as a neighbour entry. */
static inline bool is_frr_placeholder(const struct prefix *gateway)
{
    return gateway->family == FAMILY_IPV4 && gateway->address.word[0] == 0xa9fe0001;
}

/* The root of a union-find forest, in which each element starts as its own parent. */
static inline uint32_t find_root(uint32_t *parents, uint32_t element)
{
    while (parents[element] != element)
        element = parents[element] = parents[parents[element]];
    return element;
}

static inline void join_roots(uint32_t *parents, uint32_t a, uint32_t b)
{
    a = find_root(parents, a);
    b = find_root(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
}

#endif
