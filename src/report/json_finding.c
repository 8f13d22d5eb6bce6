#include "report/json_finding.h"

#include <errno.h>
#include <stdlib.h>

#include "fib/protocol.h"
#include "fib/route_text.h"
#include "verify/cause.h"

enum {
    /* Tables with more distinct routes than this hardly repeat them. */
    MOST_REMEMBERED_ROUTES = 1 << 14,
    MOST_REMEMBERED_BYTES = 16 << 20,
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

/* All that follows the prefix, to the end of the object. */
static void write_route_tail(struct json *json, const struct route *route,
                             const struct compare_options *options)
{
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

/* Addresses need no escapes, and there may be millions, so they go straight into the buffer. */

static inline void write_quoted_prefix(struct writer *writer, const struct prefix *prefix)
{
    char *at = writer_reserve(writer, sizeof(struct prefix_text) + 2);
    if (!at)
        return;
    *at = '"';
    at = prefix_put(at + 1, prefix);
    *at = '"';
    writer_commit(writer, at + 1);
}

static inline void write_quoted_address(struct writer *writer, const struct address *address,
                                        enum family family)
{
    char *at = writer_reserve(writer, sizeof(struct prefix_text) + 2);
    if (!at)
        return;
    *at = '"';
    at = address_put(at + 1, address, family);
    *at = '"';
    writer_commit(writer, at + 1);
}

static inline void open_route(struct json *json, const struct prefix *prefix)
{
    json_open(json, NULL, '{');
    json_begin(json, "prefix");
    write_quoted_prefix(json->writer, prefix);
}

void json_route(struct json *json, const struct route *route, const struct prefix *prefix,
                const struct compare_options *options)
{
    if (!route) {
        json_string(json, NULL, NULL);
        return;
    }
    open_route(json, prefix);
    write_route_tail(json, route, options);
}

void json_grouping(struct json *json, const struct grouping *grouping)
{
    json_open(json, "agree", '[');
    for (size_t group = 0; group < grouping->count; group++) {
        json_open(json, NULL, '[');
        for (size_t i = 0, left = grouping->sizes[group]; left > 0; i++) {
            if (grouping->group_of[i] == group) {
                json_number(json, NULL, i);
                left--;
            }
        }
        json_close(json, ']');
    }
    json_close(json, ']');
}

void json_ranges(struct json *json, const range_list *ranges, const struct count *addresses,
                 const struct address *example, enum family family)
{
    struct writer *const writer = json->writer;
    json_word(json, "addresses", count_text(addresses).text);
    const struct address chosen = example ? *example : ranges_example(ranges, family);
    json_begin(json, "example");
    write_quoted_address(writer, &chosen, family);
    json_open(json, "ranges", '[');
    for (size_t i = 0; i < ranges->count; i++) {
        json_open(json, NULL, '[');
        write_quoted_address(writer, &ranges->items[i].first, family);
        write_string(writer, ", ");
        write_quoted_address(writer, &ranges->items[i].last, family);
        json_close(json, ']');
    }
    json_close(json, ']');
}

bool finding_writer_init(struct finding_writer *writer, const struct judge *judge, bool is_for_many)
{
    const size_t width = judge_width(judge);
    *writer = (struct finding_writer){
        .judge = judge, .remembered = calloc(width, sizeof(struct remembered_text *))};
    for (size_t i = 0; is_for_many && writer->remembered && i < width; i++) {
        writer->remembered[i] = calloc(MOST_REMEMBERED_ROUTES, sizeof(struct remembered_text));
        if (!writer->remembered[i])
            return false;
    }
    return writer->remembered && grouping_init(&writer->grouping, width);
}

void finding_writer_free(struct finding_writer *writer)
{
    for (size_t i = 0; writer->remembered && i < judge_width(writer->judge); i++)
        free(writer->remembered[i]);
    free(writer->remembered);
    grouping_free(&writer->grouping);
    writer_free(&writer->texts);
    *writer = (struct finding_writer){0};
}

static void write_winner(struct json *json, struct finding_writer *writer,
                         const struct finding *finding, size_t column)
{
    const uint32_t number = finding->row[column];
    const struct route *const route = judge_route(writer->judge, column, number);
    const struct prefix matched = finding->lengths[column] == finding->prefix.length
                                      ? finding->prefix
                                      : finding_matched(finding, column);
    struct writer *const texts = &writer->texts;
    if (!route || !writer->remembered[column] || number >= MOST_REMEMBERED_ROUTES ||
        texts->used > MOST_REMEMBERED_BYTES) {
        json_route(json, route, &matched, writer->judge->options);
        return;
    }
    struct remembered_text *const text = &writer->remembered[column][number];
    if (text->length == 0) {
        text->start = (uint32_t)texts->used;
        write_route_tail(&(struct json){.writer = texts, .needs_comma = true}, route,
                         writer->judge->options);
        text->length = (uint32_t)texts->used - text->start;
        if (texts->failure)
            json->writer->failure = ENOMEM;
    }
    open_route(json, &matched);
    write_span(json->writer, (struct span){writer_text(texts).text + text->start, text->length});
}

void json_finding_keys(struct json *json, struct finding_writer *writer,
                       const struct finding *finding)
{
    const struct judge *const judge = writer->judge;
    json_begin(json, "prefix");
    write_quoted_prefix(json->writer, &finding->prefix);
    json_word(json, "kind", finding_kind_name(finding->kind));
    if (judge->has_daemon)
        json_word(json, "cause", cause_name(finding_cause(judge, finding)));
    json_ranges(json, &finding->ranges, &finding->addresses,
                finding->ranges.count > 0 ? NULL : &finding->prefix.address,
                finding->prefix.family);
    json_open(json, "routes", '[');
    for (size_t i = 0; i < judge_width(judge); i++)
        write_winner(json, writer, finding, i);
    json_close(json, ']');
    if (judge_width(judge) >= FEWEST_TABLES_TO_GROUP) {
        grouping_of_finding(&writer->grouping, judge, finding);
        json_grouping(json, &writer->grouping);
    }
}
