#include "report/text_tables.h"

#include <errno.h>
#include <stdlib.h>

#include "fib/name_list.h"
#include "report/text_style.h"
#include "verify/agreement.h"
#include "verify/leaks.h"

enum {
    TABLES_IN_A_SUMMARY = 12
};

bool has_table_summary(const struct comparison *comparison)
{
    return comparison_findings(comparison) > 0 &&
           (comparison->judge->options->is_coverage ||
            judge_width(comparison->judge) >= FEWEST_TABLES_TO_GROUP);
}

static size_t most_listed(const struct report *report)
{
    return report->limit == REPORT_ALL ? SIZE_MAX : TABLES_IN_A_SUMMARY;
}

static const char *label_of(const struct comparison *comparison, size_t column)
{
    return comparison->judge->set->columns.items[column].label;
}

static void write_leak_line(const struct report *report, const char *label, const size_t *widths,
                            const char *const *cells)
{
    write_string(report->writer, "  ");
    write_escaped(report->writer, label, ESCAPE_TEXT);
    end_column(report, label, widths[0]);
    write_format(report->writer, "%*s", (int)widths[1], cells[0]);
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        if (widths[2 + family] > 0)
            write_format(report->writer, "   %*s", (int)widths[2 + family], cells[1 + family]);
    }
    write_char(report->writer, '\n');
}

static void write_leaks(const struct report *report, const struct comparison *comparison,
                        const struct leaks *leaks)
{
    static const char *const titles[] = {"leaking routes", "IPv4 addresses", "IPv6 addresses"};
    const size_t width = judge_width(comparison->judge);
    const size_t listed = width < most_listed(report) ? width : most_listed(report);
    /* A family without findings has no column. */
    size_t widths[2 + FAMILY_COUNT] = {strlen("table"), strlen(titles[0])};
    for (size_t i = 0; i < listed; i++) {
        widths[0] = widen(widths[0], label_of(comparison, i));
        for (enum family family = 0; family < FAMILY_COUNT; family++) {
            if (tally_findings(&comparison->families[family].tally) > 0)
                widths[2 + family] = widen(widen(widths[2 + family], titles[1 + family]),
                                           count_grouped(&leaks[i].addresses[family]).text);
        }
    }
    write_char(report->writer, '\n');
    write_leak_line(report, "table", widths, titles);
    for (size_t i = 0; i < listed; i++) {
        const struct count_text cells[] = {number_grouped(leaks[i].routes),
                                           count_grouped(&leaks[i].addresses[FAMILY_IPV4]),
                                           count_grouped(&leaks[i].addresses[FAMILY_IPV6])};
        write_leak_line(report, label_of(comparison, i), widths,
                        (const char *const[]){cells[0].text, cells[1].text, cells[2].text});
    }
    if (listed < width)
        write_format(report->writer, "  and %zu more; --all lists them\n", width - listed);
}

static void write_agreeing_tables(const struct report *report, const struct comparison *comparison,
                                  const struct grouping *everywhere)
{
    for (size_t group = 0;
         group < everywhere->count && group < most_listed(report) && everywhere->sizes[group] > 1;
         group++) {
        struct name_list labels = {0};
        for (size_t i = 0; i < everywhere->width; i++) {
            if (everywhere->group_of[i] == group)
                name_list_add(&labels, label_of(comparison, i));
        }
        write_string(report->writer, "  agree everywhere: ");
        write_escaped(report->writer, name_list_text(&labels, most_listed(report)).text,
                      ESCAPE_TEXT);
        write_char(report->writer, '\n');
        if (labels.is_incomplete)
            report->writer->failure = ENOMEM;
        name_list_free(&labels);
    }
}

static void write_outvoted_tables(const struct report *report, const struct comparison *comparison,
                                  size_t *outvoted)
{
    const size_t width = judge_width(comparison->judge);
    for (size_t listed = 0;; listed++) {
        size_t worst = 0;
        size_t left = 0;
        for (size_t i = 0; i < width; i++) {
            worst = outvoted[i] > outvoted[worst] ? i : worst;
            left += outvoted[i] > 0;
        }
        if (left > 0 && listed == most_listed(report))
            write_format(report->writer, "  and so do %zu more; --all lists them\n", left);
        if (left == 0 || listed == most_listed(report))
            return;
        write_string(report->writer, "  ");
        write_styled(report, STYLE_STRONG, label_of(comparison, worst));
        write_string(report->writer, " differs from the majority in ");
        write_quantity(report->writer, outvoted[worst], "prefix\n", "prefixes\n");
        outvoted[worst] = 0;
    }
}

void write_table_summary(const struct report *report, const struct comparison *comparison)
{
    if (!has_table_summary(comparison))
        return;
    struct leaks *leaks = NULL;
    struct agreement agreement = {0};
    if (comparison->judge->options->is_coverage ? !(leaks = leaks_find(comparison))
                                                : !agreement_find(&agreement, comparison)) {
        report->writer->failure = ENOMEM;
    } else if (leaks) {
        write_leaks(report, comparison, leaks);
    } else {
        write_agreeing_tables(report, comparison, &agreement.everywhere);
        write_outvoted_tables(report, comparison, agreement.outvoted);
    }
    free(leaks);
    agreement_free(&agreement);
}
