#include "formats/decoder.h"

#include <stdlib.h>

#include "fib/prefix_text.h"

bool decoder_run(struct input *input, const char *name, struct router *router,
                 decode_function *decode, void *context)
{
    struct decoder decoder = {.name = name,
                              .context = context,
                              .input = input,
                              .router = router,
                              .error = input->error,
                              .route = route_new(ROUTE_MAX_HOPS)};
    const bool done = decoder.route ? decode(&decoder) : decoder_out_of_room(&decoder);
    free(decoder.route);
    if (done)
        return true;
    const size_t line = decoder.blamed_line ? decoder.blamed_line : input->line_number;
    if (line == 0 || line == DECODER_NO_LINE)
        return fail_within(input->error, "%s", name);
    return fail_within(input->error, "%s:%zu", name, line);
}

struct hop *decoder_add_hop(struct decoder *decoder)
{
    struct hop *const hop = route_add_hop(decoder->route);
    if (!hop)
        error_set(decoder->error, "a route has more than %d next hops", ROUTE_MAX_HOPS);
    return hop;
}

struct table *decoder_table_named(struct decoder *decoder, struct interner *words, const char *word)
{
    struct router *const router = decoder->router;
    struct table_name name = {0};
    if (word && !table_id_parse(span_of(word), &name.id))
        name = (struct table_name){.alias = word};
    /* Main may be spelled out or not. */
    const struct table_title key = table_title(&name);
    const uint32_t number = intern(words, key.text, strlen(key.text));
    if (number == 0)
        return NULL;
    return number <= router->tables.count ? router->tables.items[number - 1]
                                          : router_add_table(router, name);
}

void decoder_finish_named_tables(struct decoder *decoder)
{
    struct router *const router = decoder->router;
    router->is_whole = router->tables.count > 1;
    for (size_t i = 0; router->is_whole && i < router->tables.count; i++) {
        struct table_name *const name = &router->tables.items[i]->name;
        name->id = table_id_or_main(name);
    }
}

struct joiner {
    struct decoder *decoder;
    struct table *table;
    struct entry_list *list;
    bool (*belong_together)(const struct route *, const struct route *);
};

static bool add_hops(struct decoder *decoder, const struct route *other)
{
    if (other->type != decoder->route->type)
        return fail(decoder->error, "it is listed as both %s and %s",
                    route_type_name(decoder->route->type), route_type_name(other->type));
    for (uint32_t i = 0; i < other->hop_count; i++) {
        struct hop *const hop = decoder_add_hop(decoder);
        if (!hop)
            return false;
        *hop = other->hops[i];
    }
    return true;
}

/* Joins later entries, up to `end`, into entry `first`. They are left with route number 0. */
static bool join_into(const struct joiner *joiner, size_t first, size_t end)
{
    struct decoder *const decoder = joiner->decoder;
    const struct prefix prefix = entry_list_prefix(joiner->list, first);
    const struct route *const route =
        table_route(joiner->table, entry_list_route(joiner->list, first));
    if (!joiner->belong_together(route, route))
        return true;
    memcpy(decoder->route, route, route_size(route));
    for (size_t i = first + 1; i < end; i++) {
        const uint32_t number = entry_list_route(joiner->list, i);
        if (!number || !joiner->belong_together(route, table_route(joiner->table, number)))
            continue;
        if (!add_hops(decoder, table_route(joiner->table, number)))
            return fail_within(decoder->error, "%s", prefix_text(&prefix).text);
        entry_list_move(joiner->list, i, i, 0);
    }
    if (decoder->route->hop_count == route->hop_count)
        return true;
    const uint32_t joined = table_intern_route(joiner->table, &prefix, decoder->route);
    entry_list_move(joiner->list, first, first, joined);
    return joined || decoder_out_of_room(decoder);
}

bool decoder_join_repeats(struct decoder *decoder, struct table *table, enum family family,
                          bool (*belong_together)(const struct route *, const struct route *))
{
    decoder->blamed_line = DECODER_NO_LINE;
    if (!table_finish(table))
        return decoder_out_of_room(decoder);
    if (!table->has_repeats[family])
        return true;

    struct entry_list *const list = &table->entries[family];
    const struct joiner joiner = {decoder, table, list, belong_together};
    size_t kept = 0;
    for (size_t i = 0; i < list->count;) {
        for (const size_t end = entry_list_run_end(list, i); i < end; i++) {
            if (entry_list_route(list, i) == 0)
                continue;
            if (i + 1 < end && !join_into(&joiner, i, end))
                return false;
            entry_list_move(list, kept++, i, entry_list_route(list, i));
        }
    }
    entry_list_resize(list, kept);
    table->is_finished = false;
    return true;
}

static bool cost_the_same(const struct route *first, const struct route *other)
{
    return first->metric == other->metric;
}

bool decoder_join_equal_costs(struct decoder *decoder, struct table *table)
{
    return decoder_join_repeats(decoder, table, FAMILY_IPV4, cost_the_same) &&
           decoder_join_repeats(decoder, table, FAMILY_IPV6, cost_the_same);
}
