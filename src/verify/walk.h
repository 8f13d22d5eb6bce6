/*
 * Verification in one walk of the joint trie: Algorithm 2 of the VeriTable paper.
 *
 * On the way down, a REAL node inherits the routes that it lacks from the nearest REAL ancestor.
 * On the way up, a node whose children do not cover all its addresses raises the LEAK flag. GLUE
 * nodes pass the flag on, and the REAL node that it reaches is the longest match of those addresses
 * in the joint trie, so its row is compared. Thus every address is decided exactly once.
 */
#ifndef VERIFY_WALK_H
#define VERIFY_WALK_H

#include "verify/judge.h"
#include "verify/partition.h"

struct tally {
    /* Indexed by kind; FINDING_NONE is unused. */
    size_t findings[FINDING_KIND_COUNT];
    /* The addresses that forward differently. */
    struct count addresses;
    /* How many rows were compared. */
    size_t comparisons;
    /* Findings that were dismissed because their routes were still changing. */
    size_t unsettled;
};

/* Start with only the first two set. It can walk one branch of a partition after another. */
struct walker {
    const struct judge *judge;
    const struct space *space;
    uint32_t *rows;
    range_list ranges;
};

/*
 * Walks a branch, marks its nodes for findings.h, and adds to the tally unless that is NULL.
 * `leaks` is that of struct part: it is read for a trunk, and set for a subtree.
 *
 * The trie has a table for each of the judge's columns. For a slice other than the plain one, the
 * plain views of the same columns follow, and a row that equals its plain row is no finding: the
 * plain slice reports it. Returns false when memory runs out.
 */
bool walk_branch(struct walker *walker, const struct branch *branch, struct tally *tally,
                 bool *leaks);
void walker_free(struct walker *walker);

bool row_repeats_plain_slice(const struct judge *judge, const struct trie *trie,
                             const uint32_t *row);

/* Whether the own entries of a REAL node that lies within the space differ, or some table has none.
 */
bool node_is_latent(const struct judge *judge, const struct trie *trie, const struct space *space,
                    const uint32_t *node);

/* The kind of finding that the walk left on a node. */
static inline enum finding_kind node_finding(const uint32_t *node)
{
    return (enum finding_kind)(node[NODE_HEADER] >> NODE_KIND_SHIFT);
}

void tally_add(struct tally *sum, const struct tally *term);

/* The findings of all kinds. */
size_t tally_findings(const struct tally *tally);

#endif
