/*
 * Stores each distinct byte string once and numbers them 1, 2, 3 in order of arrival, so that
 * comparing two is comparing two integers. A zeroed interner is empty.
 *
 * Stored copies never move, are aligned for any struct of ours, and are followed by a NUL.
 */
#ifndef FIB_INTERNER_H
#define FIB_INTERNER_H

#include <stdint.h>

#include "fib/span.h"
#include "fib/vector.h"

struct interner {
    VECTOR(struct span) entries;
    struct interner_slot *slots;
    size_t slot_count;
    struct interner_block *block;
};

/* Returns the number of the string, storing it if it is new, or 0 when memory runs out. */
uint32_t intern(struct interner *interner, const void *bytes, size_t size);

/* Returns the number of the string, or 0 if it is not stored. */
uint32_t interner_find(const struct interner *interner, const void *bytes, size_t size);

/* Returns the stored copy of the text, or NULL when memory runs out. */
const char *intern_string(struct interner *interner, struct span text);

static inline uint32_t interner_count(const struct interner *interner)
{
    return (uint32_t)interner->entries.count;
}

static inline const void *interner_get(const struct interner *interner, uint32_t number)
{
    return interner->entries.items[number - 1].text;
}

void interner_free(struct interner *interner);

#endif
