/* What FRR's text and JSON have in common: how a RIB entry becomes the route that zebra installs.
 */
#ifndef FORMATS_FRR_ENTRY_H
#define FORMATS_FRR_ENTRY_H

#include "fib/writer.h"
#include "formats/frr.h"

/* How sure it is that an entry is the one for the FIB. The highest of a prefix wins. */
enum frr_rank {
    FRR_NOT_CHOSEN,
    FRR_BEST,
    /* NHRP can put a route in the FIB that is not the best. */
    FRR_CHOSEN_FOR_FIB,
};

/* One next hop as listed. Its strings are interned. */
struct frr_hop {
    struct hop hop;
    struct prefix source;
    /* ROUTE_UNICAST, or how it drops. */
    enum route_type type;
    bool is_recursive;
    bool is_unused;
};

/* The parts of a hop's encapsulation, as FRR spells them. Any may be empty. */
struct frr_encap {
    /* "16/implicit-null". */
    struct span labels;
    /* "fc00::1,fc00::2", and "H.Encaps.Red" or the like. */
    struct span segments;
    struct span behavior;
    /* "End.DT4", and "table 10" or "nh6 fc00::1". */
    struct span action;
    struct span action_context;
};

struct frr_builder {
    struct decoder *decoder;
    /* NULL for a saved listing. */
    const struct frr_request *request;
    struct writer scratch;
    /* Whether a hop that is not recursive has been seen in this entry. */
    bool has_final_hop;

    /* The entry that was stored last, which a later one for the same prefix may replace. */
    struct table *last_table;
    struct prefix last_prefix;
    struct prefix last_from;
    enum frr_rank last_rank;
};

/* Starts an entry in the decoder's route. */
void frr_begin_entry(struct frr_builder *builder);

bool frr_set_encap(struct frr_builder *builder, const struct frr_encap *encap, struct hop *hop);
bool frr_add_hop(struct frr_builder *builder, const struct frr_hop *listed);

/* Reads "DESTINATION" or "DESTINATION from SOURCE" off `rest`; the source goes into the route. */
bool frr_take_prefix(struct frr_builder *builder, struct span *rest, struct prefix *prefix);

/* Finds or adds a table. The VRF may be NULL and the id 0. Returns NULL after a failure. */
struct table *frr_table(struct frr_builder *builder, const char *vrf, uint32_t id);

/* Whether the entry has nothing for the FIB: no usable hop, or a type that is never installed. */
bool frr_entry_is_void(const struct route *route);

bool frr_store_entry(struct frr_builder *builder, struct table *table, const struct prefix *prefix,
                     enum frr_rank rank);

#endif
