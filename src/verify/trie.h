/*
 * The joint PATRICIA trie of VeriTable (Grigoryan, Liu, Leczinsky and Li), for one family.
 *
 * A REAL node stands for a prefix that some table has, and holds a row with each table's route
 * number for it, 0 where a table has none. A GLUE node only joins two branches.
 *
 * Invariants:
 * - The root is a REAL node for /0, even if no table has a default route.
 * - A child is longer than its parent. It is child 0 or 1 by its first bit after the parent's.
 * - A GLUE node has both children.
 *
 * Nodes are runs of words in one arena and refer to each other by offset. A GLUE node is 3 words;
 * it needs no address, because that is the start of any REAL descendant's.
 */
#ifndef VERIFY_TRIE_H
#define VERIFY_TRIE_H

#include "fib/entry_list.h"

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
    /* The number of tables. */
    size_t width;
    size_t node_count;
};

/*
 * Builds the trie of `width` lists of one family, each sorted and with no prefix twice, in one
 * pass. Returns false when out of room. Call trie_free() either way.
 */
bool trie_build(struct trie *trie, const struct entry_list *lists, size_t width);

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

/* These two are for REAL nodes. */

static inline const uint32_t *node_row(const struct trie *trie, const uint32_t *node)
{
    return node + NODE_ADDRESS + family_words(trie->family);
}

struct prefix node_prefix(const struct trie *trie, const uint32_t *node);

#endif
