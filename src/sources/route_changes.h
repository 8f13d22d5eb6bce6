/* Listens to the kernels' announcements, to know which prefixes change while a check runs. */
#ifndef SOURCES_ROUTE_CHANGES_H
#define SOURCES_ROUTE_CHANGES_H

#include "fib/error.h"
#include "fib/table.h"

/* Returns NULL when memory runs out. */
struct route_changes *route_changes_new(void);

/* Accepts NULL. */
void route_changes_free(struct route_changes *changes);

/*
 * Adds a namespace, which `word` names as for netns_open(), before the first read begins. If it
 * cannot be opened, that is left for the read to report.
 */
void route_changes_listen(struct route_changes *changes, const char *word);

/* Changes from now on are filed under the next read. Reads count from 1. */
void route_changes_begin_read(struct route_changes *changes);

/* Takes in what has been announced so far, and tells whether there was ever anything. */
bool route_changes_any(struct route_changes *changes);

/* The read under which one of these routes for the prefix last changed, or 0. */
unsigned route_changes_last(struct route_changes *changes, const struct table_home *home,
                            const struct prefix *prefix, struct rivals rivals);

#endif
