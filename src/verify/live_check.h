/* A whole check that follows the kernels' announcements (live_comparison.h). */
#ifndef VERIFY_LIVE_CHECK_H
#define VERIFY_LIVE_CHECK_H

#include "fib/memo.h"
#include "fib/route_event.h"
#include "verify/check.h"
#include "verify/live_comparison.h"

/* Start with the first four set. It may not be moved once it is open. */
struct live_check {
    /* Prepared, with `expects_changes` among its options. It must outlive this. */
    struct check *check;
    /* Those of its operands, which announcements add routes and strings to. Ends with NULL. */
    struct router *const *routers;
    finding_listener *listen;
    handover_listener *hand_over;
    void *context;

    VECTOR(struct live_comparison) comparisons;
    VECTOR(struct followed_table) tables;
    /* From a table's home to the first of them that is there, plus 1. */
    struct memo homes;
    VECTOR(struct live_set) sets;
    /* Routes and prefixes that announcements have added, and that only a new dump can drop again.
     */
    size_t additions;
    struct entry_list routes[FAMILY_COUNT];
    struct entry_list intended[FAMILY_COUNT];
    struct route *announced;
    struct route *scratch;
};

/* Tells the listener of every finding. Returns false when out of room; close it either way. */
bool live_check_open(struct live_check *live);

/* After EVENT_NEEDS_DUMP it still works, but no longer matches the kernel. */
enum event_result live_check_apply(struct live_check *live, const struct route_event *event);

void live_check_close(struct live_check *live);

#endif
