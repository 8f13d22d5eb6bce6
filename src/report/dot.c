/* Graphviz pictures of a network or a trace, with the faults in red. */
#include <errno.h>

#include "fib/escape.h"
#include "fib/prefix_text.h"
#include "fib/route_text.h"
#include "report/network_reports.h"

#define RED "color=\"#c62828\", fontcolor=\"#c62828\", penwidth=2"
#define RED_FILL "color=\"#c62828\", fillcolor=\"#ffe5e5\", penwidth=2"
#define GREEN_FILL "color=\"#2e7d32\", fillcolor=\"#e3f4e1\""

enum {
    RANGES_IN_A_LABEL = 2
};

/* Inside DOT's quotes, JSON's escapes for '"' and '\' do the same. */
static void write_quoted(struct writer *writer, const char *text)
{
    write_char(writer, '"');
    write_escaped(writer, text, ESCAPE_JSON);
    write_char(writer, '"');
}

/* Writes what has piled up in `text`, which may have several lines, as a label. Then empties it. */
static void write_label(struct writer *writer, struct writer *text)
{
    write_string(writer, "label=\"");
    for (size_t i = 0; i < text->used; i++) {
        write_string(writer, strchr("\n\"\\", text->buffer[i]) ? "\\" : "");
        write_char(writer, (char)(text->buffer[i] == '\n' ? 'n' : text->buffer[i]));
    }
    write_char(writer, '"');
    if (text->failure)
        writer->failure = ENOMEM;
    text->used = 0;
}

static void begin_graph(const struct report *report, const char *name)
{
    write_format(report->writer,
                 "digraph %s {\n  graph [fontname=sans, nodesep=0.5, ranksep=0.7];\n"
                 "  node [shape=box, style=\"rounded,filled\", fillcolor=\"#f4f6f8\", "
                 "color=\"#52606d\", fontname=sans, fontsize=11];\n"
                 "  edge [color=\"#9aa5b1\", fontname=sans, fontsize=9];\n",
                 name);
    for (size_t i = 0; i < report->notes->lines.count; i++) {
        write_string(report->writer, "  // note: ");
        write_escaped(report->writer, report->notes->lines.items[i], ESCAPE_WORDS);
        write_char(report->writer, '\n');
    }
}

static void begin_edge(struct writer *writer, const char *from, const char *to)
{
    write_string(writer, "  ");
    write_quoted(writer, from);
    write_string(writer, " -> ");
    write_quoted(writer, to);
}

/* Names are ordered, which puts spines above leaves. */
static uint32_t number_pair(struct interner *pairs, const char *one, const char *other)
{
    const bool is_ordered = strcmp(one, other) > 0;
    const char *const ends[] = {is_ordered ? one : other, is_ordered ? other : one};
    return intern(pairs, ends, sizeof ends);
}

/* Two places that send to each other get one line between them, unless they have been `drawn`. */
static bool write_links(struct writer *writer, const struct network *network,
                        struct interner *drawn)
{
    const uint32_t first = interner_count(drawn) + 1;
    bool done = true;
    for (size_t i = 0; done && i < network->places.count; i++) {
        const struct place *const place = &network->places.items[i];
        for (size_t k = 0; k < place->behaviours.count; k++) {
            const uint32_t set = place->behaviours.items[k].targets;
            for (uint32_t target = 1; done && set && target <= network_targets(network, set)[0];
                 target++)
                done = number_pair(
                           drawn, place->name,
                           network->places.items[network_targets(network, set)[target]].name) != 0;
        }
    }
    for (uint32_t number = first; number <= interner_count(drawn); number++) {
        const char *const *const ends = interner_get(drawn, number);
        begin_edge(writer, ends[0], ends[1]);
        write_string(writer, " [dir=none];\n");
    }
    return done;
}

static void describe_finding(struct writer *text, const struct network_finding *finding)
{
    const struct fault *const fault = finding->fault;
    static const char *const words[FAULT_MANNERS] = {"loop", "loop", "no route for", "drops",
                                                     "link down for"};
    write_string(text, words[fault->manner]);
    for (size_t i = 0; i < finding->ranges.count && i < RANGES_IN_A_LABEL; i++) {
        write_char(text, '\n');
        write_range(text, &finding->ranges.items[i], fault->family);
    }
    if (finding->ranges.count > RANGES_IN_A_LABEL)
        write_format(text, "\nand %zu more", finding->ranges.count - RANGES_IN_A_LABEL);
}

static void write_place(struct writer *writer, const struct network_check *check, const char *name,
                        struct writer *text)
{
    write_escaped(text, name, ESCAPE_TEXT);
    const size_t plain = text->used;
    for (size_t i = 0; i < check->findings.count; i++) {
        const struct network_finding *const finding = &check->findings.items[i];
        if (finding->fault->kind == FAULT_BLACKHOLE && finding->fault->names[0] == name) {
            write_char(text, '\n');
            describe_finding(text, finding);
        }
    }
    write_string(writer, "  ");
    write_quoted(writer, name);
    write_string(writer, text->used > plain ? " [" RED_FILL ", " : " [");
    write_label(writer, text);
    write_string(writer, "];\n");
}

