#include "report/metrics.h"

#include <errno.h>
#include <stdlib.h>

#include "fib/escape.h"
#include "fib/memo.h"
#include "report/report.h"

#define LAST_SUCCESS "fibcheck_last_success_timestamp_seconds"

struct metrics_row *metrics_add_row(struct metrics *metrics, const struct comparison *comparison)
{
    const struct metrics_row row = {.name = comparison_name(comparison),
                                    .set = comparison->judge->set,
                                    .routes =
                                        calloc(judge_width(comparison->judge), sizeof *row.routes)};
    if (row.routes && VECTOR_PUSH(&metrics->rows, row))
        return &metrics->rows.items[metrics->rows.count - 1];
    free(row.routes);
    return NULL;
}

static void write_gauge(struct writer *writer, const char *name, const char *help)
{
    write_format(writer, "# HELP %s %s\n# TYPE %s gauge\n", name, help, name);
}

/* A label's value needs the same escapes as a string of JSON. */
static void write_label(struct writer *writer, const char *before, const char *value)
{
    write_format(writer, "%s=\"", before);
    write_escaped(writer, value, ESCAPE_JSON);
    write_char(writer, '"');
}

static void write_lone_gauge(struct writer *writer, const struct metrics *metrics, const char *name,
                             const char *help, double value)
{
    write_gauge(writer, name, help);
    write_string(writer, name);
    write_label(writer, "{check", metrics->check);
    write_format(writer, "} %.0f\n", value);
}

/* node_exporter refuses a series that comes twice, so a name that does gets a number. */
static void begin_series(struct writer *writer, const char *name, const struct metrics *metrics,
                         const struct metrics_row *row, uint32_t use)
{
    write_string(writer, name);
    write_label(writer, "{check", metrics->check);
    struct error table;
    error_set(&table, "%s", row->name.text);
    if (use > 1)
        error_append(&table, " (%u)", use);
    write_label(writer, ",table", table.message);
}

static void write_rows(struct writer *writer, const struct metrics *metrics, bool writes_routes)
{
    struct memo uses = {0};
    for (size_t i = 0; i < metrics->rows.count; i++) {
        const struct metrics_row *const row = &metrics->rows.items[i];
        uint32_t *const use = memo_slot(&uses, row->name.text, strlen(row->name.text));
        if (!use) {
            writer->failure = ENOMEM;
            break;
        }
        ++*use;
        for (size_t k = 0; writes_routes && k < row->set->columns.count; k++) {
            begin_series(writer, "fibcheck_routes", metrics, row, *use);
            write_label(writer, ",source", row->set->columns.items[k].label);
            write_format(writer, ",index=\"%zu\"} %zu\n", k, row->routes[k]);
        }
        for (enum finding_kind kind = FINDING_NONE + 1; !writes_routes && kind < FINDING_KIND_COUNT;
             kind++) {
            begin_series(writer, "fibcheck_findings", metrics, row, *use);
            write_format(writer, ",kind=\"%s\"} %zu\n", finding_kind_name(kind),
                         row->findings[kind]);
        }
    }
    memo_free(&uses);
}

void metrics_write(struct writer *writer, const struct metrics *metrics)
{
    write_lone_gauge(writer, metrics, "fibcheck_up", "Whether the sources could be checked.",
                     metrics->is_known);
    write_lone_gauge(writer, metrics, "fibcheck_last_run_timestamp_seconds",
                     "When this was written.", metrics->now);
    write_lone_gauge(writer, metrics, LAST_SUCCESS, "When the sources could last be checked, or 0.",
                     metrics->is_known ? metrics->now : metrics->last_success);
    if (!metrics->is_known)
        return;
    size_t findings = 0;
    for (size_t i = 0; i < metrics->rows.count; i++) {
        for (enum finding_kind kind = 0; kind < FINDING_KIND_COUNT; kind++)
            findings += metrics->rows.items[i].findings[kind];
    }
    write_lone_gauge(writer, metrics, "fibcheck_consistent", "Whether there are no findings.",
                     findings == 0);
    write_lone_gauge(writer, metrics, "fibcheck_unsettled_prefixes",
                     "Prefixes that differ, but have not for long enough to count.",
                     (double)metrics->unsettled);
    write_gauge(writer, "fibcheck_findings", "Prefixes on which the sources disagree.");
    write_rows(writer, metrics, false);
    write_gauge(writer, "fibcheck_routes", "Prefixes with a route in use.");
    write_rows(writer, metrics, true);
}

double metrics_last_success_in(const char *line)
{
    const char *const value = strrchr(line, ' ');
    return value && span_starts_with(span_of(line), LAST_SUCCESS "{") ? strtod(value, NULL) : 0;
}

void metrics_free(struct metrics *metrics)
{
    for (size_t i = 0; i < metrics->rows.count; i++)
        free(metrics->rows.items[i].routes);
    free(metrics->rows.items);
}

static void report_check(const struct report *report, const struct check *check)
{
    struct metrics metrics = *report->metrics;
    metrics.is_known = true;
    metrics.unsettled = check_unsettled(check);
    for (size_t i = 0; i < check->comparisons.count; i++) {
        const struct comparison *const comparison = &check->comparisons.items[i];
        struct metrics_row *const row = metrics_add_row(&metrics, comparison);
        if (!row) {
            report->writer->failure = ENOMEM;
            break;
        }
        struct tally tally = comparison->families[FAMILY_IPV4].tally;
        tally_add(&tally, &comparison->families[FAMILY_IPV6].tally);
        memcpy(row->findings, tally.findings, sizeof row->findings);
        for (size_t k = 0; k < judge_width(comparison->judge); k++)
            row->routes[k] = comparison_route_count(comparison, k);
    }
    metrics_write(report->writer, &metrics);
    metrics_free(&metrics);
}

static void report_unknown(const struct report *report, const struct notes *errors)
{
    (void)errors;
    metrics_write(report->writer, report->metrics);
}

const struct report_format report_prometheus = {.name = "prometheus",
                                                .is_for_programs = true,
                                                .check = report_check,
                                                .unknown = report_unknown};
