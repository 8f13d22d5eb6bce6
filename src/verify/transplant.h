/* Turns a route of a reference table into one that the target's kernel would accept, or says why
 * not. */
#ifndef VERIFY_TRANSPLANT_H
#define VERIFY_TRANSPLANT_H

#include "verify/repair_target.h"

/* Whether a name is one plain word to `ip -batch`, whatever stands around it. */
bool is_safe_word(const char *word);

/*
 * Fills `result`, which has room for ROUTE_MAX_HOPS. `replaced` is the target's route that it is to
 * take the place of, or NULL. The metric is left to the caller.
 */
bool transplant_route(const struct judge *judge, const struct prefix *prefix,
                      const struct route *route, const struct route *replaced, struct route *result,
                      struct error *obstacle);

#endif
