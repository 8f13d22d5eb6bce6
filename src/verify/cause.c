#include "verify/cause.h"

#include "verify/daemon.h"

static uint32_t action_in(const struct judge *judge, const struct finding *finding, size_t column)
{
    return judge->actions.of_route[column][finding->row[column]];
}

/* Higher for the route that a lookup prefers; 0 for no route. */
static unsigned specificity(const struct judge *judge, const struct finding *finding, size_t column)
{
    const struct route *const route = judge_route(judge, column, finding->row[column]);
    return route ? (finding->lengths[column] + 1U) << 9 | (unsigned)route->from.length << 1 |
                       (route->tos != 0)
                 : 0;
}

bool finding_opponents(const struct judge *judge, const struct finding *finding,
                       struct opponents *opponents)
{
    const struct column *const column = set_find_column(judge->set, origin_is_daemon);
    if (!column)
        return false;
    const size_t daemon = (size_t)(column - judge->set->columns.items);
    *opponents = (struct opponents){daemon, daemon == 0 ? 1 : 0};
    for (size_t i = judge_width(judge); i-- > 0;) {
        if (action_in(judge, finding, i) != action_in(judge, finding, daemon) ||
            specificity(judge, finding, i) != specificity(judge, finding, daemon))
            opponents->kernel = i;
    }
    return true;
}

/* What the kernel has for the prefix of the daemon's route, losers included. */
struct installed {
    bool has_own;
    bool has_intended;
};

static struct installed look_into_kernel(const struct judge *judge, const struct finding *finding,
                                         struct opponents opponents)
{
    const struct column *const kernel = &judge->set->columns.items[opponents.kernel];
    const enum origin origin = judge->set->columns.items[opponents.daemon].router->origin;
    const struct route *const intended =
        judge_route(judge, opponents.daemon, finding->row[opponents.daemon]);
    const struct prefix prefix = finding_matched(finding, opponents.daemon);
    const struct entry_list *const now =
        kernel->routes_now ? kernel->routes_now(kernel->context, &prefix) : NULL;
    const struct entry_list *const list = now ? now : &kernel->table->entries[prefix.family];

    struct installed installed = {0};
    const size_t start = entry_list_find(list, &prefix);
    for (size_t i = start, end = start < list->count ? entry_list_run_end(list, start) : start;
         i < end; i++) {
        const uint32_t number = entry_list_route(list, i);
        const struct route *const route = table_route(kernel->table, number);
        if (!routes_compete(route, intended) || !daemon_owns(origin, kernel->router, route))
            continue;
        installed.has_own = true;
        installed.has_intended |= judge->actions.of_route[opponents.kernel][number] ==
                                  action_in(judge, finding, opponents.daemon);
    }
    return installed;
}

enum cause finding_cause(const struct judge *judge, const struct finding *finding)
{
    struct opponents opponents;
    if (!finding_opponents(judge, finding, &opponents))
        return CAUSE_NONE;
    const struct route *const intended =
        judge_route(judge, opponents.daemon, finding->row[opponents.daemon]);
    const struct route *const winner =
        judge_route(judge, opponents.kernel, finding->row[opponents.kernel]);
    const unsigned wanted = specificity(judge, finding, opponents.daemon);
    const unsigned found = specificity(judge, finding, opponents.kernel);
    if (!intended || found > wanted || intended->flags & ROUTE_FOREIGN)
        return CAUSE_STALE;

    const struct column *const kernel = &judge->set->columns.items[opponents.kernel];
    const enum origin origin = judge->set->columns.items[opponents.daemon].router->origin;
    const struct installed installed = look_into_kernel(judge, finding, opponents);
    if (winner && found == wanted && !daemon_learnt(origin, intended)) {
        const bool is_foreign = !daemon_owns(origin, kernel->router, winner);
        if (installed.has_intended ||
            (is_foreign &&
             (installed.has_own ||
              winner->metric <= daemon_metric(origin, kernel->router, kernel->table))))
            return CAUSE_SHADOWED;
    }
    if (intended->flags & ROUTE_FAILED)
        return CAUSE_FAILED;
    return installed.has_own ? CAUSE_MISMATCH : CAUSE_MISSING;
}

const char *cause_name(enum cause cause)
{
    static const char *const names[CAUSE_COUNT] = {
        [CAUSE_MISSING] = "missing", [CAUSE_STALE] = "stale",       [CAUSE_MISMATCH] = "mismatch",
        [CAUSE_FAILED] = "failed",   [CAUSE_SHADOWED] = "shadowed",
    };
    return names[cause];
}