static bool write_loop(struct writer *writer, const struct network_finding *finding,
                       struct interner *drawn, struct writer *text)
{
    const struct fault *const fault = finding->fault;
    describe_finding(text, finding);
    for (size_t i = 0; i < fault->count; i++) {
        const uint32_t number =
            number_pair(drawn, fault->names[i], fault->names[(i + 1) % fault->count]);
        if (number == 0)
            return false;
        const char *const *const ends = interner_get(drawn, number);
        begin_edge(writer, ends[0], ends[1]);
        write_format(writer, " [dir=%s, " RED ", ",
                     ends[0] == fault->names[i] ? "forward" : "back");
        write_label(writer, text);
        write_string(writer, "];\n");
    }
    return true;
}

static void draw_network(const struct report *report, const struct network_check *check)
{
    struct writer *const writer = report->writer;
    const struct network *const network = check->network;
    struct writer text = {0};
    begin_graph(report, "network");
    struct interner drawn = {0};
    bool done = true;
    for (size_t i = 0; done && i < check->findings.count; i++)
        done = check->findings.items[i].fault->kind != FAULT_LOOP ||
               write_loop(writer, &check->findings.items[i], &drawn, &text);
    if (!done || !write_links(writer, network, &drawn))
        writer->failure = ENOMEM;
    interner_free(&drawn);
    for (size_t i = 0; i < network->places.count; i++) {
        const struct place *const place = &network->places.items[i];
        bool is_connected = false;
        for (size_t k = 0; k < network->places.count; k++)
            is_connected |= k != i && network->places.items[k].region == place->region;
        /* A VRF that nothing leads to, such as one for management, would only crowd the picture. */
        if (place->ingress->vrf ? is_connected : !place->ingress->device)
            write_place(writer, check, place->name, &text);
    }
    write_string(writer, "}\n");
    writer_free(&text);
}

static void write_step_name(struct writer *writer, const struct trace *trace, size_t index)
{
    const uint32_t place = trace->steps.items[index].place;
    write_format(writer, place == TRACE_NO_PLACE ? "end%zu" : "place%zu",
                 place == TRACE_NO_PLACE ? index : (size_t)place);
}

static void draw_step(struct writer *writer, const struct trace *trace, size_t index,
                      struct writer *text)
{
    const struct trace_step *const step = &trace->steps.items[index];
    if (step_has_decision(step)) {
        write_escaped(text, trace->network->places.items[step->place].name, ESCAPE_TEXT);
        write_char(text, '\n');
        write_decision(text, trace, step);
    } else if (step->place == TRACE_NO_PLACE) {
        write_string(text, trace_outcome_name(step->outcome));
    }
    if (text->used > 0) {
        write_string(writer, "  ");
        write_step_name(writer, trace, index);
        write_string(writer, step->outcome >= OUTCOME_NO_ROUTE    ? " [" RED_FILL ", "
                             : step->outcome == OUTCOME_DELIVERED ? " [" GREEN_FILL ", "
                                                                  : " [");
        write_label(writer, text);
        write_string(writer, "];\n");
    }
    if (!step->hop)
        return;
    write_string(writer, "  ");
    write_step_name(writer, trace, step->parent);
    write_string(writer, " -> ");
    write_step_name(writer, trace, index);
    write_string(writer, step->is_on_cycle                     ? " [" RED ", "
                         : step->certainty == OWNERS_AMBIGUOUS ? " [style=dashed, "
                                                               : " [");
    write_hop_path(text, step->hop, trace->address.family, ESCAPE_TEXT);
    write_string(text, step->outcome == OUTCOME_LOOP ? "\nloop" : "");
    write_label(writer, text);
    write_string(writer, "];\n");
}

static void draw_trace(const struct report *report, const struct trace *trace)
{
    struct writer text = {0};
    begin_graph(report, "trace");
    write_format(report->writer, "  label=\"%s\"; labelloc=t;\n", host_text(&trace->address).text);
    for (size_t i = 0; i < trace->steps.count; i++)
        draw_step(report->writer, trace, i, &text);
    write_string(report->writer, "}\n");
    writer_free(&text);
}

static void draw_unknown(const struct report *report, const struct notes *errors)
{
    struct writer text = {0};
    write_string(&text, "unknown");
    for (size_t i = 0; i < errors->lines.count; i++) {
        write_char(&text, '\n');
        write_escaped(&text, errors->lines.items[i], ESCAPE_TEXT);
    }
    begin_graph(report, "unknown");
    write_string(report->writer, "  unknown [" RED_FILL ", ");
    write_label(report->writer, &text);
    write_string(report->writer, "];\n}\n");
    writer_free(&text);
}

const struct report_format report_dot = {
    .name = "dot", .unknown = draw_unknown, .network = draw_network, .trace = draw_trace};
