/*
 * Merging the sorted lists yields the prefixes in the order in which a walk meets them. Each new
 * one therefore hangs off the path to the previous one, and no insertion starts from the root.
 */
#include "verify/trie.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "fib/specialize.h"

/* The path from the root to the newest REAL node. */
struct path {
    uint32_t offset[PREFIX_LENGTHS];
    unsigned length[PREFIX_LENGTHS];
    unsigned top;
};

static SPECIALIZED bool has_prefix_of(const struct entry_run *run, const uint32_t *entry,
                                      unsigned words)
{
    if (run->next == run->end)
        return false;
    uint32_t difference = (run->next[words] ^ entry[words]) >> ENTRY_ROUTE_BITS;
    for (unsigned i = 0; i < words; i++)
        difference |= run->next[i] ^ entry[i];
    return difference == 0;
}

static SPECIALIZED const uint32_t *lowest_entry(const struct entry_run *runs, size_t width,
                                                unsigned words)
{
    const uint32_t *lowest = NULL;
    for (size_t i = 0; i < width; i++) {
        if (runs[i].next != runs[i].end &&
            (!lowest || entry_compare(runs[i].next, lowest, words) < 0))
            lowest = runs[i].next;
    }
    return lowest;
}

/* Writes the REAL node for the prefix of `entry`, and takes that prefix off every run. */
static SPECIALIZED void fill_real_node(uint32_t *restrict node, const uint32_t *entry,
                                       struct entry_run *restrict runs, size_t width,
                                       unsigned words)
{
    node[NODE_HEADER] = NODE_IS_REAL | entry_length(entry, words);
    node[NODE_CHILDREN] = node[NODE_CHILDREN + 1] = TRIE_ROOT;
    memcpy(node + NODE_ADDRESS, entry, words * sizeof *entry);
    for (size_t i = 0; i < width; i++) {
        const bool has_prefix = has_prefix_of(&runs[i], entry, words);
        node[NODE_ADDRESS + words + i] = has_prefix ? entry_route(runs[i].next, words) : 0;
        if (has_prefix)
            runs[i].next += words + 1;
    }
}

static SPECIALIZED unsigned common_bits(const uint32_t *a, const uint32_t *b, unsigned words)
{
    for (unsigned i = 0; i < words; i++) {
        if (a[i] != b[i])
            return 32 * i + (unsigned)__builtin_clz(a[i] ^ b[i]);
    }
    return 32 * words;
}

static SPECIALIZED unsigned bit_at(const uint32_t *address, unsigned index, unsigned words)
{
    return address[words == 1 ? 0 : index / 32] >> (31 - index % 32) & 1;
}

/* Makes the node at `offset`, which lies at `address`, a child of the top of the path. */
static SPECIALIZED void attach(uint32_t *nodes, struct path *path, uint32_t offset,
                               const uint32_t *address, unsigned length, unsigned words)
{
    const unsigned side = bit_at(address, path->length[path->top], words);
    nodes[path->offset[path->top] + NODE_CHILDREN + side] = offset;
    path->top++;
    path->offset[path->top] = offset;
    path->length[path->top] = length;
}

static bool make_room(struct arena *arena, size_t count)
{
    if (arena->used + count <= UINT32_MAX)
        return arena_reserve(arena, count);
    errno = EOVERFLOW;
    return false;
}

static SPECIALIZED bool build(struct trie *trie, const uint32_t *root, struct entry_run *runs,
                              size_t width, unsigned words)
{
    const size_t real_words = NODE_ADDRESS + words + width;
    const size_t step_words = real_words + GLUE_NODE_WORDS;
    struct arena *const arena = &trie->arena;
    struct path path = {.offset = {TRIE_ROOT}, .length = {entry_length(root, words)}};
    size_t node_count = 1;

    fill_real_node(arena->words, root, runs, width, words);
    arena->used = real_words;

    const uint32_t *previous = root;
    for (const uint32_t *entry; (entry = lowest_entry(runs, width, words)); previous = entry) {
        if ((arena->capacity - arena->used < step_words || arena->used > UINT32_MAX - step_words) &&
            !make_room(arena, step_words))
            return false;
        uint32_t *const nodes = arena->words;

        /* Back up to where the two prefixes part. If that is below `previous`, it is the parent. */
        const unsigned fork = common_bits(previous, entry, words);
        uint32_t left_behind = TRIE_ROOT;
        while (path.length[path.top] > fork)
            left_behind = path.offset[path.top--];
        if (left_behind != TRIE_ROOT && path.length[path.top] < fork) {
            uint32_t *const glue = nodes + arena->used;
            glue[NODE_HEADER] = fork;
            glue[NODE_CHILDREN] = left_behind;
            attach(nodes, &path, (uint32_t)arena->used, entry, fork, words);
            arena->used += GLUE_NODE_WORDS;
            node_count++;
        }
        fill_real_node(nodes + arena->used, entry, runs, width, words);
        attach(nodes, &path, (uint32_t)arena->used, entry, entry_length(entry, words), words);
        arena->used += real_words;
        node_count++;
    }
    trie->node_count = node_count;
    return true;
}

