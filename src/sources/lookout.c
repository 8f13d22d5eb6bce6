#include "sources/lookout.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "fib/clock.h"
#include "sources/file.h"

/* What cannot be watched is still noticed, at the next interval. */
static void watch_directory(struct lookout *lookout, const char *directory)
{
    if (!lookout->has_directories) {
        lookout->directories = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
        lookout->has_directories = lookout->directories >= 0;
    }
    if (lookout->has_directories)
        inotify_add_watch(lookout->directories, directory,
                          IN_CLOSE_WRITE | IN_MOVE | IN_DELETE | IN_DELETE_SELF);
}

/* Files are replaced more often than rewritten, so only their directories can tell. */
static void watch_file(struct lookout *lookout, const char *argument)
{
    char *const path = file_is_stdin(argument) ? NULL : file_path(argument);
    char *const target = path ? realpath(path, NULL) : NULL;
    if (target) {
        watch_directory(lookout, dirname(path));
        watch_directory(lookout, dirname(target));
    }
    free(path);
    free(target);
}

static bool watch_process(struct lookout *lookout, pid_t process, bool is_daemon)
{
    const int fd = process > 0 ? (int)syscall(SYS_pidfd_open, process, 0) : -1;
    if (fd < 0 || VECTOR_PUSH(&lookout->processes, (struct watched_process){fd, is_daemon}))
        return true;
    close(fd);
    return false;
}

static bool add_feed(struct lookout *lookout, const struct netns *netns, struct error *error)
{
    for (size_t i = 0; i < lookout->feeds.count; i++) {
        if (netns_identity_equal(&lookout->feeds.items[i]->netns, &netns->identity))
            return true;
    }
    struct kernel_feed *const feed = malloc(sizeof *feed);
    if (!feed || !VECTOR_PUSH(&lookout->feeds, feed)) {
        free(feed);
        return fail_errno(error, ENOMEM);
    }
    return kernel_feed_open(feed, netns, error);
}

struct addition {
    struct lookout *lookout;
    struct error *error;
    bool failed;
};

static void add_netns(void *context, const char *word)
{
    struct addition *const addition = context;
    struct lookout *const lookout = addition->lookout;
    struct netns netns;
    if (word)
        watch_directory(lookout, NAMED_NAMESPACES);
    addition->failed = addition->failed || !netns_open(&netns, word, addition->error);
    if (addition->failed)
        return;
    uint32_t process = 0;
    struct span rest = span_of(word && !netns_exists(word) ? word : "");
    struct span digits = rest;
    if (span_take_start(&rest, "/proc/"))
        span_take_field(&rest, '/', &digits);
    const bool is_noted =
        VECTOR_PUSH(&lookout->names, (struct named_netns){word, netns.identity}) &&
        (!span_to_u32(digits, &process) || watch_process(lookout, (pid_t)process, false));
    addition->failed = is_noted ? !add_feed(lookout, &netns, addition->error)
                                : !fail_errno(addition->error, ENOMEM);
    netns_close(&netns);
}

bool lookout_add(struct lookout *lookout, const struct source *source, struct error *error)
{
    if (source->kind == SOURCE_FILE)
        watch_file(lookout, source->argument);
    struct addition addition = {lookout, error, false};
    source_for_each_netns(source, add_netns, &addition);
    return !addition.failed;
}

bool lookout_add_daemon(struct lookout *lookout, const struct daemon_site *site)
{
    return watch_process(lookout, site->process, true);
}

static bool list_descriptors(struct lookout *lookout, int descriptor)
{
    lookout->polled.count = 0;
    bool done = VECTOR_PUSH(&lookout->polled, (struct pollfd){descriptor, POLLIN, 0}) &&
                VECTOR_PUSH(&lookout->polled,
                            (struct pollfd){lookout->has_directories ? lookout->directories : -1,
                                            POLLIN, 0});
    for (size_t i = 0; done && i < lookout->processes.count; i++)
        done = VECTOR_PUSH(&lookout->polled,
                           (struct pollfd){lookout->processes.items[i].fd, POLLIN, 0});
    for (size_t i = 0; done && i < lookout->feeds.count; i++)
        done = VECTOR_PUSH(
            &lookout->polled,
            (struct pollfd){kernel_feed_descriptor(lookout->feeds.items[i]), POLLIN, 0});
    return done;
}

bool lookout_wait(struct lookout *lookout, int descriptor, double deadline,
                  struct sighting *sighting)
{
    *sighting = (struct sighting){0};
    const double milliseconds = 1e3 * (deadline - clock_seconds());
    const int timeout = milliseconds <= 0            ? 0
                        : milliseconds < INT_MAX - 1 ? (int)milliseconds + 1
                                                     : INT_MAX;
    if (!list_descriptors(lookout, descriptor))
        return false;
    const struct pollfd *const polled = lookout->polled.items;
    if (poll(lookout->polled.items, lookout->polled.count, timeout) < 0)
        return errno == EINTR;
    sighting->is_interrupted = polled[0].revents;
    char events[4096];
    while (polled[1].revents && read(lookout->directories, events, sizeof events) > 0)
        sighting->is_worth_a_look = true;
    for (size_t i = 0; i < lookout->processes.count; i++) {
        struct watched_process *const process = &lookout->processes.items[i];
        if (!polled[2 + i].revents)
            continue;
        *(process->is_daemon ? &sighting->has_daemon_ended : &sighting->is_worth_a_look) = true;
        close(process->fd);
        process->fd = -1;
    }
    return true;
}

bool lookout_has_its_namespaces(const struct lookout *lookout)
{
    for (size_t i = 0; i < lookout->names.count; i++) {
        struct netns netns;
        struct error unused;
        if (!netns_open(&netns, lookout->names.items[i].word, &unused))
            return false;
        const bool is_same =
            netns_identity_equal(&netns.identity, &lookout->names.items[i].identity);
        netns_close(&netns);
        if (!is_same)
            return false;
    }
    return true;
}

void lookout_close(struct lookout *lookout)
{
    for (size_t i = 0; i < lookout->feeds.count; i++) {
        kernel_feed_close(lookout->feeds.items[i]);
        free(lookout->feeds.items[i]);
    }
    for (size_t i = 0; i < lookout->processes.count; i++) {
        if (lookout->processes.items[i].fd >= 0)
            close(lookout->processes.items[i].fd);
    }
    if (lookout->has_directories)
        close(lookout->directories);
    free(lookout->feeds.items);
    free(lookout->names.items);
    free(lookout->processes.items);
    free(lookout->polled.items);
    *lookout = (struct lookout){0};
}
