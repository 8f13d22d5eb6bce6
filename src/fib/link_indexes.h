/*
 * Some sources know devices only by index. Their routes call them "if2", "if3" and so on, as `ip`
 * does, until another source tells their names.
 */
#ifndef FIB_LINK_INDEXES_H
#define FIB_LINK_INDEXES_H

#include "fib/router.h"

/* The router's name for the link. NULL when memory runs out. */
const char *link_index_name(struct router *router, uint32_t index);

/* Renames devices to what these links are called. False when out of room. */
bool link_indexes_resolve(struct router *router, const struct inventory *links);

#endif
