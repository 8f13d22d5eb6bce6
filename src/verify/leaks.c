#include "verify/leaks.h"

#include <stdlib.h>

#include "verify/findings.h"

struct census {
    const struct judge *judge;
    struct leaks *leaks;
    /*
     * For each column and length, the subtree that was counted last. One is not enough: below a
     * `throw`, a subtree can lie within another whose findings go on after it.
     */
    struct prefix (*counted)[PREFIX_LENGTHS];
};

static enum finding_fate count_leaks(void *context, const struct finding *finding)
{
    const struct census *const census = context;
    for (size_t i = 0; i < judge_width(census->judge); i++) {
        struct prefix subtree = finding->prefix;
        subtree.length = finding->gap_lengths[i];
        if (subtree.length == 0)
            continue;
        prefix_clear_host_bits(&subtree);
        struct prefix *const counted = &census->counted[i][subtree.length];
        census->leaks[i].routes += prefix_compare(counted, &subtree) != 0;
        *counted = subtree;
        count_add(&census->leaks[i].addresses[subtree.family], &finding->addresses);
    }
    return FINDING_KEEP;
}

struct leaks *leaks_find(const struct comparison *comparison)
{
    const size_t width = judge_width(comparison->judge);
    struct census census = {comparison->judge, calloc(width, sizeof *census.leaks),
                            calloc(width, sizeof *census.counted)};
    if (!census.leaks || !census.counted || !findings_visit(comparison, count_leaks, &census)) {
        free(census.leaks);
        census.leaks = NULL;
    }
    free(census.counted);
    return census.leaks;
}
