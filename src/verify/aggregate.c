#include "verify/aggregate.h"

#include <errno.h>
#include <stdlib.h>

#include "verify/ortc.h"

/* ORTC's labels are the judge's actions. */
struct aggregator {
    const struct judge *judge;
    const struct table *source;
    struct table *result;
    struct notes *notes;
    /* For each action, the first of the source's routes in this family that has it. */
    uint32_t *examples;
    bool *is_pinned;
    struct route *route;
};

/* Loads the part of a route that is in use. Its metric would make sense only beside its rivals. */
static void load_route(const struct aggregator *aggregator, uint32_t number)
{
    struct route *const route = aggregator->route;
    route_clear(route);
    route->type = ROUTE_THROW;
    if (number == 0)
        return;
    const struct route *const original = table_route(aggregator->source, number);
    memcpy(route, original, sizeof *route);
    route->type = (uint8_t)route_effect(original);
    route->metric = route->hop_count = 0;
    route->flags &= ROUTE_MTU_LOCKED;
    for (uint32_t i = 0; i < original->hop_count; i++) {
        if (options_use_hop(aggregator->judge->options, &original->hops[i]))
            route->hops[route->hop_count++] = original->hops[i];
    }
}

static bool add_entry(const struct aggregator *aggregator, struct prefix prefix, uint32_t action)
{
    load_route(aggregator, aggregator->examples[action]);
    /* fe80::/64 is left out of every comparison, but its halves are not. */
    if (prefix_is_link_local(&prefix) && prefix.length == 64 &&
        prefix.address.word[0] == 0xfe800000 && prefix.address.word[1] == 0) {
        prefix.length++;
        if (!table_add(aggregator->result, &prefix, aggregator->route))
            return false;
        prefix.address.word[2] = 1U << 31;
    }
    return table_add(aggregator->result, &prefix, aggregator->route);
}

/* An IPv6 host route through lo is an address of the router's. On a shorter prefix it would drop.
 */
static bool is_only_for_a_host(const struct route *route, enum family family)
{
    const char *const device = route_direct_device(route);
    return family == FAMILY_IPV6 && device && strcmp(device, "lo") == 0 && !route->nexthop_id;
}

static bool aggregate_view(const struct aggregator *aggregator, struct view *view)
{
    const uint32_t *const action_of = aggregator->judge->actions.of_route[0];
    struct entry_list *const list = &view->entries;
    if (!view_detach(view))
        return false;
    memset(aggregator->examples, 0, (table_route_count(aggregator->source) + 1) * sizeof(uint32_t));
    for (size_t i = 0; i < list->count; i++) {
        const uint32_t number = entry_list_route(list, i);
        const uint32_t action = action_of[number];
        if (action != ACTION_NONE && !aggregator->examples[action]) {
            aggregator->examples[action] = number;
            load_route(aggregator, number);
            aggregator->is_pinned[action] = is_only_for_a_host(aggregator->route, list->family);
        }
        entry_list_move(list, i, i, action);
    }
    /* Against a format that shows `throw` as a drop, ours would count as one too. */
    const struct ortc_rules rules = {aggregator->judge->match.drop_detail == DROP_DETAIL_FULL,
                                     aggregator->is_pinned};
    struct entry_list smallest = {.family = list->family};
    bool done = ortc_run(list, rules, &smallest);
    for (size_t i = 0; done && i < smallest.count; i++)
        done =
            add_entry(aggregator, entry_list_prefix(&smallest, i), entry_list_route(&smallest, i));
    arena_free(&smallest.arena);
    return done;
}

static bool copy_family(const struct aggregator *aggregator, enum family family)
{
    const struct entry_list *const list = &aggregator->source->entries[family];
    for (size_t i = 0; i < list->count; i++) {
        const struct prefix prefix = entry_list_prefix(list, i);
        const uint32_t number = table_store_route(
            aggregator->result, table_route(aggregator->source, entry_list_route(list, i)));
        if (!number || !table_append(aggregator->result, &prefix, number))
            return false;
    }
    return true;
}

static bool has_slices(const struct judge *judge, enum family family)
{
    const struct table *const table = judge->set->columns.items[0].table;
    for (uint32_t number = 1; number <= table_route_count(table); number++) {
        const struct route *const route = table_route(table, number);
        if (judge->actions.of_route[0][number] != ACTION_HIDDEN &&
            (family == FAMILY_IPV4 ? route->tos != 0 : prefix_is_set(&route->from)))
            return true;
    }
    return false;
}

