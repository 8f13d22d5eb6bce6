#include "verify/slice.h"

#include <stdlib.h>

struct selectors {
    bool has_tos[UINT8_MAX + 1];
    VECTOR(struct prefix) sources;
};

static bool collect_selectors(const struct judge *judge, struct selectors *selectors)
{
    for (size_t i = 0; i < judge_width(judge); i++) {
        const struct table *const table = judge->set->columns.items[i].table;
        for (uint32_t number = 1; number <= table_route_count(table); number++) {
            const struct route *const route = table_route(table, number);
            if (judge->actions.of_route[i][number] == ACTION_HIDDEN)
                continue;
            selectors->has_tos[route->tos] = true;
            if (prefix_is_set(&route->from) && !VECTOR_PUSH(&selectors->sources, route->from))
                return false;
        }
    }
    return true;
}

static int compare_prefixes(const void *a, const void *b)
{
    return prefix_compare(a, b);
}

/* Whether the sorted prefixes that follow the first, none equal to it, leave it an address. */
static bool has_own_addresses(const struct prefix *prefixes, size_t count)
{
    const struct range whole = prefix_range(&prefixes[0]);
    struct address uncovered = whole.first;
    for (size_t i = 1; i < count && address_compare(&prefixes[i].address, &uncovered) <= 0; i++) {
        const struct range part = prefix_range(&prefixes[i]);
        if (address_compare(&part.last, &whole.last) == 0)
            return false;
        if (address_compare(&part.last, &uncovered) >= 0)
            uncovered = address_next(part.last, FAMILY_IPV6);
    }
    return true;
}

static bool add_source_slices(struct selectors *selectors, slice_list *slices)
{
    if (selectors->sources.count == 0)
        return true;
    if (!VECTOR_PUSH(&selectors->sources, (struct prefix){.family = FAMILY_IPV6}))
        return false;
    VECTOR_SORT(&selectors->sources, compare_prefixes);
    const struct prefix *const sources = selectors->sources.items;
    const size_t count = selectors->sources.count;
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && prefix_compare(&sources[i], &sources[i + 1]) == 0)
            continue;
        const struct slice slice = {.kind = SLICE_SOURCE, .from = sources[i]};
        if (has_own_addresses(&sources[i], count - i) && !VECTOR_PUSH(slices, slice))
            return false;
    }
    return true;
}

bool list_slices(const struct judge *judge, slice_list *slices)
{
    const bool *const skip_family = judge->options->skip_family;
    struct selectors selectors = {0};
    bool done = VECTOR_PUSH(slices, (struct slice){.kind = SLICE_PLAIN}) &&
                collect_selectors(judge, &selectors);
    for (unsigned tos = 1; done && !skip_family[FAMILY_IPV4] && tos <= UINT8_MAX; tos++) {
        const struct slice slice = {.kind = SLICE_TOS, .tos = (uint8_t)tos};
        done = !selectors.has_tos[tos] || VECTOR_PUSH(slices, slice);
    }
    done = done && (skip_family[FAMILY_IPV6] || add_source_slices(&selectors, slices));
    free(selectors.sources.items);
    return done;
}
