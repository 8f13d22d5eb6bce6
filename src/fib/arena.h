/*
 * A growing block of 32-bit words, for route lists and tries. Filling fresh memory costs more in
 * page faults than in stores, so a large arena is mapped on huge pages, and it grows by moving its
 * pages rather than their contents. A zeroed arena is empty.
 */
#ifndef FIB_ARENA_H
#define FIB_ARENA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct arena {
    uint32_t *words;
    size_t used;
    size_t capacity;
};

/* Makes room for `count` more words, which may move the arena. Returns false if there is none. */
bool arena_reserve(struct arena *arena, size_t count);

/* Appends `count` uninitialised words, or returns NULL. */
static inline uint32_t *arena_extend(struct arena *arena, size_t count)
{
    if (arena->capacity - arena->used < count && !arena_reserve(arena, count))
        return NULL;
    arena->used += count;
    return arena->words + arena->used - count;
}

/* Gives back the unused end of its last huge page. */
void arena_trim(struct arena *arena);

void arena_free(struct arena *arena);

#endif
