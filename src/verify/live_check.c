#include "verify/live_check.h"

#include "verify/intent.h"

enum {
    /* Beyond the routers' own size: a dump is not worth making to drop fewer than these. */
    FEWEST_ADDITIONS_TO_DROP = 1 << 16,
    /* One addition takes about as much memory as this many entries do in the tables and the trie.
     */
    ENTRIES_TO_AN_ADDITION = 8,
};

/* A table of a live kernel. */
struct followed_table {
    struct router *router;
    struct table *table;
    /* The next of the same home, plus 1. */
    uint32_t next;
    /* Where it is a column. It may be in no set. */
    size_t set;
    size_t column;
    bool is_compared;
    /* The entries stay as they were dumped. A prefix that has changed since has its list here. */
    struct memo changed;
    /* Each list is its length, then its route numbers. */
    struct interner lists;
    /* For the column's routes_now(). */
    struct entry_list shown[FAMILY_COUNT];
};

struct live_set {
    size_t first_comparison;
    size_t comparison_count;
    /* For each column: what keeps it up to date, if it is a daemon's. */
    struct intent **intents;
    /* If a label might name a device: the devices that the judge knew of. */
    bool has_labels;
    struct interner devices;
};

static bool load_routes(const struct followed_table *followed, const struct prefix *prefix,
                        struct entry_list *routes)
{
    entry_list_resize(routes, 0);
    const uint32_t changed = memo_find(&followed->changed, prefix, sizeof *prefix);
    if (changed) {
        const uint32_t *const list = interner_get(&followed->lists, changed);
        for (uint32_t i = 1; i <= list[0]; i++) {
            if (!entry_list_append(routes, prefix, list[i]))
                return false;
        }
        return true;
    }
    const struct entry_list *const dumped = &followed->table->entries[prefix->family];
    const size_t start = entry_list_find(dumped, prefix);
    for (size_t i = start, end = start < dumped->count ? entry_list_run_end(dumped, start) : start;
         i < end; i++) {
        if (!entry_list_append(routes, prefix, entry_list_route(dumped, i)))
            return false;
    }
    return true;
}

static const struct entry_list *routes_now(void *context, const struct prefix *prefix)
{
    struct followed_table *const followed = context;
    struct entry_list *const routes = &followed->shown[prefix->family];
    routes->family = prefix->family;
    return load_routes(followed, prefix, routes) ? routes : NULL;
}

static bool follow_tables_of(struct live_check *live, struct router *router)
{
    for (size_t i = 0; i < router->tables.count; i++) {
        struct table *const table = router->tables.items[i];
        if (table->home.id == 0)
            continue;
        const uint64_t home[] = {table->home.netns.device, table->home.netns.inode, table->home.id};
        uint32_t *const first = memo_slot(&live->homes, home, sizeof home);
        if (!first ||
            !VECTOR_PUSH(&live->tables,
                         (struct followed_table){.router = router, .table = table, .next = *first}))
            return false;
        *first = (uint32_t)live->tables.count;
    }
    return true;
}

static uint32_t first_at(const struct live_check *live, const struct table_home *home)
{
    const uint64_t key[] = {home->netns.device, home->netns.inode, home->id};
    return memo_find(&live->homes, key, sizeof key);
}

static bool open_columns(struct live_check *live, size_t index, struct live_set *open)
{
    struct table_set *const set = &live->check->sets.items[index];
    open->intents = calloc(set->columns.count, sizeof(struct intent *));
    for (size_t i = 0; open->intents && i < set->columns.count; i++) {
        struct column *const column = &set->columns.items[i];
        open->has_labels |= !(column->router->stated_fields & FIELD_DEVICE);
        if (column->owned_table &&
            !(open->intents[i] = intent_open(set, i, live->check->judges[index].options)))
            return false;
        for (uint32_t number = first_at(live, &column->table->home); number;) {
            struct followed_table *const followed = &live->tables.items[number - 1];
            if (followed->table == column->table) {
                followed->set = index;
                followed->column = i;
                followed->is_compared = true;
                column->routes_now = routes_now;
                column->context = followed;
            }
            number = followed->next;
        }
    }
    return open->intents && (!open->has_labels || collect_devices(set, &open->devices));
}

