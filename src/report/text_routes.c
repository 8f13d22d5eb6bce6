#include "report/text_routes.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "fib/name_list.h"
#include "fib/protocol.h"
#include "fib/route_text.h"
#include "report/text_style.h"

enum {
    LABELS_ON_A_LINE = 3,
    /* A longer action does not push the other lines' details to the right. */
    WIDEST_ALIGNED_ACTION = 60,
};

static bool has_unequal_weights(const struct route *route)
{
    for (uint32_t i = 1; i < route->hop_count; i++) {
        if (route->hops[i].weight != route->hops[0].weight)
            return true;
    }
    return false;
}

/* The parts of a description are each written with a space before them. */

static void write_hops(struct writer *text, const struct route *route, enum family family)
{
    const bool with_weights = has_unequal_weights(route);
    for (uint32_t i = 0; i < route->hop_count; i++) {
        const struct hop *const hop = &route->hops[i];
        if (i > 0)
            write_char(text, ',');
        if (route->type == ROUTE_UNICAST && !hop_has_gateway(hop) && !hop->device)
            write_string(text, " routed");
        write_hop_path(text, hop, family, ESCAPE_TEXT);
        if (with_weights)
            write_format(text, " weight %" PRIu32, hop->weight);
        write_hop_flags(text, hop);
    }
}

void write_action(struct writer *text, const struct route *route, enum family family,
                  unsigned fields)
{
    if (!route) {
        write_string(text, " no route");
        return;
    }
    if (route_effect(route) != ROUTE_UNICAST)
        write_format(text, " %s", route_type_name(route_effect(route)));
    write_hops(text, route, family);
    if (fields & FIELD_SRC && prefix_is_set(&route->preferred_source))
        write_format(text, " src %s", host_text(&route->preferred_source).text);
    if (fields & FIELD_MTU && route->mtu)
        write_format(text, " mtu %s%" PRIu32, route->flags & ROUTE_MTU_LOCKED ? "lock " : "",
                     route->mtu);
}

/* Here each part has ", " before it. */
static void write_details(struct writer *text, const struct route *route,
                          const struct group_cell *cell)
{
    if (!route)
        return;
    if (cell->is_inherited)
        write_format(text, ", by %s", prefix_text(&cell->cover).text);
    if (prefix_is_set(&route->from))
        write_format(text, ", from %s", prefix_text(&route->from).text);
    if (route->tos)
        write_format(text, ", tos 0x%02x", route->tos);
    if (route->protocol)
        write_format(text, ", %s", protocol_display_name(route->protocol));
    if (route->metric)
        write_format(text, ", metric %" PRIu32, route->metric);
    if (route->preference != PREFERENCE_MEDIUM)
        write_format(text, ", pref %s", preference_name(route->preference));
    if (route->nexthop_id)
        write_format(text, ", nexthop %s%" PRIu32, route->hop_count > 1 ? "group " : "",
                     route->nexthop_id);
    if (route->flags & (ROUTE_FAILED | ROUTE_QUEUED))
        write_string(text, route->flags & ROUTE_FAILED ? ", refused" : ", queued");
    if (route->flags & ROUTE_FOREIGN)
        write_string(text, ", the kernel's");
}

struct line {
    struct name_list labels;
    /* The action, a NUL, and the details. */
    const char *description;
    uint32_t side;
};

struct lines {
    struct interner descriptions;
    VECTOR(struct line) list;
};

static bool add_line(struct lines *lines, struct span description, const char *label, uint32_t side,
                     bool may_share)
{
    const uint32_t number = intern(&lines->descriptions, description.text, description.length);
    if (!number)
        return false;
    const size_t index = may_share ? number - 1 : lines->list.count;
    if (index == lines->list.count &&
        !VECTOR_PUSH(
            &lines->list,
            (struct line){.description = interner_get(&lines->descriptions, number), .side = side}))
        return false;
    name_list_add(&lines->list.items[index].labels, label);
    return !lines->list.items[index].labels.is_incomplete;
}

