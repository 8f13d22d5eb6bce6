/*
 * The fast path of the formats that have a route a line, with its prefix first. What follows the
 * prefix, its tail, repeats from line to line, so a decoder parses each tail once and leaves the
 * lines that repeat it to this. A zeroed struct knows none.
 */
#ifndef FORMATS_KNOWN_TAILS_H
#define FORMATS_KNOWN_TAILS_H

#include "fib/memo.h"
#include "formats/decoder.h"

enum {
    RECENT_TAILS = 1 << 10
};

struct known_tails {
    /* To route numbers. */
    struct memo tails[FAMILY_COUNT];
    /* The short ones that came last, by a hash, padded with zeros. */
    struct recent_tail {
        uint64_t text[2];
        uint32_t number;
    } (*recent)[RECENT_TAILS];
};

/* The number that a tail has led to for a prefix like this one, or 0. */
uint32_t known_tails_find(const struct known_tails *known, const struct prefix *prefix,
                          struct span tail);

/* `tail` runs from the end of the prefix to the newline. Returns false when memory runs out. */
bool known_tails_learn(struct known_tails *known, const struct prefix *prefix, struct span tail,
                       uint32_t number);

/*
 * Adds the routes of the lines ahead to the table, which the numbers must be of, and stops before
 * the first line that is in any way unusual. Returns false when out of room.
 */
bool known_tails_take_lines(struct known_tails *known, struct input *input, struct table *table);

/* Leaves it ready for another table. */
void known_tails_free(struct known_tails *known);

#endif
