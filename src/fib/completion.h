/* Works out what a capture does not state of its router, so that it looks like one read from a
 * kernel. */
#ifndef FIB_COMPLETION_H
#define FIB_COMPLETION_H

#include "fib/router.h"

/*
 * Gives VRFs' tables their ids and names, takes links and addresses from the routes if none are
 * listed, and makes table `local` from the addresses if there is none. The router is finished
 * afterwards. Returns false when out of room.
 */
bool router_complete(struct router *router);

#endif
