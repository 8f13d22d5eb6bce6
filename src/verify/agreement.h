/* Says which of three or more tables agree, so that the odd one out is plain. */
#ifndef VERIFY_AGREEMENT_H
#define VERIFY_AGREEMENT_H

#include "verify/findings.h"

enum {
    /* Of two tables that differ, neither is the odd one. */
    FEWEST_TABLES_TO_GROUP = 3
};

/* The columns, in groups that agree. Groups are numbered from 0: by size, then by first column. */
struct grouping {
    size_t width;
    size_t count;
    uint32_t *group_of;
    /* For each group. */
    uint32_t *sizes;

    uint64_t *keys;
    uint32_t *scratch;
    size_t slot_count;
};

/* Returns false when memory runs out. Call grouping_free() either way. */
bool grouping_init(struct grouping *grouping, size_t width);
void grouping_free(struct grouping *grouping);

/* Groups the columns by how the routes in `row` forward. */
void grouping_of_row(struct grouping *grouping, const struct judge *judge, const uint32_t *row);

/* Groups them by what the finding is about: forwarding, their own entries, or coverage. */
void grouping_of_finding(struct grouping *grouping, const struct judge *judge,
                         const struct finding *finding);

static inline bool grouping_has_majority(const struct grouping *grouping)
{
    return 2 * (size_t)grouping->sizes[0] > grouping->width;
}

/* Over all findings of a comparison. */
struct agreement {
    /* Columns are in one group if no finding tells them apart. */
    struct grouping everywhere;
    /* For each column, in how many findings more than half of the tables agree, and it does not. */
    size_t *outvoted;
};

/* Returns false when memory runs out. Call agreement_free() either way. */
bool agreement_find(struct agreement *agreement, const struct comparison *comparison);
void agreement_free(struct agreement *agreement);

#endif
