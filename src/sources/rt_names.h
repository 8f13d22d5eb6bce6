/* The names that iproute2 gives to table and protocol numbers on this machine. */
#ifndef SOURCES_RT_NAMES_H
#define SOURCES_RT_NAMES_H

#include "fib/interner.h"

struct rt_name {
    uint32_t number;
    const char *name;
};

struct rt_names {
    /* The administrator's come before the distribution's, and the first match counts. */
    VECTOR(struct rt_name) entries;
    struct interner strings;
};

/*
 * Reads `database`, which is "rt_tables" or "rt_protos", and its .d directory, from /etc and from
 * /usr. Missing files are no error. Returns false when memory runs out; free the names either way.
 */
bool rt_names_load(struct rt_names *names, const char *database);
void rt_names_free(struct rt_names *names);

bool rt_names_number(const struct rt_names *names, struct span name, uint32_t *number);

/* NULL if the number has no name. */
const char *rt_names_name(const struct rt_names *names, uint32_t number);

#endif
