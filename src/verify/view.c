#include "verify/view.h"

/* The entries of a table that have one prefix, in the order of their source. */
struct run {
    const struct table *table;
    const uint32_t *action_of;
    const struct entry_list *list;
    size_t start;
    size_t end;
};

static struct run run_in(const struct viewpoint *viewpoint)
{
    const struct table *const table = viewpoint->judge->set->columns.items[viewpoint->column].table;
    return (struct run){table, viewpoint->judge->actions.of_route[viewpoint->column],
                        &table->entries[viewpoint->family], 0, 0};
}

/* The routes of a run that compete with each other. */
struct contest {
    uint8_t tos;
    /* Of the source prefixes that contain the slice's, there is only one of each length. */
    unsigned from_length;
};

static const struct route *contender(const struct run *run, size_t index, const struct slice *slice,
                                     struct contest contest)
{
    const uint32_t number = entry_list_route(run->list, index);
    const struct route *const route = table_route(run->table, number);
    const bool competes = run->action_of[number] != ACTION_HIDDEN && route->tos == contest.tos &&
                          route->from.length == contest.from_length &&
                          (contest.from_length == 0 || prefix_contains(&route->from, &slice->from));
    return competes ? route : NULL;
}

/*
 * The lowest metric wins, then the best preference. But if the lowest metric has no usable route,
 * the IPv6 lookup throws all other metrics together, so that preference comes first among them.
 * IPv4 routes all have the same preference.
 */
static bool outranks(const struct route *route, const struct route *best, uint32_t lowest_metric)
{
    if ((route->metric == lowest_metric) != (best->metric == lowest_metric))
        return route->metric == lowest_metric;
    if (route->preference != best->preference)
        return route->preference > best->preference;
    return route->metric < best->metric;
}

static uint32_t winner(const struct run *run, const struct slice *slice, struct contest contest)
{
    uint32_t lowest_metric = UINT32_MAX;
    for (size_t i = run->start; i < run->end; i++) {
        const struct route *const route = contender(run, i, slice, contest);
        if (route && route->metric < lowest_metric)
            lowest_metric = route->metric;
    }
    uint32_t best = 0;
    for (size_t i = run->start; i < run->end; i++) {
        const struct route *const route = contender(run, i, slice, contest);
        const uint32_t number = entry_list_route(run->list, i);
        if (route && run->action_of[number] != ACTION_UNUSABLE &&
            (best == 0 || outranks(route, table_route(run->table, best), lowest_metric)))
            best = number;
    }
    return best;
}

static uint32_t choose_by_source(const struct run *run, const struct slice *slice)
{
    bool any_specific = false;
    bool any_matching = false;
    unsigned longest_usable = 0;
    for (size_t i = run->start; i < run->end; i++) {
        const uint32_t number = entry_list_route(run->list, i);
        const struct prefix *const from = &table_route(run->table, number)->from;
        if (!prefix_is_set(from) || run->action_of[number] == ACTION_HIDDEN)
            continue;
        any_specific = true;
        if (!prefix_contains(from, &slice->from))
            continue;
        any_matching = true;
        if (run->action_of[number] != ACTION_UNUSABLE && from->length > longest_usable)
            longest_usable = from->length;
    }
    /* If no source matches, the kernel skips the prefix's ordinary routes too, except for ::/0. */
    if (any_specific && !any_matching && entry_list_prefix(run->list, run->start).length > 0)
        return 0;
    return winner(run, slice, (struct contest){.from_length = longest_usable});
}

static uint32_t choose(const struct run *run, const struct slice *slice)
{
    if (slice->kind == SLICE_SOURCE)
        return choose_by_source(run, slice);
    /* A route for the packet's TOS beats an ordinary one of any metric. */
    const uint32_t for_tos =
        slice->kind == SLICE_TOS ? winner(run, slice, (struct contest){.tos = slice->tos}) : 0;
    return for_tos ? for_tos : winner(run, slice, (struct contest){0});
}

/* Such a route wins in every slice when it has its prefix to itself. */
static bool is_ordinary(const struct run *run, uint32_t number)
{
    const struct route *const route = table_route(run->table, number);
    return run->action_of[number] < ACTION_UNUSABLE && route->tos == 0 &&
           !prefix_is_set(&route->from);
}

static bool all_are_ordinary(const struct run *run)
{
    uint32_t number = 1;
    while (number <= table_route_count(run->table) && is_ordinary(run, number))
        number++;
    if (number > table_route_count(run->table))
        return true;
    /* The odd route may be of the other family, as fe80::/64 always is for IPv4. */
    for (size_t i = 0; i < run->list->count; i++) {
        if (!is_ordinary(run, entry_list_route(run->list, i)))
            return false;
    }
    return true;
}

bool view_detach(struct view *view)
{
    if (view->is_copy || view->entries.count == 0)
        return true;
    struct arena copy = {0};
    if (!arena_extend(&copy, view->entries.arena.used))
        return false;
    memcpy(copy.words, view->entries.arena.words, copy.used * sizeof *copy.words);
    view->entries.arena = copy;
    view->is_copy = true;
    return true;
}

bool view_init(struct view *view, const struct viewpoint *viewpoint)
{
    struct run run = run_in(viewpoint);
    const bool has_repeats = run.table->has_repeats[viewpoint->family];
    *view = (struct view){.entries = *run.list};
    if (run.list->count == 0 || (!has_repeats && all_are_ordinary(&run)))
        return true;
    if (!view_detach(view))
        return false;
    size_t kept = 0;
    for (; run.start < run.list->count; run.start = run.end) {
        run.end = has_repeats ? entry_list_run_end(run.list, run.start) : run.start + 1;
        uint32_t number = entry_list_route(run.list, run.start);
        if (run.end - run.start > 1 || !is_ordinary(&run, number))
            number = choose(&run, viewpoint->slice);
        if (number)
            entry_list_move(&view->entries, kept++, run.start, number);
    }
    entry_list_truncate(&view->entries, kept);
    return true;
}

void view_free(struct view *view)
{
    if (view->is_copy)
        arena_free(&view->entries.arena);
    *view = (struct view){0};
}

uint32_t view_find(const struct viewpoint *viewpoint, const struct prefix *prefix)
{
    struct run run = run_in(viewpoint);
    run.start = entry_list_find(run.list, prefix);
    if (run.start == run.list->count)
        return 0;
    run.end = entry_list_run_end(run.list, run.start);
    return choose(&run, viewpoint->slice);
}

uint32_t view_lookup(const struct viewpoint *viewpoint, const struct prefix *host,
                     struct prefix *matched)
{
    for (*matched = *host;; matched->length--) {
        prefix_clear_host_bits(matched);
        const uint32_t number = view_find(viewpoint, matched);
        if (number || matched->length == 0)
            return number;
    }
}
