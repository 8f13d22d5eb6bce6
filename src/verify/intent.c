#include "verify/intent.h"

#include <stdlib.h>

#include "fib/memo.h"
#include "verify/daemon.h"

/* The entries of one table for the prefix at hand. */
struct run {
    const struct table *table;
    const struct entry_list *list;
    size_t start;
    size_t end;
};

enum standing {
    /* The daemon has no say in this prefix. */
    STANDING_NONE,
    /* It wants its route here, and nothing else. */
    STANDING_CLAIMED,
    /* The options leave its route out, so whatever the kernel has is fine. */
    STANDING_WAIVED,
};

/* What has been worked out about one of the kernel's routes, or one of the daemon's. */
struct route_facts {
    bool is_hidden;
    /* In the kernel: the daemon installed it. In the daemon: it wants to. */
    bool is_own;
    /* For a kernel route, the number of its copy in the intended table, once there is one. */
    uint32_t copy;
};

struct intent {
    struct column *daemon;
    const struct column *kernel;
    enum origin origin;
    uint32_t metric;
    const struct compare_options *options;
    VECTOR(struct route_facts) listed_facts;
    VECTOR(struct route_facts) installed_facts;
    /* From a listed route and the installed one to the number of the intended one. */
    struct memo respelt;
    struct route *route;
    struct table *intended;
    /* Where its entries go. */
    struct entry_list *output;

    struct prefix prefix;
    struct run listed;
    struct run installed;
};

static const struct route *route_at(const struct run *run, size_t index)
{
    return table_route(run->table, entry_list_route(run->list, index));
}

static struct route_facts *installed_facts_at(const struct intent *intent, size_t index)
{
    return &intent->installed_facts.items[entry_list_route(intent->installed.list, index)];
}

/* The number of the kernel route that the daemon installed for its route, or 0. */
static uint32_t find_installed(const struct intent *intent, const struct route *route)
{
    for (size_t i = intent->installed.start; i < intent->installed.end; i++) {
        if (installed_facts_at(intent, i)->is_own &&
            routes_compete(route_at(&intent->installed, i), route))
            return entry_list_route(intent->installed.list, i);
    }
    return 0;
}

/* zebra's copy of a kernel route may differ in its details, but not in every device. */
static bool may_be_copy_of(const struct route *listed, const struct route *installed)
{
    if (listed->hop_count == 0 || installed->hop_count == 0)
        return true;
    for (uint32_t i = 0; i < listed->hop_count; i++) {
        if (!listed->hops[i].device || route_uses_device(installed, listed->hops[i].device))
            return true;
    }
    return false;
}

static bool has_original(const struct intent *intent, const struct route *listed)
{
    for (size_t i = intent->installed.start; i < intent->installed.end; i++) {
        if (!installed_facts_at(intent, i)->is_own &&
            may_be_copy_of(listed, route_at(&intent->installed, i)))
            return true;
    }
    return false;
}

/* zebra lists a connected route for every address, also for those that the kernel adds none for. */
static bool kernel_should_have_subnet(const struct intent *intent, const char *device)
{
    const struct inventory *const inventory = &intent->kernel->router->inventory;
    if (!device || strcmp(device, "lo") == 0 ||
        intent->prefix.length == family_bits(intent->prefix.family) ||
        !netns_identity_equal(&intent->kernel->table->home.netns, &intent->kernel->router->netns))
        return false;
    for (size_t i = 0; i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        if (!address->has_no_route && address->subnet_length == intent->prefix.length &&
            prefix_contains(&intent->prefix, &address->local) &&
            optional_string_compare(address->device, device) == 0)
            return true;
    }
    return false;
}

/* A route that zebra learnt from the kernel counts only once it is gone without zebra noticing. */
static bool is_lost(const struct intent *intent, const struct route *route)
{
    return !has_original(intent, route) &&
           (route_has_protocol(route, "kernel") ||
            kernel_should_have_subnet(intent, route_direct_device(route)));
}

/* BIRD exports routes for a connected subnet as a matter of course, and lets the kernel choose. */
static bool is_outranked_by_subnet(const struct intent *intent, const struct route *route)
{
    const uint32_t own = find_installed(intent, route);
    const uint32_t metric =
        own ? table_route(intent->installed.table, own)->metric : intent->metric;
    for (size_t i = intent->installed.start; i < intent->installed.end; i++) {
        const struct route *const other = route_at(&intent->installed, i);
        if (other->flags & ROUTE_CONNECTED && !installed_facts_at(intent, i)->is_own &&
            other->metric <= metric && !(other->hops[0].flags & HOP_DEAD) &&
            routes_compete(other, route))
            return true;
    }
    return false;
}

static enum standing standing_of(const struct intent *intent, size_t index)
{
    const struct route *const route = route_at(&intent->listed, index);
    const struct route_facts *const facts =
        &intent->listed_facts.items[entry_list_route(intent->listed.list, index)];
    if (facts->is_hidden)
        return STANDING_WAIVED;
    if (!facts->is_own)
        return is_lost(intent, route) ? STANDING_CLAIMED : STANDING_NONE;
    return intent->origin == ORIGIN_BIRD && is_outranked_by_subnet(intent, route)
               ? STANDING_WAIVED
               : STANDING_CLAIMED;
}

