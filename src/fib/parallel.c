#include "fib/parallel.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    MOST_HELPERS = 63
};

struct queue {
    void (*job)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
};

static void *drain(void *argument)
{
    struct queue *const queue = argument;
    for (size_t index = queue->next++; index < queue->count; index = queue->next++)
        queue->job(queue->context, index);
    return NULL;
}

void parallel_for(size_t count, size_t threads, void (*job)(void *context, size_t index),
                  void *context)
{
    struct queue queue = {.job = job, .context = context, .count = count};
    pthread_t helpers[MOST_HELPERS];
    size_t started = 0;
    while (started + 1 < threads && started + 1 < count && started < MOST_HELPERS &&
           pthread_create(&helpers[started], NULL, drain, &queue) == 0)
        started++;
    drain(&queue);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
}
