#include "verify/repair.h"

#include "fib/memo.h"
#include "verify/daemon.h"
#include "verify/findings.h"
#include "verify/transplant.h"

enum {
    IPV6_METRIC_FOR_0 = 1024
};

struct planner {
    struct repair *repair;
    const struct space *spaces;
    /* Of the reference and the plan's table, for one round. */
    struct judge judge;
    VECTOR(struct prefix) wanted;
    /* The prefixes that have been changed. None is changed twice, so the rounds come to an end. */
    struct interner changed;
    /* The prefixes that are not to be deleted. */
    struct interner spared;
    struct route *route;
    /* The step that this round began with. */
    size_t first_step;
};

static const struct slice plain = {.kind = SLICE_PLAIN};

static bool add_obstacle(struct repair *repair, const struct prefix *prefix, const char *reason)
{
    const struct obstacle obstacle = {*prefix, intern_string(&repair->reasons, span_of(reason))};
    return obstacle.reason && VECTOR_PUSH(&repair->obstacles, obstacle);
}

static enum finding_fate want_decider(void *context, const struct finding *finding)
{
    struct planner *const planner = context;
    const bool target_decides =
        finding->row[COLUMN_TARGET] &&
        finding->lengths[COLUMN_TARGET] >= finding->lengths[COLUMN_REFERENCE];
    const struct prefix prefix =
        finding_matched(finding, target_decides ? COLUMN_TARGET : COLUMN_REFERENCE);
    return VECTOR_PUSH(&planner->wanted, prefix) ? FINDING_KEEP : FINDING_ABORT;
}

/* The target's routes for one prefix. */
struct holding {
    const struct entry_list *list;
    size_t start;
    size_t end;
    uint32_t winner;
};

static const struct route *held_at(const struct planner *planner, const struct holding *holding,
                                   size_t index)
{
    return table_route(planner->repair->table, entry_list_route(holding->list, index));
}

static uint32_t action_at(const struct planner *planner, const struct holding *holding,
                          size_t index)
{
    return planner->judge.actions.of_route[COLUMN_TARGET][entry_list_route(holding->list, index)];
}

static bool is_plain(const struct route *route)
{
    return route->tos == 0 && !prefix_is_set(&route->from);
}

/* Commands pick a route by its metric, so they may hit any of these. */
struct occupants {
    size_t count;
    bool has_connected;
    bool has_ignored;
    bool has_ignored_hop;
};

static struct occupants occupants_of(const struct planner *planner, const struct holding *holding,
                                     uint32_t metric)
{
    struct occupants found = {0};
    for (size_t i = holding->start; i < holding->end; i++) {
        const struct route *const route = held_at(planner, holding, i);
        if (route->metric != metric || !is_plain(route))
            continue;
        found.count++;
        found.has_connected |= route->flags & ROUTE_CONNECTED;
        found.has_ignored |= action_at(planner, holding, i) == ACTION_HIDDEN;
        for (uint32_t k = 0; k < route->hop_count; k++)
            found.has_ignored_hop |= !(route->hops[k].flags & HOP_DEAD) &&
                                     !options_use_hop(planner->judge.options, &route->hops[k]);
    }
    return found;
}

static bool may_remove(struct occupants occupants, struct error *obstacle)
{
    if (occupants.has_connected)
        return fail(obstacle, "it is a connected subnet of the target's");
    if (occupants.has_ignored)
        return fail(obstacle, "a route that is not compared has the same metric");
    return !occupants.has_ignored_hop ||
           fail(obstacle, "the target's route has a next hop that is not compared");
}

/* These return false when out of room. If they cannot plan a change, they leave the cause in
 * `obstacle`. */

static bool plan_deletion(struct planner *planner, const struct prefix *prefix,
                          const struct holding *holding, struct error *obstacle)
{
    struct repair *const repair = planner->repair;
    const size_t first = repair->steps.count;
    for (size_t i = holding->start; i < holding->end; i++) {
        const struct route *const route = held_at(planner, holding, i);
        if (!is_plain(route) || action_at(planner, holding, i) == ACTION_HIDDEN)
            continue;
        if (!may_remove(occupants_of(planner, holding, route->metric), obstacle)) {
            repair->steps.count = first;
            return true;
        }
        const bool wins = entry_list_route(holding->list, i) == holding->winner;
        if (!VECTOR_PUSH(&repair->steps,
                         (struct repair_step){*prefix, route,
                                              wins ? STAGE_DELETE_WINNERS : STAGE_DELETE_LOSERS,
                                              false}))
            return false;
    }
    return true;
}

