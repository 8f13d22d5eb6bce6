/* Decides when a watch reads its sources again, and when it reports. */
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "cli/output.h"
#include "cli/reporting.h"
#include "cli/watch_log.h"
#include "cli/watch_state.h"
#include "fib/clock.h"
#include "verify/advice.h"

/* One change to a link brings a burst of announcements, and one dump is to serve them all. */
#define BURST_SECONDS 0.05
#define RETRY_SECONDS 1.0
/* Looking through the suspects, and writing the metrics, happen at most this often. */
#define CONFIRM_SECONDS 0.05
#define METRICS_SECONDS 0.5

struct watch {
    const struct invocation *invocation;
    struct watch_state state;
    struct tracker tracker;
    struct watch_log log;
    /* Descriptors. */
    int signals;
    int read_is_over;

    bool is_known;
    /* The errors of the last `unknown` event, and the notes so far. Neither is worth repeating. */
    struct notes errors;
    struct notes notes;
    /* Times, by clock_seconds(). */
    double stale_since;
    double rested_at;
    double next_interval;
    double next_confirmation;
    double next_metrics;
    /* Until then, a fault that was there from the start could not have been reported. */
    double warm_at;
};

static double later(double a, double b)
{
    return a > b ? a : b;
}

static double sooner(double a, double b)
{
    return a < b ? a : b;
}

static bool have_same_lines(const struct notes *a, const struct notes *b)
{
    for (size_t i = 0; a->lines.count == b->lines.count && i < a->lines.count; i++) {
        if (strcmp(a->lines.items[i], b->lines.items[i]) != 0)
            return false;
    }
    return a->lines.count == b->lines.count;
}

static bool become_unknown(struct watch *watch)
{
    struct notes *const errors = &watch->state.reading.errors;
    if (errors->lines.count == 0 && !notes_add(errors, "%s", strerror(ENOMEM)))
        return false;
    const bool is_news = watch->is_known || !have_same_lines(errors, &watch->errors);
    watch->is_known = false;
    watch_state_drop(&watch->state);
    tracker_interrupt(&watch->tracker);
    watch->rested_at = later(watch->rested_at, clock_seconds() + RETRY_SECONDS);
    notes_free(&watch->errors);
    return notes_add_all(&watch->errors, errors) &&
           (!is_news ||
            (watch_log_metrics(&watch->log, NULL) &&
             watch_log_event(&watch->log, (struct event){.kind = EVENT_UNKNOWN, .lines = errors})));
}

static bool log_new_notes(struct watch *watch)
{
    struct notes *const notes = &watch->state.reading.notes;
    bool done = advise_on_terms(&watch->state.check, notes);
    for (size_t i = 0; done && i < notes->lines.count; i++) {
        const size_t known = watch->notes.lines.count;
        done = notes_add(&watch->notes, "%s", notes->lines.items[i]);
        const struct notes note = {{&notes->lines.items[i], 1, 1}};
        if (watch->notes.lines.count > known)
            done = watch_log_event(&watch->log, (struct event){.kind = EVENT_NOTE, .lines = &note});
    }
    return done;
}

static bool log_costs(struct watch *watch, const char *reason)
{
    watch->state.costs.reason = reason;
    return !watch->invocation->stats ||
           watch_log_event(&watch->log,
                           (struct event){.kind = EVENT_STATS, .costs = &watch->state.costs});
}

/* While sources are read, the log is idle, and nothing is half written. */
static void *stop_on_signal(void *context)
{
    struct watch *const watch = context;
    struct pollfd waits[] = {{watch->signals, POLLIN, 0}, {watch->read_is_over, POLLIN, 0}};
    while (poll(waits, ARRAY_LENGTH(waits), -1) < 0 && errno == EINTR)
        continue;
    if (waits[0].revents && !waits[1].revents)
        _exit(watch_log_metrics(&watch->log, NULL) ? EXIT_CONSISTENT : EXIT_UNKNOWN);
    return NULL;
}

