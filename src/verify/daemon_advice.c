#include "verify/advice.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "fib/memo.h"
#include "verify/cause.h"
#include "verify/daemon.h"

enum {
    MOST_SHARED_CAUSES = 3
};

/* Counts findings under the sentences that would describe them together. */
struct census {
    const struct judge *judge;
    struct memo sentences;
    bool has_unlisted_source;
    bool out_of_memory;
};

PRINTF_LIKE(2) static void count_under(struct census *census, const char *format, ...)
{
    char sentence[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    uint32_t *const count = memo_slot(&census->sentences, sentence, strlen(sentence));
    if (count)
        ++*count;
    census->out_of_memory |= !count;
}

static bool has_live_hop_on(const struct route *route, uint32_t hop_count, const char *device)
{
    for (uint32_t i = 0; i < hop_count; i++) {
        if (!(route->hops[i].flags & HOP_DEAD) &&
            optional_string_compare(route->hops[i].device, device) == 0)
            return true;
    }
    return false;
}

static enum finding_fate count_finding(void *context, const struct finding *finding)
{
    struct census *const census = context;
    const struct judge *const judge = census->judge;
    struct opponents opponents;
    if (!finding_opponents(judge, finding, &opponents))
        return FINDING_KEEP;
    const enum cause cause = finding_cause(judge, finding);
    const struct route *const intended =
        judge_route(judge, opponents.daemon, finding->row[opponents.daemon]);
    const struct route *const winner =
        judge_route(judge, opponents.kernel, finding->row[opponents.kernel]);
    const bool is_installed = winner && (cause == CAUSE_MISMATCH || cause == CAUSE_STALE);
    if (is_installed && winner->nexthop_id)
        count_under(census, "use the kernel's nexthop id %" PRIu32, winner->nexthop_id);
    if (!intended || cause == CAUSE_STALE || cause == CAUSE_SHADOWED)
        return FINDING_KEEP;
    if (!is_installed && intended->nexthop_id)
        count_under(census, "belong to zebra's nexthop group %" PRIu32, intended->nexthop_id);
    for (uint32_t i = 0; i < intended->hop_count; i++) {
        const char *const device = intended->hops[i].device;
        if (device && !has_live_hop_on(intended, i, device) &&
            !(is_installed && has_live_hop_on(winner, winner->hop_count, device)))
            count_under(census, "lack a next hop on %s in the kernel", device);
    }
    census->has_unlisted_source |=
        is_installed && judge->match.fields & FIELD_SRC &&
        judge->set->columns.items[opponents.daemon].router->origin == ORIGIN_FRR &&
        prefix_is_set(&winner->preferred_source) && !prefix_is_set(&intended->preferred_source);
    return FINDING_KEEP;
}

static bool note_largest_groups(struct census *census, size_t total, struct notes *notes)
{
    uint32_t *const counts = census->sentences.values.items;
    for (unsigned round = 0; round < MOST_SHARED_CAUSES && census->sentences.values.count > 0;
         round++) {
        uint32_t largest = 0;
        for (uint32_t i = 1; i < census->sentences.values.count; i++)
            largest = counts[i] > counts[largest] ? i : largest;
        if (counts[largest] < 2)
            break;
        if (!notes_add(notes, "%s of the %s prefixes %s", number_grouped(counts[largest]).text,
                       number_grouped(total).text,
                       (const char *)interner_get(&census->sentences.keys, largest + 1)))
            return false;
        counts[largest] = 0;
    }
    return true;
}

static bool note_shared_causes(const struct check *check, struct notes *notes)
{
    struct census census = {0};
    for (size_t i = 0; i < check->comparisons.count; i++) {
        const struct comparison *const comparison = &check->comparisons.items[i];
        if (!comparison->judge->has_daemon)
            continue;
        census.judge = comparison->judge;
        census.out_of_memory |= !findings_visit(comparison, count_finding, &census);
    }
    const bool done =
        !census.out_of_memory && note_largest_groups(&census, check_findings(check), notes) &&
        (!census.has_unlisted_source ||
         notes_add(notes, "FRR before 10.1 does not list a source address that a route-map sets"));
    memo_free(&census.sentences);
    return done;
}

static bool note_foreign_routes(const struct check *check, struct notes *notes)
{
    size_t count = 0;
    for (size_t i = 0; i < check->sets.count; i++) {
        const struct table_set *const set = &check->sets.items[i];
        for (size_t k = 0; k < set->columns.count; k++) {
            if (set->columns.items[k].router->origin == ORIGIN_BIRD)
                count += set->columns.items[k].foreign_count;
        }
    }
    return count == 0 ||
           notes_add(notes, "%s kernel %s not BIRD's, which is no fault",
                     number_grouped(count).text, count == 1 ? "route is" : "routes are");
}

/* No single command of vtysh lists both the VRFs and the other tables. */
static bool note_unlisted_tables(const struct table_set *set, struct notes *notes)
{
    const struct column *const daemon = set_find_column(set, origin_is_daemon);
    const struct column *const installed = set_find_column(set, origin_is_kernel);
    if (!daemon || !installed)
        return true;
    const struct router *const kernel = installed->router;
    if (daemon->router->origin != ORIGIN_FRR || daemon->router->is_live || !kernel->is_whole ||
        table_id_or_main(&daemon->table->name) != TABLE_MAIN)
        return true;
    for (size_t i = 0; i < kernel->tables.count; i++) {
        const struct table *const table = kernel->tables.items[i];
        const struct table_name *const name = &table->name;
        if (table_id_or_main(name) != TABLE_MAIN && !router_table_by_id(daemon->router, name->id) &&
            !(name->vrf && router_table_by_vrf(daemon->router, name->vrf)) &&
            daemon_has_route_in(ORIGIN_FRR, kernel, table))
            return notes_add(notes,
                             "%s does not list table %s, which has routes of FRR's; 'fibcheck save "
                             "--frr' saves every table",
                             daemon->label, table_title(name).text);
    }
    return true;
}

bool advise_on_daemons(const struct check *check, struct notes *notes)
{
    return note_shared_causes(check, notes) && note_foreign_routes(check, notes) &&
           (check->sets.count == 0 || note_unlisted_tables(&check->sets.items[0], notes));
}
