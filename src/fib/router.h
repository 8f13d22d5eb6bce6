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
    ORIGIN_FRR,
    ORIGIN_BIRD,
    ORIGIN_COUNT,
};

static inline bool origin_is_daemon(enum origin origin)
{
    return origin == ORIGIN_FRR || origin == ORIGIN_BIRD;
}

static inline bool origin_is_kernel(enum origin origin)
{
    return origin == ORIGIN_KERNEL || origin == ORIGIN_IPROUTE;
}

const char *origin_name(enum origin origin);
bool origin_parse(struct span word, enum origin *origin);

/* How well a format tells the kinds of route that do not forward apart. Worst last. */
enum drop_detail {
    DROP_DETAIL_FULL,
    /* It shows `throw` as `blackhole`, and `prohibit` as `unreachable`. */
    DROP_DETAIL_PAIRS,
    DROP_DETAIL_NONE,
};

struct router {
    struct interner strings;
    VECTOR(struct table *) tables;
    struct inventory inventory;
    /* A whole router's tables are paired by name. Otherwise there is exactly one table. */
    bool is_whole;
    /* It was read whole to follow its rules, but this is the one table that was asked for. */
    const struct table *picked;
    enum origin origin;
    /* The fields that the origin can state. */
    unsigned stated_fields;
    enum drop_detail drop_detail;
    /* Its devices but lo are called "ifN", after their indexes (link_indexes.h). */
    bool has_link_indexes;
    /* It is text that may have been cut within its last line. */
    bool lacks_last_newline;
    /* Neither its addresses nor table local were captured (completion.h). */
    bool lacks_own_addresses;
    /* It was saved without these families, so it says nothing about them. */
    bool omits_family[FAMILY_COUNT];
    /* It was read from a kernel or a daemon, not from a file. */
    bool is_live;
    struct netns_identity netns;
    /* The namespace's name, if it has one. */
    const char *netns_name;
    /* What the reader wants the report to mention. */
    struct notes notes;
    /* Lines that go under the reader's error, such as a list to choose from. */
    struct notes error_details;
    /* The strings of tables that were taken over from other routers. */
    VECTOR(struct interner) adopted_strings;
};

/* An empty router that says the same of its source. It goes on using the other's strings. */
struct router router_like(const struct router *other);

/* Interns an optional name; NULL and "" leave `stored` alone. False when memory runs out. */
bool router_store_name(struct router *router, const char *name, const char **stored);

/* Makes the strings of another router's route this router's. False when memory runs out. */
bool router_store_strings_of(struct router *router, struct route *route);

/* Adds an empty table. The name's strings must be the router's. NULL when memory runs out. */
struct table *router_add_table(struct router *router, struct table_name name);

/* These return NULL if there is no such table. */

struct table *router_table_by_id(const struct router *router, uint32_t id);

struct table *router_table_by_vrf(const struct router *router, const char *vrf);

/* Finds a table by what a user calls it: its id, else its alias, else its VRF. */
struct table *router_table_by_word(const struct router *router, const char *word);

size_t router_entry_count(const struct router *router);

/* Frees every table but `table`, and makes this a source of one table. */
void router_keep_only(struct router *router, struct table *table);

/*
 * Takes over all tables of the router of another namespace, which FRR uses as the VRF `vrf`, and
 * names them as netns_vrf_table_name() does. False when memory runs out. Free `other` either way.
 */
bool router_adopt_as_vrf(struct router *router, struct router *other, const char *vrf);

/* A namespace's main table goes by the VRF's name, and any other by "VRF/ID". */
bool netns_vrf_table_name(struct router *router, const char *vrf, uint32_t id,
                          struct table_name *name);

/* Finishes every table, and sorts the tables, main first. False when out of room. */
bool router_finish(struct router *router);

void router_free(struct router *router);

#endif
