/*
 * Cuts the joint trie of one family into parts before it is built. A part is small enough to be
 * built and walked within a core's cache and then forgotten, and parts can be verified side by
 * side. So the whole trie never has to be in memory.
 *
 * A part is either the whole subtree under some prefix, or a trunk: one REAL node whose subtree was
 * too large, and whose descendants are in the parts that follow it. Parts are in walk order.
 */
#ifndef VERIFY_PARTITION_H
#define VERIFY_PARTITION_H

#include "verify/space.h"
#include "verify/trie.h"

#define PART_NO_TRUNK UINT32_MAX

enum {
    /* The nodes for this many entries fit into a core's cache. */
    PART_ENTRIES = 8192
};

struct part {
    struct prefix prefix;
    /* The nearest trunk above it, and how many there are above it. */
    uint32_t trunk;
    uint32_t depth;
    bool is_trunk;
    /* For a trunk: the LEAK flag reaches it. For a subtree: the flag leaves it. */
    bool leaks;
    bool has_findings;
    /* If they are few: what it takes to read them. Otherwise it has no nodes. */
    struct trie findings;
};

struct partition {
    /* They are the caller's, and must outlive the partition. */
    const struct entry_list *lists;
    size_t width;
    VECTOR(struct part) parts;
    /* For each part, where it starts in each list, and then the row that it inherits. */
    struct arena cells;
    /* The GLUE nodes that join parts, and so are in none. */
    size_t glue_count;
};

/*
 * The lists are as for trie_build(), and equally wide. A subtree has at most `most_entries` entries
 * of all lists together, unless they are all for one prefix. Returns false when out of room; free
 * it either way.
 */
bool partition_init(struct partition *partition, const struct entry_list *lists, size_t width,
                    size_t most_entries);
void partition_free(struct partition *partition);

/* The routes that win just above a part. */
static inline const uint32_t *partition_inherited(const struct partition *partition, size_t index)
{
    return partition->cells.words + (2 * index + 1) * partition->width;
}

/* The entries that one list has in a part. */
struct entry_run partition_run(const struct partition *partition, size_t index, size_t column);

/* A part and its nodes. Start with only `partition` set; it can hold one part after another. */
struct branch {
    const struct partition *partition;
    size_t index;
    struct trie trie;
    struct entry_run *runs;
};

/* Returns false when out of room. */
bool branch_build(struct branch *branch, size_t index);
void branch_free(struct branch *branch);

static inline const struct part *branch_part(const struct branch *branch)
{
    return &branch->partition->parts.items[branch->index];
}

/*
 * Replaces `ranges` with the addresses that a REAL node of a part's trie decides: its prefix less
 * all more specific ones, within the space. Returns false when memory runs out.
 */
bool partition_ranges(const struct partition *partition, size_t index, const struct trie *trie,
                      const uint32_t *node, const struct space *space, range_list *ranges);

#endif
