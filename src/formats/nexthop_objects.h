/* The kernel's nexthop objects, by id, from netlink or from text. A zeroed set is empty. */
#ifndef FORMATS_NEXTHOP_OBJECTS_H
#define FORMATS_NEXTHOP_OBJECTS_H

#include "fib/error.h"
#include "fib/memo.h"
#include "fib/route.h"

struct group_member {
    uint32_t id;
    uint32_t weight;
};

struct nexthop_object {
    uint32_t id;
    bool is_blackhole;
    /* A group's members, as a stretch of the set's list. Any other object has a hop. */
    size_t first_member;
    size_t member_count;
    struct hop hop;
};

struct nexthop_objects {
    VECTOR(struct nexthop_object) objects;
    VECTOR(struct group_member) members;
    /* From an id to its object's place, plus 1. */
    struct memo places;
};

/* Replaces any object with the same id. Returns false when memory runs out. */
bool nexthop_objects_put(struct nexthop_objects *set, const struct nexthop_object *object);

/* NULL if there is none. */
const struct nexthop_object *nexthop_objects_find(const struct nexthop_objects *set, uint32_t id);

/* The id that keeps an object from being expanded: its own or a member's. 0 if none is missing. */
uint32_t nexthop_objects_missing(const struct nexthop_objects *set, uint32_t id);

/* Gives a route the hops of the object that its `nexthop_id` names, in place of its own. */
bool nexthop_objects_expand(const struct nexthop_objects *set, struct route *route,
                            struct error *error);

void nexthop_objects_free(struct nexthop_objects *set);

#endif
