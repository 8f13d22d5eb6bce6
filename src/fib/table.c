#include "fib/table.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const reserved_names[] = {"default", "main", "local"};

struct table *table_new(struct table_name name)
{
    struct table *const table = calloc(1, sizeof *table);
    if (!table)
        return NULL;
    table->name = name;
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        table->entries[family].family = family;
    return table;
}

void table_free(struct table *table)
{
    if (!table)
        return;
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        arena_free(&table->entries[family].arena);
    interner_free(&table->routes);
    free(table);
}

uint32_t table_store_route(struct table *table, const struct route *route)
{
    const uint32_t number = intern(&table->routes, route, route_size(route));
    if (number <= ENTRY_MAX_ROUTE)
        return number;
    errno = EOVERFLOW;
    return 0;
}

uint32_t table_intern_route(struct table *table, const struct prefix *prefix, struct route *route)
{
    route_normalize(route, prefix);
    return table_store_route(table, route);
}

bool table_add(struct table *table, const struct prefix *prefix, struct route *route)
{
    const uint32_t number = table_intern_route(table, prefix, route);
    return number && table_append(table, prefix, number);
}

bool table_rewrite(struct table *table,
                   bool (*edit)(void *context, const struct prefix *prefix, struct route *route),
                   void *context)
{
    struct interner old_routes = table->routes;
    const size_t numbers = (size_t)interner_count(&old_routes) + 1;
    uint32_t *const known = calloc(FAMILY_COUNT * numbers, sizeof *known);
    struct route *const route = route_new(ROUTE_MAX_HOPS);
    bool done = known && route;
    table->routes = (struct interner){0};
    table->is_finished = false;
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        struct entry_list *const list = &table->entries[family];
        for (size_t i = 0; done && i < list->count; i++) {
            const struct prefix prefix = entry_list_prefix(list, i);
            const uint32_t old = entry_list_route(list, i);
            uint32_t unshared = 0;
            uint32_t *const number =
                prefix_is_ordinary(&prefix) ? &known[family * numbers + old] : &unshared;
            if (*number == 0) {
                const struct route *const old_route = interner_get(&old_routes, old);
                memcpy(route, old_route, route_size(old_route));
                *number =
                    edit(context, &prefix, route) ? table_intern_route(table, &prefix, route) : 0;
            }
            entry_list_move(list, i, i, *number);
            done = *number != 0;
        }
    }
    interner_free(&old_routes);
    free(known);
    free(route);
    return done;
}

static bool drop_exact_repeats(const struct table *table, struct entry_list *list, size_t first)
{
    /* For each route, the end of the last run of entries that had it. */
    size_t *const seen_until = calloc(table_route_count(table) + 1, sizeof *seen_until);
    if (!seen_until)
        return false;
    size_t kept = first;
    for (size_t i = first; i < list->count;) {
        for (const size_t end = entry_list_run_end(list, i); i < end; i++) {
            const uint32_t number = entry_list_route(list, i);
            if (seen_until[number] != end)
                entry_list_move(list, kept++, i, number);
            seen_until[number] = end;
        }
    }
    entry_list_resize(list, kept);
    free(seen_until);
    return true;
}

static bool run_is_subnet_of(const struct table *table, const struct entry_list *list, size_t start,
                             size_t end, const char *device)
{
    for (size_t i = start; i < end; i++) {
        const struct route *const route = table_route(table, entry_list_route(list, i));
        if (route->flags & ROUTE_CONNECTED && route_direct_device(route) == device)
            return true;
    }
    return false;
}

static bool mark_connected(struct table *table, struct entry_list *list, size_t index)
{
    const struct route *const route = table_route(table, entry_list_route(list, index));
    struct route *const marked = route_new(route->hop_count);
    if (!marked)
        return false;
    memcpy(marked, route, route_size(route));
    marked->flags |= ROUTE_CONNECTED;
    const uint32_t number = table_store_route(table, marked);
    free(marked);
    if (number)
        entry_list_move(list, index, index, number);
    return number != 0;
}

/* BIRD installs its own copy of a connected route, which may outrank the kernel's. */
static bool mark_copies_of_connected_routes(struct table *table, struct entry_list *list,
                                            size_t first)
{
    for (size_t start = first, end; start < list->count; start = end) {
        end = entry_list_run_end(list, start);
        for (size_t i = start; end - start > 1 && i < end; i++) {
            const struct route *const route = table_route(table, entry_list_route(list, i));
            const char *const device = route_direct_device(route);
            if (device && !(route->flags & (ROUTE_CONNECTED | ROUTE_HOUSEKEEPING)) &&
                run_is_subnet_of(table, list, start, end, device) &&
                !mark_connected(table, list, i))
                return false;
        }
    }
    return true;
}

bool table_finish(struct table *table)
{
    for (enum family family = 0; family < FAMILY_COUNT && !table->is_finished; family++) {
        struct entry_list *const list = &table->entries[family];
        if (!entry_list_sort(list, &table->has_repeats[family]))
            return false;
        const size_t first =
            table->has_repeats[family] ? entry_list_first_repeat(list) : list->count;
        if (first < list->count && !(mark_copies_of_connected_routes(table, list, first) &&
                                     drop_exact_repeats(table, list, first)))
            return false;
        arena_trim(&list->arena);
    }
    table->is_finished = true;
    return true;
}

bool table_id_parse(struct span word, uint32_t *id)
{
    const size_t index = span_find(word, reserved_names, ARRAY_LENGTH(reserved_names));
    if (index == ARRAY_LENGTH(reserved_names))
        return span_to_u32(word, id) && *id != 0;
    *id = TABLE_DEFAULT + (uint32_t)index;
    return true;
}

struct table_title table_title(const struct table_name *name)
{
    const uint32_t id = name->id ? name->id : TABLE_MAIN;
    const char *word = name->vrf ? name->vrf : name->alias;
    if (!word && id >= TABLE_DEFAULT && id <= TABLE_LOCAL)
        word = reserved_names[id - TABLE_DEFAULT];

    struct table_title title;
    if (word)
        snprintf(title.text, sizeof title.text, "%s", word);
    else
        snprintf(title.text, sizeof title.text, "%" PRIu32, id);
    return title;
}
