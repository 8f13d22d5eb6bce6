/* Visits every REAL node of the joint trie of some lists, in address order, with what it inherits.
 */
#ifndef VERIFY_SWEEP_H
#define VERIFY_SWEEP_H

#include "verify/partition.h"

/* It lasts until the visit ends. */
struct sweep_node {
    struct prefix prefix;
    /* For each list, the route that wins here, or 0, and that route's length. */
    const uint32_t *row;
    const uint8_t *lengths;
    /* 1 for the root. A node's nearest REAL ancestor is the last that was visited one level up. */
    unsigned depth;

    const struct branch *branch;
    const uint32_t *node;
};

/* These return false when out of room. */
struct sweep_visitor {
    bool (*visit)(void *context, const struct sweep_node *node);
    /*
     * Optional. It may deal with a subtree from its entries, and set `is_done`; no nodes are built
     * then. `above` has only the row and the lengths that the subtree inherits.
     */
    bool (*take_part)(void *context, const struct partition *partition, size_t index,
                      const struct sweep_node *above, bool *is_done);
    void *context;
};

/* Of `count` sweeps that visit each node once between them, the one with this index. */
struct sweep_share {
    size_t index;
    size_t count;
};

/* Returns false when out of room. */
bool sweep(const struct partition *partition, struct sweep_share share,
           struct sweep_visitor visitor);

/* As partition_ranges(). */
static inline bool sweep_ranges(const struct sweep_node *node, const struct space *space,
                                range_list *ranges)
{
    return partition_ranges(node->branch->partition, node->branch->index, &node->branch->trie,
                            node->node, space, ranges);
}

#endif
