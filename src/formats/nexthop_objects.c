#include "formats/nexthop_objects.h"

#include <errno.h>
#include <inttypes.h>

bool nexthop_objects_put(struct nexthop_objects *set, const struct nexthop_object *object)
{
    uint32_t *const place = memo_slot(&set->places, &object->id, sizeof object->id);
    if (!place || (*place == 0 && !VECTOR_PUSH(&set->objects, *object)))
        return false;
    if (*place == 0)
        *place = (uint32_t)set->objects.count;
    set->objects.items[*place - 1] = *object;
    return true;
}

const struct nexthop_object *nexthop_objects_find(const struct nexthop_objects *set, uint32_t id)
{
    const uint32_t place = memo_find(&set->places, &id, sizeof id);
    return place ? &set->objects.items[place - 1] : NULL;
}

uint32_t nexthop_objects_missing(const struct nexthop_objects *set, uint32_t id)
{
    const struct nexthop_object *const object = nexthop_objects_find(set, id);
    for (size_t i = 0; object && i < object->member_count; i++) {
        const uint32_t member = set->members.items[object->first_member + i].id;
        if (!nexthop_objects_find(set, member))
            return member;
    }
    return object ? 0 : id;
}

static bool add_object(const struct nexthop_objects *set, struct group_member member,
                       struct route *route, struct error *error)
{
    const struct nexthop_object *const object = nexthop_objects_find(set, member.id);
    if (!object)
        return fail(error, "there is no nexthop with id %" PRIu32, member.id);
    if (object->member_count > 0)
        return fail(error, "nexthop group %" PRIu32 " is inside another", object->id);
    if (object->is_blackhole)
        route->type = ROUTE_BLACKHOLE;
    struct hop *const hop = route_add_hop(route);
    if (!hop)
        return fail_errno(error, errno);
    *hop = object->hop;
    hop->weight = member.weight;
    return true;
}

bool nexthop_objects_expand(const struct nexthop_objects *set, struct route *route,
                            struct error *error)
{
    const struct nexthop_object *const group = nexthop_objects_find(set, route->nexthop_id);
    route->hop_count = 0;
    if (!group || group->member_count == 0)
        return add_object(set, (struct group_member){route->nexthop_id, 1}, route, error);
    for (size_t i = 0; i < group->member_count; i++) {
        if (!add_object(set, set->members.items[group->first_member + i], route, error))
            return false;
    }
    return true;
}

void nexthop_objects_free(struct nexthop_objects *set)
{
    free(set->objects.items);
    free(set->members.items);
    memo_free(&set->places);
    *set = (struct nexthop_objects){0};
}
