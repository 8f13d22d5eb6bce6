#include "fib/arena.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE ((size_t)2 << 20)

/* Smaller arenas stay on the heap, so that a thousand small tables do not take a huge page each. */
static bool is_mapped(size_t capacity)
{
    return capacity * sizeof(uint32_t) > HUGE_PAGE / 8;
}

/* Only an aligned stretch can be backed by huge pages, and mmap() does not promise one. */
static void *map_aligned(size_t size)
{
    char *const start =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    const size_t before = -(uintptr_t)start % HUGE_PAGE;
    if (before > 0)
        munmap(start, before);
    munmap(start + before + size, HUGE_PAGE - before);
    madvise(start + before, size, MADV_HUGEPAGE);
    return start + before;
}

static uint32_t *move_to_mapping(const struct arena *arena, size_t size)
{
    uint32_t *const words = map_aligned(size);
    if (!words)
        return NULL;
    if (is_mapped(arena->capacity)) {
        if (mremap(arena->words, arena->capacity * sizeof *words, size,
                   MREMAP_MAYMOVE | MREMAP_FIXED, words) != MAP_FAILED)
            return words;
        munmap(words, size);
        return NULL;
    }
    if (arena->used > 0)
        memcpy(words, arena->words, arena->used * sizeof *words);
    free(arena->words);
    return words;
}

bool arena_reserve(struct arena *arena, size_t count)
{
    if (arena->capacity - arena->used >= count)
        return true;
    if (count > SIZE_MAX / 16 || arena->capacity > SIZE_MAX / 16) {
        errno = ENOMEM;
        return false;
    }
    const size_t growth = count > arena->capacity ? count : arena->capacity;
    size_t size = (arena->capacity + growth) * sizeof *arena->words;
    uint32_t *words;
    if (is_mapped(size / sizeof *words)) {
        size += -size % HUGE_PAGE;
        words = move_to_mapping(arena, size);
    } else {
        words = realloc(arena->words, size);
    }
    if (!words) {
        errno = ENOMEM;
        return false;
    }
    arena->words = words;
    arena->capacity = size / sizeof *words;
    return true;
}

void arena_trim(struct arena *arena)
{
    const size_t step = (size_t)sysconf(_SC_PAGESIZE) / sizeof *arena->words;
    const size_t capacity = arena->used + -arena->used % step;
    if (is_mapped(capacity) && capacity < arena->capacity &&
        munmap(arena->words + capacity, (arena->capacity - capacity) * sizeof *arena->words) == 0)
        arena->capacity = capacity;
}

void arena_free(struct arena *arena)
{
    if (is_mapped(arena->capacity))
        munmap(arena->words, arena->capacity * sizeof *arena->words);
    else
        free(arena->words);
    *arena = (struct arena){0};
}
