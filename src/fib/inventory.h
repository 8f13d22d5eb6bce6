/*
 * What a router has besides its tables. Snapshots keep it, so that they describe the whole router.
 * Strings are interned by the router; NULL, 0 and a prefix of length 0 mean "not given".
 */
#ifndef FIB_INVENTORY_H
#define FIB_INVENTORY_H

#include "fib/prefix.h"
#include "fib/vector.h"

struct link {
    const char *name;
    /* "veth", "vrf", "bridge" and so on. */
    const char *kind;
    const char *mac;
    uint32_t index;
    /* The index of its VRF or bridge. */
    uint32_t master;
    /* The index of its veth peer or lower device. */
    uint32_t peer;
    /* Set if the peer is in another namespace: that namespace's id here, in decimal. */
    const char *peer_netnsid;
    /* Of such a veth peer. Unlike its index, this tells it from those in other namespaces. */
    const char *peer_mac;
    /* Its VLAN id. */
    uint32_t vlan;
    uint32_t mtu;
    /* Set if the link is a VRF. */
    uint32_t vrf_table;
    bool up;
    bool carrier;
    /* The kernel is known not to forward what comes in here. */
    bool is_forwarding_off[FAMILY_COUNT];
};

struct link_address {
    const char *device;
    struct prefix local;
    /* The other end, if the address is point-to-point. */
    struct prefix peer;
    uint32_t subnet_length;
    /* The kernel does not add a route to its subnet, or at least not for the address's sake. */
    bool has_no_route;
    /* IPv6 found that a neighbour has it, and does not answer for it. */
    bool is_duplicate;
};

/* The addresses that it makes reachable on its link. */
struct prefix link_address_subnet(const struct link_address *address);

struct neighbour {
    const char *device;
    struct prefix host;
    const char *mac;
    bool permanent;
};

struct rule {
    uint32_t family;
    uint32_t priority;
    struct prefix from;
    struct prefix to;
    const char *iif;
    const char *oif;
    uint32_t tos;
    uint32_t mark;
    uint32_t mark_mask;
    /* Any further selectors, as "NAME=VALUE,...": "dport=80-80,ipproto=6". */
    const char *selectors;
    /* "lookup", "goto", "nop", "blackhole", "unreachable" or "prohibit". */
    const char *action;
    uint32_t table;
    uint32_t goto_priority;
    /* Results with a shorter prefix are suppressed. This is suppress_prefixlength plus 1. */
    uint32_t shortest_result;
    bool inverted;
    bool l3mdev;
};

struct inventory {
    /* Sorted by index. */
    VECTOR(struct link) links;
    VECTOR(struct link_address) addresses;
    VECTOR(struct neighbour) neighbours;
    /* In the order in which the kernel tries them. */
    VECTOR(struct rule) rules;
};

/* Puts links, addresses and neighbours into an order that does not depend on the kernel's. */
void inventory_sort(struct inventory *inventory);

/* These return NULL if there is no such link. Finding by index needs a sorted inventory. */
const struct link *inventory_link(const struct inventory *inventory, uint32_t index);
const struct link *inventory_link_named(const struct inventory *inventory, const char *name);
const struct link *inventory_vrf(const struct inventory *inventory, const char *name);

void inventory_free(struct inventory *inventory);

#endif
