/* The report for a person at a terminal: the verdict, then the worst findings, then notes. */
#include <errno.h>
#include <stdlib.h>

#include "report/network_reports.h"
#include "report/text_routes.h"
#include "report/text_style.h"
#include "report/text_tables.h"

enum {
    /* A group takes four lines or more. */
    FINDINGS_IN_A_SCREENFUL = 8,
    TABLES_IN_A_HEADING = 6,
    CONSISTENT_COMPARISONS_LISTED = 6,
};

static const char *const kind_phrases[FINDING_KIND_COUNT] = {
    [FINDING_BLACKHOLE] = "blackhole",
    [FINDING_NEXT_HOP] = "next hops differ",
    [FINDING_DROP_TYPE] = "drop types differ",
    [FINDING_LATENT] = "entries differ, no address affected",
    [FINDING_UNCOVERED] = "uncovered",
};

static const char *const cause_phrases[CAUSE_COUNT] = {
    [CAUSE_NONE] = "",
    [CAUSE_MISSING] = " (missing from the kernel)",
    [CAUSE_STALE] = " (stale in the kernel)",
    [CAUSE_MISMATCH] = " (mismatch)",
    [CAUSE_FAILED] = " (failed to install)",
    [CAUSE_SHADOWED] = " (shadowed by another route)",
};

static bool is_of_coverage(const struct check *check)
{
    return check->sets.count > 0 && check->judges[0].options->is_coverage;
}

static void write_affected_addresses(struct writer *writer, const struct check *check)
{
    struct count total = {{0}};
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        const struct count *const addresses = &check->totals[family].addresses;
        if (count_is(addresses, 0))
            continue;
        write_format(writer, "%s%s %s", count_is(&total, 0) ? "" : " and ",
                     count_grouped(addresses).text, family_name(family));
        count_add(&total, addresses);
    }
    const bool is_one = count_is(&total, 1);
    write_string(writer, is_one ? " address " : " addresses ");
    if (is_of_coverage(check))
        write_format(writer, "%s a specific route in only some tables", is_one ? "has" : "have");
    else
        write_string(writer, is_one ? "forwards differently" : "forward differently");
}

static bool compares_whole_family(const struct check *check, enum family family)
{
    return space_covers(&check->spaces[family], &(struct prefix){.family = (uint16_t)family});
}

/* A narrowed check must not claim more than it looked at. */
static const char *scope_phrase(const struct check *check)
{
    if (compares_whole_family(check, FAMILY_IPV4) && compares_whole_family(check, FAMILY_IPV6))
        return "every address";
    if (compares_whole_family(check, FAMILY_IPV4) && check->spaces[FAMILY_IPV6].ranges.count == 0)
        return "every IPv4 address";
    if (compares_whole_family(check, FAMILY_IPV6) && check->spaces[FAMILY_IPV4].ranges.count == 0)
        return "every IPv6 address";
    return "every selected address";
}

static void write_verdict(const struct report *report, const struct check *check)
{
    struct writer *const writer = report->writer;
    const size_t findings = check_findings(check);
    const size_t latent = check->totals[FAMILY_IPV4].findings[FINDING_LATENT] +
                          check->totals[FAMILY_IPV6].findings[FINDING_LATENT];
    write_styled(report, findings ? STYLE_BAD : STYLE_GOOD,
                 findings ? "inconsistent" : "consistent");
    write_string(writer, ": ");
    if (findings == latent) {
        write_format(writer, "%s %s", scope_phrase(check),
                     is_of_coverage(check) ? "has a specific route in all tables or in none"
                                           : "forwards the same");
    } else {
        write_affected_addresses(writer, check);
        write_string(writer, " (");
        write_quantity(writer, findings - latent, "prefix)", "prefixes)");
    }
    if (latent > 0) {
        write_string(writer,
                     findings == latent ? ", but the entries for " : ", and the entries for ");
        write_quantity(writer, latent, findings == latent ? "prefix" : "more prefix",
                       findings == latent ? "prefixes" : "more prefixes");
        write_string(writer, " differ");
    }
    if (check_unsettled(check) > 0) {
        write_string(writer, findings ? "; " : ", apart from ");
        write_quantity(writer, check_unsettled(check), "unsettled prefix that was",
                       "unsettled prefixes that were");
        write_string(writer, findings ? " still changing did not count" : " still changing");
    }
    write_char(writer, '\n');
}

