/* The peers of an MRT dump, and which of them the user means. A zeroed list is empty. */
#ifndef FORMATS_MRT_PEERS_H
#define FORMATS_MRT_PEERS_H

#include "formats/decoder.h"

struct mrt_peer {
    struct prefix address;
    uint32_t as;
    bool is_wanted;
    size_t route_counts[FAMILY_COUNT];
};

struct mrt_peers {
    /* "ADDRESS", "AS65000", "65000" or "ADDRESS,AS65000". NULL wants every peer. */
    const char *wanted;
    VECTOR(struct mrt_peer) list;
    struct interner numbers;
};

/* Finds or adds a peer, and returns its place in the list plus 1, or 0 when memory runs out. */
uint32_t mrt_peers_number(struct mrt_peers *peers, const struct prefix *address, uint32_t as);

/* Fails, and lists the peers to choose from, unless at most one has routes and is wanted. */
bool mrt_peers_check_choice(struct mrt_peers *peers, struct decoder *decoder);

void mrt_peers_free(struct mrt_peers *peers);

#endif
