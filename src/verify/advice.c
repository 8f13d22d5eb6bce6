#include "verify/advice.h"

#include <stdio.h>

#include "fib/name_list.h"
#include "verify/findings.h"
#include "verify/view.h"

enum {
    /* Devices that merely have other names show up at once; there is no need to look at all. */
    FINDINGS_TO_SAMPLE = 10000
};

/* A VRF that is a namespace has no table id, and no main table to fall through to. */
static const char *kernel_vrf(const struct column *column)
{
    return column->router->origin == ORIGIN_KERNEL && column->table->name.id
               ? column->table->name.vrf
               : NULL;
}

static bool lets_misses_through(const struct comparison *comparison, size_t column,
                                enum family family)
{
    const struct viewpoint viewpoint = {comparison->judge, column, family, &comparison->slice};
    const uint32_t number = view_find(&viewpoint, &(struct prefix){.family = (uint16_t)family});
    if (comparison->spaces[family].ranges.count == 0 ||
        comparison->judge->actions.of_route[column][number] != ACTION_NONE)
        return false;
    /* A VRF that is in use for the other family only is not worth a note. */
    return comparison->families[family].route_counts[column] > 0 ||
           comparison_route_count(comparison, column) == 0;
}

static bool note_vrfs_without_default(const struct check *check, enum family family,
                                      struct notes *notes)
{
    struct name_list vrfs = {0};
    for (size_t i = 0; i < check->comparisons.count && !check->judges[0].options->follows_rules;
         i++) {
        const struct comparison *const comparison = &check->comparisons.items[i];
        for (size_t k = 0; k < judge_width(comparison->judge); k++) {
            const char *const vrf = kernel_vrf(&comparison->judge->set->columns.items[k]);
            if (vrf && comparison->slice.kind == SLICE_PLAIN &&
                lets_misses_through(comparison, k, family))
                name_list_add(&vrfs, vrf);
        }
    }
    return name_list_note(&vrfs, notes,
                          family == FAMILY_IPV4 ? "no IPv4 default route in VRF "
                                                : "no IPv6 default route in VRF ",
                          ": misses there fall through to main");
}

static bool note_missing_tables(const struct check *check, struct notes *notes)
{
    struct name_list missing = {0};
    for (size_t i = 0; i < check->sets.count; i++) {
        const struct table_set *const set = &check->sets.items[i];
        for (size_t k = 0; k < set->columns.count; k++) {
            if (!set->columns.items[k].is_missing)
                continue;
            char name[2 * sizeof set->name.text];
            snprintf(name, sizeof name, "%s in %s", set->name.text, set->columns.items[k].label);
            name_list_add(&missing, name);
        }
    }
    return name_list_note(&missing, notes, "a table that does not exist counts as empty: ", "");
}

static bool router_has_family(const struct router *router, enum family family)
{
    for (size_t i = 0; i < router->tables.count; i++) {
        if (router->tables.items[i]->entries[family].count > 0)
            return true;
    }
    return false;
}

/* `ip route` lists only IPv4, so a capture often lacks a family by accident. */
static bool note_files_without_family(const struct check *check, enum family family,
                                      struct notes *notes)
{
    if (tally_findings(&check->totals[family]) == 0)
        return true;
    struct name_list files = {0};
    for (size_t i = 0; i < check->sets.count; i++) {
        const struct table_set *const set = &check->sets.items[i];
        for (size_t k = 0; k < set->columns.count; k++) {
            const struct router *const router = set->columns.items[k].router;
            if (!router->is_live && !router_has_family(router, family))
                name_list_add(&files, set->columns.items[k].label);
        }
    }
    if (family == FAMILY_IPV4)
        return name_list_note(&files, notes, "no IPv4 route in ", "; -6 compares IPv6 only");
    return name_list_note(&files, notes, "no IPv6 route in ", "; -4 compares IPv4 only");
}

/* A file that was cut short shows itself by the routes that it lacks. */
static bool note_files_that_may_be_cut(const struct check *check, struct notes *notes)
{
    for (size_t i = 0; i < check->sets.count && check_findings(check) > 0; i++) {
        const struct table_set *const set = &check->sets.items[i];
        for (size_t k = 0; k < set->columns.count; k++) {
            if (set->columns.items[k].router->lacks_last_newline &&
                !notes_add(notes,
                           "%s does not end with a newline; make sure that it was not cut short",
                           set->columns.items[k].label))
                return false;
        }
    }
    return true;
}

