/* A whole check: pairs the sources' tables, and verifies every slice of every set. */
#ifndef VERIFY_CHECK_H
#define VERIFY_CHECK_H

#include "verify/comparison.h"

struct check {
    table_sets sets;
    /* One for each set. */
    struct judge *judges;
    struct space spaces[FAMILY_COUNT];
    VECTOR(struct comparison) comparisons;
    struct tally totals[FAMILY_COUNT];
};

/*
 * Pairs the tables and decides what to compare, which is all that a single lookup needs. The
 * operands' routers and the options must outlive the check, and the check may not be moved.
 * These return false when out of room. Call check_free() either way.
 */
bool check_prepare(struct check *check, const struct operand *operands, size_t count,
                   const struct compare_options *options);
bool check_run(struct check *check);

/* As check_prepare(), but a daemon's tables stay as it listed them (intent.h). */
bool check_pair(struct check *check, const struct operand *operands, size_t count,
                const struct compare_options *options);

void check_free(struct check *check);

/* Works out the totals anew, after findings have been dismissed. */
void check_add_up(struct check *check);

size_t check_findings(const struct check *check);
size_t check_unsettled(const struct check *check);

#endif
