/* Flattens a router's rules and tables into one table, which gives each address what the lookup
 * would. */
#ifndef VERIFY_EFFECTIVE_H
#define VERIFY_EFFECTIVE_H

#include "verify/policy.h"

struct flattening {
    const struct policy *policy;
    const struct ingress *ingress;
    /* A route through a VRF's device gives way to what the second lookup finds. */
    bool follows_leaks;
    /* Returns the route number for an entry, or 0 when out of room. It is asked once for equal
     * decisions. */
    uint32_t (*number_of)(void *context, const struct decision *decision, enum family family);
    void *context;
};

/*
 * Fills an empty list of some family, in order. There is an entry wherever another route or rule
 * starts to decide, and none for /0 if there is no route. Returns false when out of room.
 */
bool flatten(const struct flattening *flattening, struct entry_list *entries);

#endif
