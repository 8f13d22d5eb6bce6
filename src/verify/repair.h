/*
 * Plans the changes that make a target table forward like a reference.
 *
 * For each finding, the more specific of the two deciding prefixes is made the same as in the
 * reference. That can uncover further findings below it, so the plan is applied to a copy of the
 * target, and compared again, until nothing more can be done. What remains then is exactly what it
 * leaves wrong. A route is not deleted if its addresses would stay wrong: they may be working.
 */
#ifndef VERIFY_REPAIR_H
#define VERIFY_REPAIR_H

#include "verify/check.h"

/* In the order in which they must run. */
enum repair_stage {
    /* A gateway may be reachable only through one of these. */
    STAGE_DIRECT_ROUTES,
    STAGE_OTHER_ROUTES,
    STAGE_ROUTES_OVER_GATEWAYS,
    /* If the winner went first, a loser would take over for a moment. */
    STAGE_DELETE_LOSERS,
    STAGE_DELETE_WINNERS,
    REPAIR_STAGES,
};

struct repair_step {
    struct prefix prefix;
    /* To install or to delete. It belongs to the plan. */
    const struct route *route;
    enum repair_stage stage;
    /* It takes the place of a route with its metric. */
    bool is_replacement;
};

/* The plan for one set of tables. */
struct repair {
    struct table_name name;
    VECTOR(struct repair_step) steps;
    /* What stays wrong, and why. The text is not escaped. */
    VECTOR(struct obstacle {
        struct prefix prefix;
        const char *reason;
    })
    obstacles;

    /* The target as it will be. */
    struct table *table;
    struct interner reasons;
};

/*
 * `judge` has two columns, the reference and the target, whose routers must outlive the plan.
 * Returns false when out of room. Call repair_free() either way.
 */
bool repair_plan(struct repair *repair, const struct judge *judge, const struct space *spaces);
void repair_free(struct repair *repair);

#endif
