#include "report/network_reports.h"

#include "fib/prefix_text.h"
#include "report/text_style.h"

enum {
    FINDINGS_IN_A_SCREENFUL = 8,
    RANGES_ON_A_LINE = 3,
    OTHERS_ON_A_LINE = 6,
};

static const char *const manner_words[FAULT_MANNERS] = {
    [LOOP_ON_ALL_PATHS] = "   on all paths",
    [LOOP_ON_SOME_PATHS] = "   on some paths",
    [BLACKHOLE_NO_ROUTE] = " has no route",
    [BLACKHOLE_ON_PURPOSE] = " drops on purpose",
    [BLACKHOLE_LINK_DOWN] = " sends into a link that is down",
};

void write_range(struct writer *writer, const struct range *range, enum family family)
{
    struct prefix prefix = {range->first, (uint16_t)family, (uint16_t)family_bits(family)};
    for (;; prefix.length--) {
        const struct range whole = prefix_range(&prefix);
        if (prefix_clear_host_bits(&prefix))
            break;
        if (address_compare(&whole.last, &range->last) == 0) {
            write_string(writer, prefix_text(&prefix).text);
            return;
        }
        if (prefix.length == 0)
            break;
    }
    write_format(writer, "%s to %s", address_text(&range->first, family).text,
                 address_text(&range->last, family).text);
}

static void write_verdict(const struct report *report, const struct network_check *check)
{
    struct writer *const writer = report->writer;
    const struct network *const network = check->network;
    size_t loops = 0;
    for (size_t i = 0; i < check->findings.count; i++)
        loops += check->findings.items[i].fault->kind == FAULT_LOOP;
    write_styled(report, check->findings.count ? STYLE_BAD : STYLE_GOOD,
                 check->findings.count ? "inconsistent" : "consistent");
    if (check->findings.count == 0) {
        write_string(writer, ": no loops and no blackholes");
    } else {
        write_string(writer, ": ");
        write_quantity(writer, loops, "loop and ", "loops and ");
        write_quantity(writer, check->findings.count - loops, "blackhole", "blackholes");
    }
    if (check->unsettled > 0) {
        write_string(writer, ", apart from ");
        write_quantity(writer, check->unsettled, "that did not last", "that did not last");
    }
    write_char(writer, '\n');
    write_quantity(writer, network->router_count, "router; ", "routers; ");
    write_quantity(writer, network->owned_hops, "next hop leads to another, and ",
                   "next hops lead to another, and ");
    write_quantity(writer, network->leaving_hops, "leaves the network\n", "leave the network\n");
}

static void write_loop(const struct report *report, const struct fault *fault)
{
    write_styled(report, STYLE_BAD, "loop");
    write_string(report->writer, "   ");
    for (size_t i = 0; i <= fault->count; i++) {
        write_string(report->writer, i > 0 ? " -> " : "");
        write_styled(report, STYLE_STRONG, fault->names[i % fault->count]);
    }
    write_string(report->writer, manner_words[fault->manner]);
    for (size_t i = 0; i < fault->other_count && i < OTHERS_ON_A_LINE; i++) {
        write_string(report->writer, i == 0 ? "; also through " : ", ");
        write_escaped(report->writer, fault->names[fault->count + i], ESCAPE_TEXT);
    }
    if (fault->other_count > OTHERS_ON_A_LINE)
        write_format(report->writer, " and %d more", fault->other_count - OTHERS_ON_A_LINE);
}

static void write_ranges(const struct report *report, const struct network_finding *finding)
{
    const size_t shown = report->limit == REPORT_ALL || finding->ranges.count < RANGES_ON_A_LINE
                             ? finding->ranges.count
                             : RANGES_ON_A_LINE;
    write_format(report->writer, "\n    %s address%s: ", count_grouped(&finding->addresses).text,
                 count_is(&finding->addresses, 1) ? "" : "es");
    for (size_t i = 0; i < shown; i++) {
        write_string(report->writer, i == 0 ? "" : i % RANGES_ON_A_LINE ? ", " : ",\n      ");
        write_range(report->writer, &finding->ranges.items[i], finding->fault->family);
    }
    if (shown < finding->ranges.count) {
        write_string(report->writer, " and ");
        write_quantity(report->writer, finding->ranges.count - shown, "more range", "more ranges");
    }
}

