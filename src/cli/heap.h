#ifndef CLI_HEAP_H
#define CLI_HEAP_H

#include <stddef.h>

/*
 * Asks for huge pages behind malloc(), beyond the first megabytes. A router with a thousand small
 * tables otherwise spends more time on page faults than on its routes. Call it before any thread
 * starts. Where it cannot work, it does nothing.
 */
void heap_prefer_huge_pages(void);

/* The most memory that the whole process has had in use, or 0 if that is not known. */
size_t heap_peak_bytes(void);

#endif
