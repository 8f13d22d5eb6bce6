/*
 * Remembers a number for each byte string. A full table repeats a few next hops a million times,
 * so readers use it to decode each only once. A zeroed memo is empty.
 */
#ifndef FIB_MEMO_H
#define FIB_MEMO_H

#include <stdlib.h>

#include "fib/interner.h"

enum {
    /* An input with more distinct texts than this hardly repeats them, so stop adding there. */
    MEMO_MOST_USEFUL_KEYS = 1 << 18
};

struct memo {
    struct interner keys;
    VECTOR(uint32_t) values;
};

/*
 * Returns where the key's number is kept, which holds 0 at first and stays valid until the next
 * call. Returns NULL when memory runs out.
 */
static inline uint32_t *memo_slot(struct memo *memo, const void *key, size_t size)
{
    const uint32_t number = intern(&memo->keys, key, size);
    while (memo->values.count < number) {
        if (!VECTOR_PUSH(&memo->values, 0))
            return NULL;
    }
    return number ? &memo->values.items[number - 1] : NULL;
}

/* The key's number, or 0. */
static inline uint32_t memo_find(const struct memo *memo, const void *key, size_t size)
{
    const uint32_t number = interner_find(&memo->keys, key, size);
    return number == 0 || number > memo->values.count ? 0 : memo->values.items[number - 1];
}

static inline void memo_free(struct memo *memo)
{
    interner_free(&memo->keys);
    free(memo->values.items);
    *memo = (struct memo){0};
}

#endif