/* A daemon that hangs must not hold up a stop. */
static bool read_interruptibly(struct watch *watch)
{
    pthread_t guard;
    const bool is_guarded =
        watch->state.has_daemon && pthread_create(&guard, NULL, stop_on_signal, watch) == 0;
    const bool is_read = watch_state_read(&watch->state);
    if (is_guarded) {
        eventfd_t count;
        eventfd_write(watch->read_is_over, 1);
        pthread_join(guard, NULL);
        eventfd_read(watch->read_is_over, &count);
    }
    return is_read;
}

static bool read_sources(struct watch *watch, const char *reason)
{
    struct watch_state *const state = &watch->state;
    struct tracker *const tracker = &watch->tracker;
    const double started = clock_seconds();
    const bool is_read = watch_log_flush(&watch->log) && read_interruptibly(watch);
    tracker->now = clock_seconds();
    watch->rested_at = tracker->now + reading_rest_seconds(&state->reading, tracker->now - started);
    watch->next_interval = tracker->now + watch->invocation->interval_seconds;
    if (!is_read && state->costs.reads == 0) {
        complain_of_all(&state->reading.errors);
        become_unknown(watch);
        return false;
    }
    if (!is_read)
        return become_unknown(watch);
    if (!watch_state_follow(state, tracker))
        return false;
    /* Or the tries of the read before would stay in the heap, as holes. */
    malloc_trim(0);
    state->costs.reads++;
    state->costs.read_seconds = clock_seconds() - started;
    watch->stale_since = tracker->now;
    watch->log.are_metrics_outdated = true;
    if (!watch->is_known) {
        watch->warm_at = tracker->now;
        if (!watch_log_event(&watch->log, (struct event){.kind = EVENT_READY}))
            return false;
    }
    watch->is_known = true;
    return log_new_notes(watch) && log_costs(watch, reason) &&
           tracker_confirm(tracker, tracker->settle_seconds > 0 ? started : tracker->now);
}

static bool is_exact(const struct watch *watch)
{
    return !watch->state.has_daemon && !watch->state.was_disturbed && !watch->state.staleness;
}

/* When the oldest suspect will have lasted long enough. */
static double ripe_at(const struct watch *watch)
{
    return watch->tracker.suspects.count == 0
               ? HUGE_VAL
               : later(watch->tracker.oldest + watch->tracker.settle_seconds,
                       watch->next_confirmation);
}

static double next_read_at(const struct watch *watch)
{
    if (!watch->is_known)
        return watch->rested_at;
    const double wanted = watch->state.staleness ? watch->stale_since + BURST_SECONDS
                          : is_exact(watch)      ? HUGE_VAL
                                                 : sooner(ripe_at(watch), watch->next_interval);
    return later(wanted, watch->rested_at);
}

/* The metrics must not say "consistent" while faults from before the watch are still suspects. */
static double next_metrics_at(const struct watch *watch)
{
    const bool is_cold =
        watch->tracker.suspects.count > 0 && watch->tracker.oldest <= watch->warm_at;
    return watch->is_known && watch->log.are_metrics_outdated && !is_cold ? watch->next_metrics
                                                                          : HUGE_VAL;
}

static void look_at_sources(struct watch *watch)
{
    struct watch_state *const state = &watch->state;
    if (!state->staleness && !lookout_has_its_namespaces(&state->lookout))
        state->staleness = "a namespace went away";
    if (!state->staleness && reading_has_changed_file(&state->reading))
        state->staleness = "a file changed";
}

static bool take_news(struct watch *watch, const struct sighting *sighting)
{
    struct watch_state *const state = &watch->state;
    struct tracker *const tracker = &watch->tracker;
    if (sighting->has_daemon_ended)
        return notes_add(&state->reading.errors, "the daemon has ended") && become_unknown(watch);
    if (!state->staleness)
        watch->stale_since = tracker->now;
    const bool is_up_to_date = watch_state_catch_up(state);
    const bool is_interval = tracker->now >= watch->next_interval;
    if (sighting->is_worth_a_look || is_interval)
        look_at_sources(watch);
    if (state->has_failed || !is_exact(watch) || tracker->now < ripe_at(watch))
        return !state->has_failed;
    watch->next_confirmation = tracker->now + CONFIRM_SECONDS;
    if (is_up_to_date)
        return tracker_confirm(tracker, tracker->now);
    /* Under a flood that is never caught up with, only a new dump can tell. */
    tracker_find_oldest(tracker);
    state->was_disturbed = tracker->now > tracker->oldest + 2 * tracker->settle_seconds + 1;
    return true;
}

