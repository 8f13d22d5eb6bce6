/* Where a watch's events and metrics go. These print their own errors, and then return false. */
#ifndef CLI_WATCH_LOG_H
#define CLI_WATCH_LOG_H

#include "cli/invocation.h"
#include "report/events.h"
#include "verify/tracker.h"

/* Start with only `invocation` set. */
struct watch_log {
    const struct invocation *invocation;
    struct writer lines;
    struct writer message;
    /* In the descriptions of the findings that have been reported and have not cleared. */
    size_t described_bytes;
    bool are_metrics_outdated;
};

bool watch_log_event(struct watch_log *log, struct event event);

/* Writes out the events so far. A file is opened for each, so that it can be rotated at any time.
 */
bool watch_log_flush(struct watch_log *log);

/* They log a tracker's events. */
struct tracker_hooks watch_log_hooks(struct watch_log *log);

/* If metrics are wanted: those of what the tracker follows, or of a failure if it is NULL. */
bool watch_log_metrics(struct watch_log *log, const struct tracker *tracker);

void watch_log_close(struct watch_log *log);

#endif