/* Two tables are the usual case, and worth copies of their own. */
static bool build_specialized(struct trie *trie, const uint32_t *root, struct entry_run *runs)
{
    const size_t width = trie->width;
    if (trie->words == 1)
        return width == 2 ? build(trie, root, runs, 2, 1) : build(trie, root, runs, width, 1);
    if (trie->words == NARROW_IPV6_WORDS)
        return width == 2 ? build(trie, root, runs, 2, NARROW_IPV6_WORDS)
                          : build(trie, root, runs, width, NARROW_IPV6_WORDS);
    return build(trie, root, runs, width, ADDRESS_WORDS);
}

static void settle_root(struct trie *trie)
{
    uint32_t *const root = trie_node(trie, TRIE_ROOT);
    bool is_real = node_length(root) == 0;
    for (size_t i = 0; i < trie->width; i++)
        is_real |= node_row(trie, root)[i] != 0;
    if (is_real)
        return;
    root[NODE_HEADER] &= ~(uint32_t)NODE_IS_REAL;
    /* With one child, the whole trie would not have this node. */
    trie->node_count -= root[NODE_CHILDREN] == TRIE_ROOT || root[NODE_CHILDREN + 1] == TRIE_ROOT;
}

bool trie_build(struct trie *trie, const struct prefix *root, struct entry_run *runs, size_t width,
                unsigned words)
{
    *trie =
        (struct trie){.arena = trie->arena, .family = root->family, .words = words, .width = width};
    trie->arena.used = 0;
    uint32_t root_entry[ADDRESS_WORDS + 1] = {0};
    memcpy(root_entry, root->address.word, words * sizeof *root_entry);
    root_entry[words] = (uint32_t)root->length << ENTRY_ROUTE_BITS;

    size_t longest = 0;
    for (size_t i = 0; i < width; i++) {
        const size_t count = (size_t)(runs[i].end - runs[i].next) / (words + 1);
        longest = count > longest ? count : longest;
    }
    /* Tables that are worth comparing have mostly the same prefixes. */
    const size_t step_words = NODE_ADDRESS + words + width + GLUE_NODE_WORDS;
    if (!make_room(&trie->arena, (longest + 1) * step_words) ||
        !build_specialized(trie, root_entry, runs))
        return false;
    settle_root(trie);
    return true;
}

struct pruning {
    const struct trie *trie;
    struct arena *kept;
    size_t most_words;
    bool failed;
};

/*
 * Returns the offset of what stands for the subtree in the copy, or TRIE_ROOT for nothing. A
 * finding's ranges need the REAL nodes next below it, which `is_hole` asks for.
 */
static uint32_t keep_subtree(struct pruning *pruning, uint32_t offset, bool is_hole)
{
    const struct trie *const trie = pruning->trie;
    const uint32_t *const node = trie_node(trie, offset);
    struct arena *const kept = pruning->kept;
    if ((!is_hole && !(node[NODE_HEADER] & NODE_HAS_FINDINGS)) || kept->used > pruning->most_words)
        return TRIE_ROOT;
    const bool has_holes = node_is_real(node) ? node[NODE_HEADER] >> NODE_KIND_SHIFT : is_hole;
    uint32_t children[2];
    for (unsigned side = 0; side < 2; side++) {
        const uint32_t child = node[NODE_CHILDREN + side];
        children[side] = child == TRIE_ROOT ? TRIE_ROOT : keep_subtree(pruning, child, has_holes);
    }
    if (offset != TRIE_ROOT && !node_is_real(node) && (!children[0] || !children[1]))
        return children[0] | children[1];
    const size_t words =
        node_is_real(node) ? NODE_ADDRESS + trie->words + trie->width : GLUE_NODE_WORDS;
    uint32_t *const copy = offset == TRIE_ROOT ? kept->words : arena_extend(kept, words);
    if (!copy) {
        pruning->failed = true;
        return TRIE_ROOT;
    }
    memcpy(copy, node, words * sizeof *copy);
    memcpy(copy + NODE_CHILDREN, children, sizeof children);
    return (uint32_t)(copy - kept->words);
}

bool trie_keep_findings(struct trie *kept, const struct trie *trie, size_t most_words)
{
    *kept = *trie;
    kept->arena = (struct arena){0};
    struct pruning pruning = {trie, &kept->arena, most_words, false};
    if (arena_extend(&kept->arena, NODE_ADDRESS + trie->words + trie->width)) {
        keep_subtree(&pruning, TRIE_ROOT, false);
        if (!pruning.failed && kept->arena.used <= most_words)
            return true;
    }
    trie_free(kept);
    return false;
}

void trie_free(struct trie *trie)
{
    arena_free(&trie->arena);
}

static bool cut_real_descendants(const struct trie *trie, const uint32_t *node,
                                 struct cutter *cutter)
{
    for (unsigned side = 0; side < 2 && !cutter_is_satisfied(cutter); side++) {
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

static bool cut_ranges(const struct trie *trie, const uint32_t *node, struct cutter cutter)
{
    const struct prefix prefix = node_prefix(trie, node);
    cutter.rest = prefix_range(&prefix);
    cutter.result->count = 0;
    return cut_real_descendants(trie, node, &cutter) &&
           (cutter_is_satisfied(&cutter) || cutter_finish(&cutter));
}

bool node_ranges(const struct trie *trie, const uint32_t *node, const struct space *space,
                 range_list *ranges)
{
    return cut_ranges(trie, node, (struct cutter){.space = space, .result = ranges});
}

bool node_first_ranges(const struct trie *trie, const uint32_t *node, const struct space *space,
                       range_list *ranges)
{
    return cut_ranges(trie, node,
                      (struct cutter){.space = space, .result = ranges, .wants_only_some = true});
}
