#include "verify/sweep.h"

#include <stdlib.h>

struct sweeper {
    struct branch branch;
    struct sweep_visitor visitor;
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
        if (sweeper->is_own && !sweeper->visitor.visit(sweeper->visitor.context, &visited))
            return false;
    }
    return (node[NODE_CHILDREN] == TRIE_ROOT || descend(sweeper, node[NODE_CHILDREN], depth)) &&
           (node[NODE_CHILDREN + 1] == TRIE_ROOT ||
            descend(sweeper, node[NODE_CHILDREN + 1], depth));
}

static bool sweep_part(struct sweeper *sweeper, size_t index)
{
    const struct partition *const partition = sweeper->branch.partition;
    const struct part *const part = &partition->parts.items[index];
    const struct sweep_node above = {.row = sweeper->rows + part->depth * partition->width,
                                     .lengths = sweeper->lengths + part->depth * partition->width};
    bool is_done = false;
    if (sweeper->visitor.take_part && !part->is_trunk &&
        !sweeper->visitor.take_part(sweeper->visitor.context, partition, index, &above, &is_done))
        return false;
    return is_done ||
           (branch_build(&sweeper->branch, index) && descend(sweeper, TRIE_ROOT, part->depth));
}

bool sweep(const struct partition *partition, struct sweep_share share,
           struct sweep_visitor visitor)
{
    const size_t cells = (PREFIX_LENGTHS + 1) * partition->width;
    struct sweeper sweeper = {.branch.partition = partition,
                              .visitor = visitor,
                              .rows = calloc(cells, sizeof *sweeper.rows),
                              .lengths = calloc(cells, sizeof *sweeper.lengths)};
    bool done = sweeper.rows && sweeper.lengths;
    for (size_t i = 0; done && i < partition->parts.count; i++) {
        sweeper.is_own = i % share.count == share.index;
        if (sweeper.is_own || partition->parts.items[i].is_trunk)
            done = sweep_part(&sweeper, i);
    }
    branch_free(&sweeper.branch);
    free(sweeper.rows);
    free(sweeper.lengths);
    return done;
}