static void write_finding(const struct report *report, const struct network_finding *finding)
{
    struct writer *const writer = report->writer;
    const struct fault *const fault = finding->fault;
    write_string(writer, "\n  ");
    if (fault->kind == FAULT_LOOP) {
        write_loop(report, fault);
    } else {
        write_styled(report, STYLE_BAD, "blackhole");
        write_string(writer, "   ");
        write_styled(report, STYLE_STRONG, fault->names[0]);
        write_string(writer, manner_words[fault->manner]);
    }
    write_string(writer, fault->is_uncertain ? "   (if an ambiguous next hop leads there)" : "");
    write_ranges(report, finding);
    const struct address example = network_example(finding);
    write_format(writer, "\n    e.g. %s", address_text(&example, fault->family).text);
    if (finding->witnesses.sender) {
        write_string(writer, ", which ");
        write_escaped(writer, finding->witnesses.sender, ESCAPE_TEXT);
        write_string(writer, " sends on by a specific route");
    }
    if (finding->witnesses.deliverer) {
        write_string(writer, " and ");
        write_escaped(writer, finding->witnesses.deliverer, ESCAPE_TEXT);
        write_string(writer, " delivers");
    }
    write_char(writer, '\n');
}

/* IPv6 counts run to 39 digits, which nobody reads. */
static void write_normal_deaths(const struct report *report, const struct network_check *check)
{
    static const char *const phrases[NORMAL_DEATHS] = {"only follow defaults and die",
                                                       "meet a null route over unused space"};
    bool has_begun = false;
    for (enum normal_death death = 0; death < NORMAL_DEATHS; death++) {
        const struct count *const counts = check->normal_deaths[death];
        if (count_is(&counts[FAMILY_IPV4], 0) && count_is(&counts[FAMILY_IPV6], 0))
            continue;
        write_string(report->writer, has_begun               ? "; "
                                     : check->findings.count ? "\nnormal: "
                                                             : "normal: ");
        has_begun = true;
        const struct count_text ipv6 = count_text(&counts[FAMILY_IPV6]);
        if (!count_is(&counts[FAMILY_IPV4], 0))
            write_format(report->writer, "%s IPv4 %s", count_grouped(&counts[FAMILY_IPV4]).text,
                         count_is(&counts[FAMILY_IPV6], 0) ? "" : "and ");
        if (strlen(ipv6.text) > 10)
            write_format(report->writer, "%c.%ce%zu IPv6 ", ipv6.text[0], ipv6.text[1],
                         strlen(ipv6.text) - 1);
        else if (!count_is(&counts[FAMILY_IPV6], 0))
            write_format(report->writer, "%s IPv6 ", count_grouped(&counts[FAMILY_IPV6]).text);
        write_format(report->writer, "addresses %s", phrases[death]);
    }
    write_string(report->writer, has_begun ? "\n" : "");
}

void network_as_text(const struct report *report, const struct network_check *check)
{
    const size_t limit =
        report->limit == REPORT_SCREENFUL ? FINDINGS_IN_A_SCREENFUL : report->limit;
    write_verdict(report, check);
    for (size_t i = 0; i < check->findings.count && i < limit; i++)
        write_finding(report, &check->findings.items[i]);
    if (limit < check->findings.count)
        write_format(report->writer,
                     "\nshowing %zu of %s findings; see more with --limit N, --all or --json\n",
                     limit, number_grouped(check->findings.count).text);
    write_normal_deaths(report, check);
    write_notes(report, check->findings.count > 0);
    if (report->costs) {
        write_format(report->writer, "\n%s distinct rows\n", number_grouped(check->rows).text);
        write_costs(report);
    }
}