static void write_match(struct writer *writer, const struct match *match)
{
    write_format(writer, "compared %s",
                 match->fields ? fields_text(match->fields, ", ").text : "type");
    const unsigned kinds =
        match->fields & FIELD_DEVICE ? 0 : match->device_kinds & match->present_kinds;
    for (unsigned kind = 1; kind <= kinds; kind <<= 1) {
        if (kinds & kind)
            write_format(writer, "%s%s", kinds & (kind - 1) ? " and " : ", and the device of ",
                         hop_kind_name(kind));
    }
    write_string(writer, kinds ? " hops\n" : "\n");
}

static void write_heading(const struct report *report, const struct comparison *comparison)
{
    struct writer *const writer = report->writer;
    const struct table_set *const set = comparison->judge->set;
    /* Tables that go by different names have no name together; only their slice has one. */
    const struct comparison_name name = comparison_name(comparison);
    const char *const shown =
        set->is_named ? name.text : span_trim(span_of(name.text + strlen(set->name.text))).text;
    if (*shown) {
        write_styled(report, STYLE_STRONG, shown);
        write_string(writer, ": ");
    }
    for (size_t i = 0; i < set->columns.count && i < TABLES_IN_A_HEADING; i++) {
        write_string(writer, i > 0 ? " vs " : "");
        write_escaped(writer, set->columns.items[i].label, ESCAPE_TEXT);
        write_string(writer, " (");
        write_quantity(writer, comparison_route_count(comparison, i), "route)", "routes)");
    }
    if (set->columns.count > TABLES_IN_A_HEADING)
        write_format(writer, " vs %zu more", set->columns.count - TABLES_IN_A_HEADING);
    write_string(writer, "; ");
    if (comparison->judge->options->is_coverage)
        write_string(writer, "compared coverage\n");
    else
        write_match(writer, &comparison->judge->match);
    write_table_summary(report, comparison);
}

/* Says which addresses, if they are not simply all of the prefix. */
static void write_extent(const struct report *report, const struct shown_finding *finding)
{
    const enum family family = finding->prefix.family;
    const struct range whole = prefix_range(&finding->prefix);
    if (memcmp(&whole, &finding->first_range, sizeof whole) == 0)
        return;
    set_style(report, STYLE_FAINT);
    if (finding->range_count == 1)
        write_format(report->writer, "   (only %s to %s)",
                     address_text(&finding->first_range.first, family).text,
                     address_text(&finding->first_range.last, family).text);
    else
        write_format(report->writer, "   (%s addresses in %s ranges)",
                     count_grouped(&finding->addresses).text,
                     number_grouped(finding->range_count).text);
    set_style(report, STYLE_PLAIN);
}

static bool is_no_daemon(enum origin origin)
{
    return !origin_is_daemon(origin);
}

static void write_cause(struct writer *writer, const struct judge *judge, enum cause cause)
{
    /* Between two daemons there is no kernel to speak of. */
    if (set_find_column(judge->set, is_no_daemon))
        write_string(writer, cause_phrases[cause]);
}

static void write_group(const struct report *report, const struct judge *judge,
                        const struct group *group)
{
    struct writer *const writer = report->writer;
    size_t width = 0;
    for (size_t i = 0; i < group->shown.count; i++)
        width = widen(width, prefix_text(&group->shown.items[i].prefix).text);

    write_char(writer, '\n');
    for (size_t i = 0; i < group->shown.count; i++) {
        const struct shown_finding *const finding = &group->shown.items[i];
        const struct prefix_text prefix = prefix_text(&finding->prefix);
        write_string(writer, "  ");
        write_styled(report, STYLE_STRONG, prefix.text);
        end_column(report, prefix.text, width);
        write_styled(report, group->key->kind == FINDING_BLACKHOLE ? STYLE_BAD : STYLE_WARNING,
                     kind_phrases[group->key->kind]);
        write_cause(writer, judge, group->key->cause);
        if (finding->range_count > 0) {
            write_format(writer, "   e.g. %s", finding->example.text);
            write_extent(report, finding);
        }
        write_char(writer, '\n');
    }
    if (group->shown.count < group->finding_count) {
        write_string(writer, "  and ");
        write_quantity(writer, group->finding_count - group->shown.count, "more prefix\n",
                       "more prefixes\n");
    }
    write_route_lines(report, judge, group->key->family, group->key->cells);
}