static uint32_t metric_for_new(const struct planner *planner, const struct prefix *prefix,
                               const struct holding *holding, const struct route *route)
{
    const struct column *const columns = planner->judge.set->columns.items;
    const enum origin origin = columns[COLUMN_REFERENCE].router->origin;
    uint32_t metric =
        origin_is_daemon(origin) && !(route->flags & (ROUTE_FOREIGN | ROUTE_CONNECTED))
            ? daemon_metric(origin, columns[COLUMN_TARGET].router, columns[COLUMN_TARGET].table)
            : route->metric;
    if (metric == 0 && prefix->family == FAMILY_IPV6)
        metric = IPV6_METRIC_FOR_0;
    while (occupants_of(planner, holding, metric).count > 0 && metric < UINT32_MAX)
        metric++;
    return metric;
}

static bool plan_installation(struct planner *planner, const struct prefix *prefix,
                              const struct holding *holding, const struct route *wanted,
                              struct error *obstacle)
{
    struct repair *const repair = planner->repair;
    struct route *const route = planner->route;
    const struct route *const old =
        holding->winner ? table_route(repair->table, holding->winner) : NULL;
    const uint32_t metric = old ? old->metric : metric_for_new(planner, prefix, holding, wanted);
    const struct occupants occupants = occupants_of(planner, holding, metric);
    if (!may_remove(occupants, obstacle) ||
        !transplant_route(&planner->judge, prefix, wanted, old, route, obstacle))
        return true;
    if (occupants.count > 1) {
        error_set(obstacle, "the target has several routes of one metric for it");
        return true;
    }
    route->metric = metric;
    route->preference = (old ? old : wanted)->preference;
    const uint32_t number = table_intern_route(repair->table, prefix, route);
    const enum repair_stage stage = route_direct_device(route) ? STAGE_DIRECT_ROUTES
                                    : target_route_may_cover_gateways(&planner->judge, prefix)
                                        ? STAGE_ROUTES_OVER_GATEWAYS
                                        : STAGE_OTHER_ROUTES;
    return number && VECTOR_PUSH(&repair->steps,
                                 (struct repair_step){*prefix, table_route(repair->table, number),
                                                      stage, occupants.count > 0});
}

static bool is_within_selection(const struct compare_options *options, const struct prefix *prefix)
{
    for (size_t i = 0; i < options->only.count; i++) {
        if (prefix_contains(&options->only.items[i], prefix))
            return true;
    }
    return options->only.count == 0;
}

static bool plan_prefix(struct planner *planner, const struct prefix *prefix,
                        struct error *obstacle)
{
    const struct judge *const judge = &planner->judge;
    const struct entry_list *const list = &planner->repair->table->entries[prefix->family];
    const size_t start = entry_list_find(list, prefix);
    const struct holding holding = {
        list, start, start < list->count ? entry_list_run_end(list, start) : start,
        view_find(&(struct viewpoint){judge, COLUMN_TARGET, prefix->family, &plain}, prefix)};
    const struct route *const wanted = judge_route(
        judge, COLUMN_REFERENCE,
        view_find(&(struct viewpoint){judge, COLUMN_REFERENCE, prefix->family, &plain}, prefix));
    const struct column *const target = &judge->set->columns.items[COLUMN_TARGET];
    const struct table_name *const name = &planner->repair->name;
    if (name->vrf && (target->is_missing || (name->id == 0 && target->router->is_live)))
        error_set(obstacle, "the target has no VRF device %s", name->vrf);
    else if (name->id == 0 && (name->vrf || name->alias) && !is_safe_word(table_title(name).text))
        error_set(obstacle, "the table's name is not safe in a command");
    else if (interner_find(&planner->changed, prefix, sizeof *prefix))
        error_set(obstacle, "it differs even after the change below");
    else if (!is_within_selection(judge->options, prefix))
        error_set(obstacle, "changing it would reach beyond --prefix");
    else if (interner_find(&planner->spared, prefix, sizeof *prefix))
        error_set(obstacle, "it is kept, as some of its addresses would be wrong without it too");
    else
        return wanted ? plan_installation(planner, prefix, &holding, wanted, obstacle)
                      : plan_deletion(planner, prefix, &holding, obstacle);
    return true;
}

