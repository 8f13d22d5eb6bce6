/* The JSON report. Its keys are a promise to scripts: add to them, never rename or remove one. */
#include <errno.h>

#include "fib/prefix_text.h"
#include "fib/protocol.h"
#include "fib/route_text.h"
#include "report/json_writer.h"
#include "report/report.h"
#include "verify/cause.h"

enum {
    JSON_SCHEMA = 1
};

static void write_hops(struct json *json, const char *key, const struct route *route,
                       const struct compare_options *options, bool in_use)
{
    json_open(json, key, '[');
    for (uint32_t i = 0; i < route->hop_count; i++) {
        const struct hop *const hop = &route->hops[i];
        if (options_use_hop(options, hop) != in_use)
            continue;
        json_open(json, NULL, '{');
        json_optional(json, "gateway",
                      prefix_is_set(&hop->gateway) ? host_text(&hop->gateway).text : hop->label);
        json_optional(json, "dev", hop->device);
        json_number(json, "weight", hop->weight);
        json_optional(json, "encap", hop->encap);
        if (hop->flags & HOP_ONLINK)
            json_bool(json, "onlink", true);
        if (hop->flags & HOP_LINKDOWN)
            json_bool(json, "linkdown", true);
        if (hop->flags & HOP_DEAD)
            json_bool(json, "dead", true);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static bool has_unused_hops(const struct route *route, const struct compare_options *options)
{
    for (uint32_t i = 0; i < route->hop_count; i++) {
        if (!options_use_hop(options, &route->hops[i]))
            return true;
    }
    return false;
}

static void write_route(struct json *json, const struct route *route, const struct prefix *prefix,
                        const struct compare_options *options)
{
    if (!route) {
        json_string(json, NULL, NULL);
        return;
    }
    json_open(json, NULL, '{');
    json_string(json, "prefix", prefix_text(prefix).text);
    json_string(json, "type", route_type_name(route_effect(route)));
    if (route->protocol) {
        json_string(json, "protocol", protocol_display_name(route->protocol));
        json_number(json, "metric", route->metric);
    }
    if (route->nexthop_id)
        json_number(json, "nhid", route->nexthop_id);
    if (route->tos)
        json_number(json, "tos", route->tos);
    if (prefix_is_set(&route->from))
        json_string(json, "from", prefix_text(&route->from).text);
    if (route->preference != PREFERENCE_MEDIUM)
        json_string(json, "pref", preference_name(route->preference));
    if (prefix_is_set(&route->preferred_source))
        json_string(json, "src", host_text(&route->preferred_source).text);
    if (route->mtu)
        json_number(json, "mtu", route->mtu);
    if (route->flags & ROUTE_MTU_LOCKED)
        json_bool(json, "mtu_locked", true);
    if (route->flags & ROUTE_FAILED)
        json_bool(json, "failed", true);
    if (route->flags & ROUTE_QUEUED)
        json_bool(json, "queued", true);
    if (route->flags & ROUTE_FOREIGN)
        json_bool(json, "foreign", true);
    write_hops(json, "nexthops", route, options, true);
    if (has_unused_hops(route, options))
        write_hops(json, "unused_nexthops", route, options, false);
    json_close(json, '}');
}

static void write_finding(struct json *json, const struct judge *judge,
                          const struct finding *finding)
{
    const enum family family = finding->prefix.family;
    json_open(json, NULL, '{');
    json_string(json, "prefix", prefix_text(&finding->prefix).text);
    json_string(json, "kind", finding_kind_name(finding->kind));
    json_optional(json, "cause", cause_name(finding_cause(judge, finding)));
    json_string(json, "addresses", count_text(&finding->addresses).text);
    json_string(json, "example", finding_example(finding).text);
    json_open(json, "ranges", '[');
    for (size_t i = 0; i < finding->ranges.count; i++) {
        json_open(json, NULL, '[');
        json_string(json, NULL, address_text(&finding->ranges.items[i].first, family).text);
        json_string(json, NULL, address_text(&finding->ranges.items[i].last, family).text);
        json_close(json, ']');
    }
    json_close(json, ']');
    json_open(json, "routes", '[');
    for (size_t i = 0; i < judge_width(judge); i++) {
        const struct prefix matched = finding_matched(finding, i);
        write_route(json, judge_route(judge, i, finding->row[i]), &matched, judge->options);
    }
    json_close(json, ']');
    json_close(json, '}');
}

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
    json_number(json, "nodes", result->trie.node_count);
    json_number(json, "comparisons", result->tally.comparisons);
    json_seconds(json, "build_seconds", result->build_seconds);
    json_seconds(json, "walk_seconds", result->walk_seconds);
    json_close(json, '}');
}

static void write_findings(struct json *json, const struct comparison *comparison)
{
    json_open(json, "findings", '[');
    struct finding_cursor cursor;
    findings_open(&cursor, comparison);
    for (const struct finding *finding;
         !json->writer->failure && (finding = findings_next(&cursor));) {
        json_break_line(json, 4);
        write_finding(json, comparison->judge, finding);
    }
    if (!findings_close(&cursor))
        json->writer->failure = ENOMEM;
    json_close(json, ']');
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
    json_open(json, "tables", '[');
    for (size_t i = 0; i < judge_width(judge); i++) {
        json_open(json, NULL, '{');
        json_string(json, "label", judge->set->columns.items[i].label);
        json_number(json, "routes", comparison_route_count(comparison, i));
        json_close(json, '}');
    }
    json_close(json, ']');

    json_break_line(json, 3);
    json_open(json, "addresses", '{');
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        json_string(json, family_key(family),
                    count_text(&comparison->families[family].tally.addresses).text);
    json_close(json, '}');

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

static void begin_document(struct json *json, const char *verdict)
{
    json_open(json, NULL, '{');
    json_number(json, "schema", JSON_SCHEMA);
    json_string(json, "verdict", verdict);
}

static void begin_comparisons(struct json *json)
{
    json_break_line(json, 1);
    json_open(json, "comparisons", '[');
}

static void write_lines(struct json *json, const char *key, const struct notes *notes)
{
    json_break_line(json, 1);
    json_open(json, key, '[');
    for (size_t i = 0; i < notes->lines.count; i++)
        json_string(json, NULL, notes->lines.items[i]);
    json_close(json, ']');
}

/* Closes the list of comparisons too. */
static void end_document(struct json *json, const struct report *report, const struct notes *errors)
{
    json_close(json, ']');
    if (report->costs) {
        json_break_line(json, 1);
        json_open(json, "stats", '{');
        json_seconds(json, "read_seconds", report->costs->read_seconds);
        json_seconds(json, "total_seconds", report->costs->total_seconds);
        json_number(json, "peak_memory_bytes", report->costs->peak_memory_bytes);
        json_close(json, '}');
    }
    write_lines(json, "notes", report->notes);
    write_lines(json, "errors", errors);
    json_close(json, '}');
    write_char(json->writer, '\n');
}

static void report_check(const struct report *report, const struct check *check)
{
    struct json json = {.writer = report->writer};
    begin_document(&json, check_findings(check) == 0 ? "consistent" : "inconsistent");
    if (report->was_live)
        json_number(&json, "unsettled", check_unsettled(check));
    begin_comparisons(&json);
    for (size_t i = 0; i < check->comparisons.count; i++) {
        json_break_line(&json, 2);
        write_comparison(&json, &check->comparisons.items[i], report->costs != NULL);
    }
    end_document(&json, report, &(struct notes){0});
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
        write_route(json, judge_route(judge, i, lookup->row[i]), &lookup->matched[i],
                    judge->options);
    json_close(json, ']');
    json_close(json, '}');
}

static void report_lookup(const struct report *report, const struct lookup_results *results)
{
    struct json json = {.writer = report->writer};
    begin_document(&json, results->agree ? "consistent" : "inconsistent");
    json_string(&json, "address", host_text(&results->packet->destination).text);
    begin_comparisons(&json);
    for (size_t i = 0; i < results->count; i++) {
        json_break_line(&json, 2);
        write_lookup(&json, &results->lookups[i]);
    }
    end_document(&json, report, &(struct notes){0});
}

static void report_unknown(const struct report *report, const struct notes *errors)
{
    struct json json = {.writer = report->writer};
    begin_document(&json, "unknown");
    begin_comparisons(&json);
    end_document(&json, report, errors);
}

const struct report_format report_json = {"json", true, report_check, report_lookup,
                                          report_unknown};