static bool open_set(struct live_check *live, size_t index)
{
    const struct judge *const judge = &live->check->judges[index];
    slice_list slices = {0};
    bool done =
        list_slices(judge, &slices) &&
        VECTOR_PUSH(&live->sets, (struct live_set){.first_comparison = live->comparisons.count,
                                                   .comparison_count = slices.count}) &&
        open_columns(live, index, &live->sets.items[index]);
    for (size_t i = 0; done && i < slices.count; i++) {
        const struct live_comparison comparison = {.judge = judge,
                                                   .spaces = live->check->spaces,
                                                   .slice = slices.items[i],
                                                   .listen = live->listen,
                                                   .hand_over = live->hand_over,
                                                   .context = live->context,
                                                   .index = live->comparisons.count};
        done = VECTOR_PUSH(&live->comparisons, comparison);
    }
    free(slices.items);
    return done;
}

bool live_check_open(struct live_check *live)
{
    live->routes[FAMILY_IPV6].family = live->intended[FAMILY_IPV6].family = FAMILY_IPV6;
    live->announced = route_new(ROUTE_MAX_HOPS);
    live->scratch = route_new(ROUTE_MAX_HOPS);
    bool done = live->announced && live->scratch;
    for (size_t i = 0; done && live->routers[i]; i++)
        done = follow_tables_of(live, live->routers[i]);
    for (size_t i = 0; done && i < live->check->sets.count; i++)
        done = open_set(live, i);
    for (size_t i = 0; done && i < live->comparisons.count; i++)
        done = live_comparison_open(&live->comparisons.items[i]);
    return done;
}

static enum event_result keep_routes(struct followed_table *followed, const struct prefix *prefix,
                                     const struct entry_list *routes)
{
    uint32_t list[64];
    if (routes->count >= ARRAY_LENGTH(list))
        return EVENT_NEEDS_DUMP;
    list[0] = (uint32_t)routes->count;
    for (size_t i = 0; i < routes->count; i++)
        list[i + 1] = entry_list_route(routes, i);
    const uint32_t number = intern(&followed->lists, list, (routes->count + 1) * sizeof *list);
    uint32_t *const slot = number ? memo_slot(&followed->changed, prefix, sizeof *prefix) : NULL;
    if (slot)
        *slot = number;
    return slot ? EVENT_APPLIED : EVENT_OUT_OF_ROOM;
}

static bool update_column(struct live_check *live, size_t set, size_t column,
                          const struct prefix *prefix, const struct entry_list *routes)
{
    const struct live_set *const open = &live->sets.items[set];
    bool done = judge_catch_up(&live->check->judges[set]);
    for (size_t i = 0; done && i < open->comparison_count; i++)
        done = live_comparison_update(&live->comparisons.items[open->first_comparison + i], column,
                                      prefix, routes);
    return done;
}

/* A daemon's side holds copies of the kernel's other routes, so it changes too. */
static bool update_set(struct live_check *live, const struct followed_table *followed,
                       const struct prefix *prefix)
{
    const struct table_set *const set = &live->check->sets.items[followed->set];
    const struct entry_list *const routes = &live->routes[prefix->family];
    struct entry_list *const intended = &live->intended[prefix->family];
    bool done = update_column(live, followed->set, followed->column, prefix, routes);
    for (size_t i = 0; done && i < set->columns.count; i++) {
        struct intent *const intent = live->sets.items[followed->set].intents[i];
        if (intent &&
            set_find_column(set, origin_is_kernel) == &set->columns.items[followed->column])
            done = intent_at(intent, prefix, routes, intended) &&
                   update_column(live, followed->set, i, prefix, intended);
    }
    return done;
}