static bool note_unstated_fields(const struct judge *judge, struct notes *notes)
{
    for (size_t i = 0; i < judge_width(judge); i++) {
        const struct column *const column = &judge->set->columns.items[i];
        const unsigned unstated = judge->match.fields & ~column->router->stated_fields;
        if (unstated && !notes_add(notes, "the format of %s cannot state %s", column->label,
                                   fields_text(unstated, ", ").text))
            return false;
        const enum drop_detail detail = column->router->drop_detail;
        if (detail != DROP_DETAIL_FULL &&
            !notes_add(notes, "the format of %s cannot tell %s", column->label,
                       detail == DROP_DETAIL_PAIRS
                           ? "blackhole from throw, or unreachable from prohibit"
                           : "blackhole, unreachable, prohibit and throw apart"))
            return false;
    }
    return true;
}

static const char *device_not_in(const struct route *route, const struct route *other)
{
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (route->hops[i].device && !route_uses_device(other, route->hops[i].device))
            return route->hops[i].device;
    }
    return NULL;
}

/* Finds two devices that make a row differ. */
static bool find_differing_devices(const struct judge *judge, const uint32_t *row,
                                   struct synonym *devices)
{
    const struct route *const reference = judge_route(judge, 0, row[0]);
    for (size_t i = 1; i < judge_width(judge); i++) {
        const struct route *const route = judge_route(judge, i, row[i]);
        *devices =
            (struct synonym){device_not_in(reference, route), device_not_in(route, reference)};
        if (devices->one && devices->other &&
            judge->actions.of_route[i][row[i]] != judge->actions.of_route[0][row[0]])
            return true;
    }
    return false;
}

/* Sets `devices` from the first finding in which only devices differ, if there is one. */
static bool look_for_device_difference(const struct comparison *comparison, struct synonym *devices)
{
    const struct judge *const judge = comparison->judge;
    struct match without_devices = judge->match;
    without_devices.device_kinds = 0;
    struct actions actions;
    const bool reduced = actions_init(&actions, judge->set, &without_devices, judge->options);
    struct finding_cursor cursor;
    findings_open(&cursor, comparison);
    const struct finding *finding;
    for (size_t i = 0; reduced && i < FINDINGS_TO_SAMPLE && (finding = findings_next(&cursor));
         i++) {
        struct synonym found;
        if (finding->kind == FINDING_NEXT_HOP && actions_agree(&actions, finding->row) &&
            find_differing_devices(judge, finding->row, &found)) {
            *devices = found;
            break;
        }
    }
    actions_free(&actions);
    return findings_close(&cursor) && reduced;
}

static bool suggest_map(const struct check *check, struct notes *notes)
{
    for (size_t i = 0; i < check->comparisons.count; i++) {
        const struct comparison *const comparison = &check->comparisons.items[i];
        const struct judge *const judge = comparison->judge;
        /* A daemon and its kernel have the same devices. */
        if (judge->has_daemon || judge->match.device_kinds == 0 ||
            comparison_findings(comparison) == 0)
            continue;
        struct synonym devices = {0};
        if (!look_for_device_difference(comparison, &devices))
            return false;
        if (devices.one)
            return notes_add(notes,
                             "some next hops differ only in their device; if %s and %s lead to the "
                             "same place, say so with --map %s=%s",
                             devices.one, devices.other, devices.one, devices.other);
    }
    return true;
}

static bool note_local_table(const struct judge *judge, struct notes *notes)
{
    for (size_t i = 0; i < judge_width(judge) && !judge->options->include_housekeeping; i++) {
        if (judge->set->columns.items[i].table->name.id == TABLE_LOCAL)
            return notes_add(notes, "the kernel's own entries in table local are left out; "
                                    "--include-local compares them");
    }
    return true;
}

/* A table outlives its VRF, but then nothing looks it up. */
static bool note_lost_vrf(const struct table_set *set, struct notes *notes)
{
    bool has_vrf = false;
    for (size_t i = 0; i < set->columns.count; i++)
        has_vrf |= kernel_vrf(&set->columns.items[i]) != NULL;
    for (size_t i = 0; has_vrf && set->is_named && i < set->columns.count; i++) {
        const struct column *const column = &set->columns.items[i];
        if (column->router->origin == ORIGIN_KERNEL && !column->is_missing &&
            !column->table->name.vrf &&
            !notes_add(notes, "%s has the table of VRF %s, but not the VRF", column->label,
                       set->name.text))
            return false;
    }
    return true;
}

