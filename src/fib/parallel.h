/* Runs independent jobs side by side. */
#ifndef FIB_PARALLEL_H
#define FIB_PARALLEL_H

#include <stddef.h>

enum {
    PARALLEL_MOST_THREADS = 64
};

/* How many threads to use for this many pieces of work: at least one, and no more than cores. */
size_t parallel_threads_for(size_t pieces);

/*
 * Calls job(context, i) for each i below `count`, on up to `threads` threads including the
 * caller's, and returns when all are done. It cannot fail: without threads, the jobs run in turn.
 */
void parallel_for(size_t count, size_t threads, void (*job)(void *context, size_t index),
                  void *context);

#endif