/* A new slice, or a device that a label may mean, changes what is compared. */
static bool changes_the_terms(const struct live_set *open, const struct route *route)
{
    for (uint32_t i = 0; open->has_labels && i < route->hop_count; i++) {
        const char *const device = route->hops[i].device;
        if (device && !interner_find(&open->devices, device, strlen(device)))
            return true;
    }
    return route->tos || prefix_is_set(&route->from);
}

static size_t additions_in(const struct followed_table *followed)
{
    return (size_t)table_route_count(followed->table) + followed->changed.values.count +
           interner_count(&followed->lists);
}

static enum event_result apply_to(struct live_check *live, struct followed_table *followed,
                                  struct route_event event)
{
    if (changes_the_terms(&live->sets.items[followed->set], event.route))
        return EVENT_NEEDS_DUMP;
    struct entry_list *const routes = &live->routes[event.destination.family];
    memcpy(live->announced, event.route, route_size(event.route));
    event.route = live->announced;
    if (!router_store_strings_of(followed->router, live->announced) ||
        !load_routes(followed, &event.destination, routes))
        return EVENT_OUT_OF_ROOM;
    const size_t before = additions_in(followed);
    enum event_result result = route_event_apply(&event, followed->table, routes, live->scratch);
    if (result == EVENT_APPLIED)
        result = keep_routes(followed, &event.destination, routes);
    live->additions += additions_in(followed) - before;
    if (result != EVENT_APPLIED)
        return result;
    if (!update_set(live, followed, &event.destination))
        return EVENT_OUT_OF_ROOM;
    return live->additions > FEWEST_ADDITIONS_TO_DROP +
                                 table_entry_count(followed->table) / ENTRIES_TO_AN_ADDITION
               ? EVENT_NEEDS_DUMP
               : EVENT_APPLIED;
}

/* Whether the event is of a table that a whole router did not have when it was read. */
static bool is_of_new_table(const struct live_check *live, const struct table_home *home)
{
    for (size_t i = 0; home->id != TABLE_LOCAL && live->routers[i]; i++) {
        const struct router *const router = live->routers[i];
        bool is_there = false;
        bool has_table = false;
        for (size_t k = 0; router->is_whole && !has_table && k < router->tables.count; k++) {
            const struct table_home *const other = &router->tables.items[k]->home;
            const bool is_beside = netns_identity_equal(&other->netns, &home->netns);
            is_there |= is_beside;
            has_table = is_beside && other->id == home->id;
        }
        if (is_there && !has_table)
            return true;
    }
    return false;
}

enum event_result live_check_apply(struct live_check *live, const struct route_event *event)
{
    enum event_result worst =
        is_of_new_table(live, &event->home) ? EVENT_NEEDS_DUMP : EVENT_APPLIED;
    for (uint32_t number = first_at(live, &event->home); number && worst != EVENT_OUT_OF_ROOM;) {
        struct followed_table *const followed = &live->tables.items[number - 1];
        const enum event_result result =
            followed->is_compared ? apply_to(live, followed, *event) : EVENT_APPLIED;
        worst = result > worst ? result : worst;
        number = followed->next;
    }
    return worst;
}

void live_check_close(struct live_check *live)
{
    for (size_t i = 0; i < live->comparisons.count; i++)
        live_comparison_close(&live->comparisons.items[i]);
    for (size_t i = 0; i < live->tables.count; i++) {
        memo_free(&live->tables.items[i].changed);
        interner_free(&live->tables.items[i].lists);
        for (enum family family = 0; family < FAMILY_COUNT; family++)
            arena_free(&live->tables.items[i].shown[family].arena);
    }
    for (size_t i = 0; i < live->sets.count; i++) {
        struct live_set *const open = &live->sets.items[i];
        for (size_t k = 0; open->intents && k < live->check->sets.items[i].columns.count; k++)
            intent_close(open->intents[k]);
        free(open->intents);
        interner_free(&open->devices);
    }
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        arena_free(&live->routes[family].arena);
        arena_free(&live->intended[family].arena);
    }
    free(live->comparisons.items);
    free(live->tables.items);
    free(live->sets.items);
    memo_free(&live->homes);
    free(live->announced);
    free(live->scratch);
    *live = (struct live_check){0};
}
