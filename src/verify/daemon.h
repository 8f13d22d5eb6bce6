/* What we know of the way that FRR and BIRD use the kernel's tables. */
#ifndef VERIFY_DAEMON_H
#define VERIFY_DAEMON_H

#include "fib/router.h"

/* Whether a route in `kernel` is one that this kind of daemon installed. */
bool daemon_owns(enum origin daemon, const struct router *kernel, const struct route *route);

/* Whether a table of `kernel` has any such route. */
bool daemon_has_route_in(enum origin daemon, const struct router *kernel,
                         const struct table *table);

/* Whether a route in the daemon's own table is one that it only learnt from the kernel. */
bool daemon_learnt(enum origin daemon, const struct route *route);

/* The metric that the daemon's routes have, or would have, in a table of `kernel`. */
uint32_t daemon_metric(enum origin daemon, const struct router *kernel, const struct table *table);

/*
 * Rewrites the hops of a daemon's route into the kernel's words, where the route that is installed
 * has the same hop in other words. `route` must have been normalised.
 */
void daemon_respell(struct route *route, const struct route *installed, enum family family);

#endif
