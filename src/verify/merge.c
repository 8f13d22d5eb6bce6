#include "verify/merge.h"

#include <stdlib.h>

struct merger {
    const struct judge *judge;
    struct router *router;
    struct table *table;
    struct route *route;
    /* For each column: its entries in one family, and the next of them. */
    struct entry_list *lists;
    size_t *next;
    /* For each column, the numbers that its routes have in the result. */
    uint32_t **copies;
};

static uint32_t copy_route(const struct merger *merger, size_t column, uint32_t number)
{
    uint32_t *const copy = &merger->copies[column][number];
    if (*copy == 0) {
        const struct route *const original = judge_route(merger->judge, column, number);
        memcpy(merger->route, original, route_size(original));
        merger->route->flags &= ~(uint32_t)(ROUTE_FAILED | ROUTE_QUEUED);
        /* An id means something only on its own router. */
        if (!route_uses_device(original, "lo"))
            merger->route->nexthop_id = 0;
        if (router_store_strings_of(merger->router, merger->route))
            *copy = table_store_route(merger->table, merger->route);
    }
    return *copy;
}

/* Takes a column's entries for the prefix, and copies them if it is the first to use one. */
static bool take_entries(const struct merger *merger, size_t column, const struct prefix *prefix,
                         bool *is_taken)
{
    const struct entry_list *const list = &merger->lists[column];
    const uint32_t *const action_of = merger->judge->actions.of_route[column];
    const size_t start = merger->next[column];
    const struct prefix next = start < list->count ? entry_list_prefix(list, start) : *prefix;
    if (start == list->count || prefix_compare(&next, prefix) != 0)
        return true;
    const size_t end = merger->next[column] = entry_list_run_end(list, start);
    bool wins = false;
    for (size_t i = start; !*is_taken && i < end; i++)
        wins |= action_of[entry_list_route(list, i)] < ACTION_UNUSABLE;
    *is_taken |= wins;
    for (size_t i = start; wins && i < end; i++) {
        if (action_of[entry_list_route(list, i)] == ACTION_HIDDEN)
            continue;
        const uint32_t copy = copy_route(merger, column, entry_list_route(list, i));
        if (!copy || !table_append(merger->table, prefix, copy))
            return false;
    }
    return true;
}

static bool merge_family(const struct merger *merger, enum family family)
{
    const size_t width = judge_width(merger->judge);
    for (size_t i = 0; i < width; i++) {
        merger->lists[i] = merger->judge->set->columns.items[i].table->entries[family];
        merger->next[i] = 0;
    }
    for (struct prefix prefix; entry_lists_lowest(merger->lists, merger->next, width, &prefix);) {
        bool is_taken = false;
        for (size_t i = 0; i < width; i++) {
            if (!take_entries(merger, i, &prefix, &is_taken))
                return false;
        }
    }
    return true;
}

static struct table *add_table(struct router *router, const struct table_set *set)
{
    struct table_name name = {0};
    for (size_t i = set->columns.count; set->is_named && i-- > 0;) {
        if (!set->columns.items[i].is_missing)
            name = table_name_without_daemon(set->columns.items[i].table->name);
    }
    if (router->is_whole)
        name.id = table_id_or_main(&name);
    return router_store_name(router, name.vrf, &name.vrf) &&
                   router_store_name(router, name.alias, &name.alias)
               ? router_add_table(router, name)
               : NULL;
}

static bool merge_set(const struct judge *judge, struct router *result)
{
    const size_t width = judge_width(judge);
    const struct merger merger = {judge,
                                  result,
                                  add_table(result, judge->set),
                                  route_new(ROUTE_MAX_HOPS),
                                  calloc(width, sizeof *merger.lists),
                                  calloc(width, sizeof *merger.next),
                                  calloc(width, sizeof *merger.copies)};
    bool done = merger.table && merger.route && merger.lists && merger.next && merger.copies;
    for (size_t i = 0; done && i < width; i++) {
        const size_t numbers = (size_t)table_route_count(judge->set->columns.items[i].table) + 1;
        merger.copies[i] = calloc(numbers, sizeof(uint32_t));
        done = merger.copies[i] != NULL;
    }
    for (enum family family = 0; done && family < FAMILY_COUNT; family++)
        done = judge->options->skip_family[family] || merge_family(&merger, family);
    for (size_t i = 0; merger.copies && i < width; i++)
        free(merger.copies[i]);
    free(merger.copies);
    free(merger.next);
    free(merger.lists);
    free(merger.route);
    return done;
}

/* The union can state only what all of its sources can. */
static void describe_union(const struct check *check, struct router *result)
{
    *result = (struct router){.origin = ORIGIN_IPROUTE, .stated_fields = FIELDS_ALL};
    for (size_t i = 0; i < check->sets.count; i++) {
        for (size_t k = 0; k < check->sets.items[i].columns.count; k++) {
            const struct router *const router = check->sets.items[i].columns.items[k].router;
            result->is_whole |= router->is_whole;
            result->stated_fields &= router->stated_fields;
            result->has_link_indexes |= router->has_link_indexes;
            if (router->drop_detail > result->drop_detail)
                result->drop_detail = router->drop_detail;
            if (!origin_is_kernel(router->origin))
                result->origin = ORIGIN_PLAIN;
        }
    }
}

bool merge_tables(const struct check *check, struct router *result)
{
    describe_union(check, result);
    for (size_t i = 0; i < check->sets.count; i++) {
        if (!merge_set(&check->judges[i], result))
            return false;
    }
    return router_finish(result);
}
