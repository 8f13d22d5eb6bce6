/* Writes routes in the syntax of `ip route`, for snapshots and reports. */
#ifndef FIB_ROUTE_TEXT_H
#define FIB_ROUTE_TEXT_H

#include "fib/escape.h"
#include "fib/route.h"

/*
 * Writes " encap ... via ... dev ...", each part with its leading space and only if the hop has it.
 * `family` is the route's. `style` is ESCAPE_TEXT for people or ESCAPE_WORD for a snapshot.
 */
void write_hop_path(struct writer *writer, const struct hop *hop, enum family family,
                    enum escape_style style);

/* Writes any of " dead onlink linkdown". */
void write_hop_flags(struct writer *writer, const struct hop *hop);

/* "low", "medium" or "high". */
const char *preference_name(enum route_preference preference);

#endif
