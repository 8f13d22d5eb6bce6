#include "formats/ip_nexthop.h"

#include <inttypes.h>

#include "fib/prefix_text.h"

enum {
    LARGEST_INLINE_WEIGHT = 256
};

/* "1,3/2" is object 1 with weight 3, and object 2. */
static bool parse_group(struct decoder *decoder, struct span list, struct nexthop_objects *set,
                        struct nexthop_object *object)
{
    const struct span whole = list;
    object->first_member = set->members.count;
    for (struct span item, id; span_take_field(&list, '/', &item);) {
        struct group_member member = {.weight = 1};
        span_take_field(&item, ',', &id);
        if (!span_to_u32(id, &member.id) || member.id == 0 ||
            (item.text && !span_to_u32(item, &member.weight)) || member.weight == 0 ||
            member.weight > HOP_MAX_WEIGHT)
            return fail(decoder->error, "'%.*s' is not a valid group", SPAN_QUOTE(whole));
        if (!VECTOR_PUSH(&set->members, member))
            return decoder_out_of_room(decoder);
    }
    object->member_count = set->members.count - object->first_member;
    return true;
}

static bool parse_clause(struct route_syntax *syntax, struct span *rest,
                         struct nexthop_objects *set, struct nexthop_object *object)
{
    /* A resilient group differs only in how flows move between its members. */
    static const char *const settings[] = {
        "type", "buckets", "idle_timer", "unbalanced_timer", "unbalanced_time", "hw_stats", "used"};
    struct decoder *const decoder = syntax->decoder;
    if (object->id == 0 && span_take_if(rest, "id"))
        return span_to_u32(span_take_word(rest), &object->id) ||
               fail(decoder->error, "a nexthop's id is not a number");
    if (object->member_count == 0 && span_take_if(rest, "group"))
        return parse_group(decoder, span_take_word(rest), set, object);
    if (span_take_if(rest, "blackhole")) {
        object->is_blackhole = true;
    } else if (span_find(span_peek_word(*rest), settings, ARRAY_LENGTH(settings)) <
               ARRAY_LENGTH(settings)) {
        span_take_word(rest);
        span_take_word(rest);
    } else {
        return route_syntax_clause(syntax, rest);
    }
    return true;
}

bool ip_nexthop_parse(struct route_syntax *syntax, struct span line, struct nexthop_objects *set)
{
    struct decoder *const decoder = syntax->decoder;
    const struct route *const route = decoder->route;
    struct nexthop_object object = {.hop.weight = 1};
    bool is_for_a_bridge = false;
    route_syntax_reset(syntax);
    while (!is_line_end(line)) {
        if (span_take_if(&line, "fdb"))
            is_for_a_bridge = true;
        else if (!parse_clause(syntax, &line, set, &object))
            return false;
    }
    if (is_for_a_bridge)
        return true;
    if (route->hop_count > 0)
        object.hop = route->hops[0];
    const int kinds = object.is_blackhole + (object.member_count > 0) + (object.hop.device != NULL);
    if (object.id == 0 || kinds != 1 || syntax->facts.has_nexthop_list)
        return fail(decoder->error, "a nexthop needs an id, and a device, a group or 'blackhole'");
    return nexthop_objects_put(set, &object) || decoder_out_of_room(decoder);
}

struct resolver {
    struct decoder *decoder;
    const struct nexthop_objects *set;
    bool has_failed;
};

static bool has_large_weight(const struct nexthop_objects *set, uint32_t id)
{
    const struct nexthop_object *const group = nexthop_objects_find(set, id);
    for (size_t i = 0; group && i < group->member_count; i++) {
        if (set->members.items[group->first_member + i].weight > LARGEST_INLINE_WEIGHT)
            return nexthop_objects_missing(set, id) == 0;
    }
    return false;
}

static bool needs_object(const struct nexthop_objects *set, const struct route *route)
{
    return route->nexthop_id && route_type_forwards(route->type) &&
           (hop_is_blank(&route->hops[0]) || has_large_weight(set, route->nexthop_id));
}

static bool resolve_route(void *context, const struct prefix *prefix, struct route *route)
{
    struct resolver *const resolver = context;
    struct error *const error = resolver->decoder->error;
    if (!needs_object(resolver->set, route))
        return true;
    const uint32_t missing = nexthop_objects_missing(resolver->set, route->nexthop_id);
    if (missing)
        error_set(error,
                  "the route gives only a nexthop id, and nexthop %" PRIu32
                  " is not in the file; add the output of 'ip nexthop'",
                  missing);
    resolver->has_failed = missing || !nexthop_objects_expand(resolver->set, route, error);
    return !resolver->has_failed || fail_within(error, "%s", prefix_text(prefix).text);
}

bool ip_nexthop_resolve(struct decoder *decoder, const struct nexthop_objects *set)
{
    struct resolver resolver = {decoder, set, false};
    for (size_t i = 0; i < decoder->router->tables.count; i++) {
        struct table *const table = decoder->router->tables.items[i];
        uint32_t number = table_route_count(table);
        while (number > 0 && !needs_object(set, table_route(table, number)))
            number--;
        if (number > 0 && !table_rewrite(table, resolve_route, &resolver))
            return !resolver.has_failed && decoder_out_of_room(decoder);
    }
    return true;
}
