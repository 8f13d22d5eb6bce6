/* A place to read routing tables from, as the user named it. */
#ifndef SOURCES_SOURCE_H
#define SOURCES_SOURCE_H

#include <stdatomic.h>

#include "fib/router.h"

enum source_kind {
    SOURCE_FILE,
    SOURCE_VRF,
    SOURCE_TABLE,
    SOURCE_NETNS,
    SOURCE_KERNEL,
};

struct source {
    enum source_kind kind;
    /* NULL if an optional argument was not given. */
    const char *argument;
};

struct read_options {
    /* A source may leave these families out. */
    bool skip_family[FAMILY_COUNT];
    /* Also read addresses, neighbours and rules. */
    bool with_inventory;
    /* If set, it follows the number of routes or lines read, for another thread to show. */
    atomic_size_t *progress;
};

/* What reports call the source. Use free(). NULL when memory runs out. */
char *source_label(const struct source *source);

/*
 * Fills an empty router and finishes it. Several sources may be read at once. An error names the
 * source. After a failure the router is only fit to be freed.
 */
bool source_read(const struct source *source, const struct read_options *options,
                 struct router *router, struct error *error);

#endif
