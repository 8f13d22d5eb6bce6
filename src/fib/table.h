/*
 * One routing table, with every route that its source listed, losing ones included. Which of them
 * forward is decided in verify/view.h.
 *
 * Add routes in the source's order, which breaks ties, then call table_finish() before reading.
 * Functions that return bool or a route number return false or 0, with errno set, when out of room.
 */
#ifndef FIB_TABLE_H
#define FIB_TABLE_H

#include "fib/entry_list.h"
#include "fib/interner.h"
#include "fib/route.h"

enum {
    TABLE_DEFAULT = 253,
    TABLE_MAIN = 254,
    TABLE_LOCAL = 255,
};

/* A source may know any of these. A table with none is "unnamed". */
struct table_name {
    uint32_t id;
    const char *vrf;
    /* Its name in rt_tables. */
    const char *alias;
    /* In a daemon's table: the families that it leaves alone there. */
    bool is_unmanaged[FAMILY_COUNT];
};

struct table_title {
    char text[256];
};

/* Tells namespaces apart while they exist. Zero if the source is not a live kernel. */
struct netns_identity {
    uint64_t device;
    uint64_t inode;
};

static inline bool netns_identity_equal(const struct netns_identity *a,
                                        const struct netns_identity *b)
{
    return a->device == b->device && a->inode == b->inode;
}

/* Where a table of a live kernel is. Zero for any other table. */
struct table_home {
    struct netns_identity netns;
    uint32_t id;
};

struct table {
    struct table_name name;
    struct table_home home;
    /* Distinct routes, numbered from 1. */
    struct interner routes;
    struct entry_list entries[FAMILY_COUNT];
    /* Whether a prefix may have several entries. */
    bool has_repeats[FAMILY_COUNT];
    bool is_finished;
};

struct table *table_new(struct table_name name);

/* Accepts NULL. */
void table_free(struct table *table);

/* Normalises `route` in place, stores it unless the table has it, and returns its number. */
uint32_t table_intern_route(struct table *table, const struct prefix *prefix, struct route *route);

/* Likewise for a route that is normalised already. */
uint32_t table_store_route(struct table *table, const struct route *route);

/* The prefix must have no host bits. */
bool table_add(struct table *table, const struct prefix *prefix, struct route *route);

/* Adds a prefix for a route that the table has, under the rule of table_add(). */
static SPECIALIZED bool table_append(struct table *table, const struct prefix *prefix,
                                     uint32_t number)
{
    table->is_finished = false;
    return entry_list_append(&table->entries[prefix->family], prefix, number);
}

/*
 * Lets `edit` change a copy of each route, which has room for ROUTE_MAX_HOPS, and keeps the result.
 * It sees one of the route's prefixes. After a failure, its own too, the table is only fit to be
 * freed.
 */
bool table_rewrite(struct table *table,
                   bool (*edit)(void *context, const struct prefix *prefix, struct route *route),
                   void *context);

/* Sorts the entries and drops exact repeats, which a kernel dump can contain. May be repeated. */
bool table_finish(struct table *table);

static inline uint32_t table_route_count(const struct table *table)
{
    return interner_count(&table->routes);
}

static inline const struct route *table_route(const struct table *table, uint32_t number)
{
    return interner_get(&table->routes, number);
}

static inline size_t table_entry_count(const struct table *table)
{
    return table->entries[FAMILY_IPV4].count + table->entries[FAMILY_IPV6].count;
}

/* The table's id, or 0 if it has only a name. An unnamed table stands for main. */
static inline uint32_t table_id_or_main(const struct table_name *name)
{
    return name->id || name->vrf || name->alias ? name->id : TABLE_MAIN;
}

/* Reads a table id, or "main", "local" or "default". */
bool table_id_parse(struct span word, uint32_t *id);

/* The VRF's name, else the alias, else the id. An unnamed table stands for main. */
struct table_title table_title(const struct table_name *name);

/* The name for a table that is made from a daemon's, but no longer speaks for the daemon. */
static inline struct table_name table_name_without_daemon(struct table_name name)
{
    return (struct table_name){.id = name.id, .vrf = name.vrf, .alias = name.alias};
}

#endif
