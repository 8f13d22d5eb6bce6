/*
 * Chooses what the text report shows. Findings for which every table uses the same route form a
 * group. The worst groups are shown, each with its first few prefixes.
 */
#ifndef REPORT_GROUPS_H
#define REPORT_GROUPS_H

#include "verify/agreement.h"
#include "verify/cause.h"
#include "verify/check.h"

/* What one table does, throughout a group. */
struct group_cell {
    uint32_t route;
    /* The route is for a shorter prefix than the finding's, namely `cover`. */
    uint32_t is_inherited;
    struct prefix cover;
    /* With three or more tables: those that agree have the same side, and side 0 is the largest. */
    uint32_t side;
};

struct group_key {
    /* An index into the check's comparisons. */
    uint32_t comparison;
    uint8_t kind;
    uint8_t cause;
    uint16_t family;
    struct group_cell cells[];
};

struct shown_finding {
    struct prefix prefix;
    struct prefix_text example;
    struct count addresses;
    size_t range_count;
    struct range first_range;
};

struct group {
    const struct group_key *key;
    size_t finding_count;
    struct count addresses;
    /* How many of its findings are to be shown. */
    size_t quota;
    VECTOR(struct shown_finding) shown;
};

struct groups {
    struct interner keys;
    /* Numbered like the keys. */
    VECTOR(struct group) all;
    /* Those with findings to show: by comparison, and the worst first in each. */
    VECTOR(struct group *) shown;
    size_t shown_findings;
};

/* Picks at most `limit` findings. Returns false when memory runs out; free the groups either way.
 */
bool groups_choose(struct groups *groups, const struct check *check, size_t limit);
void groups_free(struct groups *groups);

#endif
