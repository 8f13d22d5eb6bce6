#include "fib/link_indexes.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    /* In every namespace. */
    LOOPBACK_INDEX = 1
};

const char *link_index_name(struct router *router, uint32_t index)
{
    char name[sizeof "if4294967295"] = "lo";
    if (index != LOOPBACK_INDEX)
        snprintf(name, sizeof name, "if%" PRIu32, index);
    return intern_string(&router->strings, span_of(name));
}

struct renaming {
    struct router *router;
    const struct inventory *links;
};

static bool rename_devices(void *context, const struct prefix *prefix, struct route *route)
{
    (void)prefix;
    const struct renaming *const renaming = context;
    for (uint32_t i = 0; i < route->hop_count; i++) {
        const char **const device = &route->hops[i].device;
        struct span name = span_of(*device ? *device : "");
        uint32_t index;
        if (!span_take_start(&name, "if") || !span_to_u32(name, &index))
            continue;
        const struct link *const link = inventory_link(renaming->links, index);
        if (link && !router_store_name(renaming->router, link->name, device))
            return false;
    }
    return true;
}

bool link_indexes_resolve(struct router *router, const struct inventory *links)
{
    struct renaming renaming = {router, links};
    for (size_t i = 0; i < router->tables.count; i++) {
        if (!table_rewrite(router->tables.items[i], rename_devices, &renaming))
            return false;
    }
    router->has_link_indexes = false;
    return router_finish(router);
}