static int compare_prefixes(const void *a, const void *b)
{
    return prefix_compare(a, b);
}

/* What lies under a prefix that changes waits for the next round, and may need nothing by then. */
static bool plan_wanted(struct planner *planner)
{
    struct repair *const repair = planner->repair;
    VECTOR_SORT(&planner->wanted, compare_prefixes);
    for (size_t i = 0; i < planner->wanted.count; i++) {
        const struct prefix *const prefix = &planner->wanted.items[i];
        if ((i > 0 && prefix_compare(prefix - 1, prefix) == 0) ||
            (repair->steps.count > planner->first_step &&
             prefix_contains(&repair->steps.items[repair->steps.count - 1].prefix, prefix)))
            continue;
        struct error obstacle;
        obstacle.message[0] = '\0';
        if (!plan_prefix(planner, prefix, &obstacle) ||
            (obstacle.message[0] ? !add_obstacle(repair, prefix, obstacle.message)
                                 : !intern(&planner->changed, prefix, sizeof *prefix)))
            return false;
    }
    return true;
}

/* Makes the plan's table what this round's steps would make of it. */
static bool simulate(const struct planner *planner)
{
    const struct repair *const repair = planner->repair;
    struct table *const table = repair->table;
    for (size_t i = planner->first_step; i < repair->steps.count; i++) {
        const struct repair_step *const step = &repair->steps.items[i];
        struct entry_list *const list = &table->entries[step->prefix.family];
        const size_t start = entry_list_find(list, &step->prefix);
        for (size_t k = start, end = start < list->count ? entry_list_run_end(list, start) : start;
             k < end; k++) {
            const uint32_t number = entry_list_route(list, k);
            if (number && table_route(table, number)->metric == step->route->metric &&
                is_plain(table_route(table, number)))
                entry_list_move(list, k, k, 0);
        }
    }
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        struct entry_list *const list = &table->entries[family];
        size_t kept = 0;
        for (size_t i = 0; i < list->count; i++) {
            if (entry_list_route(list, i))
                entry_list_move(list, kept++, i, entry_list_route(list, i));
        }
        entry_list_resize(list, kept);
    }
    for (size_t i = planner->first_step; i < repair->steps.count; i++) {
        const struct repair_step *const step = &repair->steps.items[i];
        if (step->stage < STAGE_DELETE_LOSERS &&
            !table_append(table, &step->prefix, table_store_route(table, step->route)))
            return false;
    }
    return table_finish(table);
}

static bool visit_slice(struct planner *planner, const struct slice *slice, finding_visitor *visit)
{
    struct comparison comparison = {
        .judge = &planner->judge, .spaces = planner->spaces, .slice = *slice};
    const bool done = comparison_run(&comparison) && findings_visit(&comparison, visit, planner);
    comparison_free(&comparison);
    return done;
}

static enum finding_fate give_up_on(void *context, const struct finding *finding)
{
    const struct planner *const planner = context;
    return add_obstacle(planner->repair, &finding->prefix,
                        "its TOS or source-specific routes differ")
               ? FINDING_KEEP
               : FINDING_ABORT;
}

static bool list_other_slices(struct planner *planner)
{
    slice_list slices = {0};
    bool done = list_slices(&planner->judge, &slices);
    for (size_t i = 1; done && i < slices.count; i++)
        done = visit_slice(planner, &slices.items[i], give_up_on);
    free(slices.items);
    return done;
}

static bool copy_target(struct repair *repair, const struct table *target)
{
    repair->table = table_new(repair->name);
    bool done = repair->table != NULL;
    for (uint32_t number = 1; done && number <= table_route_count(target); number++)
        done = table_store_route(repair->table, table_route(target, number)) != 0;
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        const struct entry_list *const list = &target->entries[family];
        for (size_t i = 0; done && i < list->count; i++) {
            const struct prefix prefix = entry_list_prefix(list, i);
            done = table_append(repair->table, &prefix, entry_list_route(list, i));
        }
    }
    return done && table_finish(repair->table);
}

