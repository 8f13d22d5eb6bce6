/*
 * Merging the sorted lists yields the prefixes in the order in which a walk meets them. Each new
 * one therefore hangs off the path to the previous one, and no insertion starts from the root.
 */
#include "verify/trie.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "fib/specialize.h"

/* What is left of one list. */
struct feed {
    const uint32_t *next;
    const uint32_t *end;
};

/* The path from the root to the newest REAL node. */
struct path {
    uint32_t offset[PREFIX_LENGTHS];
    unsigned length[PREFIX_LENGTHS];
    unsigned top;
};

static SPECIALIZED const uint32_t *lowest_entry(const struct feed *feeds, size_t width,
                                                unsigned words)
{
    const uint32_t *lowest = NULL;
    for (size_t i = 0; i < width; i++) {
        if (feeds[i].next != feeds[i].end &&
            (!lowest || entry_compare(feeds[i].next, lowest, words) < 0))
            lowest = feeds[i].next;
    }
    return lowest;
}

/* Writes the REAL node for the prefix of `entry`, and takes that prefix off every feed. */
static SPECIALIZED void fill_real_node(uint32_t *node, const uint32_t *entry, struct feed *feeds,
                                       size_t width, unsigned words)
{
    node[NODE_HEADER] = NODE_IS_REAL | entry_length(entry, words);
    node[NODE_CHILDREN] = node[NODE_CHILDREN + 1] = TRIE_ROOT;
    memcpy(node + NODE_ADDRESS, entry, words * sizeof *entry);
    for (size_t i = 0; i < width; i++) {
        const uint32_t *const next = feeds[i].next;
        const bool has_prefix = next != feeds[i].end && entry_compare(next, entry, words) == 0;
        node[NODE_ADDRESS + words + i] = has_prefix ? entry_route(next, words) : 0;
        if (has_prefix)
            feeds[i].next += words + 1;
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

static SPECIALIZED bool build(struct trie *trie, struct feed *feeds, size_t width, unsigned words)
{
    const size_t real_words = NODE_ADDRESS + words + width;
    const size_t step_words = real_words + GLUE_NODE_WORDS;
    static const uint32_t default_route[ADDRESS_WORDS + 1] = {0};
    struct arena *const arena = &trie->arena;
    struct path path = {.offset = {TRIE_ROOT}};
    size_t node_count = 1;

    fill_real_node(arena->words, default_route, feeds, width, words);
    arena->used = real_words;

    const uint32_t *previous = default_route;
    for (const uint32_t *entry; (entry = lowest_entry(feeds, width, words)); previous = entry) {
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
        fill_real_node(nodes + arena->used, entry, feeds, width, words);
        attach(nodes, &path, (uint32_t)arena->used, entry, entry_length(entry, words), words);
        arena->used += real_words;
        node_count++;
    }
    trie->node_count = node_count;
    return true;
}

/* Two tables are the usual case, and worth copies of their own. */
static bool build_specialized(struct trie *trie, struct feed *feeds)
{
    if (trie->family == FAMILY_IPV4)
        return trie->width == 2 ? build(trie, feeds, 2, 1) : build(trie, feeds, trie->width, 1);
    return build(trie, feeds, trie->width, ADDRESS_WORDS);
}

bool trie_build(struct trie *trie, const struct entry_list *lists, size_t width)
{
    *trie = (struct trie){.family = lists[0].family, .width = width};
    struct feed *const feeds = calloc(width, sizeof *feeds);
    if (!feeds)
        return false;
    size_t longest = 0;
    for (size_t i = 0; i < width; i++) {
        if (lists[i].count > 0)
            feeds[i] = (struct feed){entry_list_at(&lists[i], 0),
                                     entry_list_at(&lists[i], lists[i].count)};
        if (lists[i].count > longest)
            longest = lists[i].count;
    }
    /* Tables that are worth comparing have mostly the same prefixes. */
    const size_t step_words = NODE_ADDRESS + family_words(trie->family) + width + GLUE_NODE_WORDS;
    const bool built =
        make_room(&trie->arena, (longest + 1) * step_words) && build_specialized(trie, feeds);
    free(feeds);
    return built;
}

void trie_free(struct trie *trie)
{
    arena_free(&trie->arena);
}

struct prefix node_prefix(const struct trie *trie, const uint32_t *node)
{
    struct prefix prefix = {.family = (uint16_t)trie->family,
                            .length = (uint16_t)node_length(node)};
    for (unsigned i = 0; i < family_words(trie->family); i++)
        prefix.address.word[i] = node[NODE_ADDRESS + i];
    return prefix;
}
