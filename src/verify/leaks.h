/*
 * What each table lacks of the space that all of them cover together: the VeriTable paper's
 * comparison of each table with their super table, for all tables at once.
 */
#ifndef VERIFY_LEAKS_H
#define VERIFY_LEAKS_H

#include "verify/comparison.h"

struct leaks {
    /*
     * The maximal subtrees of the joint trie in which the table lacks coverage. A missing /16 is
     * one leaking route, however many prefixes the other tables have under it.
     */
    size_t routes;
    struct count addresses[FAMILY_COUNT];
};

/* For a check of coverage: one for each column. Use free(). NULL when memory runs out. */
struct leaks *leaks_find(const struct comparison *comparison);

#endif
