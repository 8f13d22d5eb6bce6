/* Makes the smallest table that forwards like a given one. */
#ifndef VERIFY_AGGREGATE_H
#define VERIFY_AGGREGATE_H

#include "verify/check.h"

struct aggregation {
    /* Prefixes with a route in use, before and after. */
    size_t before[FAMILY_COUNT];
    size_t after[FAMILY_COUNT];
};

/*
 * Fills an empty router with the aggregate of each table of `source`, whose strings it goes on
 * using. The options say what counts as the same. Before it returns true, it has compared the
 * result with the source in a joint trie. Free `result` either way.
 */
bool aggregate_router(const struct router *source, const struct compare_options *options,
                      struct router *result, struct aggregation *sizes, struct error *error);

#endif
