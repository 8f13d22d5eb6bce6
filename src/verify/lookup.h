/* What each table of a set does with one packet. */
#ifndef VERIFY_LOOKUP_H
#define VERIFY_LOOKUP_H

#include "verify/judge.h"

struct packet {
    struct prefix destination;
    /* Optional; it matters in IPv6 only. */
    struct prefix source;
    /* It matters in IPv4 only. */
    uint8_t tos;
};

struct lookup {
    const struct judge *judge;
    /* For each column, the number of the route that wins, or 0, and that route's prefix. */
    uint32_t *row;
    struct prefix *matched;
    /* FINDING_NONE if the tables agree. */
    enum finding_kind kind;
};

/* Returns false when memory runs out. Call lookup_free() either way. */
bool lookup_run(struct lookup *lookup, const struct judge *judge, const struct packet *packet);

/* Likewise, as if there were no TOS or source-specific routes. */
bool lookup_plainly(struct lookup *lookup, const struct judge *judge, const struct prefix *host);

void lookup_free(struct lookup *lookup);

#endif
