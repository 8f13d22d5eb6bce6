#include "report/network_reports.h"

#include <inttypes.h>

#include "fib/prefix_text.h"
#include "fib/protocol.h"
#include "fib/route_text.h"
#include "report/text_style.h"

void write_decision(struct writer *writer, const struct trace *trace, const struct trace_step *step)
{
    const struct decision *const decision = &step->decision;
    const struct policy *const policy = step_policy(trace, step);
    const struct route *const route = decision_route(policy, decision);
    if (!route) {
        if (decision->rule)
            write_format(writer, "%s by rule %" PRIu32, route_type_name(decision->type),
                         decision->rule->priority);
        else
            write_string(writer, "no route");
        return;
    }
    const struct prefix prefix = step_prefix(trace, step);
    if (decision->type != ROUTE_UNICAST)
        write_format(writer, "%s ", route_type_name(decision->type));
    write_string(writer, prefix_text(&prefix).text);
    const struct table_name *const table = &policy->set.columns.items[decision->column].table->name;
    const uint32_t own = trace->network->places.items[step->place].ingress->vrf_table;
    if (table_id_or_main(table) != (own ? own : TABLE_MAIN) && table->id != TABLE_LOCAL) {
        write_string(writer, " in table ");
        write_escaped(writer, table_title(table).text, ESCAPE_TEXT);
        write_format(writer, " by rule %" PRIu32, decision->rule->priority);
    }
    if (route->protocol && !route_has_protocol(route, "boot") &&
        !(route->flags & ROUTE_HOUSEKEEPING)) {
        write_string(writer, ", ");
        write_escaped(writer,
                      route->flags & ROUTE_CONNECTED ? "connected"
                                                     : protocol_display_name(route->protocol),
                      ESCAPE_TEXT);
    }
}

static bool has_later_sibling(const struct trace *trace, size_t index)
{
    const struct trace_step *const steps = trace->steps.items;
    size_t next = index + 1;
    while (next < trace->steps.count && steps[next].depth > steps[index].depth)
        next++;
    return next < trace->steps.count && steps[next].depth == steps[index].depth;
}

static void write_branches(struct writer *writer, const struct trace *trace, size_t index,
                           bool is_own)
{
    if (index == 0)
        return;
    write_branches(writer, trace, trace->steps.items[index].parent, false);
    const bool goes_on = has_later_sibling(trace, index);
    write_string(writer, is_own ? (goes_on ? "|-" : "`-") : goes_on ? "|  " : "   ");
}

static void write_step(const struct report *report, const struct trace *trace, size_t index)
{
    static const char *const endings[OUTCOME_COUNT] = {
        [OUTCOME_DELIVERED] = "delivered",
        [OUTCOME_LEAVES] = "leaves the network",
        [OUTCOME_ENCAPSULATED] = "encapsulated, and not followed",
        [OUTCOME_AS_ABOVE] = "as above",
        [OUTCOME_NO_ROUTE] = "dropped",
        [OUTCOME_DROPPED] = "dropped",
        [OUTCOME_LOOP] = "loop",
    };
    static const char *const remarks[] = {
        [OWNERS_CERTAIN] = "",
        [OWNERS_SHARED] = " (shared)",
        [OWNERS_AMBIGUOUS] = " (ambiguous)",
        [OWNERS_UNNUMBERED] = " (no neighbour entry)",
        [OWNERS_ELSEWHERE] = " (no router on that link has it)",
        [OWNERS_BEYOND_TUNNEL] = " (a tunnel, not followed)",
        [OWNERS_BY_PROXY_AT_MOST] = "",
        [OWNERS_CUT_OFF] = " (the link is down)",
    };
    struct writer *const writer = report->writer;
    const struct trace_step *const step = &trace->steps.items[index];
    write_branches(writer, trace, index, true);
    if (step->hop) {
        write_hop_path(writer, step->hop, trace->address.family, ESCAPE_TEXT);
        write_format(writer, "%s%s", remarks[step->certainty],
                     step->place == TRACE_NO_PLACE ? "" : " -> ");
    }
    if (step->place != TRACE_NO_PLACE)
        write_styled(report, STYLE_STRONG, trace->network->places.items[step->place].name);
    if (step_has_decision(step)) {
        write_string(writer, ": ");
        write_decision(writer, trace, step);
    }
    if (endings[step->outcome]) {
        write_string(writer, "   ");
        write_styled(report,
                     step->outcome >= OUTCOME_NO_ROUTE    ? STYLE_BAD
                     : step->outcome == OUTCOME_DELIVERED ? STYLE_GOOD
                                                          : STYLE_FAINT,
                     endings[step->outcome]);
    }
    write_char(writer, '\n');
}

void trace_as_text(const struct report *report, const struct trace *trace)
{
    const size_t *const outcomes = trace->outcomes;
    const char *const phrases[] = {"loops", "is dropped", "is delivered", "leaves the network"};
    const bool happens[] = {
        outcomes[OUTCOME_LOOP], outcomes[OUTCOME_NO_ROUTE] || outcomes[OUTCOME_DROPPED],
        outcomes[OUTCOME_DELIVERED], outcomes[OUTCOME_LEAVES] || outcomes[OUTCOME_ENCAPSULATED]};
    write_format(report->writer, "%s ", host_text(&trace->address).text);
    size_t written = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(phrases); i++) {
        if (happens[i]) {
            write_string(report->writer, written++ ? " or " : "");
            write_styled(report, i < 2 ? STYLE_BAD : STYLE_GOOD, phrases[i]);
        }
    }
    write_string(report->writer, written > 1 ? ", depending on the path\n\n" : "\n\n");
    for (size_t i = 0; i < trace->steps.count; i++)
        write_step(report, trace, i);
    write_notes(report, true);
}