/* Spares the deletions at `from` or above it, as far as the first route that is left. */
static bool spare_above(struct planner *planner, const struct interner *deleted, struct prefix from)
{
    for (;; from.length--) {
        prefix_clear_host_bits(&from);
        if (interner_find(deleted, &from, sizeof from))
            return intern(&planner->spared, &from, sizeof from) != 0;
        if (from.length == 0 ||
            view_find(&(struct viewpoint){&planner->judge, COLUMN_TARGET, from.family, &plain},
                      &from))
            return true;
    }
}

static bool falls_to_obstacle(const struct planner *planner, const struct interner *obstacles,
                              struct prefix from)
{
    while (from.length > 0) {
        from.length--;
        prefix_clear_host_bits(&from);
        if (interner_find(obstacles, &from, sizeof from))
            return true;
        if (view_find(&(struct viewpoint){&planner->judge, COLUMN_REFERENCE, from.family, &plain},
                      &from))
            break;
    }
    return false;
}

/* After the last round, spares the deleted routes some of whose addresses stay wrong. */
static bool spare_useful_routes(struct planner *planner)
{
    const struct repair *const repair = planner->repair;
    struct interner obstacles = {0};
    struct interner deleted = {0};
    bool done = true;
    for (size_t i = 0; done && i < repair->obstacles.count; i++)
        done = intern(&obstacles, &repair->obstacles.items[i].prefix, sizeof(struct prefix)) != 0;
    for (size_t i = 0; done && repair->obstacles.count > 0 && i < repair->steps.count; i++) {
        const struct prefix *const prefix = &repair->steps.items[i].prefix;
        if (repair->steps.items[i].stage == STAGE_DELETE_WINNERS)
            done = intern(falls_to_obstacle(planner, &obstacles, *prefix) ? &planner->spared
                                                                          : &deleted,
                          prefix, sizeof *prefix) != 0;
    }
    for (size_t i = 0; done && interner_count(&deleted) > 0 && i < repair->obstacles.count; i++)
        done = spare_above(planner, &deleted, repair->obstacles.items[i].prefix);
    interner_free(&obstacles);
    interner_free(&deleted);
    return done;
}

static bool plan_in_rounds(struct planner *planner, const struct judge *judge)
{
    struct repair *const repair = planner->repair;
    struct column columns[REPAIR_COLUMNS];
    memcpy(columns, judge->set->columns.items, sizeof columns);
    *repair = (struct repair){
        .name = columns[columns[COLUMN_TARGET].is_missing ? COLUMN_REFERENCE : COLUMN_TARGET]
                    .table->name};
    bool done = copy_target(repair, columns[COLUMN_TARGET].table);
    columns[COLUMN_TARGET].table = repair->table;
    const struct table_set set = {
        judge->set->name, true, {columns, REPAIR_COLUMNS, REPAIR_COLUMNS}};
    for (bool has_changed = true; done && has_changed;) {
        planner->first_step = repair->steps.count;
        planner->wanted.count = repair->obstacles.count = 0;
        done = judge_init(&planner->judge, &set, judge->options) &&
               visit_slice(planner, &plain, want_decider) && plan_wanted(planner);
        has_changed = repair->steps.count > planner->first_step;
        done = done && (has_changed ? simulate(planner)
                                    : spare_useful_routes(planner) && list_other_slices(planner));
        judge_free(&planner->judge);
    }
    interner_free(&planner->changed);
    return done;
}

bool repair_plan(struct repair *repair, const struct judge *judge, const struct space *spaces)
{
    *repair = (struct repair){0};
    struct planner planner = {
        .repair = repair, .spaces = spaces, .route = route_new(ROUTE_MAX_HOPS)};
    bool done = planner.route != NULL;
    for (size_t spared = SIZE_MAX; done && spared != interner_count(&planner.spared);) {
        spared = interner_count(&planner.spared);
        repair_free(repair);
        done = plan_in_rounds(&planner, judge);
    }
    free(planner.wanted.items);
    interner_free(&planner.spared);
    free(planner.route);
    return done;
}

void repair_free(struct repair *repair)
{
    free(repair->steps.items);
    free(repair->obstacles.items);
    table_free(repair->table);
    interner_free(&repair->reasons);
}
