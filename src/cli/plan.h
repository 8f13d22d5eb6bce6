/* Completes the sources that the user named with those that a daemon implies. */
#ifndef CLI_PLAN_H
#define CLI_PLAN_H

#include "cli/invocation.h"

/* It may not be moved once it is made. */
struct plan {
    /* The operands first, then any that are read only as evidence. */
    VECTOR(struct planned_source {
        struct source source;
        /* For BIRD: the index of the whole kernel that shows which tables it feeds. */
        size_t evidence;
    })
    sources;
    size_t operand_count;
    /* One for each of the user's sources; empty unless that is a daemon. */
    struct daemon_site *sites;
    size_t site_count;
};

/*
 * Contacts each daemon to find its namespace. Call plan_free() even if this fails. If it fails with
 * no errors listed, memory ran out.
 */
bool plan_make(struct plan *plan, const struct invocation *invocation, struct notes *notes,
               struct notes *errors);
void plan_free(struct plan *plan);

#endif
