/*
 * A table as one slice of packets sees it: for each prefix, the one route that the kernel would
 * use. A prefix with no usable route is left out, so that lookups fall to a shorter one.
 */
#ifndef VERIFY_VIEW_H
#define VERIFY_VIEW_H

#include "verify/slice.h"

struct viewpoint {
    const struct judge *judge;
    size_t column;
    enum family family;
    const struct slice *slice;
};

struct view {
    /* Sorted, with no prefix twice. */
    struct entry_list entries;
    /* False if no route loses, so that `entries` can share the table's memory. */
    bool is_copy;
};

/* Returns false when memory runs out. Call view_free() either way. */
bool view_init(struct view *view, const struct viewpoint *viewpoint);
void view_free(struct view *view);

/* Stops it sharing the table's memory. Returns false when memory runs out. */
bool view_detach(struct view *view);

/* Makes its entries wide (entry_list.h). Returns false when memory runs out. */
bool view_widen(struct view *view);

/* Makes all wide if any is. Returns false when memory runs out. */
bool views_match_widths(struct view *views, size_t count);

/* The number of the route that wins for exactly this prefix, or 0. */
uint32_t view_find(const struct viewpoint *viewpoint, const struct prefix *prefix);

/* Likewise among these routes of the column's table, which all have one prefix. */
uint32_t view_choose(const struct viewpoint *viewpoint, const struct entry_list *routes);

/* The longest-prefix match for a host address: its route number, or 0, and its prefix. */
uint32_t view_lookup(const struct viewpoint *viewpoint, const struct prefix *host,
                     struct prefix *matched);

#endif
