#include "sources/bird_tables.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "fib/name_list.h"
#include "sources/rt_names.h"

/* One kernel protocol. */
struct feed {
    struct table *table;
    enum family family;
    /* It is of a family that is not being checked, or is not IP at all. */
    bool is_idle;
    /* The kernel table that it feeds, once that is known. */
    uint32_t id;
    bool is_assumed;
};

/* How alike a protocol's routes and BIRD's routes in one kernel table are, from 0 to 1. */
struct likeness {
    struct feed *feed;
    uint32_t id;
    double share;
};

struct puzzle {
    struct router *bird;
    const struct router *kernel;
    VECTOR(struct feed) feeds;
    VECTOR(struct likeness) likenesses;
    struct error *error;
};

static bool is_taken(const struct puzzle *puzzle, enum family family, uint32_t id)
{
    for (size_t i = 0; i < puzzle->feeds.count; i++) {
        if (puzzle->feeds.items[i].id == id && puzzle->feeds.items[i].family == family &&
            !puzzle->feeds.items[i].is_idle)
            return true;
    }
    return false;
}

static bool is_open(const struct feed *feed)
{
    return feed->id == 0 && !feed->is_idle;
}

static bool resolve_table(const struct puzzle *puzzle, const char *word, uint32_t *id)
{
    const struct table *const table = router_table_by_word(puzzle->kernel, word);
    if (table)
        *id = table->name.id;
    if (table || table_id_parse(span_of(word), id))
        return true;
    struct rt_names names;
    const bool is_known = rt_names_load(&names, "rt_tables") &&
                          rt_names_number(&names, span_of(word), id) && *id != 0;
    rt_names_free(&names);
    return is_known || fail(puzzle->error, "--bird-table: there is no table or VRF '%s'", word);
}

static bool apply_choice(struct puzzle *puzzle, const struct bird_table_choice *choice)
{
    struct name_list protocols = {0};
    struct feed *chosen = NULL;
    for (size_t i = 0; i < puzzle->feeds.count; i++) {
        name_list_add(&protocols, puzzle->feeds.items[i].table->name.alias);
        if (span_is(choice->protocol, puzzle->feeds.items[i].table->name.alias))
            chosen = &puzzle->feeds.items[i];
    }
    const struct name_list_text names = name_list_text(&protocols, NAMES_IN_AN_ERROR);
    name_list_free(&protocols);
    if (!chosen)
        return fail(puzzle->error,
                    "--bird-table: BIRD has no kernel protocol '%.*s' that is up; it has: %s",
                    SPAN_QUOTE(choice->protocol), names.text);
    uint32_t id;
    chosen->id = 0;
    if (!resolve_table(puzzle, choice->table, &id))
        return false;
    if (!chosen->is_idle && is_taken(puzzle, chosen->family, id))
        return fail(puzzle->error, "--bird-table: two %s protocols cannot both feed table %s",
                    family_name(chosen->family), choice->table);
    chosen->id = id;
    return true;
}

static bool same_first_hop(const struct route *a, const struct route *b)
{
    if (a->hop_count == 0 || b->hop_count == 0)
        return a->type == b->type;
    return prefix_compare(&a->hops[0].gateway, &b->hops[0].gateway) == 0 &&
           optional_string_compare(a->hops[0].device, b->hops[0].device) == 0;
}

static bool is_birds(const struct table *table, const struct entry_list *list, size_t index)
{
    return route_has_protocol(table_route(table, entry_list_route(list, index)), "bird");
}

static bool has_birds_routes(const struct table *table, enum family family)
{
    for (size_t i = 0; i < table->entries[family].count; i++) {
        if (is_birds(table, &table->entries[family], i))
            return true;
    }
    return false;
}

/* VRFs often have the same prefixes, so a route counts half for its prefix and half for its hop. */
static double likeness_of(const struct feed *feed, const struct table *table)
{
    const struct entry_list *const exported = &feed->table->entries[feed->family];
    const struct entry_list *const installed = &table->entries[feed->family];
    size_t points = 0;
    size_t own = 0;
    for (size_t i = 0, k = 0; i < installed->count; i++) {
        if (!is_birds(table, installed, i))
            continue;
        own++;
        int order = 1;
        while (k < exported->count && (order = entry_list_compare(exported, k, installed, i)) < 0)
            k++;
        if (order == 0)
            points += 1U + same_first_hop(table_route(feed->table, entry_list_route(exported, k)),
                                          table_route(table, entry_list_route(installed, i)));
    }
    return points == 0 ? 0 : (double)points / (double)(own + exported->count);
}

static int most_alike_first(const void *left, const void *right)
{
    const struct likeness *const a = left;
    const struct likeness *const b = right;
    if (a->share > b->share || a->share < b->share)
        return a->share > b->share ? -1 : 1;
    return a->feed != b->feed ? (a->feed > b->feed) - (a->feed < b->feed)
                              : (a->id > b->id) - (a->id < b->id);
}