static bool describe(struct lines *lines, const struct judge *judge, enum family family,
                     const struct group_cell *cells)
{
    struct writer text = {0};
    bool done = true;
    for (size_t i = 0; done && i < judge_width(judge); i++) {
        const struct route *const route = judge_route(judge, i, cells[i].route);
        text.used = 0;
        write_action(&text, route, family, judge->match.fields);
        write_char(&text, '\0');
        write_details(&text, route, &cells[i]);
        done =
            !text.failure && add_line(lines, writer_text(&text), judge->set->columns.items[i].label,
                                      cells[i].side, judge_width(judge) >= FEWEST_TABLES_TO_GROUP);
    }
    writer_free(&text);
    return done;
}

static void sort_by_side(struct lines *lines)
{
    struct line *const items = lines->list.items;
    for (size_t i = 1; i < lines->list.count; i++) {
        const struct line held = items[i];
        size_t place = i;
        for (; place > 0 && items[place - 1].side > held.side; place--)
            items[place] = items[place - 1];
        items[place] = held;
    }
}

/* Names the one table that is on its own, or else the tables whose lines differ though they agree.
 */
static void write_sides(const struct report *report, const struct judge *judge,
                        const struct group_cell *cells, const struct lines *lines)
{
    const struct column *const columns = judge->set->columns.items;
    size_t outsiders = 0;
    size_t outsider = 0;
    for (size_t i = 0; i < judge_width(judge); i++) {
        outsiders += cells[i].side > 0;
        outsider = cells[i].side > 0 ? i : outsider;
    }
    if (outsiders == 1) {
        write_string(report->writer, "    odd one out: ");
        write_styled(report, STYLE_STRONG, columns[outsider].label);
        write_char(report->writer, '\n');
    }
    for (size_t line = 1; outsiders > 1 && line < lines->list.count; line++) {
        const uint32_t side = lines->list.items[line].side;
        if (side != lines->list.items[line - 1].side ||
            (line > 1 && side == lines->list.items[line - 2].side))
            continue;
        struct name_list labels = {0};
        for (size_t i = 0; i < judge_width(judge); i++) {
            if (cells[i].side == side)
                name_list_add(&labels, columns[i].label);
        }
        write_string(report->writer, "    agree: ");
        write_escaped(report->writer, name_list_text(&labels, NAMES_IN_AN_ERROR).text, ESCAPE_TEXT);
        write_char(report->writer, '\n');
        name_list_free(&labels);
    }
}

static void write_lines(const struct report *report, const struct lines *lines)
{
    size_t label_width = 0;
    size_t action_width = 0;
    for (size_t i = 0; i < lines->list.count; i++) {
        const struct line *const line = &lines->list.items[i];
        label_width = widen(label_width, name_list_text(&line->labels, LABELS_ON_A_LINE).text);
        if (escaped_width(line->description) <= WIDEST_ALIGNED_ACTION)
            action_width = widen(action_width, line->description + 1);
    }
    for (size_t i = 0; i < lines->list.count; i++) {
        const struct line *const line = &lines->list.items[i];
        const struct name_list_text labels = name_list_text(&line->labels, LABELS_ON_A_LINE);
        const char *const action = line->description + 1;
        const char *const details = action + strlen(action) + 1;
        write_string(report->writer, "    ");
        write_escaped(report->writer, labels.text, ESCAPE_TEXT);
        end_column(report, labels.text, label_width);
        write_string(report->writer, action);
        if (*details) {
            end_column(report, action, action_width);
            write_styled(report, STYLE_FAINT, details + strlen(", "));
        }
        write_char(report->writer, '\n');
    }
}

void write_route_lines(const struct report *report, const struct judge *judge, enum family family,
                       const struct group_cell *cells)
{
    struct lines lines = {0};
    if (describe(&lines, judge, family, cells)) {
        sort_by_side(&lines);
        write_lines(report, &lines);
        if (judge_width(judge) >= FEWEST_TABLES_TO_GROUP)
            write_sides(report, judge, cells, &lines);
    } else {
        report->writer->failure = ENOMEM;
    }
    for (size_t i = 0; i < lines.list.count; i++)
        name_list_free(&lines.list.items[i].labels);
    free(lines.list.items);
    interner_free(&lines.descriptions);
}