static bool aggregate_family(const struct aggregator *aggregator, enum family family,
                             struct aggregation *sizes)
{
    const struct judge *const judge = aggregator->judge;
    const struct viewpoint viewpoint = {judge, 0, family, &(struct slice){.kind = SLICE_PLAIN}};
    struct view view;
    bool done = view_init(&view, &viewpoint);
    sizes->before[family] += view.entries.count;
    /* Which addresses such routes get depends on every ordinary prefix around them. */
    if (has_slices(judge, family)) {
        sizes->after[family] += view.entries.count;
        done =
            done && copy_family(aggregator, family) &&
            notes_add(aggregator->notes, "%s has %s routes, so its %s routes were left as they are",
                      judge->set->name.text, family == FAMILY_IPV4 ? "TOS" : "source-specific",
                      family_name(family));
    } else {
        done = done && aggregate_view(aggregator, &view);
        sizes->after[family] += aggregator->result->entries[family].count;
    }
    view_free(&view);
    return done;
}

static bool note_ignored_settings(const struct aggregator *aggregator)
{
    unsigned present = 0;
    for (uint32_t number = 1; number <= table_route_count(aggregator->source); number++) {
        const struct route *const route = table_route(aggregator->source, number);
        /* A connected route's source is its own address, and nobody's choice. */
        const bool is_chosen = !(route->flags & (ROUTE_CONNECTED | ROUTE_HOUSEKEEPING));
        present |= (route->mtu ? FIELD_MTU : 0U) |
                   (is_chosen && prefix_is_set(&route->preferred_source) ? FIELD_SRC : 0U);
    }
    const unsigned ignored = present & ~aggregator->judge->match.fields;
    return !ignored ||
           notes_add(
               aggregator->notes,
               "routes that differ only in %s count as the same; --match=+%s keeps them apart",
               fields_text(ignored, " or ").text, fields_text(ignored, ",+").text);
}

static bool aggregate_table(const struct judge *judge, struct router *result,
                            struct aggregation *sizes)
{
    const struct table *const source = judge->set->columns.items[0].table;
    const size_t actions = (size_t)table_route_count(source) + 1;
    const struct aggregator aggregator = {
        .judge = judge,
        .source = source,
        .result = router_add_table(result, table_name_without_daemon(source->name)),
        .notes = &result->notes,
        .examples = calloc(actions, sizeof *aggregator.examples),
        .is_pinned = calloc(actions, sizeof *aggregator.is_pinned),
        .route = route_new(ROUTE_MAX_HOPS)};
    bool done = aggregator.result && aggregator.examples && aggregator.is_pinned &&
                aggregator.route && note_ignored_settings(&aggregator);
    for (enum family family = 0; done && family < FAMILY_COUNT; family++) {
        if (!judge->options->skip_family[family])
            done = aggregate_family(&aggregator, family, sizes);
    }
    free(aggregator.examples);
    free(aggregator.is_pinned);
    free(aggregator.route);
    return done;
}

static bool verify(const struct router *source, const struct router *result,
                   const struct compare_options *options, struct error *error)
{
    const struct operand operands[] = {{"source", source}, {"aggregate", result}};
    struct check check;
    const bool is_checked = check_prepare(&check, operands, 2, options) && check_run(&check);
    const size_t findings = check_findings(&check);
    check_free(&check);
    return is_checked
               ? findings == 0 || fail(error,
                                       "the aggregate would not forward like the source in %zu "
                                       "prefixes, and was not written",
                                       findings)
               : fail_errno(error, errno);
}

bool aggregate_router(const struct router *source, const struct compare_options *options,
                      struct router *result, struct aggregation *sizes, struct error *error)
{
    /* A daemon's table would be completed from the other side before it was compared. */
    struct router plain = *source;
    plain.origin = origin_is_daemon(source->origin) ? ORIGIN_PLAIN : source->origin;
    *sizes = (struct aggregation){0};
    *result = router_like(&plain);

    struct check check;
    bool done = check_prepare(&check, &(struct operand){"source", &plain}, 1, options);
    for (size_t i = 0; done && i < check.sets.count; i++)
        done = aggregate_table(&check.judges[i], result, sizes);
    check_free(&check);
    if (!done || !router_finish(result))
        return fail_errno(error, errno);
    return (result->tables.count > 0 || fail(error, "the source has no table to aggregate")) &&
           verify(&plain, result, options, error);
}
