#include "fib/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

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

size_t parallel_threads_for(size_t pieces)
{
    cpu_set_t allowed;
    if (pieces < 2 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 1;
    const size_t cores = (size_t)CPU_COUNT(&allowed);
    const size_t threads = cores < pieces ? cores : pieces;
    return threads < PARALLEL_MOST_THREADS ? threads : PARALLEL_MOST_THREADS;
}

void parallel_for(size_t count, size_t threads, void (*job)(void *context, size_t index),
                  void *context)
{
    struct queue queue = {.job = job, .context = context, .count = count};
    pthread_t helpers[PARALLEL_MOST_THREADS];
    size_t started = 0;
    while (started + 1 < threads && started + 1 < count && started + 1 < PARALLEL_MOST_THREADS &&
           pthread_create(&helpers[started], NULL, drain, &queue) == 0)
        started++;
    drain(&queue);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
}
