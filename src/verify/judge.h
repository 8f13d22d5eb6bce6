/* Says, for one set of tables, whether a row of routes forwards the same, and if not, how not. */
#ifndef VERIFY_JUDGE_H
#define VERIFY_JUDGE_H

#include "verify/actions.h"

/* Worst first. */
enum finding_kind {
    FINDING_NONE,
    FINDING_BLACKHOLE,
    FINDING_NEXT_HOP,
    FINDING_DROP_TYPE,
    FINDING_LATENT,
    FINDING_UNCOVERED,
    FINDING_KIND_COUNT,
};

struct judge {
    const struct table_set *set;
    const struct compare_options *options;
    bool has_daemon;
    bool is_exact;
    struct match match;
    struct actions actions;
    /*
     * For tables that are apart, the actions with every device. A subnet that is connected in one
     * VRF and leaked into the other loses its device only in the first, yet is the same route.
     */
    struct actions strict_actions;
};

/* The set and the options must outlive the judge. False when memory runs out; free it either way.
 */
bool judge_init(struct judge *judge, const struct table_set *set,
                const struct compare_options *options);
void judge_free(struct judge *judge);

/* As actions_catch_up(). */
static inline bool judge_catch_up(struct judge *judge)
{
    return actions_catch_up(&judge->actions) && actions_catch_up(&judge->strict_actions);
}

static inline size_t judge_width(const struct judge *judge)
{
    return judge->set->columns.count;
}

/* A row has a route number, or 0 for no route, for each column. */
static inline bool judge_agrees(const struct judge *judge, const uint32_t *row)
{
    return actions_agree(&judge->actions, row) ||
           (judge->match.apart && actions_agree(&judge->strict_actions, row));
}

/* How a row that does not agree differs. */
enum finding_kind judge_difference(const struct judge *judge, const uint32_t *row);

/* The route with this number in a column, or NULL for number 0. */
static inline const struct route *judge_route(const struct judge *judge, size_t column,
                                              uint32_t number)
{
    return number ? table_route(judge->set->columns.items[column].table, number) : NULL;
}

/* As JSON spells it: "next-hop". */
const char *finding_kind_name(enum finding_kind kind);

#endif
