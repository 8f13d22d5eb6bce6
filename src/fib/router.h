/*
 * All that was read from one source: one table, or a whole router's. A router owns its tables and
 * every string in them. A zeroed router is empty.
 */
#ifndef FIB_ROUTER_H
#define FIB_ROUTER_H

#include "fib/fields.h"
#include "fib/inventory.h"
#include "fib/notes.h"
#include "fib/table.h"

/* Where the routes first came from; a snapshot remembers it. */
enum origin {
    ORIGIN_KERNEL,
    ORIGIN_IPROUTE,
    ORIGIN_PLAIN,
    ORIGIN_COUNT,
};

const char *origin_name(enum origin origin);
bool origin_parse(struct span word, enum origin *origin);

/* Tells namespaces apart while they exist. Zero if the source is not live. */
struct netns_identity {
    uint64_t device;
    uint64_t inode;
};

static inline bool netns_identity_equal(const struct netns_identity *a,
                                        const struct netns_identity *b)
{
    return a->device == b->device && a->inode == b->inode;
}

struct router {
    struct interner strings;
    VECTOR(struct table *) tables;
    struct inventory inventory;
    /* A whole router's tables are paired by name. Otherwise there is exactly one table. */
    bool is_whole;
    enum origin origin;
    /* The fields that the origin can state. */
    unsigned stated_fields;
    struct netns_identity netns;
    /* The namespace's name, if it has one. */
    const char *netns_name;
    /* What the reader wants the report to mention. */
    struct notes notes;
};

static inline bool router_is_live(const struct router *router)
{
    return router->netns.inode != 0;
}

/* Interns an optional name; NULL and "" leave `stored` alone. False when memory runs out. */
bool router_store_name(struct router *router, const char *name, const char **stored);

/* Adds an empty table. The name's strings must be the router's. NULL when memory runs out. */
struct table *router_add_table(struct router *router, struct table_name name);

/* Returns NULL if there is no such table. */
struct table *router_table_by_id(const struct router *router, uint32_t id);

/* Finds a table by what a user calls it: its VRF, its id or its alias. */
struct table *router_table_by_word(const struct router *router, const char *word);

/* Frees every table but `table`, and makes this a source of one table. */
void router_keep_only(struct router *router, struct table *table);

/* Finishes every table, and sorts the tables, main first. False when out of room. */
bool router_finish(struct router *router);

void router_free(struct router *router);

#endif
