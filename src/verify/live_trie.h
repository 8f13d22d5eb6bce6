/* A whole joint trie that takes single insertions and removals, and keeps trie.h's invariants. */
#ifndef VERIFY_LIVE_TRIE_H
#define VERIFY_LIVE_TRIE_H

#include "verify/trie.h"

/* Start with `trie` built for /0 from entries as wide as their family. */
struct live_trie {
    struct trie trie;
    /* Lists of unused GLUE and REAL nodes, linked through their first child. */
    uint32_t unused[2];
};

/* The nodes from the root down to the longest that contains a prefix, which may be the prefix's
 * own. */
struct trie_path {
    uint32_t offset[PREFIX_LENGTHS];
    unsigned count;
    /* The last is the prefix's own, and REAL. */
    bool is_exact;
};

void live_trie_find(const struct live_trie *live, const struct prefix *prefix,
                    struct trie_path *path);

/*
 * Adds a REAL node with an empty row for a prefix whose path is not exact, and makes the path so.
 * Returns false when out of room.
 */
bool live_trie_insert(struct live_trie *live, const struct prefix *prefix, struct trie_path *path);

/* Removes the node at the end of an exact path, unless it is the root. False when out of room. */
bool live_trie_remove(struct live_trie *live, const struct trie_path *path);

#endif
