#include "cli/progress.h"

#include <errno.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "fib/count.h"
#include "fib/escape.h"

enum {
    FIRST_SHOWN_AFTER_MS = 1000,
    REDRAWN_EVERY_MS = 200,
    USUAL_COLUMNS = 80,
};

/* Returns false if told to stop first. */
static bool pause_for(struct progress *progress, long milliseconds)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    const long nanoseconds = deadline.tv_nsec + milliseconds % 1000 * 1000000;
    deadline.tv_sec += milliseconds / 1000 + nanoseconds / 1000000000;
    deadline.tv_nsec = nanoseconds % 1000000000;
    return TEMP_FAILURE_RETRY(sem_clockwait(&progress->stop, CLOCK_MONOTONIC, &deadline)) != 0 &&
           errno == ETIMEDOUT;
}

/* Returns the length of the line. A line that wraps could not be drawn over. */
static size_t draw(const struct progress *progress, size_t previous_length)
{
    struct winsize window = {0};
    const size_t columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0
                               ? window.ws_col
                               : USUAL_COLUMNS;
    struct writer line = {0};
    for (size_t i = 0; i < progress->count && line.used < columns; i++) {
        const struct progress_item *const item = &progress->items[i];
        if (item->is_done)
            continue;
        write_string(&line, line.used ? ", " : "reading ");
        write_escaped(&line, item->label, ESCAPE_TEXT);
        write_format(&line, " (%s %s)", number_grouped(item->count).text, item->unit);
    }
    const size_t length = line.used < columns ? line.used : columns - 1;
    fprintf(stderr, "\r%-*.*s", (int)previous_length, (int)length, writer_text(&line).text);
    writer_free(&line);
    return length > previous_length ? length : previous_length;
}

static void *show(void *argument)
{
    struct progress *const progress = argument;
    size_t length = 0;
    for (long pause = FIRST_SHOWN_AFTER_MS; pause_for(progress, pause); pause = REDRAWN_EVERY_MS)
        length = draw(progress, length);
    if (length > 0)
        fprintf(stderr, "\r%*s\r", (int)length, "");
    return NULL;
}

void progress_start(struct progress *progress, const struct progress_item *items, size_t count,
                    bool is_wanted)
{
    *progress = (struct progress){.items = items, .count = count};
    progress->is_running = is_wanted && isatty(STDERR_FILENO) &&
                           sem_init(&progress->stop, 0, 0) == 0 &&
                           pthread_create(&progress->thread, NULL, show, progress) == 0;
}

void progress_stop(struct progress *progress)
{
    if (!progress->is_running)
        return;
    sem_post(&progress->stop);
    pthread_join(progress->thread, NULL);
    sem_destroy(&progress->stop);
}
