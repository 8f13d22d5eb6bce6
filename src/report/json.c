/* The JSON report. Its keys are a promise to scripts: add to them, never rename or remove one. */
#include <errno.h>
#include <stdlib.h>

#include "report/json_document.h"
#include "report/json_finding.h"
#include "report/network_reports.h"
#include "verify/leaks.h"

static void write_match(struct json *json, const struct match *match)
{
    json_open(json, "match", '[');
    for (unsigned field = 1; field & FIELDS_ALL; field <<= 1) {
        if (match->fields & field)
            json_string(json, NULL, fields_text(field, "").text);
    }
    json_close(json, ']');
    if (match->fields & FIELD_DEVICE || match->device_kinds == 0)
        return;
    json_open(json, "match_device_of", '[');
    for (unsigned kind = 1; kind & HOP_KINDS_ALL; kind <<= 1) {
        if (match->device_kinds & kind)
            json_string(json, NULL, hop_kind_name(kind));
    }
    json_close(json, ']');
}

static void write_family_stats(struct json *json, enum family family,
                               const struct family_result *result)
{
    json_open(json, family_key(family), '{');
    json_number(json, "nodes", result->effort.nodes);
    json_number(json, "comparisons", result->tally.comparisons);
    json_seconds(json, "build_seconds", result->effort.build_seconds);
    json_seconds(json, "walk_seconds", result->effort.walk_seconds);
    json_close(json, '}');
}

static void write_findings(struct json *json, const struct comparison *comparison)
{
    json_open(json, "findings", '[');
    struct finding_writer writer = {0};
    if (comparison_findings(comparison) > 0 &&
        !finding_writer_init(&writer, comparison->judge, true))
        json->writer->failure = ENOMEM;
    struct finding_cursor cursor;
    findings_open(&cursor, comparison);
    for (const struct finding *finding;
         !json->writer->failure && (finding = findings_next(&cursor));) {
        json_break_line(json, 4);
        json_open(json, NULL, '{');
        json_finding_keys(json, &writer, finding);
        json_close(json, '}');
    }
    if (!findings_close(&cursor))
        json->writer->failure = ENOMEM;
    finding_writer_free(&writer);
    json_close(json, ']');
}

static void write_tables(struct json *json, const struct comparison *comparison)
{
    const struct judge *const judge = comparison->judge;
    const bool has_groups = judge_width(judge) >= FEWEST_TABLES_TO_GROUP;
    struct leaks *const leaks = judge->options->is_coverage ? leaks_find(comparison) : NULL;
    struct agreement agreement = {0};
    if ((judge->options->is_coverage && !leaks) ||
        (has_groups && !agreement_find(&agreement, comparison)))
        json->writer->failure = ENOMEM;
    json_open(json, "tables", '[');
    for (size_t i = 0; !json->writer->failure && i < judge_width(judge); i++) {
        json_open(json, NULL, '{');
        json_string(json, "label", judge->set->columns.items[i].label);
        json_number(json, "routes", comparison_route_count(comparison, i));
        if (has_groups)
            json_number(json, "outvoted", agreement.outvoted[i]);
        if (leaks) {
            json_open(json, "leaks", '{');
            json_number(json, "routes", leaks[i].routes);
            json_addresses(json, "addresses", &leaks[i].addresses[FAMILY_IPV4],
                           &leaks[i].addresses[FAMILY_IPV6]);
            json_close(json, '}');
        }
        json_close(json, '}');
    }
    json_close(json, ']');
    if (has_groups && !json->writer->failure)
        json_grouping(json, &agreement.everywhere);
    agreement_free(&agreement);
    free(leaks);
}

static void write_comparison(struct json *json, const struct comparison *comparison,
                             bool with_stats)
{
    const struct judge *const judge = comparison->judge;
    json_open(json, NULL, '{');
    json_string(json, "name", comparison_name(comparison).text);
    if (comparison->slice.kind == SLICE_TOS)
        json_number(json, "tos", comparison->slice.tos);
    if (comparison->slice.kind == SLICE_SOURCE)
        json_string(json, "from", prefix_text(&comparison->slice.from).text);
    write_match(json, &judge->match);

    json_break_line(json, 3);
    write_tables(json, comparison);
    json_break_line(json, 3);
    json_addresses(json, "addresses", &comparison->families[FAMILY_IPV4].tally.addresses,
                   &comparison->families[FAMILY_IPV6].tally.addresses);

    if (with_stats) {
        json_break_line(json, 3);
        json_open(json, "stats", '{');
        for (enum family family = 0; family < FAMILY_COUNT; family++)
            write_family_stats(json, family, &comparison->families[family]);
        json_close(json, '}');
    }
    json_break_line(json, 3);
    write_findings(json, comparison);
    json_close(json, '}');
}

static void begin_comparisons(struct json *json)
{
    json_break_line(json, 1);
    json_open(json, "comparisons", '[');
}

static void report_check(const struct report *report, const struct check *check)
{
    struct json json = {.writer = report->writer};
    json_begin_document(&json, check_findings(check) == 0 ? "consistent" : "inconsistent");
    if (report->was_live)
        json_number(&json, "unsettled", check_unsettled(check));
    begin_comparisons(&json);
    for (size_t i = 0; i < check->comparisons.count; i++) {
        json_break_line(&json, 2);
        write_comparison(&json, &check->comparisons.items[i], report->costs != NULL);
    }
    json_close(&json, ']');
    json_end_document(&json, report, &(struct notes){0});
}

static void write_lookup(struct json *json, const struct lookup *lookup)
{
    const struct judge *const judge = lookup->judge;
    json_open(json, NULL, '{');
    json_string(json, "name", judge->set->name.text);
    write_match(json, &judge->match);
    json_string(json, "kind",
                lookup->kind == FINDING_NONE ? NULL : finding_kind_name(lookup->kind));
    json_break_line(json, 3);
    json_open(json, "tables", '[');
    for (size_t i = 0; i < judge_width(judge); i++) {
        json_open(json, NULL, '{');
        json_string(json, "label", judge->set->columns.items[i].label);
        json_close(json, '}');
    }
    json_close(json, ']');
    json_break_line(json, 3);
    json_open(json, "routes", '[');
    for (size_t i = 0; i < judge_width(judge); i++)
        json_route(json, judge_route(judge, i, lookup->row[i]), &lookup->matched[i],
                   judge->options);
    json_close(json, ']');
    json_close(json, '}');
}

static void report_lookup(const struct report *report, const struct lookup_results *results)
{
    struct json json = {.writer = report->writer};
    json_begin_document(&json, results->agree ? "consistent" : "inconsistent");
    json_string(&json, "address", host_text(&results->packet->destination).text);
    begin_comparisons(&json);
    for (size_t i = 0; i < results->count; i++) {
        json_break_line(&json, 2);
        write_lookup(&json, &results->lookups[i]);
    }
    json_close(&json, ']');
    json_end_document(&json, report, &(struct notes){0});
}

static void report_unknown(const struct report *report, const struct notes *errors)
{
    struct json json = {.writer = report->writer};
    json_begin_document(&json, "unknown");
    json_break_line(&json, 1);
    json_open(&json, report->is_of_network ? "findings" : "comparisons", '[');
    json_close(&json, ']');
    json_end_document(&json, report, errors);
}

const struct report_format report_json = {.name = "json",
                                          .is_for_programs = true,
                                          .unknown = report_unknown,
                                          .check = report_check,
                                          .lookup = report_lookup,
                                          .network = network_as_json,
                                          .trace = trace_as_json};
