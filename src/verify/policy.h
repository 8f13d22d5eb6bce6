/*
 * The lookup that a router's kernel really does: its rules in order, each over a table, with
 * `throw` and misses going on to the next. It is that for a packet of which only the destination
 * and the way in are known. Such a packet matches no rule on a source, mark, TOS, port or output
 * device.
 */
#ifndef VERIFY_POLICY_H
#define VERIFY_POLICY_H

#include "verify/view.h"

/* A way into a router that its rules can tell from the others. */
struct ingress {
    /* NULL for the default VRF. */
    const char *vrf;
    uint32_t vrf_table;
    /* What `iif` must be to match: the VRF's device, or one that a rule names. NULL for any other.
     */
    const char *device;
};

typedef VECTOR(struct ingress) ingress_list;

/* It may not be moved. */
struct policy {
    const struct router *router;
    /* Its columns are the router's tables, in their order. */
    struct table_set set;
    struct compare_options options;
    struct judge judge;
    /* For each family and column. They are equally wide. */
    struct view *views[FAMILY_COUNT];
    /* The default VRF first, then the other VRFs, then single devices. */
    ingress_list ingresses;
};

/* Functions that return bool return false when out of room. */

/* The options say which routes count. Call policy_free() either way. */
bool policy_init(struct policy *policy, const struct router *router,
                 const struct compare_options *options);
void policy_free(struct policy *policy);

/* The index of the ingress that a packet from this link of the router has. NULL is no special one.
 */
size_t policy_ingress_of(const struct policy *policy, const struct link *link);

/* If a hop is a VRF's device, which starts a second lookup there: that ingress. Otherwise 0. */
size_t policy_leak_of(const struct policy *policy, const struct hop *hop);

/* Whether it also depends on something that a packet's destination and way in do not tell. */
bool rule_needs_more(const struct rule *rule);

enum operation {
    OPERATION_LOOKUP,
    OPERATION_GOTO,
    OPERATION_DROP
};

struct instruction {
    const struct rule *rule;
    /* It has matched, but for its destination. */
    bool may_match;
    enum operation operation;
    /* The table to look up, or the instruction to go to. */
    size_t operand;
};

/* The rules of one family that can match packets from one ingress. */
struct program {
    VECTOR(struct instruction) instructions;
    /* Without rules of its own, IPv4 keeps local and main in one trie, where the longer prefix
     * wins. */
    bool joins_local_and_main;
};

/* Fills a zeroed program. free(program.instructions.items) releases it. */
bool policy_compile(const struct policy *policy, const struct ingress *ingress, enum family family,
                    struct program *program);

struct decision {
    /* ROUTE_THROW if there is no route. */
    enum route_type type;
    /* The route that decides. Number 0 is none. */
    uint32_t column;
    uint32_t number;
    uint32_t length;
    /* The rule that led there, or that drops; NULL if there is no route. */
    const struct rule *rule;
};

/* `row` and `lengths` have, for each column that the program looks up, its match for all of
 * `prefix`. */
struct decision policy_decide(const struct policy *policy, const struct program *program,
                              const struct prefix *prefix, const uint32_t *row,
                              const uint8_t *lengths);

/* The decision for one address. */
bool policy_look_up(const struct policy *policy, const struct ingress *ingress,
                    const struct prefix *host, struct decision *decision);

static inline const struct route *decision_route(const struct policy *policy,
                                                 const struct decision *decision)
{
    return judge_route(&policy->judge, decision->column, decision->number);
}

/* Fails if a router lacks tables that its rules or VRFs need, so that lookups would be made up. */
bool policy_check_router(const struct router *router, const char *label, struct error *error);

#endif
