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

struct merge {
    struct column *daemon;
    const struct column *kernel;
    enum origin origin;
    uint32_t metric;
    struct route_facts *listed_facts;
    struct route_facts *installed_facts;
    /* From a listed route and the installed one to the number of the intended one. */
    struct memo respelt;
    struct route *route;
    struct table *intended;

    struct prefix prefix;
    struct run listed;
    struct run installed;
};

static const struct route *route_at(const struct run *run, size_t index)
{
    return table_route(run->table, entry_list_route(run->list, index));
}

static struct route_facts *installed_facts_at(const struct merge *merge, size_t index)
{
    return &merge->installed_facts[entry_list_route(merge->installed.list, index)];
}

/* The number of the kernel route that the daemon installed for its route, or 0. */
static uint32_t find_installed(const struct merge *merge, const struct route *route)
{
    for (size_t i = merge->installed.start; i < merge->installed.end; i++) {
        if (installed_facts_at(merge, i)->is_own &&
            routes_compete(route_at(&merge->installed, i), route))
            return entry_list_route(merge->installed.list, i);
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

static bool has_original(const struct merge *merge, const struct route *listed)
{
    for (size_t i = merge->installed.start; i < merge->installed.end; i++) {
        if (!installed_facts_at(merge, i)->is_own &&
            may_be_copy_of(listed, route_at(&merge->installed, i)))
            return true;
    }
    return false;
}

/* zebra lists a connected route for every address, also for those that the kernel adds none for. */
static bool kernel_should_have_subnet(const struct merge *merge, const char *device)
{
    const struct inventory *const inventory = &merge->kernel->router->inventory;
    if (!device || strcmp(device, "lo") == 0 ||
        merge->prefix.length == family_bits(merge->prefix.family) ||
        !netns_identity_equal(&merge->kernel->table->home.netns, &merge->kernel->router->netns))
        return false;
    for (size_t i = 0; i < inventory->addresses.count; i++) {
        const struct link_address *const address = &inventory->addresses.items[i];
        if (!address->has_no_route && address->subnet_length == merge->prefix.length &&
            prefix_contains(&merge->prefix, &address->local) &&
            optional_string_compare(address->device, device) == 0)
            return true;
    }
    return false;
}

/* A route that zebra learnt from the kernel counts only once it is gone without zebra noticing. */
static bool is_lost(const struct merge *merge, const struct route *route)
{
    return !has_original(merge, route) &&
           (route_has_protocol(route, "kernel") ||
            kernel_should_have_subnet(merge, route_direct_device(route)));
}

/* BIRD exports routes for a connected subnet as a matter of course, and lets the kernel choose. */
static bool is_outranked_by_subnet(const struct merge *merge, const struct route *route)
{
    const uint32_t own = find_installed(merge, route);
    const uint32_t metric = own ? table_route(merge->installed.table, own)->metric : merge->metric;
    for (size_t i = merge->installed.start; i < merge->installed.end; i++) {
        const struct route *const other = route_at(&merge->installed, i);
        if (other->flags & ROUTE_CONNECTED && !installed_facts_at(merge, i)->is_own &&
            other->metric <= metric && !(other->hops[0].flags & HOP_DEAD) &&
            routes_compete(other, route))
            return true;
    }
    return false;
}

static enum standing standing_of(const struct merge *merge, size_t index)
{
    const struct route *const route = route_at(&merge->listed, index);
    const struct route_facts *const facts =
        &merge->listed_facts[entry_list_route(merge->listed.list, index)];
    if (facts->is_hidden)
        return STANDING_WAIVED;
    if (!facts->is_own)
        return is_lost(merge, route) ? STANDING_CLAIMED : STANDING_NONE;
    return merge->origin == ORIGIN_BIRD && is_outranked_by_subnet(merge, route) ? STANDING_WAIVED
                                                                                : STANDING_CLAIMED;
}

static bool add_listed(struct merge *merge, size_t index)
{
    const struct route *const route = route_at(&merge->listed, index);
    const uint32_t key[] = {entry_list_route(merge->listed.list, index),
                            find_installed(merge, route), merge->prefix.family};
    uint32_t *const number = memo_slot(&merge->respelt, key, sizeof key);
    if (number && *number == 0) {
        memcpy(merge->route, route, route_size(route));
        if (key[1])
            daemon_respell(merge->route, table_route(merge->installed.table, key[1]),
                           merge->prefix.family);
        *number = table_store_route(merge->intended, merge->route);
    }
    return number && *number && table_append(merge->intended, &merge->prefix, *number);
}

static bool add_installed(struct merge *merge, size_t index)
{
    struct route_facts *const facts = installed_facts_at(merge, index);
    if (facts->copy == 0) {
        const struct route *const route = route_at(&merge->installed, index);
        memcpy(merge->route, route, route_size(route));
        merge->route->flags |= ROUTE_FOREIGN;
        facts->copy = table_store_route(merge->intended, merge->route);
    }
    return facts->copy && table_append(merge->intended, &merge->prefix, facts->copy);
}

static bool merge_prefix(struct merge *merge)
{
    for (size_t i = merge->listed.start; i < merge->listed.end; i++) {
        if (standing_of(merge, i) == STANDING_CLAIMED && !add_listed(merge, i))
            return false;
    }
    const bool is_unmanaged = merge->listed.table->name.is_unmanaged[merge->prefix.family];
    for (size_t i = merge->installed.start; i < merge->installed.end; i++) {
        enum standing standing = is_unmanaged ? STANDING_WAIVED : STANDING_NONE;
        for (size_t k = merge->listed.start; k < merge->listed.end && standing == STANDING_NONE;
             k++) {
            if (routes_compete(route_at(&merge->listed, k), route_at(&merge->installed, i)))
                standing = standing_of(merge, k);
        }
        const struct route_facts *const facts = installed_facts_at(merge, i);
        merge->daemon->foreign_count += !facts->is_own && !facts->is_hidden && !is_unmanaged;
        if ((standing == STANDING_WAIVED || (standing == STANDING_NONE && !facts->is_own)) &&
            !add_installed(merge, i))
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

static bool merge_family(struct merge *merge, enum family family)
{
    struct run *const listed = &merge->listed;
    struct run *const installed = &merge->installed;
    *listed = (struct run){merge->daemon->table, &merge->daemon->table->entries[family], 0, 0};
    *installed = (struct run){merge->kernel->table, &merge->kernel->table->entries[family], 0, 0};
    if (!arena_reserve(&merge->intended->entries[family].arena, installed->list->arena.used))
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
        merge->prefix = entry_list_prefix(leader->list, leader->start);
        if (!merge_prefix(merge))
            return false;
        listed->start = listed->end;
        installed->start = installed->end;
    }
    return true;
}

static bool gather_facts(struct merge *merge, const struct compare_options *options)
{
    const struct table *const listed = merge->daemon->table;
    const struct table *const installed = merge->kernel->table;
    merge->listed_facts = calloc(table_route_count(listed) + 1, sizeof *merge->listed_facts);
    merge->installed_facts =
        calloc(table_route_count(installed) + 1, sizeof *merge->installed_facts);
    if (!merge->listed_facts || !merge->installed_facts)
        return false;
    /* BIRD lists the names of its protocols, but in the kernel they are all "bird". */
    const bool hides_all =
        merge->origin == ORIGIN_BIRD && options_ignores_protocol(options, "bird");
    for (uint32_t number = 1; number <= table_route_count(listed); number++) {
        const struct route *const route = table_route(listed, number);
        merge->listed_facts[number] =
            (struct route_facts){.is_hidden = hides_all || options_hide_route(options, route),
                                 .is_own = !daemon_learnt(merge->origin, route)};
    }
    for (uint32_t number = 1; number <= table_route_count(installed); number++) {
        const struct route *const route = table_route(installed, number);
        merge->installed_facts[number] = (struct route_facts){
            .is_hidden = options_hide_route(options, route),
            .is_own = daemon_owns(merge->origin, merge->kernel->router, route)};
    }
    return true;
}

static bool complete_column(struct column *daemon, const struct column *kernel,
                            const struct compare_options *options)
{
    struct merge merge = {
        .daemon = daemon,
        .kernel = kernel,
        .origin = daemon->router->origin,
        .metric = daemon_metric(daemon->router->origin, kernel->router, kernel->table),
        .route = route_new(ROUTE_MAX_HOPS),
        .intended = table_new(daemon->table->name),
    };
    daemon->owned_table = merge.intended;
    bool done = merge.route && merge.intended && gather_facts(&merge, options);
    for (enum family family = 0; done && family < FAMILY_COUNT; family++)
        done = options->skip_family[family] || merge_family(&merge, family);
    done = done && table_finish(merge.intended);
    if (done)
        daemon->table = merge.intended;
    free(merge.listed_facts);
    free(merge.installed_facts);
    free(merge.route);
    memo_free(&merge.respelt);
    return done;
}

bool intent_complete(struct table_set *set, const struct compare_options *options)
{
    const struct column *const kernel = set_find_column(set, origin_is_kernel);
    for (size_t i = 0; kernel && i < set->columns.count; i++) {
        struct column *const column = &set->columns.items[i];
        if (origin_is_daemon(column->router->origin) && !complete_column(column, kernel, options))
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
