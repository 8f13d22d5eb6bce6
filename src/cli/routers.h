/* Reads the routers of `network` and `trace`. */
#ifndef CLI_ROUTERS_H
#define CLI_ROUTERS_H

#include "cli/reading.h"
#include "sources/router_list.h"
#include "verify/network.h"

/* It may not be moved. */
struct routers {
    struct router_list list;
    /* The user's, with a source for each router. */
    struct invocation invocation;
    struct reading reading;
    struct network network;
};

/* If it fails with no errors listed in the reading, memory ran out. Call routers_free() either way.
 */
bool routers_read(struct routers *routers, const struct invocation *invocation);
void routers_free(struct routers *routers);

#endif
