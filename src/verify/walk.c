#include "verify/walk.h"

#include <stdlib.h>

/* What a subtree tells its parent. */
enum outcome {
    LEAK = 1 << 0,
    HAS_FINDINGS = NODE_HAS_FINDINGS,
};

struct walk {
    const struct trie *trie;
    const struct judge *judge;
    const struct space *space;
    struct tally *tally;
    range_list ranges;
    bool out_of_memory;
};

static bool cut_real_descendants(const struct trie *trie, const uint32_t *node,
                                 struct cutter *cutter)
{
    for (unsigned side = 0; side < 2; side++) {
        if (node[NODE_CHILDREN + side] == TRIE_ROOT)
            continue;
        const uint32_t *const child = trie_node(trie, node[NODE_CHILDREN + side]);
        if (node_is_real(child)) {
            const struct prefix prefix = node_prefix(trie, child);
            const struct range hole = prefix_range(&prefix);
            if (!cutter_cut(cutter, &hole))
                return false;
        } else if (!cut_real_descendants(trie, child, cutter)) {
            return false;
        }
    }
    return true;
}

bool node_ranges(const struct trie *trie, const uint32_t *node, const struct space *space,
                 range_list *ranges)
{
    const struct prefix prefix = node_prefix(trie, node);
    struct cutter cutter = {.space = space, .result = ranges, .rest = prefix_range(&prefix)};
    ranges->count = 0;
    return cut_real_descendants(trie, node, &cutter) && cutter_finish(&cutter);
}

static bool repeats_plain_slice(const struct walk *walk, const uint32_t *row)
{
    const size_t width = judge_width(walk->judge);
    return walk->trie->width > width && memcmp(row, row + width, width * sizeof *row) == 0;
}

/* For a node that decides some addresses, and whose row does not agree. */
static enum finding_kind count_divergence(struct walk *walk, const uint32_t *node,
                                          const uint32_t *row)
{
    if (repeats_plain_slice(walk, row))
        return FINDING_NONE;
    walk->out_of_memory |= !node_ranges(walk->trie, node, walk->space, &walk->ranges);
    if (walk->ranges.count == 0)
        return FINDING_NONE;
    const struct count addresses = ranges_count(&walk->ranges, walk->trie->family);
    count_add(&walk->tally->addresses, &addresses);
    return judge_difference(walk->judge, row);
}

static bool is_latent(const struct walk *walk, const uint32_t *node)
{
    const uint32_t *const own = node_row(walk->trie, node);
    size_t present = 0;
    for (size_t i = 0; i < judge_width(walk->judge); i++)
        present += own[i] != 0;
    if (present == 0 || (present == judge_width(walk->judge) && judge_agrees(walk->judge, own)))
        return false;
    const struct prefix prefix = node_prefix(walk->trie, node);
    return !repeats_plain_slice(walk, own) && space_covers(walk->space, &prefix);
}

static inline unsigned judge_node(struct walk *walk, uint32_t *node, const uint32_t *row,
                                  bool leaks)
{
    enum finding_kind kind = FINDING_NONE;
    walk->tally->comparisons += leaks;
    if (leaks && !judge_agrees(walk->judge, row))
        kind = count_divergence(walk, node, row);
    if (walk->judge->is_exact && kind == FINDING_NONE && is_latent(walk, node))
        kind = FINDING_LATENT;
    if (kind == FINDING_NONE)
        return 0;
    walk->tally->findings[kind]++;
    node[NODE_HEADER] |= (uint32_t)kind << NODE_KIND_SHIFT;
    return HAS_FINDINGS;
}

/* `row` holds the routes of the nearest REAL ancestor; rows for the levels below follow it. */
static unsigned visit(struct walk *walk, uint32_t *node, uint32_t *row)
{
    const struct trie *const trie = walk->trie;
    if (node_is_real(node)) {
        const size_t width = trie->width;
        const uint32_t *const own = node_row(trie, node);
        for (size_t i = 0; i < width; i++)
            row[width + i] = own[i] ? own[i] : row[i];
        row += width;
    }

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

bool walk_verify(const struct trie *trie, const struct judge *judge, const struct space *space,
                 struct tally *tally)
{
    /* The extra row, of zeros, is what the root inherits. */
    uint32_t *const rows = calloc((PREFIX_LENGTHS + 1) * trie->width, sizeof *rows);
    if (!rows)
        return false;
    /* Counting on our own stack keeps the two families' threads out of each other's cache lines. */
    struct tally counted = {0};
    struct walk walk = {.trie = trie, .judge = judge, .space = space, .tally = &counted};
    visit(&walk, trie_node(trie, TRIE_ROOT), rows);
    tally_add(tally, &counted);
    free(walk.ranges.items);
    free(rows);
    return !walk.out_of_memory;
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