static bool is_time_to_read(struct watch *watch)
{
    /* The suspects that it was waiting for may have gone. */
    if (watch->tracker.now >= next_read_at(watch))
        tracker_find_oldest(&watch->tracker);
    return watch->tracker.now >= next_read_at(watch);
}

static bool act(struct watch *watch, const struct sighting *sighting)
{
    const double now = watch->tracker.now = clock_seconds();
    if (watch->is_known && !take_news(watch, sighting))
        return false;
    if (is_time_to_read(watch) &&
        !read_sources(watch, watch->state.staleness ? watch->state.staleness : "it was time"))
        return false;
    if (now >= watch->next_interval && is_exact(watch)) {
        watch->next_interval = now + watch->invocation->interval_seconds;
        watch->log.are_metrics_outdated = true;
    }
    if (now >= next_metrics_at(watch)) {
        watch->next_metrics = now + METRICS_SECONDS;
        return watch_log_metrics(&watch->log, &watch->tracker);
    }
    return true;
}

static double next_wake_at(const struct watch *watch)
{
    const double wake = sooner(next_read_at(watch), next_metrics_at(watch));
    return watch->is_known && is_exact(watch)
               ? sooner(wake, sooner(ripe_at(watch), watch->next_interval))
               : wake;
}

static bool keep_watching(struct watch *watch)
{
    if (!read_sources(watch, "the start"))
        return false;
    struct sighting sighting = {0};
    while (!sighting.is_interrupted) {
        if (!act(watch, &sighting) || !watch_log_flush(&watch->log) ||
            !lookout_wait(&watch->state.lookout, watch->signals, next_wake_at(watch), &sighting))
            return false;
    }
    return log_costs(watch, "the end");
}

static int catch_stop_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    /* Not under nohup. */
    struct sigaction on_hangup;
    if (sigaction(SIGHUP, NULL, &on_hangup) == 0 && on_hangup.sa_handler != SIG_IGN)
        sigaddset(&signals, SIGHUP);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return signalfd(-1, &signals, SFD_CLOEXEC);
}

static enum exit_status run_watch(const struct invocation *invocation)
{
    struct watch watch = {.invocation = invocation, .log.invocation = invocation};
    watch.tracker = (struct tracker){.hooks = watch_log_hooks(&watch.log),
                                     .settle_seconds = invocation->settle_seconds};
    watch.signals = catch_stop_signals();
    watch.read_is_over = eventfd(0, EFD_CLOEXEC);
    reading_init(&watch.state.reading, invocation);
    for (size_t i = 0; i < invocation->sources.count; i++)
        watch.state.has_daemon |= source_is_daemon(&invocation->sources.items[i]);

    bool done = watch.signals >= 0 && watch.read_is_over >= 0 && keep_watching(&watch);
    if (!done && watch.state.reading.errors.lines.count == 0)
        complain("the watch cannot go on: ", strerror(errno));
    /* What is left behind must not go on saying "consistent". */
    done = watch_log_flush(&watch.log) && watch_log_metrics(&watch.log, NULL) && done;
    watch_state_drop(&watch.state);
    reading_close(&watch.state.reading);
    tracker_free(&watch.tracker);
    watch_log_close(&watch.log);
    notes_free(&watch.errors);
    notes_free(&watch.notes);
    close(watch.signals);
    close(watch.read_is_over);
    return done ? EXIT_CONSISTENT : EXIT_UNKNOWN;
}

const struct command watch_command = {
    .name = "watch",
    .id = COMMAND_WATCH,
    .usage = "watch SOURCE...",
    .summary = "keep checking, and log what changes",
    .compares = true,
    .fewest_sources = 2,
    .most_sources = SIZE_MAX,
    .run = run_watch,
};