static bool weigh_evidence(struct puzzle *puzzle)
{
    for (size_t i = 0; i < puzzle->feeds.count; i++) {
        struct feed *const feed = &puzzle->feeds.items[i];
        for (size_t k = 0; is_open(feed) && k < puzzle->kernel->tables.count; k++) {
            const struct table *const table = puzzle->kernel->tables.items[k];
            const struct likeness likeness = {feed, table->name.id, likeness_of(feed, table)};
            if (likeness.share > 0 && !VECTOR_PUSH(&puzzle->likenesses, likeness))
                return fail_errno(puzzle->error, ENOMEM);
        }
    }
    VECTOR_SORT(&puzzle->likenesses, most_alike_first);
    return true;
}

static bool is_possible(const struct puzzle *puzzle, const struct likeness *likeness)
{
    return is_open(likeness->feed) && !is_taken(puzzle, likeness->feed->family, likeness->id);
}

/* Equally good tables are no doubt as long as each has an equally good protocol to take it. */
static bool is_clear(const struct puzzle *puzzle, const struct likeness *best)
{
    size_t tables = 0;
    size_t protocols = 0;
    const struct likeness *const end = puzzle->likenesses.items + puzzle->likenesses.count;
    for (const struct likeness *other = best; other < end && other->share >= best->share; other++) {
        if (other->feed->family != best->feed->family || !is_possible(puzzle, other))
            continue;
        tables += other->feed == best->feed;
        protocols += other->id == best->id;
    }
    return tables <= protocols;
}

static bool ask_user(const struct puzzle *puzzle, const struct feed *feed)
{
    const char *const protocol = feed->table->name.alias;
    return fail(puzzle->error,
                "cannot tell which kernel table BIRD's protocol %s feeds; say so with --bird-table "
                "%s=TABLE",
                protocol, protocol);
}

static bool follow_evidence(struct puzzle *puzzle)
{
    for (size_t i = 0; i < puzzle->likenesses.count; i++) {
        const struct likeness *const likeness = &puzzle->likenesses.items[i];
        if (!is_possible(puzzle, likeness))
            continue;
        if (!is_clear(puzzle, likeness))
            return ask_user(puzzle, likeness->feed);
        likeness->feed->id = likeness->id;
        likeness->feed->is_assumed = true;
    }
    return true;
}

/* Whether BIRD has routes in a table, other than `except`, that no protocol accounts for. */
static bool has_unclaimed_table(const struct puzzle *puzzle, enum family family, uint32_t except)
{
    for (size_t i = 0; i < puzzle->kernel->tables.count; i++) {
        const struct table *const table = puzzle->kernel->tables.items[i];
        if (table->name.id != except && !is_taken(puzzle, family, table->name.id) &&
            has_birds_routes(table, family))
            return true;
    }
    return false;
}

static bool is_only_one_of_family(const struct puzzle *puzzle, const struct feed *feed)
{
    for (size_t i = 0; i < puzzle->feeds.count; i++) {
        const struct feed *const other = &puzzle->feeds.items[i];
        if (other != feed && !other->is_idle && other->family == feed->family)
            return false;
    }
    return true;
}

static bool assume_without_evidence(struct puzzle *puzzle, struct feed *feed)
{
    const char *const vrf_name = feed->table->name.vrf;
    const struct link *const vrf =
        vrf_name ? inventory_vrf(&puzzle->kernel->inventory, vrf_name) : NULL;
    const uint32_t id = vrf ? vrf->vrf_table : is_only_one_of_family(puzzle, feed) ? TABLE_MAIN : 0;
    const bool is_contested = has_unclaimed_table(puzzle, feed->family, id);
    if (id && !is_taken(puzzle, feed->family, id) && (vrf || !is_contested)) {
        feed->id = id;
        feed->is_assumed = true;
        return true;
    }
    /* A protocol that exports nothing is right about any table in which BIRD has nothing. */
    feed->is_idle = table_entry_count(feed->table) == 0 && !is_contested;
    return feed->is_idle || ask_user(puzzle, feed);
}

static bool copy_routes(struct table *target, const struct table *source, enum family family)
{
    uint32_t *const numbers = calloc(table_route_count(source) + 1, sizeof *numbers);
    bool done = numbers != NULL;
    for (uint32_t number = 1; done && number <= table_route_count(source); number++) {
        numbers[number] = table_store_route(target, table_route(source, number));
        done = numbers[number] != 0;
    }
    const struct entry_list *const list = &source->entries[family];
    for (size_t i = 0; done && i < list->count; i++) {
        const struct prefix prefix = entry_list_prefix(list, i);
        done = table_append(target, &prefix, numbers[entry_list_route(list, i)]);
    }
    free(numbers);
    return done;
}

