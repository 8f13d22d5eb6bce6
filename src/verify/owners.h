/*
 * Finds who is behind a next hop. The evidence, best first: the MAC address in the sender's
 * neighbour entry, the interfaces on the sender's segment, and the routers' addresses.
 */
#ifndef VERIFY_OWNERS_H
#define VERIFY_OWNERS_H

#include "verify/policy.h"
#include "verify/wiring.h"

enum certainty {
    /* Also if there is no owner: the packet then leaves the routers that we know. */
    OWNERS_CERTAIN,
    /* They share the address on one link, and any of them may get the packet. */
    OWNERS_SHARED,
    /* One of them is behind it, or perhaps none. */
    OWNERS_AMBIGUOUS,
    /* There is none, as only a neighbour entry could tell who it is. */
    OWNERS_UNNUMBERED,
    /* There is none, although the whole link is known or a router elsewhere has the address. */
    OWNERS_ELSEWHERE,
    /* There is none, as the hop enters a tunnel whose other end is not known. */
    OWNERS_BEYOND_TUNNEL,
    /* There is none without a gateway, unless the router at the far end does proxy ARP. */
    OWNERS_BY_PROXY_AT_MOST,
    /* One of the routers is behind it, but the link is down. None is listed. */
    OWNERS_CUT_OFF,
};

struct owners {
    /* The interfaces that the packet may arrive on: one for each router and ingress. */
    VECTOR(const struct interface *) interfaces;
    enum certainty certainty;
};

/* What a search needs. There is a policy for each of the wiring's routers. */
struct atlas {
    const struct wiring *wiring;
    const struct policy *policies;
};

/* Without a gateway, only a hop into a tunnel has any. Returns false when memory runs out. */
bool owners_find(struct atlas atlas, size_t router, const struct hop *hop, struct owners *owners);

#endif
