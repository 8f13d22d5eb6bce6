#include "fib/router.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const origin_names[ORIGIN_COUNT] = {
    [ORIGIN_KERNEL] = "kernel", [ORIGIN_IPROUTE] = "iproute", [ORIGIN_PLAIN] = "plain",
    [ORIGIN_FRR] = "frr",       [ORIGIN_BIRD] = "bird",
};

const char *origin_name(enum origin origin)
{
    return origin_names[origin];
}

bool origin_parse(struct span word, enum origin *origin)
{
    const size_t index = span_find(word, origin_names, ORIGIN_COUNT);
    if (index == ORIGIN_COUNT)
        return false;
    *origin = (enum origin)index;
    return true;
}

struct router router_like(const struct router *other)
{
    struct router router = {.is_whole = other->is_whole,
                            .origin = other->origin,
                            .stated_fields = other->stated_fields,
                            .drop_detail = other->drop_detail,
                            .has_link_indexes = other->has_link_indexes,
                            .lacks_last_newline = other->lacks_last_newline,
                            .is_live = other->is_live,
                            .netns = other->netns,
                            .netns_name = other->netns_name};
    memcpy(router.omits_family, other->omits_family, sizeof router.omits_family);
    return router;
}

bool router_store_name(struct router *router, const char *name, const char **stored)
{
    if (!name || !*name)
        return true;
    *stored = intern_string(&router->strings, span_of(name));
    return *stored != NULL;
}

bool router_store_strings_of(struct router *router, struct route *route)
{
    bool done = router_store_name(router, route->protocol, &route->protocol);
    for (uint32_t i = 0; done && i < route->hop_count; i++) {
        struct hop *const hop = &route->hops[i];
        done = router_store_name(router, hop->device, &hop->device) &&
               router_store_name(router, hop->label, &hop->label) &&
               router_store_name(router, hop->encap, &hop->encap);
    }
    return done;
}

struct table *router_add_table(struct router *router, struct table_name name)
{
    struct table *const table = table_new(name);
    if (table && VECTOR_PUSH(&router->tables, table))
        return table;
    table_free(table);
    return NULL;
}

struct table *router_table_by_id(const struct router *router, uint32_t id)
{
    /* Readers mostly ask for the table that they added last. */
    for (size_t i = router->tables.count; i-- > 0;) {
        if (router->tables.items[i]->name.id == id)
            return router->tables.items[i];
    }
    return NULL;
}

struct table *router_table_by_vrf(const struct router *router, const char *vrf)
{
    for (size_t i = 0; i < router->tables.count; i++) {
        if (optional_string_compare(router->tables.items[i]->name.vrf, vrf) == 0)
            return router->tables.items[i];
    }
    /* Two VRFs can share a table, which is named after only one of them. */
    const struct link *const link = inventory_vrf(&router->inventory, vrf);
    return link ? router_table_by_id(router, link->vrf_table) : NULL;
}

struct table *router_table_by_word(const struct router *router, const char *word)
{
    uint32_t id = 0;
    const bool is_id = table_id_parse(span_of(word), &id);
    for (size_t i = 0; i < router->tables.count; i++) {
        const struct table_name *const name = &router->tables.items[i]->name;
        if (is_id ? table_id_or_main(name) == id : optional_string_compare(name->alias, word) == 0)
            return router->tables.items[i];
    }
    struct table *const vrf = router_table_by_vrf(router, word);
    /* FRR and other routers call the main table the default VRF. */
    return vrf || strcmp(word, "default") != 0 ? vrf : router_table_by_word(router, "main");
}

size_t router_entry_count(const struct router *router)
{
    size_t count = 0;
    for (size_t i = 0; i < router->tables.count; i++)
        count += table_entry_count(router->tables.items[i]);
    return count;
}

static void free_tables_except(struct router *router, const struct table *kept)
{
    for (size_t i = 0; i < router->tables.count; i++) {
        if (router->tables.items[i] != kept)
            table_free(router->tables.items[i]);
    }
}

void router_keep_only(struct router *router, struct table *table)
{
    free_tables_except(router, table);
    router->tables.items[0] = table;
    router->tables.count = 1;
    router->is_whole = false;
}

bool netns_vrf_table_name(struct router *router, const char *vrf, uint32_t id,
                          struct table_name *name)
{
    struct table_title title;
    if (id == TABLE_MAIN)
        snprintf(title.text, sizeof title.text, "%s", vrf);
    else
        snprintf(title.text, sizeof title.text, "%s/%" PRIu32, vrf, id);
    *name = (struct table_name){0};
    return router_store_name(router, title.text, &name->vrf);
}

bool router_adopt_as_vrf(struct router *router, struct router *other, const char *vrf)
{
    if (!VECTOR_PUSH(&router->adopted_strings, other->strings))
        return false;
    other->strings = (struct interner){0};
    for (; other->tables.count > 0; other->tables.count--) {
        struct table *const table = other->tables.items[other->tables.count - 1];
        if (table->name.id == TABLE_LOCAL)
            table_free(table);
        else if (!netns_vrf_table_name(router, vrf, table->name.id, &table->name) ||
                 !VECTOR_PUSH(&router->tables, table))
            return false;
    }
    return true;
}

static int compare_tables(const void *left, const void *right)
{
    const struct table_name *const a = &(*(struct table *const *)left)->name;
    const struct table_name *const b = &(*(struct table *const *)right)->name;
    if (a->id == b->id)
        return strcmp(table_title(a).text, table_title(b).text);
    return a->id == TABLE_MAIN || (b->id != TABLE_MAIN && a->id < b->id) ? -1 : 1;
}

bool router_finish(struct router *router)
{
    for (size_t i = 0; i < router->tables.count; i++) {
        if (!table_finish(router->tables.items[i]))
            return false;
    }
    VECTOR_SORT(&router->tables, compare_tables);
    inventory_sort(&router->inventory);
    return true;
}

void router_free(struct router *router)
{
    free_tables_except(router, NULL);
    free(router->tables.items);
    inventory_free(&router->inventory);
    interner_free(&router->strings);
    for (size_t i = 0; i < router->adopted_strings.count; i++)
        interner_free(&router->adopted_strings.items[i]);
    free(router->adopted_strings.items);
    notes_free(&router->notes);
    notes_free(&router->error_details);
    *router = (struct router){0};
}
