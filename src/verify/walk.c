#include "verify/walk.h"

#include <stdlib.h>

/* What a subtree tells its parent. */
enum outcome {
    LEAK = 1 << 0,
    HAS_FINDINGS = NODE_HAS_FINDINGS,
};

struct walk {
    const struct branch *branch;
    const struct trie *trie;
    const struct judge *judge;
    const struct space *space;
    range_list *ranges;
    struct tally tally;
    /* The addresses are not wanted, and the space leaves none of the branch's out. */
    bool skips_ranges;
    bool out_of_memory;
};

bool row_repeats_plain_slice(const struct judge *judge, const struct trie *trie,
                             const uint32_t *row)
{
    const size_t width = judge_width(judge);
    return trie->width > width && memcmp(row, row + width, width * sizeof *row) == 0;
}

/* For a node that decides some addresses, and whose row does not agree. */
static enum finding_kind count_divergence(struct walk *walk, const uint32_t *node,
                                          const uint32_t *row)
{
    if (row_repeats_plain_slice(walk->judge, walk->trie, row))
        return FINDING_NONE;
    if (walk->skips_ranges)
        return judge_difference(walk->judge, row);
    walk->out_of_memory |= !partition_ranges(walk->branch->partition, walk->branch->index,
                                             walk->trie, node, walk->space, walk->ranges);
    if (walk->ranges->count == 0)
        return FINDING_NONE;
    const struct count addresses = ranges_count(walk->ranges, walk->trie->family);
    count_add(&walk->tally.addresses, &addresses);
    return judge_difference(walk->judge, row);
}

bool node_is_latent(const struct judge *judge, const struct trie *trie, const struct space *space,
                    const uint32_t *node)
{
    const uint32_t *const own = node_row(trie, node);
    size_t present = 0;
    for (size_t i = 0; i < judge_width(judge); i++)
        present += own[i] != 0;
    if (present == 0 || (present == judge_width(judge) && judge_agrees(judge, own)))
        return false;
    const struct prefix prefix = node_prefix(trie, node);
    return !row_repeats_plain_slice(judge, trie, own) && space_covers(space, &prefix);
}

static inline unsigned judge_node(struct walk *walk, uint32_t *node, const uint32_t *row,
                                  bool leaks)
{
    enum finding_kind kind = FINDING_NONE;
    walk->tally.comparisons += leaks;
    if (leaks && !judge_agrees(walk->judge, row))
        kind = count_divergence(walk, node, row);
    if (walk->judge->is_exact && kind == FINDING_NONE &&
        node_is_latent(walk->judge, walk->trie, walk->space, node))
        kind = FINDING_LATENT;
    if (kind == FINDING_NONE)
        return 0;
    walk->tally.findings[kind]++;
    node[NODE_HEADER] |= (uint32_t)kind << NODE_KIND_SHIFT;
    return HAS_FINDINGS;
}

static inline uint32_t *inherit(const struct trie *trie, const uint32_t *node, uint32_t *row)
{
    const size_t width = trie->width;
    const uint32_t *const own = node_row(trie, node);
    for (size_t i = 0; i < width; i++)
        row[width + i] = own[i] ? own[i] : row[i];
    return row + width;
}

/* `row` holds the routes of the nearest REAL ancestor; rows for the levels below follow it. */
static unsigned visit(struct walk *walk, uint32_t *node, uint32_t *row)
{
    const struct trie *const trie = walk->trie;
    if (node_is_real(node))
        row = inherit(trie, node, row);

    unsigned outcome = 0;
    for (unsigned side = 0; side < 2; side++) {
        if (node[NODE_CHILDREN + side] == TRIE_ROOT) {
            outcome |= LEAK;
            continue;
        }
        uint32_t *const child = trie_node(trie, node[NODE_CHILDREN + side]);
        outcome |= node_length(child) - node_length(node) > 1 ? LEAK : 0;
        outcome |= visit(walk, child, row);
    }

    if (node_is_real(node))
        outcome = (outcome & HAS_FINDINGS) | judge_node(walk, node, row, outcome & LEAK);
    if (outcome & HAS_FINDINGS)
        node[NODE_HEADER] |= NODE_HAS_FINDINGS;
    return outcome;
}

bool walk_branch(struct walker *walker, const struct branch *branch, struct tally *tally,
                 bool *leaks)
{
    const struct trie *const trie = &branch->trie;
    /* The extra row is what the root inherits. */
    if (!walker->rows)
        walker->rows = malloc((PREFIX_LENGTHS + 1) * trie->width * sizeof *walker->rows);
    if (!walker->rows)
        return false;
    memcpy(walker->rows, partition_inherited(branch->partition, branch->index),
           trie->width * sizeof *walker->rows);
    const struct part *const part = branch_part(branch);
    struct walk walk = {.branch = branch,
                        .trie = trie,
                        .judge = walker->judge,
                        .space = walker->space,
                        .ranges = &walker->ranges,
                        .skips_ranges = !tally && space_covers(walker->space, &part->prefix)};
    uint32_t *const root = trie_node(trie, TRIE_ROOT);
    if (part->is_trunk) {
        const unsigned outcome = judge_node(&walk, root, inherit(trie, root, walker->rows), *leaks);
        root[NODE_HEADER] |= outcome;
    } else {
        *leaks = visit(&walk, root, walker->rows) & LEAK;
    }
    if (tally)
        tally_add(tally, &walk.tally);
    return !walk.out_of_memory;
}

void walker_free(struct walker *walker)
{
    free(walker->rows);
    free(walker->ranges.items);
    *walker = (struct walker){0};
}

void tally_add(struct tally *sum, const struct tally *term)
{
    for (enum finding_kind kind = 0; kind < FINDING_KIND_COUNT; kind++)
        sum->findings[kind] += term->findings[kind];
    count_add(&sum->addresses, &term->addresses);
    sum->comparisons += term->comparisons;
    sum->unsettled += term->unsettled;
}

size_t tally_findings(const struct tally *tally)
{
    size_t total = 0;
    for (enum finding_kind kind = 0; kind < FINDING_KIND_COUNT; kind++)
        total += tally->findings[kind];
    return total;
}
