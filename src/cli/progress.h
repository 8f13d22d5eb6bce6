/* A status line on standard error, if that is a terminal and reading takes over a second. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

struct progress_item {
    const char *label;
    const char *unit;
    atomic_size_t count;
    atomic_bool is_done;
};

struct progress {
    const struct progress_item *items;
    size_t count;
    bool is_running;
    pthread_t thread;
    sem_t stop;
};

void progress_start(struct progress *progress, const struct progress_item *items, size_t count,
                    bool is_wanted);

/* Erases the line. */
void progress_stop(struct progress *progress);

#endif
