/*
 * Decides which tables are compared with which.
 *
 * If every source is one table, they all form one set. If any is a whole router, tables are paired
 * by VRF name or table id, one set each, and the one-table sources narrow down which.
 */
#ifndef VERIFY_PAIRING_H
#define VERIFY_PAIRING_H

#include "fib/router.h"

/* A source that has been read. Both members must outlive all that is made from them. */
struct operand {
    const char *label;
    const struct router *router;
};

/* One table of a set, which becomes one index of the joint trie. */
struct column {
    const char *label;
    const struct router *router;
    /* An empty table if the router lacks it. */
    const struct table *table;
    bool is_missing;
    /*
     * Set if the table's entries are out of date (live_check.h). It gives those that a prefix has
     * now, which last until the next call, or NULL when memory runs out.
     */
    const struct entry_list *(*routes_now)(void *context, const struct prefix *prefix);
    void *context;
    /* Set if `table` was made for this set (intent.h), along with the next members. */
    struct table *owned_table;
    /* The daemon's own table, which that was made from. */
    const struct table *listed_table;
    /* How many of the kernel's routes are not this daemon's. */
    size_t foreign_count;
};

struct table_set {
    struct table_title name;
    /* False if the tables go by different names; `name` is then "main". */
    bool is_named;
    VECTOR(struct column) columns;
};

typedef VECTOR(struct table_set) table_sets;

/* Fills an empty list. Columns are in the operands' order. False when memory runs out. */
bool pair_tables(const struct operand *operands, size_t count, table_sets *sets);

/* The first column whose origin is as asked, or NULL. */
const struct column *set_find_column(const struct table_set *set,
                                     bool (*is_wanted)(enum origin origin));

void table_set_free(struct table_set *set);
void table_sets_free(table_sets *sets);

#endif