static void write_findings(const struct report *report, const struct check *check)
{
    struct groups groups;
    if (!groups_choose(&groups, check,
                       report->limit == REPORT_SCREENFUL ? FINDINGS_IN_A_SCREENFUL
                                                         : report->limit)) {
        report->writer->failure = ENOMEM;
        groups.shown.count = 0;
    }
    for (size_t i = 0; i < groups.shown.count; i++) {
        const uint32_t index = groups.shown.items[i]->key->comparison;
        const struct comparison *const comparison = &check->comparisons.items[index];
        if (i == 0 || index != groups.shown.items[i - 1]->key->comparison) {
            write_char(report->writer, '\n');
            write_heading(report, comparison);
        }
        write_group(report, comparison->judge, groups.shown.items[i]);
    }
    for (size_t i = 0; report->limit == 0 && i < check->comparisons.count; i++) {
        if (has_table_summary(&check->comparisons.items[i])) {
            write_char(report->writer, '\n');
            write_heading(report, &check->comparisons.items[i]);
        }
    }
    if (groups.shown_findings < check_findings(check)) {
        write_format(report->writer, "\nshowing %s of ",
                     number_grouped(groups.shown_findings).text);
        write_quantity(report->writer, check_findings(check), "prefix", "prefixes");
        write_string(report->writer, "; see more with --limit N, --all or --json\n");
    }
    groups_free(&groups);
}

static void write_consistent_comparisons(const struct report *report, const struct check *check)
{
    const size_t count = check->comparisons.count;
    const size_t listed = report->limit == REPORT_ALL || count < CONSISTENT_COMPARISONS_LISTED
                              ? count
                              : CONSISTENT_COMPARISONS_LISTED;
    for (size_t i = 0; i < listed; i++)
        write_heading(report, &check->comparisons.items[i]);
    if (listed < count)
        write_format(report->writer, "and %s more; --all lists them\n",
                     number_grouped(count - listed).text);
}

static void write_stats(const struct report *report, const struct check *check)
{
    struct writer *const writer = report->writer;
    write_char(writer, '\n');
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        struct effort effort = {0};
        for (size_t i = 0; i < check->comparisons.count; i++)
            effort_add(&effort, &check->comparisons.items[i].families[family].effort);
        write_format(writer, "%s: ", family_name(family));
        write_quantity(writer, effort.nodes, "node, ", "nodes, ");
        write_quantity(writer, check->totals[family].comparisons, "comparison", "comparisons");
        write_format(writer, "; built in %.1f ms, walked in %.1f ms\n", 1e3 * effort.build_seconds,
                     1e3 * effort.walk_seconds);
    }
    write_costs(report);
}

static void report_check(const struct report *report, const struct check *check)
{
    write_verdict(report, check);
    if (check_findings(check) > 0)
        write_findings(report, check);
    else
        write_consistent_comparisons(report, check);
    write_notes(report, check_findings(check) > 0);
    if (report->costs)
        write_stats(report, check);
}

static void write_lookup(const struct report *report, const struct packet *packet,
                         const struct lookup *lookup)
{
    const struct table_set *const set = lookup->judge->set;
    write_styled(report, STYLE_STRONG, host_text(&packet->destination).text);
    if (set->is_named) {
        write_string(report->writer, " in ");
        write_escaped(report->writer, set->name.text, ESCAPE_TEXT);
    }
    if (set->columns.count > 1) {
        write_string(report->writer, ": ");
        write_styled(report, lookup->kind == FINDING_NONE ? STYLE_GOOD : STYLE_BAD,
                     lookup->kind == FINDING_NONE ? "forwards the same"
                                                  : kind_phrases[lookup->kind]);
        write_string(report->writer, "; ");
        write_match(report->writer, &lookup->judge->match);
    } else {
        write_char(report->writer, '\n');
    }

    struct group_cell *const cells = calloc(set->columns.count, sizeof *cells);
    struct grouping grouping;
    if (grouping_init(&grouping, set->columns.count) && cells) {
        grouping_of_row(&grouping, lookup->judge, lookup->row);
        for (size_t i = 0; i < set->columns.count; i++)
            cells[i] =
                (struct group_cell){lookup->row[i], true, lookup->matched[i], grouping.group_of[i]};
        write_route_lines(report, lookup->judge, packet->destination.family, cells);
    } else {
        report->writer->failure = ENOMEM;
    }
    grouping_free(&grouping);
    free(cells);
}

static void report_lookup(const struct report *report, const struct lookup_results *results)
{
    for (size_t i = 0; i < results->count; i++) {
        write_string(report->writer, i > 0 ? "\n" : "");
        write_lookup(report, results->packet, &results->lookups[i]);
    }
    write_notes(report, true);
}

static void report_unknown(const struct report *report, const struct notes *errors)
{
    for (size_t i = 0; i < errors->lines.count; i++) {
        write_string(report->writer, "unknown: ");
        write_escaped(report->writer, errors->lines.items[i], ESCAPE_TEXT);
        write_char(report->writer, '\n');
    }
}

const struct report_format report_text = {.name = "text",
                                          .unknown = report_unknown,
                                          .check = report_check,
                                          .lookup = report_lookup,
                                          .network = network_as_text,
                                          .trace = trace_as_text};