static bool add_listed(struct intent *intent, size_t index)
{
    const struct route *const route = route_at(&intent->listed, index);
    const uint32_t key[] = {entry_list_route(intent->listed.list, index),
                            find_installed(intent, route), intent->prefix.family};
    uint32_t *const number = memo_slot(&intent->respelt, key, sizeof key);
    if (number && *number == 0) {
        memcpy(intent->route, route, route_size(route));
        if (key[1])
            daemon_respell(intent->route, table_route(intent->installed.table, key[1]),
                           intent->prefix.family);
        *number = table_store_route(intent->intended, intent->route);
    }
    return number && *number && entry_list_append(intent->output, &intent->prefix, *number);
}

static bool add_installed(struct intent *intent, size_t index)
{
    struct route_facts *const facts = installed_facts_at(intent, index);
    if (facts->copy == 0) {
        const struct route *const route = route_at(&intent->installed, index);
        memcpy(intent->route, route, route_size(route));
        intent->route->flags |= ROUTE_FOREIGN;
        facts->copy = table_store_route(intent->intended, intent->route);
    }
    return facts->copy && entry_list_append(intent->output, &intent->prefix, facts->copy);
}

static bool merge_prefix(struct intent *intent)
{
    for (size_t i = intent->listed.start; i < intent->listed.end; i++) {
        if (standing_of(intent, i) == STANDING_CLAIMED && !add_listed(intent, i))
            return false;
    }
    const bool is_unmanaged = intent->listed.table->name.is_unmanaged[intent->prefix.family];
    for (size_t i = intent->installed.start; i < intent->installed.end; i++) {
        enum standing standing = is_unmanaged ? STANDING_WAIVED : STANDING_NONE;
        for (size_t k = intent->listed.start; k < intent->listed.end && standing == STANDING_NONE;
             k++) {
            if (routes_compete(route_at(&intent->listed, k), route_at(&intent->installed, i)))
                standing = standing_of(intent, k);
        }
        const struct route_facts *const facts = installed_facts_at(intent, i);
        intent->daemon->foreign_count += !facts->is_own && !facts->is_hidden && !is_unmanaged;
        if ((standing == STANDING_WAIVED || (standing == STANDING_NONE && !facts->is_own)) &&
            !add_installed(intent, i))
            return false;
    }
    return true;
}

static void advance(struct run *run, bool has_prefix)
{
    if (has_prefix)
        run->end = run->table->has_repeats[run->list->family]
                       ? entry_list_run_end(run->list, run->start)
                       : run->start + 1;
}

static bool merge_family(struct intent *intent, enum family family)
{
    struct run *const listed = &intent->listed;
    struct run *const installed = &intent->installed;
    *listed = (struct run){intent->daemon->listed_table,
                           &intent->daemon->listed_table->entries[family], 0, 0};
    *installed = (struct run){intent->kernel->table, &intent->kernel->table->entries[family], 0, 0};
    intent->output = &intent->intended->entries[family];
    if (!arena_reserve(&intent->output->arena, installed->list->arena.used))
        return false;
    while (listed->start < listed->list->count || installed->start < installed->list->count) {
        const int order = listed->start == listed->list->count ? 1
                          : installed->start == installed->list->count
                              ? -1
                              : entry_list_compare(listed->list, listed->start, installed->list,
                                                   installed->start);
        advance(listed, order <= 0);
        advance(installed, order >= 0);
        const struct run *const leader = order <= 0 ? listed : installed;
        intent->prefix = entry_list_prefix(leader->list, leader->start);
        if (!merge_prefix(intent))
            return false;
        listed->start = listed->end;
        installed->start = installed->end;
    }
    return true;
}

/* Of the routes that have none yet. Number 0 has some too, to keep the places right. */
static bool gather_facts(struct intent *intent)
{
    const struct table *const listed = intent->daemon->listed_table;
    const struct table *const installed = intent->kernel->table;
    /* BIRD lists the names of its protocols, but in the kernel they are all "bird". */
    const bool hides_all = intent->origin == ORIGIN_BIRD && intent->listed_facts.count == 1 &&
                           options_ignores_protocol(intent->options, "bird");
    while (intent->listed_facts.count <= table_route_count(listed)) {
        const struct route *const route = table_route(listed, (uint32_t)intent->listed_facts.count);
        const struct route_facts facts = {.is_hidden = hides_all ||
                                                       options_hide_route(intent->options, route),
                                          .is_own = !daemon_learnt(intent->origin, route)};
        if (!VECTOR_PUSH(&intent->listed_facts, facts))
            return false;
    }
    while (intent->installed_facts.count <= table_route_count(installed)) {
        const struct route *const route =
            table_route(installed, (uint32_t)intent->installed_facts.count);
        const struct route_facts facts = {
            .is_hidden = options_hide_route(intent->options, route),
            .is_own = daemon_owns(intent->origin, intent->kernel->router, route)};
        if (!VECTOR_PUSH(&intent->installed_facts, facts))
            return false;
    }
    return true;
}

