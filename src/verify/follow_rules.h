/* For --follow-rules: routers whose tables give what their lookups would, rules and all. */
#ifndef VERIFY_FOLLOW_RULES_H
#define VERIFY_FOLLOW_RULES_H

#include "verify/options.h"
#include "verify/pairing.h"

/*
 * Fills an empty router for each operand, which goes on using that operand's strings. It has a
 * table for the default VRF, for each other VRF, and for each device that a rule of any operand
 * names as `iif`. Of a router that has a `picked` table, it has only that one's. Free the results
 * even if this fails.
 */
bool follow_rules(const struct operand *operands, size_t count,
                  const struct compare_options *options, struct router *results,
                  struct notes *notes, struct error *error);

#endif
