#ifndef CLI_HEAP_H
#define CLI_HEAP_H

/*
 * Asks for huge pages behind malloc(), beyond the first megabytes. A router with a thousand small
 * tables otherwise spends more time on page faults than on its routes. Call it before any thread
 * starts. Where it cannot work, it does nothing.
 */
void heap_prefer_huge_pages(void);

#endif
