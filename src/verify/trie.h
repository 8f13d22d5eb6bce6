/*
 * The joint PATRICIA trie of VeriTable (Grigoryan, Liu, Leczinsky and Li), for one family.
 *
 * A REAL node stands for a prefix that some table has, and holds a row with each table's route
 * number for it, 0 where a table has none. A GLUE node only joins two branches.
 *
 * Invariants:
 * - A root for /0 is a REAL node, even if no table has a default route. The root of a subtree
 *   (partition.h) is REAL only if some table has its prefix, and may otherwise lack a child.
 * - A child is longer than its parent. It is child 0 or 1 by its first bit after the parent's.
 * - Any other GLUE node has both children.
 *
 * Nodes are runs of words in one arena and refer to each other by offset. A GLUE node is 3 words;
 * it needs no address, because that is the start of any REAL descendant's.
 */
#ifndef VERIFY_TRIE_H
#define VERIFY_TRIE_H

#include "fib/entry_list.h"
#include "verify/space.h"

/* The root is nobody's child, so its offset also means "no child". */
#define TRIE_ROOT 0U

enum node_word {
    NODE_HEADER,
    NODE_CHILDREN,
    GLUE_NODE_WORDS = NODE_CHILDREN + 2,
    /* A REAL node goes on with its address, then its row. */
    NODE_ADDRESS = GLUE_NODE_WORDS,
};

enum node_header {
    NODE_LENGTH_MASK = 0xff,
    NODE_IS_REAL = 1 << 8,
    /* The walk (walk.h) leaves its results in the remaining bits. */
    NODE_HAS_FINDINGS = 1 << 9,
    NODE_KIND_SHIFT = 10,
};

struct trie {
    struct arena arena;
    enum family family;
    /* Of address in a REAL node, as in the entries that it was built from. */
    unsigned words;
    /* The number of tables. */
    size_t width;
    size_t node_count;
};

/*
 * Builds the trie of `width` runs of entries within `root`, each sorted and with no prefix twice,
 * in one pass that uses them up. The trie is zeroed, or is an old one whose memory is to be used
 * again. Returns false when out of room. Call trie_free() either way.
 */
bool trie_build(struct trie *trie, const struct prefix *root, struct entry_run *runs, size_t width,
                unsigned words);

/*
 * Copies into a zeroed trie only what it takes to read a walked one's findings, unless that is more
 * than `most_words`. GLUE nodes in the copy may be missing, or lack a child. Returns whether it
 * did.
 */
bool trie_keep_findings(struct trie *kept, const struct trie *trie, size_t most_words);

void trie_free(struct trie *trie);

static inline uint32_t *trie_node(const struct trie *trie, uint32_t offset)
{
    return trie->arena.words + offset;
}

static inline unsigned node_length(const uint32_t *node)
{
    return node[NODE_HEADER] & NODE_LENGTH_MASK;
}

static inline bool node_is_real(const uint32_t *node)
{
    return node[NODE_HEADER] & NODE_IS_REAL;
}

/* The rest is for REAL nodes. */

static inline const uint32_t *node_row(const struct trie *trie, const uint32_t *node)
{
    return node + NODE_ADDRESS + trie->words;
}

static inline struct prefix node_prefix(const struct trie *trie, const uint32_t *node)
{
    struct prefix prefix = {.family = (uint16_t)trie->family,
                            .length = (uint16_t)node_length(node)};
    for (unsigned i = 0; i < trie->words; i++)
        prefix.address.word[i] = node[NODE_ADDRESS + i];
    return prefix;
}

/*
 * Replaces `ranges` with the node's prefix less those of its descendants, within the space. Returns
 * false when memory runs out.
 */
bool node_ranges(const struct trie *trie, const uint32_t *node, const struct space *space,
                 range_list *ranges);

/* Likewise, but it stops once it has found one. */
bool node_first_ranges(const struct trie *trie, const uint32_t *node, const struct space *space,
                       range_list *ranges);

/*
 * Fills a row with the routes that win at the node, and `lengths` with their lengths, for the first
 * `count` tables. Those of the nearest REAL ancestor come right before both.
 */
static inline void node_inherit(const struct trie *trie, const uint32_t *node, size_t count,
                                uint32_t *restrict row, uint8_t *restrict lengths)
{
    const uint32_t *const own = node_row(trie, node);
    const uint32_t *const above = row - count;
    const uint8_t *const lengths_above = lengths - count;
    const uint8_t length = (uint8_t)node_length(node);
    for (size_t i = 0; i < count; i++) {
        const uint32_t is_absent = -(uint32_t)(own[i] == 0);
        row[i] = own[i] | (above[i] & is_absent);
        lengths[i] = (uint8_t)((length & ~is_absent) | (lengths_above[i] & is_absent));
    }
}

#endif