static bool all_are_whole(const struct table_set *set)
{
    for (size_t i = 0; i < set->columns.count; i++) {
        if (!set->columns.items[i].router->is_whole)
            return false;
    }
    return true;
}

/* `ip route add local ...` goes into table local, which a whole router leaves out. */
static bool note_added_local_routes(const struct table_set *set, struct notes *notes)
{
    for (size_t i = 0; i < set->columns.count; i++) {
        const struct column *const column = &set->columns.items[i];
        const struct table *const local = router_table_by_id(column->router, TABLE_LOCAL);
        for (uint32_t number = 1; local && number <= table_route_count(local); number++) {
            if (!(table_route(local, number)->flags & ROUTE_HOUSEKEEPING) &&
                !notes_add(notes,
                           "someone has added routes to table local in %s, which was not compared; "
                           "--table local selects it",
                           column->label))
                return false;
        }
    }
    return true;
}

/* One plain file makes a comparison of other sources less strict than they would be alone. */
static bool note_fields_given_up(const struct judge *judge, struct notes *notes)
{
    size_t able = 0;
    const char *unable = NULL;
    for (size_t i = 0; i < judge_width(judge); i++) {
        const struct column *const column = &judge->set->columns.items[i];
        if ((column->router->stated_fields & FIELDS_DEFAULT) == FIELDS_DEFAULT)
            able++;
        else
            unable = column->label;
    }
    return able < 2 || !unable ||
           judge->options->match_off == (FIELDS_ALL & ~judge->options->match_on) ||
           notes_add(notes, "because of the format of %s, the other tables were compared on %s too",
                     unable,
                     judge->match.fields == FIELD_GATEWAY ? "gateways only" : "fewer fields");
}

bool advise_on_check(const struct check *check, struct notes *notes)
{
    bool done = advise_on_daemons(check, notes) && note_missing_tables(check, notes) &&
                suggest_map(check, notes) && note_files_that_may_be_cut(check, notes);
    for (enum family family = 0; done && family < FAMILY_COUNT; family++) {
        done = note_files_without_family(check, family, notes) &&
               note_vrfs_without_default(check, family, notes);
    }
    return done && advise_on_terms(check, notes);
}

bool advise_on_terms(const struct check *check, struct notes *notes)
{
    bool done = true;
    for (size_t i = 0; done && i < check->sets.count; i++) {
        const struct judge *const judge = &check->judges[i];
        done = (judge->options->is_coverage ||
                (note_unstated_fields(judge, notes) && note_fields_given_up(judge, notes))) &&
               note_local_table(judge, notes) && note_lost_vrf(judge->set, notes);
    }
    if (done && check->sets.count > 0 && !check->judges[0].has_daemon &&
        all_are_whole(&check->sets.items[0]))
        done = note_added_local_routes(&check->sets.items[0], notes);
    return done;
}

bool advise_on_repair(const struct check *check, struct notes *notes)
{
    bool done = note_missing_tables(check, notes) && advise_on_terms(check, notes);
    for (size_t i = 0; done && i < check->sets.count; i++) {
        const struct column *const columns = check->sets.items[i].columns.items;
        for (enum family family = 0; done && family < FAMILY_COUNT; family++) {
            if (check->spaces[family].ranges.count > 0 && !columns[0].router->is_live &&
                !router_has_family(columns[0].router, family) &&
                router_has_family(columns[1].router, family))
                done = notes_add(
                    notes,
                    "%s has no %s route, so the plan deletes the target's; %s leaves them alone",
                    columns[0].label, family_name(family), family == FAMILY_IPV4 ? "-6" : "-4");
        }
    }
    return done;
}

bool advise_on_lookup(const struct lookup *lookup, struct notes *notes)
{
    const struct judge *const judge = lookup->judge;
    for (size_t i = 0; i < judge_width(judge); i++) {
        const char *const vrf = kernel_vrf(&judge->set->columns.items[i]);
        if (vrf && !judge->options->follows_rules &&
            judge->actions.of_route[i][lookup->row[i]] == ACTION_NONE &&
            !notes_add(notes, "the lookup misses in VRF %s and falls through to main", vrf))
            return false;
    }
    return note_unstated_fields(judge, notes) && note_local_table(judge, notes);
}
