#include "cli/heap.h"

#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    /* Address space only: pages that are never touched cost nothing. */
    RESERVED = 128 << 20,
    /* Just below the size from which malloc() maps memory apart from the heap. */
    PIECE = 100 << 10,
    MOST_PIECES = 4,
};

static bool is_unlimited(int resource)
{
    struct rlimit limit;
    return getrlimit((unsigned)resource, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY;
}

void heap_prefer_huge_pages(void)
{
#ifdef M_ARENA_MAX
    if (!is_unlimited(RLIMIT_AS) || !is_unlimited(RLIMIT_DATA) || !mallopt(M_ARENA_MAX, 1) ||
        !mallopt(M_TOP_PAD, RESERVED))
        return;
    char *const start = sbrk(0);
    void *volatile pieces[MOST_PIECES];
    for (size_t i = 0; i < MOST_PIECES; i++)
        pieces[i] = malloc(PIECE);
    for (size_t i = 0; i < MOST_PIECES; i++)
        free(pieces[i]);
    const size_t grown = (size_t)((char *)sbrk(0) - start);
    const size_t skipped = HUGE_PAGE + -(uintptr_t)start % HUGE_PAGE;
    if (grown > skipped)
        madvise(start + skipped, grown - skipped, MADV_HUGEPAGE);
#endif
}

/* getrusage() is only for a system without /proc: it counts a large program that started us. */
size_t heap_peak_bytes(void)
{
    static const char key[] = "VmHWM:";
    FILE *const status = fopen("/proc/self/status", "re");
    size_t kilobytes = 0;
    for (char line[256]; status && kilobytes == 0 && fgets(line, sizeof line, status);) {
        if (strncmp(line, key, strlen(key)) == 0)
            kilobytes = strtoul(line + strlen(key), NULL, 10);
    }
    if (status)
        fclose(status);
    struct rusage usage;
    if (kilobytes == 0 && getrusage(RUSAGE_SELF, &usage) == 0)
        kilobytes = (size_t)usage.ru_maxrss;
    return kilobytes * 1024;
}