struct intent *intent_open(struct table_set *set, size_t column,
                           const struct compare_options *options)
{
    struct column *const daemon = &set->columns.items[column];
    const struct column *const kernel = set_find_column(set, origin_is_kernel);
    struct intent *const intent = malloc(sizeof *intent);
    if (!intent)
        return NULL;
    *intent = (struct intent){
        .daemon = daemon,
        .kernel = kernel,
        .origin = daemon->router->origin,
        .metric = daemon_metric(daemon->router->origin, kernel->router, kernel->table),
        .options = options,
        .route = route_new(ROUTE_MAX_HOPS),
        .intended = daemon->owned_table,
    };
    if (intent->route && VECTOR_PUSH(&intent->listed_facts, (struct route_facts){0}) &&
        VECTOR_PUSH(&intent->installed_facts, (struct route_facts){0}) && gather_facts(intent))
        return intent;
    intent_close(intent);
    return NULL;
}

bool intent_at(struct intent *intent, const struct prefix *prefix,
               const struct entry_list *installed, struct entry_list *intended)
{
    const struct table *const table = intent->daemon->listed_table;
    const struct entry_list *const list = &table->entries[prefix->family];
    const size_t start = entry_list_find(list, prefix);
    intent->listed = (struct run){table, list, start,
                                  start < list->count ? entry_list_run_end(list, start) : start};
    intent->installed = (struct run){intent->kernel->table, installed, 0, installed->count};
    intent->prefix = *prefix;
    intent->output = intended;
    entry_list_resize(intended, 0);
    return gather_facts(intent) && merge_prefix(intent);
}

void intent_close(struct intent *intent)
{
    if (!intent)
        return;
    free(intent->listed_facts.items);
    free(intent->installed_facts.items);
    free(intent->route);
    memo_free(&intent->respelt);
    free(intent);
}

static bool complete_column(struct table_set *set, size_t column,
                            const struct compare_options *options)
{
    struct column *const daemon = &set->columns.items[column];
    daemon->listed_table = daemon->table;
    daemon->owned_table = table_new(daemon->table->name);
    struct intent *const intent = daemon->owned_table ? intent_open(set, column, options) : NULL;
    bool done = intent != NULL;
    for (enum family family = 0; done && family < FAMILY_COUNT; family++)
        done = options->skip_family[family] || merge_family(intent, family);
    done = done && table_finish(daemon->owned_table);
    if (done)
        daemon->table = daemon->owned_table;
    intent_close(intent);
    return done;
}

bool intent_complete(struct table_set *set, const struct compare_options *options)
{
    const struct column *const kernel = set_find_column(set, origin_is_kernel);
    for (size_t i = 0; kernel && i < set->columns.count; i++) {
        if (origin_is_daemon(set->columns.items[i].router->origin) &&
            !complete_column(set, i, options))
            return false;
    }
    return true;
}

bool set_is_unmanaged(const struct table_set *set)
{
    const struct column *const first = set_find_column(set, origin_is_daemon);
    if (!first)
        return false;
    const enum origin daemon = first->router->origin;
    for (size_t i = 0; i < set->columns.count; i++) {
        const struct column *const column = &set->columns.items[i];
        /* A table that the user picked is always compared. */
        if (!column->router->is_whole)
            return false;
        /* A namespace has only one zebra, so FRR's routes in any of its tables are this one's. */
        if (origin_is_daemon(column->router->origin)
                ? !column->is_missing
                : daemon == ORIGIN_FRR &&
                      daemon_has_route_in(daemon, column->router, column->table))
            return false;
    }
    return true;
}

bool set_is_comparable(const struct table_set *set, struct error *error)
{
    const struct column *const daemon = set_find_column(set, origin_is_daemon);
    const struct column *const kernel = set_find_column(set, origin_is_kernel);
    if (!daemon || !kernel)
        return true;
    const bool is_bird = daemon->router->origin == ORIGIN_BIRD;
    const char *const name = set->name.text;
    if (is_bird && daemon->is_missing && daemon->router->is_live)
        return fail(error,
                    "no kernel protocol of BIRD seems to feed %s; if one does, say so with "
                    "--bird-table PROTOCOL=%s",
                    name, name);
    if (is_bird && daemon->is_missing)
        return fail(error, "cannot tell which table of %s feeds %s; pick it with %s#TABLE",
                    daemon->label, name, daemon->label);
    /* BIRD's names are its own, and `ip route` does not print those of VRFs. */
    if (kernel->is_missing && daemon->table->name.id == 0 &&
        (is_bird || kernel->router->origin == ORIGIN_IPROUTE))
        return fail(error,
                    "cannot tell which table of %s is %s in %s; compare one at a time, as %s#%s "
                    "with --table ID or FILE#ID",
                    kernel->label, name, daemon->label, daemon->label, name);
    return true;
}
