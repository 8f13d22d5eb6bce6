/* What the kernel announces of one route, and what that makes of the routes for its prefix. */
#ifndef FIB_ROUTE_EVENT_H
#define FIB_ROUTE_EVENT_H

#include "fib/table.h"

enum route_change {
    /* It joins any routes of its metric. */
    ROUTE_ADDED,
    /* It takes the place of the route of its metric, or the kernel says that there was none. */
    ROUTE_SET,
    ROUTE_DELETED,
};

struct route_event {
    enum route_change change;
    struct table_home home;
    struct prefix destination;
    /* Normalised. */
    const struct route *route;
};

enum event_result {
    EVENT_APPLIED,
    /* Only a new dump can tell what the kernel has now. */
    EVENT_NEEDS_DUMP,
    EVENT_OUT_OF_ROOM,
};

/*
 * Edits `routes`, the entries of `table` for the event's prefix. The event's strings must last as
 * long as the table. `scratch` has room for ROUTE_MAX_HOPS.
 *
 * An event may be older than the dump that it is applied to, so one that changes nothing is no
 * error.
 */
enum event_result route_event_apply(const struct route_event *event, struct table *table,
                                    struct entry_list *routes, struct route *scratch);

#endif
