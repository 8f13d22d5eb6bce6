/* Finds the loops and blackholes in one row of a network: a behaviour for each place. */
#ifndef VERIFY_FAULTS_H
#define VERIFY_FAULTS_H

#include "verify/network.h"

enum fault_kind {
    FAULT_LOOP,
    FAULT_BLACKHOLE,
};

enum fault_manner {
    /* No place that leads into the loop has any other way. */
    LOOP_ON_ALL_PATHS,
    LOOP_ON_SOME_PATHS,
    BLACKHOLE_NO_ROUTE,
    BLACKHOLE_ON_PURPOSE,
    BLACKHOLE_LINK_DOWN,
    FAULT_MANNERS,
};

/* It has no padding, and is hashed as bytes together with its names. */
struct fault {
    uint8_t kind;
    uint8_t manner;
    /* It is there only if an ambiguous next hop leads where it was taken to. */
    bool is_uncertain;
    uint8_t family;
    /* The cycle, or the one place that drops. Then those on other cycles that cross this one. */
    uint16_t count;
    uint16_t other_count;
    const char *names[];
};

static inline size_t fault_size(const struct fault *fault)
{
    return sizeof *fault + ((size_t)fault->count + fault->other_count) * sizeof fault->names[0];
}

/* Who shows that a blackhole is one. Either may be NULL. */
struct witnesses {
    /* It sends the packet on by a specific route. */
    const char *sender;
    const char *deliverer;
};

/* Ways to die that are no fault. */
enum normal_death {
    DEATH_AFTER_DEFAULTS,
    DEATH_BY_NULL_ROUTE,
    NORMAL_DEATHS,
};

/* It returns false when memory runs out. */
typedef bool fault_visitor(void *context, const struct fault *fault, struct witnesses witnesses);

/* One thread's scratch. NULL when memory runs out. */
struct inspector *inspector_new(const struct network *network, fault_visitor *visit, void *context);

/* Accepts NULL. */
void inspector_free(struct inspector *inspector);

/* Sets `deaths` to a bit for each normal one that happens. Returns false if the visitor does. */
bool inspect_row(struct inspector *inspector, const uint32_t *row, enum family family,
                 unsigned *deaths);

#endif
