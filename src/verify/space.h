/* The part of one family's address space that a comparison looks at, and sets of addresses. */
#ifndef VERIFY_SPACE_H
#define VERIFY_SPACE_H

#include "fib/count.h"
#include "verify/options.h"

/* Ascending ranges that neither overlap nor touch. */
typedef VECTOR(struct range) range_list;

struct space {
    enum family family;
    range_list ranges;
};

/* Functions that return bool and change something return false when memory runs out. */

bool space_init(struct space *space, enum family family, const struct compare_options *options);
void space_free(struct space *space);

/* Whether every address of the prefix is in the space. */
bool space_covers(const struct space *space, const struct prefix *prefix);

/*
 * Finds what is left of a range when holes are cut out of it. Give the holes in ascending order of
 * their first address; they may nest. What remains, within the space, is appended to `result`.
 */
struct cutter {
    const struct space *space;
    range_list *result;
    struct range rest;
    bool exhausted;
    /* The caller only wants to know whether anything is left. */
    bool wants_only_some;
};

static inline bool cutter_is_satisfied(const struct cutter *cutter)
{
    return cutter->wants_only_some && cutter->result->count > 0;
}

bool cutter_cut(struct cutter *cutter, const struct range *hole);
bool cutter_finish(struct cutter *cutter);

/* Sorts ranges, and joins those that overlap or touch. */
void ranges_tidy(range_list *ranges, enum family family);

struct count ranges_count(const range_list *ranges, enum family family);

/* An address in the ranges, which may not be empty; if possible one that a host could have. */
struct address ranges_example(const range_list *ranges, enum family family);

#endif
