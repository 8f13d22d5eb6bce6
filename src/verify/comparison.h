/* One slice of one set of tables, verified in both families. */
#ifndef VERIFY_COMPARISON_H
#define VERIFY_COMPARISON_H

#include "verify/slice.h"
#include "verify/walk.h"

struct family_result {
    /* Kept only if it has findings. Its node count stays valid either way. */
    struct trie trie;
    struct tally tally;
    /* For each column, the number of prefixes with a route in use. */
    size_t *route_counts;
    double build_seconds;
    double walk_seconds;
    /* The errno value of a failure, or 0. */
    int failure;
};

struct comparison {
    const struct judge *judge;
    /* One for each family. */
    const struct space *spaces;
    struct slice slice;
    struct family_result families[FAMILY_COUNT];
};

struct comparison_name {
    char text[sizeof(struct table_title) + 64];
};

/*
 * Runs a comparison whose first three members are set and whose others are zero. Returns false
 * when out of room. Call comparison_free() either way.
 */
bool comparison_run(struct comparison *comparison);
void comparison_free(struct comparison *comparison);

size_t comparison_findings(const struct comparison *comparison);
size_t comparison_route_count(const struct comparison *comparison, size_t column);

/* The set's name and the slice: "main", "main tos 0x10", "red from 2001:db8::/32". */
struct comparison_name comparison_name(const struct comparison *comparison);

#endif
