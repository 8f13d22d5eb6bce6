/* A monitoring plugin's output: one line with performance data after a '|', then details. */
#include <errno.h>

#include "fib/escape.h"
#include "report/report.h"

static struct tally total_of(const struct check *check)
{
    struct tally total = check->totals[FAMILY_IPV4];
    tally_add(&total, &check->totals[FAMILY_IPV6]);
    return total;
}

enum plugin_status nagios_status(const struct check *check)
{
    const struct tally total = total_of(check);
    return tally_findings(&total) == 0                                ? PLUGIN_OK
           : tally_findings(&total) == total.findings[FINDING_LATENT] ? PLUGIN_WARNING
                                                                      : PLUGIN_CRITICAL;
}

/* A '|' in a name would start the performance data. */
static void write_without_bars(struct writer *writer, struct span text)
{
    for (struct span piece; span_take_field(&text, '|', &piece);) {
        write_span(writer, piece);
        write_string(writer, text.text ? "\\x7c" : "");
    }
}

static void write_performance(struct writer *writer, const struct check *check)
{
    const struct tally total = total_of(check);
    write_format(writer, " | findings=%zu;;;0", tally_findings(&total));
    for (enum finding_kind kind = FINDING_NONE + 1; kind < FINDING_KIND_COUNT; kind++)
        write_format(writer, " %s=%zu;%s;0", finding_kind_name(kind), total.findings[kind],
                     kind == FINDING_LATENT ? "0;" : ";0");
    size_t routes = 0;
    for (size_t i = 0; i < check->comparisons.count; i++) {
        if (check->comparisons.items[i].slice.kind == SLICE_PLAIN)
            routes += comparison_route_count(&check->comparisons.items[i], 0);
    }
    write_format(writer, " unsettled=%zu;;;0 routes=%zu;;;0\n", total.unsettled, routes);
}

static void report_check(const struct report *report, const struct check *check)
{
    static const char *const words[] = {
        [PLUGIN_OK] = "OK", [PLUGIN_WARNING] = "WARNING", [PLUGIN_CRITICAL] = "CRITICAL"};
    struct writer text = {0};
    struct report for_people = *report;
    for_people.writer = &text;
    for_people.color = false;
    report_text.check(&for_people, check);
    struct span details = writer_text(&text);
    struct span verdict;
    span_take_field(&details, '\n', &verdict);
    write_format(report->writer, "FIBCHECK %s - ", words[nagios_status(check)]);
    write_without_bars(report->writer, verdict);
    write_performance(report->writer, check);
    write_without_bars(report->writer, details);
    if (text.failure)
        report->writer->failure = ENOMEM;
    writer_free(&text);
}

static void report_unknown(const struct report *report, const struct notes *errors)
{
    struct writer text = {0};
    for (size_t i = 0; i < errors->lines.count; i++) {
        write_escaped(&text, errors->lines.items[i], ESCAPE_TEXT);
        write_char(&text, '\n');
    }
    write_string(report->writer, "FIBCHECK UNKNOWN - ");
    write_without_bars(report->writer, writer_text(&text));
    writer_free(&text);
}

const struct report_format report_nagios = {
    .name = "nagios", .is_for_programs = true, .check = report_check, .unknown = report_unknown};
