#include "verify/sweep.h"

#include <stdlib.h>

struct sweeper {
    struct branch branch;
    sweep_visitor *visit;
    void *context;
    /* The branch is this sweep's to visit, and not only a trunk that hands its routes down. */
    bool is_own;
    uint32_t *rows;
    uint8_t *lengths;
};

static bool descend(const struct sweeper *sweeper, uint32_t offset, unsigned depth)
{
    const struct trie *const trie = &sweeper->branch.trie;
    const uint32_t *const node = trie_node(trie, offset);
    if (node_is_real(node)) {
        uint32_t *const row = sweeper->rows + ++depth * trie->width;
        uint8_t *const lengths = sweeper->lengths + depth * trie->width;
        node_inherit(trie, node, trie->width, row, lengths);
        const struct sweep_node visited = {node_prefix(trie, node), row, lengths, depth,
                                           &sweeper->branch,        node};
        if (sweeper->is_own && !sweeper->visit(sweeper->context, &visited))
            return false;
    }
    return (node[NODE_CHILDREN] == TRIE_ROOT || descend(sweeper, node[NODE_CHILDREN], depth)) &&
           (node[NODE_CHILDREN + 1] == TRIE_ROOT ||
            descend(sweeper, node[NODE_CHILDREN + 1], depth));
}

bool sweep(const struct partition *partition, struct sweep_share share, sweep_visitor *visit,
           void *context)
{
    const size_t cells = (PREFIX_LENGTHS + 1) * partition->width;
    struct sweeper sweeper = {.branch.partition = partition,
                              .visit = visit,
                              .context = context,
                              .rows = calloc(cells, sizeof *sweeper.rows),
                              .lengths = calloc(cells, sizeof *sweeper.lengths)};
    bool done = sweeper.rows && sweeper.lengths;
    for (size_t i = 0; done && i < partition->parts.count; i++) {
        const struct part *const part = &partition->parts.items[i];
        sweeper.is_own = i % share.count == share.index;
        if (sweeper.is_own || part->is_trunk)
            done = branch_build(&sweeper.branch, i) && descend(&sweeper, TRIE_ROOT, part->depth);
    }
    branch_free(&sweeper.branch);
    free(sweeper.rows);
    free(sweeper.lengths);
    return done;
}
