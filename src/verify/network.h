/*
 * Many routers as one graph. Its places are the routers' ingresses (policy.h). For each address a
 * place has one behaviour: where it sends a packet, or how the packet ends there.
 */
#ifndef VERIFY_NETWORK_H
#define VERIFY_NETWORK_H

#include "verify/owners.h"

enum fate {
    FATE_NO_ROUTE,
    /* By a route or rule that says so. */
    FATE_DROPPED,
    /* To the router itself, or to a host on one of its links. */
    FATE_DELIVERED,
    /* Some or all of its hops may leave the network. */
    FATE_SENT,
};

/* Whether a packet's way may end at a place. */
enum ending {
    ENDING_NONE,
    /* As its fate says, or by leaving the network. */
    ENDING_PLAIN,
    ENDING_IN_DEAD_LINK,
};

struct behaviour {
    /* The number of the set of places that it is sent to, or 0. */
    uint32_t targets;
    uint8_t fate;
    /* It is not by a default route. */
    bool is_specific;
    /* The worst among its hops. */
    uint8_t ending;
    /* The owner of some hop is ambiguous. */
    bool is_uncertain;
};

struct place {
    uint32_t router;
    const struct ingress *ingress;
    /* "r1" or "r1/red". The places for single devices share that of their router's first. */
    const char *name;
    /* The first of the places that links or routes connect it with. */
    uint32_t region;
    /* The routes of these entries are indexes into `behaviours`. Number 0 is no route. */
    struct entry_list entries[FAMILY_COUNT];
    VECTOR(struct behaviour) behaviours;
};

/* It may not be moved. */
struct network {
    const struct operand *routers;
    size_t router_count;
    struct policy *policies;
    struct wiring wiring;
    /* Router by router, in the order of their ingresses. */
    VECTOR(struct place) places;
    size_t *first_place;
    /* The places' names, and the routers' by their numbers plus 1. */
    struct interner names;
    /* Each is a count, then that many places in ascending order. */
    struct interner target_sets;

    /* Distinct gateways with their devices: those that a router owns, and the others. */
    size_t owned_hops;
    size_t leaving_hops;
};

/*
 * The routers have been completed (fib/completion.h), have different labels, and must outlive the
 * network. It has no behaviours yet. Returns false when out of room; free it either way.
 */
bool network_init(struct network *network, const struct operand *routers, size_t count,
                  const struct compare_options *options);
void network_free(struct network *network);

static inline uint32_t network_place_of(const struct network *network,
                                        const struct interface *interface)
{
    return (uint32_t)(network->first_place[interface->router] +
                      policy_ingress_of(&network->policies[interface->router], interface->link));
}

static inline const uint32_t *network_targets(const struct network *network, uint32_t set)
{
    return interner_get(&network->target_sets, set);
}

enum way {
    WAY_TO_PLACES,
    /* To a host on the link, without a gateway. */
    WAY_ON_LINK,
    WAY_OUT,
    /* To one of the routers, but over a link that is down. */
    WAY_INTO_DEAD_LINK,
    /* What it is then addressed to is not followed. */
    WAY_ENCAPSULATED,
};

/* Where one hop leads. Start zeroed; it can be used again and again. */
struct hop_end {
    enum way way;
    VECTOR(uint32_t) places;
    struct owners owners;
};

/* Returns false when memory runs out. */
bool network_follow_hop(const struct network *network, size_t router, const struct hop *hop,
                        struct hop_end *end);
void hop_end_free(struct hop_end *end);

/* FATE_SENT for any unicast route. */
enum fate decision_fate(const struct decision *decision);

#endif
