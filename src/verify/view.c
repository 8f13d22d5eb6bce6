#include "verify/view.h"

#include <stdlib.h>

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

/* The index of the first entry from `start` on that is not ordinary or shares its prefix, or the
 * count. */
static SPECIALIZED size_t find_contest_in(const struct run *run, size_t start,
                                          const bool *is_ordinary_route, unsigned words)
{
    const size_t count = run->list->count;
    const uint32_t *entry = run->list->arena.words + start * (words + 1);
    const bool has_repeats = run->table->has_repeats[run->list->family];
    for (size_t i = start; i < count; i++, entry += words + 1) {
        if (!is_ordinary_route[entry_route(entry, words)] ||
            (has_repeats && i + 1 < count && entry_compare(entry, entry + words + 1, words) == 0))
            return i;
    }
    return count;
}

static size_t find_contest(const struct run *run, size_t start, const bool *is_ordinary_route)
{
    const unsigned words = entry_list_words(run->list);
    return words == 1 ? find_contest_in(run, start, is_ordinary_route, 1)
           : words == NARROW_IPV6_WORDS
               ? find_contest_in(run, start, is_ordinary_route, NARROW_IPV6_WORDS)
               : find_contest_in(run, start, is_ordinary_route, ADDRESS_WORDS);
}

/* Copies the entries, with only the winner wherever there is a contest. The first is at
 * `run.start`. */
static bool copy_winners(struct view *view, struct run run, const struct slice *slice,
                         const bool *is_ordinary_route)
{
    struct entry_list *const copy = &view->entries;
    *copy = (struct entry_list){.family = run.list->family, .is_wide = run.list->is_wide};
    view->is_copy = true;
    if (!arena_reserve(&copy->arena, run.list->arena.used))
        return false;
    const size_t stride = entry_list_words(copy) + 1;
    for (size_t copied = 0;; run.start = find_contest(&run, copied, is_ordinary_route)) {
        memcpy(copy->arena.words + copy->arena.used, entry_list_at(run.list, copied),
               (run.start - copied) * stride * sizeof(uint32_t));
        entry_list_resize(copy, copy->count + run.start - copied);
        if (run.start == run.list->count)
            return true;
        copied = run.end = entry_list_run_end(run.list, run.start);
        const struct prefix prefix = entry_list_prefix(run.list, run.start);
        const uint32_t number = choose(&run, slice);
        if (number && !entry_list_append(copy, &prefix, number))
            return false;
    }
}

bool view_detach(struct view *view)
{
    if (view->is_copy)
        return true;
    if (view->entries.count == 0) {
        view->entries.arena = (struct arena){0};
        return true;
    }
    struct arena copy = {0};
    if (!arena_extend(&copy, view->entries.arena.used))
        return false;
    memcpy(copy.words, view->entries.arena.words, copy.used * sizeof *copy.words);
    view->entries.arena = copy;
    view->is_copy = true;
    return true;
}

bool view_widen(struct view *view)
{
    return view->entries.is_wide || (view_detach(view) && entry_list_widen(&view->entries));
}

bool views_match_widths(struct view *views, size_t count)
{
    bool is_wide = false;
    for (size_t i = 0; i < count; i++)
        is_wide |= views[i].entries.is_wide;
    for (size_t i = 0; is_wide && i < count; i++) {
        if (!view_widen(&views[i]))
            return false;
    }
    return true;
}

bool view_init(struct view *view, const struct viewpoint *viewpoint)
{
    struct run run = run_in(viewpoint);
    *view = (struct view){.entries = *run.list};
    if (run.list->count == 0)
        return true;
    bool *const is_ordinary_route = calloc(table_route_count(run.table) + 1, sizeof(bool));
    if (!is_ordinary_route)
        return false;
    bool has_contests = run.table->has_repeats[viewpoint->family];
    for (uint32_t number = 1; number <= table_route_count(run.table); number++) {
        is_ordinary_route[number] = is_ordinary(&run, number);
        has_contests |= !is_ordinary_route[number];
    }
    /* The odd route may be of the other family, as fe80::/64 always is for IPv4. */
    run.start = has_contests ? find_contest(&run, 0, is_ordinary_route) : run.list->count;
    /* The kernel's own IPv6 entries sort last, and cutting them off needs no copy. */
    size_t in_use = run.list->count;
    while (in_use > run.start &&
           run.action_of[entry_list_route(run.list, in_use - 1)] == ACTION_HIDDEN)
        in_use--;
    entry_list_resize(&view->entries, in_use);
    const bool done =
        run.start == in_use || copy_winners(view, run, viewpoint->slice, is_ordinary_route);
    free(is_ordinary_route);
    return done;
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

uint32_t view_choose(const struct viewpoint *viewpoint, const struct entry_list *routes)
{
    struct run run = run_in(viewpoint);
    run.list = routes;
    run.end = routes->count;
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
