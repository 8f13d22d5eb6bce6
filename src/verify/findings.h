/*
 * Reads a comparison's findings in address order, IPv4 first. Where they are many, they are not
 * stored, and that part of the trie is built and walked again. So they take hardly any memory.
 */
#ifndef VERIFY_FINDINGS_H
#define VERIFY_FINDINGS_H

#include "fib/prefix_text.h"
#include "verify/comparison.h"

struct finding {
    struct prefix prefix;
    enum finding_kind kind;
    /* Empty for a latent finding. */
    range_list ranges;
    struct count addresses;
    /* For each column, the number of the route that wins here, or 0, and that route's length. */
    uint32_t *row;
    uint8_t *lengths;
    /*
     * In a check of coverage, for each column that lacks it here: the length of the shortest prefix
     * from which on down to this one, others have had coverage and the column has not. Else 0.
     */
    uint8_t *gap_lengths;
};

struct finding_cursor {
    struct finding finding;
    /* Set if the cursor stopped because memory ran out. */
    bool failed;

    const struct comparison *comparison;
    enum family next_family;
    const struct family_result *result;
    size_t next_part;
    /* That of the part before `next_part`: its own, or else the branch's. */
    const struct trie *trie;
    struct branch branch;
    struct walker walker;
    /* Nodes still to visit. Each level of the trie leaves at most one, and the last two. */
    struct pending_node {
        uint32_t offset;
        unsigned depth;
    } pending[PREFIX_LENGTHS + 1];
    unsigned pending_count;
    /* A row of each for every depth of REAL nodes. */
    uint32_t *rows;
    uint8_t *lengths;
    uint8_t *gap_lengths;
};

void findings_open(struct finding_cursor *cursor, const struct comparison *comparison);

/* Returns the next finding, which lasts until the next call, or NULL at the end. */
const struct finding *findings_next(struct finding_cursor *cursor);

/* Returns false if the cursor stopped early because memory ran out. */
bool findings_close(struct finding_cursor *cursor);

enum finding_fate {
    FINDING_KEEP,
    FINDING_DISMISS,
    /* Memory ran out. */
    FINDING_ABORT,
};

typedef enum finding_fate finding_visitor(void *context, const struct finding *finding);

/* Calls `visit` with each finding. Returns false if it aborts or memory runs out. */
bool findings_visit(const struct comparison *comparison, finding_visitor *visit, void *context);

/* Likewise, and removes the findings that it dismisses, counting them as unsettled. */
bool findings_sift(struct comparison *comparison, finding_visitor *visit, void *context);

/* Whether a column has a specific route here. `throw` is none. */
static inline bool finding_is_covered(const struct judge *judge, const struct finding *finding,
                                      size_t column)
{
    return finding->lengths[column] > 0 &&
           judge->actions.of_route[column][finding->row[column]] != ACTION_NONE;
}

/* The prefix of the route that wins in a column, if one does. */
struct prefix finding_matched(const struct finding *finding, size_t column);

/* An address in the finding's ranges. A latent finding has none, and gives its prefix's first. */
struct prefix_text finding_example(const struct finding *finding);

#endif
