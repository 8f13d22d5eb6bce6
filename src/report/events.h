/* The events of a watch, one line each and without its newline: text, or an object of JSON. */
#ifndef REPORT_EVENTS_H
#define REPORT_EVENTS_H

#include "fib/writer.h"
#include "verify/findings.h"

enum event_kind {
    /* All sources have been read and compared: at first, and after each EVENT_UNKNOWN. */
    EVENT_READY,
    EVENT_DIVERGED,
    EVENT_CONVERGED,
    EVENT_UNKNOWN,
    EVENT_NOTE,
    /* With --stats: the sources were read again, or the watch ends. */
    EVENT_STATS,
};

struct watch_costs {
    /* Why the sources were last read, and how long reading and comparing took. */
    const char *reason;
    double read_seconds;
    size_t reads;
    /* The announcements that were applied, and the time that verifying them took. */
    size_t updates;
    double update_seconds;
};

/* Which members count depends on the kind. */
struct event {
    enum event_kind kind;
    /* In seconds since 1970. */
    double time;
    const char *name;
    const struct prefix *prefix;
    enum finding_kind finding_kind;
    /* From finding_keys_text(). Without it, JSON has only the prefix and the kind. */
    const char *keys;
    /* For EVENT_DIVERGED. */
    const struct judge *judge;
    const struct finding *finding;
    /* For EVENT_CONVERGED: how long ago it was reported. */
    double seconds;
    /* Errors, or one note. */
    const struct notes *lines;
    const struct watch_costs *costs;
};

/* The keys of a finding in JSON. Use free(). NULL when memory runs out. */
char *finding_keys_text(const struct judge *judge, const struct finding *finding);

void write_event_json(struct writer *writer, const struct event *event);

/* It has no time, since a log may add its own. */
void write_event_text(struct writer *writer, const struct event *event);

/* "2026-01-31T09:30:00.250Z" */
void write_event_time(struct writer *writer, double time);

#endif
