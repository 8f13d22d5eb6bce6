/*
 * What the target of a repair has: devices, addresses, and ways to gateways. The judge's target
 * column holds the table as the plan has made it so far; its router still holds the table as it is.
 */
#ifndef VERIFY_REPAIR_TARGET_H
#define VERIFY_REPAIR_TARGET_H

#include "fib/error.h"
#include "verify/judge.h"

enum repair_column {
    COLUMN_REFERENCE,
    COLUMN_TARGET,
    REPAIR_COLUMNS,
};

static inline const struct column *target_column(const struct judge *judge)
{
    return &judge->set->columns.items[COLUMN_TARGET];
}

/* One that is up. */
bool target_has_device(const struct judge *judge, const char *name);
bool target_vrf_has_device(const struct judge *judge, const char *name);
bool target_has_address(const struct judge *judge, const struct prefix *host);

/* The device of a subnet that holds `inner`: `wanted`, or any in the VRF if that is NULL. */
const char *target_subnet_device(const struct judge *judge, const struct prefix *inner,
                                 const char *wanted);

/* IPv6 refuses a gateway that such a route covers, so these are to be installed last. */
bool target_route_may_cover_gateways(const struct judge *judge, const struct prefix *prefix);

/*
 * Whether the kernel would accept the gateway of a hop for `prefix`. Sets the hop's device to
 * `wanted`, or to the one that leads there if that is NULL.
 */
bool target_reaches(const struct judge *judge, const struct prefix *prefix, struct hop *hop,
                    const char *wanted);

/* Whether the hop's device is in a state to carry packets. If not, says why. */
bool target_can_use(const struct judge *judge, const struct hop *hop, bool may_lack_carrier,
                    struct error *obstacle);

#endif
