/*
 * The names of a router's files: HOST.routes, HOST.addr and HOST.neigh. Each may go on with .txt,
 * and then with .gz or .bz2.
 */
#ifndef SOURCES_CAPTURE_NAME_H
#define SOURCES_CAPTURE_NAME_H

#include "fib/span.h"

enum capture_part {
    CAPTURE_ROUTES,
    CAPTURE_ADDRESSES,
    CAPTURE_NEIGHBOURS,
    /* Any other file, which is a router by itself. */
    CAPTURE_NONE,
};

struct capture_name {
    /* The path without the endings that we know. Any other may be a part of a host's name. */
    struct span stem;
    enum capture_part part;
};

struct capture_name capture_name_of(const char *path);

/* Sets `path` to that of an existing part, to be freed, or to NULL. False when memory runs out. */
bool capture_find_part(struct span stem, enum capture_part part, char **path);

#endif