/* The first protocol for a kernel table becomes that table; the other family's joins it. */
static bool place_feed(const struct puzzle *puzzle, struct feed *feed)
{
    struct router *const bird = puzzle->bird;
    struct table *const earlier = router_table_by_id(bird, feed->id);
    if (earlier) {
        earlier->name.is_unmanaged[feed->family] = false;
        return copy_routes(earlier, feed->table, feed->family);
    }
    const struct table *const installed = router_table_by_id(puzzle->kernel, feed->id);
    struct table_name *const name = &feed->table->name;
    name->id = feed->id;
    name->vrf = name->alias = NULL;
    if (installed && !(router_store_name(bird, installed->name.vrf, &name->vrf) &&
                       router_store_name(bird, installed->name.alias, &name->alias)))
        return false;
    bird->tables.items[bird->tables.count++] = feed->table;
    feed->table = NULL;
    return true;
}

static bool note_assumptions(const struct puzzle *puzzle)
{
    struct name_list assumptions = {0};
    for (size_t i = 0; i < puzzle->feeds.count; i++) {
        const struct feed *const feed = &puzzle->feeds.items[i];
        if (!feed->is_assumed)
            continue;
        const struct table *const table = router_table_by_id(puzzle->kernel, feed->id);
        char text[2 * sizeof(struct table_title)];
        snprintf(text, sizeof text, "%s feeds %s", feed->table->name.alias,
                 table_title(table ? &table->name : &(struct table_name){.id = feed->id}).text);
        name_list_add(&assumptions, text);
    }
    const bool done =
        !assumptions.is_incomplete &&
        (name_list_count(&assumptions) == 0 ||
         notes_add(&puzzle->bird->notes, "assumed that %s; use --bird-table if that is wrong",
                   name_list_text(&assumptions, NAMES_IN_AN_ERROR).text));
    name_list_free(&assumptions);
    return done;
}

/* They may be another BIRD's, so they are no finding, but they may as well be left-overs. */
static bool note_unclaimed_tables(const struct puzzle *puzzle, enum family family)
{
    struct name_list tables = {0};
    for (size_t i = 0; i < puzzle->kernel->tables.count; i++) {
        const struct table *const table = puzzle->kernel->tables.items[i];
        if (!is_taken(puzzle, family, table->name.id) && has_birds_routes(table, family))
            name_list_add(&tables, table_title(&table->name).text);
    }
    const bool done =
        !tables.is_incomplete &&
        (name_list_count(&tables) == 0 ||
         notes_add(&puzzle->bird->notes,
                   "did not check the %s routes of protocol bird in table %s, which no running "
                   "kernel protocol of this BIRD feeds",
                   family_name(family), name_list_text(&tables, NAMES_IN_A_NOTE).text));
    name_list_free(&tables);
    return done;
}

/* The router lets go of its tables, and gets back those that feed a kernel table. */
static bool rebuild_tables(struct puzzle *puzzle)
{
    bool done = note_assumptions(puzzle) && note_unclaimed_tables(puzzle, FAMILY_IPV4) &&
                note_unclaimed_tables(puzzle, FAMILY_IPV6);
    puzzle->bird->tables.count = 0;
    for (size_t i = 0; i < puzzle->feeds.count; i++) {
        struct feed *const feed = &puzzle->feeds.items[i];
        done = done && (feed->is_idle || place_feed(puzzle, feed));
        table_free(feed->table);
    }
    if (done && puzzle->bird->tables.count == 0)
        done = router_add_table(puzzle->bird, (struct table_name){.id = TABLE_MAIN,
                                                                  .is_unmanaged = {true, true}}) &&
               notes_add(&puzzle->bird->notes, "BIRD exports no route of the families checked");
    return (done && router_finish(puzzle->bird)) || fail_errno(puzzle->error, errno);
}

bool bird_assign_tables(struct router *bird, const struct router *kernel,
                        const struct bird_table_choice *choices, size_t choice_count,
                        struct error *error)
{
    struct puzzle puzzle = {.bird = bird, .kernel = kernel, .error = error};
    bool done = true;
    for (size_t i = 0; done && i < bird->tables.count; i++) {
        const bool *const is_unmanaged = bird->tables.items[i]->name.is_unmanaged;
        const struct feed feed = {.table = bird->tables.items[i],
                                  .family = is_unmanaged[FAMILY_IPV4] ? FAMILY_IPV6 : FAMILY_IPV4,
                                  .is_idle =
                                      is_unmanaged[FAMILY_IPV4] && is_unmanaged[FAMILY_IPV6]};
        done = VECTOR_PUSH(&puzzle.feeds, feed) || fail_errno(error, ENOMEM);
    }
    for (size_t i = 0; done && i < choice_count; i++)
        done = apply_choice(&puzzle, &choices[i]);
    done = done && weigh_evidence(&puzzle) && follow_evidence(&puzzle);
    for (size_t i = 0; done && i < puzzle.feeds.count; i++)
        done = !is_open(&puzzle.feeds.items[i]) ||
               assume_without_evidence(&puzzle, &puzzle.feeds.items[i]);
    done = done && rebuild_tables(&puzzle);
    free(puzzle.feeds.items);
    free(puzzle.likenesses.items);
    return done;
}
