/* Every path that one address takes from one place, as a tree in preorder. */
#ifndef VERIFY_TRACE_H
#define VERIFY_TRACE_H

#include "verify/network.h"

enum trace_outcome {
    /* It has hops, which are the steps one level deeper that follow it. */
    OUTCOME_FORWARDED,
    OUTCOME_DELIVERED,
    OUTCOME_LEAVES,
    OUTCOME_ENCAPSULATED,
    /* The place has been traced on another branch. */
    OUTCOME_AS_ABOVE,
    /* The rest are faults. */
    OUTCOME_NO_ROUTE,
    OUTCOME_DROPPED,
    OUTCOME_LOOP,
    OUTCOME_COUNT,
};

#define TRACE_NO_PLACE UINT32_MAX

/* A hop, and the place that it leads to, if any. */
struct trace_step {
    unsigned depth;
    /* The step that it follows from. The first has no hop, and is its own parent. */
    size_t parent;
    const struct hop *hop;
    enum certainty certainty;
    uint32_t place;
    /* The place's, unless the outcome is a loop or as above. */
    struct decision decision;
    enum trace_outcome outcome;
    /* Its hop is a part of a loop that this or a later step closes. */
    bool is_on_cycle;
};

struct trace {
    const struct network *network;
    struct prefix address;
    VECTOR(struct trace_step) steps;
    size_t outcomes[OUTCOME_COUNT];
};

/* `from` is "ROUTER" or "ROUTER/VRF". Call trace_free() even if this fails. */
bool trace_run(struct trace *trace, const struct network *network, const struct prefix *address,
               const char *from, struct error *error);
void trace_free(struct trace *trace);

static inline bool trace_has_fault(const struct trace *trace)
{
    return trace->outcomes[OUTCOME_NO_ROUTE] + trace->outcomes[OUTCOME_DROPPED] +
               trace->outcomes[OUTCOME_LOOP] >
           0;
}

/* As JSON spells it: "no-route". */
const char *trace_outcome_name(enum trace_outcome outcome);

#endif
