/*
 * Reduces every route of a set of tables to an action number, so that two routes forward the same
 * exactly when their numbers are equal.
 *
 * An action is a type and a set of next hops, stripped of what the match leaves out. The order of
 * hops and repeats of a hop do not count, and weights count as ratios.
 */
#ifndef VERIFY_ACTIONS_H
#define VERIFY_ACTIONS_H

#include "verify/match.h"

/* No route, which is also what `throw` means. */
#define ACTION_NONE 0U
/* In a check of coverage, the action of every other route that is in use. */
#define ACTION_COVERED 1U
/* The kernel has the route but passes it over: it has expired, or all its hops are dead. */
#define ACTION_UNUSABLE (UINT32_MAX - 1)
/* The options leave the route out. */
#define ACTION_HIDDEN UINT32_MAX

struct actions {
    size_t width;
    /* of_route[column][route number]. Route number 0 stands for no route. */
    uint32_t **of_route;
    /* Kept if the options expect changes. */
    struct reducer *reducer;
};

/* Returns false when memory runs out. Call actions_free() either way. */
bool actions_init(struct actions *actions, const struct table_set *set, const struct match *match,
                  const struct compare_options *options);

/* Reduces the routes that the tables have gained, if the options expect changes. False without
 * room. */
bool actions_catch_up(struct actions *actions);

void actions_free(struct actions *actions);

/* Whether the routes in `row`, one for each column, all forward the same. */
static inline bool actions_agree(const struct actions *actions, const uint32_t *row)
{
    const uint32_t first = actions->of_route[0][row[0]];
    for (size_t i = 1; i < actions->width; i++) {
        if (actions->of_route[i][row[i]] != first)
            return false;
    }
    return true;
}

#endif
